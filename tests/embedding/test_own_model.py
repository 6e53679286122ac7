"""The ways in which users hand over their variables and units. The example is that of docs/guides/own-model.md."""

import pickle
import random
from fractions import Fraction

import pandas as pd
import pyscipopt
import pytest

import polytri
from polytri import DataWarning, InputError, add_junction

from helpers import case
from own_models import Pyomo, Scip, pyo

PIPES = polytri.example("pipes")
PROFIT = [3, 1, 9, 0, 2, 4, 8, 1, 0, 1, 2, 0, 9, 3, 1, 0, 2, 1]
BEST = pytest.approx(10.8535, abs=1e-4)
SHUFFLED = sorted(range(18), key=str)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "arrange",
    [
        lambda w: {"out1": w[9:], "in1": w[:9]},
        lambda w: {1: w[9:], 0: {j: w[j] for j in reversed(range(9))}},
        lambda w: {j: w[j] for j in SHUFFLED},
        lambda w: {j + 1: w[j] for j in SHUFFLED},
        lambda w: {divmod(j, 9): w[j] for j in SHUFFLED},
        lambda w: {(PIPES.layout.names[j // 9], j % 9): w[j] for j in SHUFFLED},
        lambda w: {PIPES.layout.labels[j]: w[j] for j in SHUFFLED},
        lambda w: {f"w{j}": w[j] for j in range(18)},
        lambda w: {(j // 9, j // 3 % 3, j % 3): w[j] for j in range(18)},
        lambda w: pd.Series([w[j] for j in SHUFFLED], index=SHUFFLED, dtype=object),
    ],
)
def test_keys_are_honoured(arrange):
    own = Scip(18)
    add_junction(own.model, PIPES, arrange(own.variables))
    assert own.maximum(PROFIT)[0] == BEST


def test_keys_that_leave_doubt():
    own = Scip(18)
    w = own.variables
    for variables, message in [
        ({"in1": w[:9], "out": w[9:]}, "the segments' names: in1, out1"),
        ({(j // 9, j // 3 % 3, j % 3): w[j] for j in SHUFFLED}, "do not rise"),
    ]:
        with pytest.raises(InputError, match=message):
            add_junction(own.model, PIPES, variables)
    with pytest.warns(DataWarning, match="taken in their order"):
        add_junction(own.model, PIPES, {"north": w[:9], "south": w[9:]})
    assert own.maximum(PROFIT)[0] == BEST


def test_segments_in_the_wrong_order_are_refused_where_their_sizes_show_it():
    junction, own = case("square-and-pentagon"), Scip(9)
    first = junction.layout.sizes[0]
    with pytest.raises(InputError, match="in the order of the segments"):
        add_junction(own.model, junction, [own.variables[first:], own.variables[:first]])


def test_cuts_alone_say_that_they_enforce_nothing():
    own = Scip(18)
    add_junction(own.model, PIPES, own.variables, "cuts")
    with pytest.warns(DataWarning, match="Add the formulation binary"):
        own.maximum(PROFIT)


@pytest.mark.filterwarnings("error")
def test_cuts_are_sought_at_every_depth(monkeypatch):
    own, rng, depths = Scip(18), random.Random(0), set()
    items = [own.model.addVar(vtype="B") for _ in range(12)]
    own.add(pyscipopt.quicksum(rng.randint(100, 999) * x for x in items) == 2500 + own.variables[0])
    for switch in (own.model.setPresolve, own.model.setSeparating, own.model.setHeuristics):
        switch(pyscipopt.SCIP_PARAMSETTING.OFF)
    own.model.setParam("branching/mostinf/priority", 10**6)
    for formulation in ("binary", "cuts"):
        add_junction(own.model, PIPES, own.variables, formulation)
    separate = polytri.Separator.separate
    monkeypatch.setattr(
        polytri.Separator, "separate", lambda *a, **k: depths.add(own.model.getDepth()) or separate(*a, **k)
    )
    own.model.setParam("limits/nodes", 40)
    own.maximum(PROFIT)
    assert depths >= {0, 1, 2, 3}


def pyomo_optimum(model, weights):
    model.goal = pyo.Objective(expr=sum(c * x for c, x in zip(PROFIT, weights, strict=True)), sense=pyo.maximize)
    pyo.SolverFactory("appsi_highs").solve(model)
    return pyo.value(model.goal)


@pytest.mark.parametrize("formulation", ["hull", "binary"])
def test_pyomo_slices_and_pickles(formulation):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], range(9))
    add_junction(model, PIPES, [model.x[1, :], model.x[2, :]], formulation)
    copy = pickle.loads(pickle.dumps(model))
    assert pyomo_optimum(copy, copy.x.values()) == BEST


@pytest.mark.parametrize("in_a_block", [False, True])
def test_a_junction_is_added_while_an_abstract_model_is_built(in_a_block):
    def add(block, *_):
        for formulation in ("hull", "log", "binary"):
            added = add_junction(block, PIPES, block.model().x, formulation)
        assert not added.variables  # log gave the binaries

    abstract = pyo.AbstractModel()
    abstract.x = pyo.Var(range(18))
    with pytest.raises(InputError, match="abstract"):
        add(abstract)
    abstract.part = pyo.Block([0], rule=add) if in_a_block else pyo.BuildAction(rule=add)
    abstract.later = pyo.Block([0, 1])
    abstract.last = pyo.Block()
    model = abstract.create_instance()
    assert pyomo_optimum(model, model.x.values()) == BEST


@pytest.mark.parametrize("library", [Scip, Pyomo])
@pytest.mark.parametrize("formulation", ["hull", "binary"])
@pytest.mark.parametrize(
    "unit",
    [
        lambda p: (10**5 * p) ** 2,
        lambda p: 2 * 10**13 * p,
        lambda p: p / 10**8,
        lambda p: p + 10**12,
        lambda p: p * 10**400,
    ],
)
def test_the_unit_plays_no_part(library, formulation, unit):
    def converted(segment):
        return polytri.Segment(map(unit, segment.pressure), segment.cells)

    junction, own = polytri.Junction(map(converted, PIPES.ingoing), map(converted, PIPES.outgoing)), library(18)
    add_junction(own.model, junction, own.variables, formulation)
    assert own.maximum(PROFIT)[0] == pytest.approx(float(polytri.Separator(junction).maximise(PROFIT).value))


@pytest.mark.parametrize("withdrawal", [Fraction(1, 10**12), 10**30])
def test_a_flow_row_that_cannot_hold_is_infeasible_at_any_size(withdrawal):
    closed = polytri.Segment([1, 2], [[0, 1]], flow=[0, 0])
    own = Scip(4)
    add_junction(
        own.model,
        polytri.Junction([closed], [closed], flow_balance=True, withdrawal=withdrawal),
        own.variables,
        "binary",
    )
    assert own.maximum([1] * 4) is None


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_our_names_differ_from_the_users(suffix, tmp_path):
    model, path = Scip(0).model, str(tmp_path / f"model{suffix}")
    weights = [model.addVar(f"x{10 + j}") for j in range(17)] + [model.addVar("junction1_x0")]
    model.addCons(weights[0] <= 1, name="c3")
    model.setObjective(pyscipopt.quicksum(c * x for c, x in zip(PROFIT, weights, strict=True)), "maximize")
    add_junction(model, PIPES, weights)
    model.writeProblem(path, verbose=False)
    copy = Scip(0).model
    copy.readProblem(path)
    copy.optimize()
    assert copy.getObjVal() == BEST
