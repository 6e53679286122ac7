import random
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import polytri
from polytri import Separator
from polytri.exact import guess, sifting
from polytri.polyhedra.separation.separator import METHODS

from helpers import case, junctions, mixture
from support.samples import lp_point

TINY = Fraction(1, 10**30)


def draw_point(data, junction, vertices):
    """Anywhere, in the affine hull, or in conv(P)."""
    where = data.draw(st.sampled_from(["anywhere", "affine", "convex"]))
    if where == "anywhere":
        values = st.sampled_from([0, 0, 0, 1, Fraction(1, 2), Fraction(1, 3), -1])
        return data.draw(st.lists(values, min_size=junction.size, max_size=junction.size))
    chosen = data.draw(st.lists(st.sampled_from(list(vertices)), min_size=3, max_size=3))
    return mixture(chosen, [3, 2, -1 if where == "affine" else 1])


@given(junctions(), st.data())
def test_every_method_against_cddlib(junction, data):
    baselines = pytest.importorskip("support.baselines")
    vertices = polytri.enumerate_vertices(junction)
    assume(0 < len(vertices) <= 40)
    point = draw_point(data, junction, vertices)
    distance = baselines.exact_distance(vertices, point)
    status = "cut" if distance else "feasible" if point in junction else "in_hull"
    for route in {Separator(junction).route, "listing"}:
        answers = {method: Separator(junction, route=route).separate(point, method) for method in METHODS}
        assert answers["deepest"].violation == distance
        for answer in answers.values():
            assert answer.status == status
            assert answer.verify()
            assert all(sum(map(Fraction.__mul__, answer.coefficients, v)) <= answer.rhs for v in vertices)
            assert all(term.vertex in vertices for term in answer.combination)
        if answers["facet"].kind == "facet":
            facets = {(facet.coefficients, facet.rhs) for facet in polytri.convex_hull(vertices, engine="cdd").facets}
            assert (answers["facet"].coefficients, answers["facet"].rhs) in facets


@given(junctions(flow_balance=False, most=4), st.data())
def test_optimisation_by_levels_against_listing(junction, data):
    weights = data.draw(st.lists(st.integers(-3, 3), min_size=junction.size, max_size=junction.size))
    vertices, best = polytri.enumerate_vertices(junction), Separator(junction).maximise(weights)
    values = {vertex: sum(w * x for w, x in zip(weights, vertex, strict=True)) for vertex in vertices}
    assert (best is None) == (not vertices)
    assert best is None or best.value == values[best.vertex] == max(values.values())


@pytest.mark.parametrize("support", [2, 3, 6, 20])
def test_routes_agree_on_pipes(support):
    junction, rng = polytri.pipe_junction(3, 5, ingoing=2), random.Random(support)
    levels, listing = Separator(junction), Separator(junction, route="listing")
    for _ in range(10):
        point = lp_point(rng, junction, support)
        assert levels.separate(point).violation == listing.separate(point).violation
        assert levels.separate(point, "lifted").verify()


@pytest.mark.parametrize("name", ["stand-in-2", "pipes-3x3", "pipes-3x3-flow"])
@pytest.mark.parametrize("guessing", [True, False])
def test_a_hair_outside_and_inside_each_facet(name, guessing, monkeypatch):
    if not guessing:
        monkeypatch.setattr(guess, "guess_basis", lambda *_: None)
    junction = case(name)
    vertices, separator = polytri.enumerate_vertices(junction), Separator(junction)
    centre = mixture(vertices, [1] * len(vertices))
    for facet in polytri.convex_hull(vertices).facets[:: 1 if guessing else 5]:
        middle = mixture(vertices, [int(facet.excess(vertex) == 0) for vertex in vertices])
        outside, inside = (mixture([middle, centre], [1 - step, step]) for step in (-TINY, TINY))
        assert 0 < separator.separate(outside).violation < 10 * TINY
        cut = separator.separate(outside, "facet")
        assert (cut.coefficients, cut.rhs) == (facet.coefficients, facet.rhs)
        answer = separator.separate(inside)
        assert answer.status == "in_hull"
        assert answer.verify()


