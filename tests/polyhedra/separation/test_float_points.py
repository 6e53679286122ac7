"""Separating the points of a float solver."""

import random
from fractions import Fraction

import highspy
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import polytri
from polytri import Separator
from polytri.exact.highs import Highs
from polytri.polyhedra.separation.separator import METHODS

from helpers import case, junctions, mixture

TOLERANCE = Fraction(1, 10**6)


def floats(point):
    return [float(x) for x in point]


def relaxation(junction, objective):
    """An LP over the junction's equations."""
    lp = Highs()
    for cost in objective:
        lp.addCol(-cost, 0, np.inf, 0, [], [])
    for row in junction.rows():
        lp.addRow(row.rhs, row.rhs, len(row.coefficients), list(row.coefficients), floats(row.coefficients.values()))
    return lp


def cutting_loop(separator, objective, method):
    """The LP's value once no cut is left, and the answers on the way."""
    lp, answers = relaxation(separator.junction, objective), []
    for _ in range(500):
        lp.run()
        assert lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        answers.append(answer := separator.separate(lp.getSolution().col_value, method, tolerance=TOLERANCE))
        if answer.status == "near":
            return -lp.getInfo().objective_function_value, answers
        cut = separator.round_cut(answer)
        lp.addRow(-np.inf, cut.rhs, len(cut.coefficients), list(cut.coefficients), list(cut.coefficients.values()))
    pytest.fail("the loop does not end")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["pipes-3x3", "pipes-3x3-flow"])
def test_a_cutting_loop_ends_at_the_best_vertex(name, method):
    junction = case(name)
    separator, vertices = Separator(junction), np.array(list(map(floats, polytri.enumerate_vertices(junction))))
    for seed in range(100):
        objective = np.random.default_rng(seed).uniform(-1, 1, junction.size)
        value, answers = cutting_loop(separator, objective, method)
        assert value == pytest.approx(max(vertices @ objective), abs=1e-5)
        assert {answer.kind for answer in answers[:-1]} <= {method, "equation"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["pipes-3x3", "pipes-3x3-flow"])
def test_no_vertex_is_cut_off(name, method):
    separator, rng = Separator(case(name)), random.Random(0)
    for vertex in polytri.enumerate_vertices(separator.junction):
        for noise in (0, 1e-9):
            point = [float(x) + rng.uniform(-noise, noise) for x in vertex]
            answer = separator.separate(point, method, tolerance=1e-6)
            assert (answer.status, answer.verify()) == ("near", True)


def test_a_facet_and_not_a_missed_equation():
    junction, point = polytri.example("pipes"), floats(polytri.example("pipes-point"))
    answer = Separator(junction).separate(point, "facet", tolerance=1e-9)
    facets = polytri.convex_hull(polytri.enumerate_vertices(junction)).facets
    assert (answer.coefficients, answer.rhs) in {(facet.coefficients, facet.rhs) for facet in facets}
    assert (answer.kind, answer.note, answer.verify()) == ("facet", None, True)
    assert answer.depth > 1e-3


def test_an_answer_that_rests_on_noise_says_so():
    with pytest.warns(polytri.DataWarning, match="tolerance="):
        answer = Separator(polytri.example("pipes")).separate(floats(polytri.example("pipes-point")), "facet")
    assert answer.kind == "equation"
    assert all("rounding noise" in text for text in (str(answer), repr(answer), answer._repr_latex_()))
    assert "(≈ " in repr(answer)
    assert Separator(polytri.example("pipes")).separate(polytri.example("pipes-point")).note is None


@given(junctions(), st.data())
def test_near_or_cut_by_the_exact_distance(junction, data):
    baselines = pytest.importorskip("support.baselines")
    vertices = polytri.enumerate_vertices(junction)
    assume(0 < len(vertices) <= 40)
    chosen = data.draw(st.lists(st.sampled_from(list(vertices)), min_size=3, max_size=3))
    steps = st.sampled_from([0, 0, 0, 1, -1, Fraction(1, 1000), Fraction(-1, 10**9)])
    size = data.draw(st.sampled_from([TOLERANCE / 3, TOLERANCE, Fraction(1, 10)]))
    point = [x + size * data.draw(steps) for x in mixture(chosen, [3, 2, data.draw(st.sampled_from([1, 1, -1]))])]
    distance, separator = baselines.exact_distance(vertices, point), Separator(junction)
    for method in METHODS:
        answer = separator.separate(point, method, tolerance=TOLERANCE)
        assert answer.verify()
        if distance <= TOLERANCE:
            assert (answer.status, answer.distance) == ("near", distance)
            continue
        assert answer.kind == "facet" or answer.depth > TOLERANCE
        cut = separator.round_cut(answer)
        exact = {j: Fraction(a) for j, a in cut.coefficients.items()}
        assert all(sum(exact.get(j, 0) * x for j, x in vertex) <= Fraction(cut.rhs) for vertex in vertices.entries)
        assert sum(a * point[j] for j, a in exact.items()) - Fraction(cut.rhs) > TOLERANCE / 2


def test_only_a_cut_of_this_junction_can_be_rounded():
    separator = Separator(polytri.example("pipes"))
    vertex = polytri.enumerate_vertices(separator.junction)[0]
    with pytest.raises(polytri.InputError, match="holds no cut"):
        separator.round_cut(separator.separate(vertex))
    with pytest.raises(polytri.InputError, match="another junction"):
        separator.round_cut(Separator(polytri.example("pipes-flow")).separate(polytri.example("pipes-point")))


@pytest.mark.parametrize("tolerance", [-1e-6, float("nan"), "small"])
def test_bad_tolerances(tolerance):
    with pytest.raises(polytri.InputError, match="tolerance"):
        Separator(case("example-9")).separate([1, 0, 0, 1, 0, 0], tolerance=tolerance)
