"""Junctions in a user's own SCIP or Pyomo model, against the list of vertices."""

import random
from fractions import Fraction

import pyscipopt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytri
from polytri import InputError, add_junction

from helpers import case, junctions
from own_models import Pyomo, Scip, pyo

CASES = ["pipes-3x3", "pipes-3x3-flow", "square-and-pentagon", "split-2x2-withdrawal", "pipe-into-compressor", "empty"]


def best_vertex(junction, objective):
    values = [sum(objective[j] * x for j, x in vertex) for vertex in polytri.enumerate_vertices(junction).entries]
    return float(max(values)) if values else None


def objective_for(size, seed):
    rng = random.Random(seed)
    return [rng.randint(-99, 99) for _ in range(size)]


def check_optimum(library, junction, formulation, objective):
    own = library(junction.size)
    add_junction(own.model, junction, own.variables, formulation)
    found, best = own.maximum(objective), best_vertex(junction, objective)
    assert (found is None) == (best is None)
    assert found is None or found[0] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("library", [Scip, Pyomo])
@pytest.mark.parametrize("formulation", ["hull", "binary"])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_the_best_vertex(library, formulation, name):
    check_optimum(library, junction := case(name), formulation, objective_for(junction.size, name))


@settings(max_examples=60)
@given(junctions(), st.sampled_from([Scip, Pyomo]), st.sampled_from(["hull", "binary"]), st.integers(0, 99))
def test_any_cells(junction, library, formulation, seed):
    check_optimum(library, junction, formulation, objective_for(junction.size, seed))


@pytest.mark.parametrize("library", [Scip, Pyomo])
def test_binary_is_p_and_hull_is_its_hull(library):
    junction = case("pipes-3x3")
    vertices = polytri.enumerate_vertices(junction)
    between = [float(a + b) / 2 for a, b in zip(vertices[0], vertices[-1], strict=True)]
    for formulation, is_feasible in (("hull", True), ("binary", False)):
        own = library(junction.size)
        add_junction(own.model, junction, own.variables, formulation)
        for variable, value in zip(own.variables, between, strict=True):
            own.add(variable <= value + 1e-7)
        assert (own.maximum([1] * junction.size) is not None) == is_feasible


@pytest.mark.parametrize("seed", range(6))
def test_the_hull_of_boxes(seed):
    station = polytri.box_segment([40, 52, 70], [45, 58, 70], [0, 90, 200], end="outlet")
    others = [polytri.pipe_segment([42, 50, 61, 69], [0, 200], 0.008, end="inlet")] * (seed % 3)
    junction = polytri.Junction([station], [*others, polytri.box_segment([41, 66], [50, 70], [0, 9], end="inlet")])
    check_optimum(Scip, junction, "hull", objective_for(junction.size, seed))


def test_the_hull_by_levels_is_small():
    junction, own = polytri.pipe_junction(3, 4, ingoing=4, outgoing=4), Scip(96)
    added = add_junction(own.model, junction, own.variables)
    assert len(added.variables) < 2000 < polytri.count_vertices(junction) / 100
    objective = objective_for(96, 0)
    assert own.maximum(objective)[0] == pytest.approx(float(polytri.Separator(junction).maximise(objective).value))


def chain():
    """Three pipes in a row. The middle one's λ belong to both junctions."""
    axes = [40, 55, 70], [0, 175, 350], "0.004"
    inlet, outlet = (polytri.pipe_segment(*axes, end=end) for end in ("inlet", "outlet"))
    return polytri.Junction([outlet], [inlet], flow_balance=True)


@pytest.mark.parametrize("seed", range(4))
def test_formulations_combine_on_shared_variables(seed):
    values, cuts = [], []
    plans = [(Scip, ["binary"]), (Scip, ["binary", "cuts"]), (Scip, ["hull", "binary"]), (Pyomo, ["binary", "hull"])]
    for library, formulations in plans:
        own = library(27)
        first, middle, last = own.variables[:9], own.variables[9:18], own.variables[18:]
        for formulation in formulations:
            for segments in ([first, middle], [middle, last]):
                cuts.append(add_junction(own.model, chain(), segments, formulation).cuts)
        if library is Scip:
            own.model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF if seed % 2 else pyscipopt.SCIP_PARAMSETTING.DEFAULT)
        values.append(own.maximum(objective_for(27, seed))[0])
    assert values == pytest.approx([values[0]] * 4, abs=1e-4)
    assert any(cuts)


@pytest.mark.parametrize("method", ["deepest", "facet", "lifted"])
def test_cuts_close_the_root_gap_and_are_valid(method):
    junction, own, objective = case("pipes-3x3"), Scip(18), objective_for(18, 3)
    add_junction(own.model, junction, own.variables, "binary")
    for switch in (own.model.setPresolve, own.model.setSeparating, own.model.setHeuristics):
        switch(pyscipopt.SCIP_PARAMSETTING.OFF)
    added = add_junction(own.model, junction, own.variables, "cuts", method=method)
    best = best_vertex(junction, objective)
    assert own.maximum(objective)[0] == pytest.approx(best)
    assert added.cuts
    for cut in added.cuts:
        assert best_vertex(junction, [Fraction(cut.coefficients.get(j, 0)) for j in range(18)]) <= cut.rhs


def test_indexed_variables_and_blocks():
    junction, model = case("example-9"), pyo.ConcreteModel()
    model.part = pyo.Block([0, 1])
    model.x = pyo.Var(range(2), range(3), bounds=(0, 1))
    assert len(add_junction(model.part[1], junction, model.x).constraints) == len(model.part[1].junction_1.rows)
    scip = pyscipopt.Model()
    for variables in ({j: scip.addVar() for j in range(6)}, scip.addMatrixVar((2, 3))):
        assert len(add_junction(scip, junction, variables, "binary").constraints) == 3


def test_clear_errors():
    junction, scip, pyomo = case("example-9"), Scip(6), Pyomo(6)
    solved, other = Scip(6), Pyomo(6)
    solved.maximum([0] * 6)
    pyomo.model.part = pyo.Block([0, 1])
    for arguments, message in [
        ((scip.model, junction, scip.variables[:5]), r"length 5 but the junction has 6 λ \(3 \+ 3\)"),
        ((pyomo.model, junction, pyomo.variables * 2), "length 12"),
        (({}, junction, scip.variables), "of type dict; give a pyscipopt.Model"),
        ((scip.model, junction, scip.variables, "convex"), "unknown formulation"),
        ((scip.model, "j.json", scip.variables), "give a Junction"),
        ((scip.model, junction, pyomo.variables), r"variables\[0\] is"),
        ((pyomo.model, junction, scip.variables), r"variables\[0\] is"),
        ((scip.model, junction, [2 * x for x in scip.variables]), r"variables\[0\] is"),
        ((scip.model, junction, solved.variables), "another model"),
        ((pyomo.model, junction, other.variables), "another model"),
        ((pyomo.model, junction, pyomo.variables, "cuts"), "in a loop"),
        ((pyomo.model.part, junction, pyomo.variables), "indexed"),
        ((pyo.AbstractModel(), junction, pyomo.variables), "abstract"),
        ((solved.model, junction, solved.variables), "freeTransform"),
    ]:
        with pytest.raises(InputError, match=message):
            add_junction(*arguments)
    assert scip.model.getNConss() == 0