def test_a_facet_where_the_list_is_out_of_reach():
    junction = polytri.pipe_junction(4, 10)
    answer = Separator(junction).separate(lp_point(random.Random(1), junction), "facet")
    assert (answer.kind, len(answer.tight)) == ("facet", 76)  # 80 λ, three equations, one λ that is always 0
    assert answer.verify()


def test_four_in_and_four_out_without_listing():
    junction, rng = polytri.pipe_junction(4, 10, ingoing=4, outgoing=4), random.Random(0)
    separator = Separator(junction, limit=0)
    vertices = [separator.maximise([rng.randint(-9, 9) for _ in range(320)]).vertex for _ in range(12)]
    points = {"in_hull": mixture(vertices, range(1, 13)), "cut": lp_point(rng, junction, 40)}
    for status, point in points.items():
        answer = separator.separate(point)
        assert answer.status == status
        assert answer.verify(limit=0)


@pytest.mark.parametrize("method", METHODS)
def test_everything_is_cut_off_an_empty_polytope(method):
    answer = Separator(case("empty")).separate([1, 0, 0, 1, 0, 0], method)
    assert (answer.status, answer.kind, answer.verify()) == ("cut", "empty", True)


@pytest.mark.parametrize("flow_row", [False, True])
@pytest.mark.parametrize("support", [3, 35])
def test_sifting_agrees_with_the_whole_program(flow_row, support, monkeypatch):
    junction = polytri.pipe_junction(5, 7, flow_balance=flow_row, ingoing=1 + flow_row)
    vertices, rng = polytri.enumerate_vertices(junction), random.Random(support)
    inside = mixture(rng.sample(list(vertices), support), range(1, support + 1))
    beside = mixture([inside, lp_point(rng, junction, support)], [1 - TINY, TINY])
    points = [lp_point(rng, junction, support), inside, beside]
    routes = {None, Separator(junction).route}
    sifted = [[Separator(junction, route=route).separate(point) for point in points] for route in routes]
    monkeypatch.setattr(sifting, "_FEW_COLUMNS", 10**9)
    whole = [Separator(junction, route="listing").separate(point) for point in points]
    for answers in sifted:
        assert [(a.status, a.violation) for a in answers] == [(a.status, a.violation) for a in whole]
        assert all(sum(a.coefficients[j] * x for j, x in v) <= a.rhs for a in answers[:1] for v in vertices.entries)
        assert answers[1].verify()


@pytest.mark.parametrize("bump", [Fraction(1, 10**17), Fraction(1, 10**400)])
@pytest.mark.parametrize("scale", [1, 10**400])
def test_floats_decide_no_near_tie(bump, scale):
    junction = case("pipes-3x3-flow")
    vertices, separator = polytri.enumerate_vertices(junction), Separator(junction)
    for j in range(junction.size):
        weights = [scale * (1 + bump * (i == j)) for i in range(junction.size)]  # in floats, all vertices tie
        assert separator.maximise(weights).value == max(sum(weights[i] * x for i, x in v) for v in vertices.entries)


def test_lifted_coefficients_cannot_be_raised():
    junction = polytri.pipe_junction(4, 6, flow_balance=True)
    vertices, point = polytri.enumerate_vertices(junction), lp_point(random.Random(3), junction)
    cut = Separator(junction).separate(point, "lifted")
    values = [sum(cut.coefficients[j] * x for j, x in vertex) for vertex in vertices.entries]
    on_the_cut = {
        j for vertex, value in zip(vertices.entries, values, strict=True) if value == cut.rhs for j, _ in vertex
    }
    assert (cut.kind, max(values)) == ("lifted", cut.rhs)
    assert on_the_cut >= {j for vertex in vertices.entries for j, _ in vertex if not point[j]}
