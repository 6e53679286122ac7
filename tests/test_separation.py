import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import polytri
from polytri import Separator, VerificationError
from polytri.exact import guess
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
        monkeypatch.setattr(guess, "guess_basis", lambda _: None)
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


def test_tampering_is_caught():
    junction = case("pipes-3x3")
    vertices, separator = polytri.enumerate_vertices(junction), Separator(junction)
    point = lp_point(random.Random(2), junction)
    cut, facet = separator.separate(point), separator.separate(point, "facet")
    inside = separator.separate(mixture([vertices[0], vertices[-1]], [1, 2]))
    first, second = inside.combination
    forgeries = {
        "not valid": replace(cut, rhs=cut.rhs - TINY, violation=cut.violation + TINY),
        "the violation is": replace(cut, violation=cut.violation * 2),
        "satisfies": replace(cut, point=tuple(vertices[0])),
        "not empty": replace(cut, kind="empty"),
        "no equation": replace(facet, kind="equation"),
        "span dimension": replace(facet, tight=facet.tight[1:]),
        "does not lie on": replace(facet, tight=tuple(vertices)),
        "sum to 1": replace(inside, combination=(first,)),
        "does not equal": replace(inside, combination=(replace(first, vertex=vertices[1]), second)),
        "is not in P": replace(inside, status="feasible"),
    }
    for reason, forgery in forgeries.items():
        with pytest.raises(VerificationError, match=reason):
            forgery.verify()
