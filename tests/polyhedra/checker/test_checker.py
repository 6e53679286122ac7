"""The independent checker, against the list of vertices and against forgeries."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polytri
from polytri import Separator, VerificationError
from polytri.exact.numbers import from_flint
from polytri.polyhedra.checker.search import basic_points_above
from polytri.polyhedra.checker.shortcut import point_above
from polytri.polyhedra.separation.by_levels import LevelRoute
from polytri.polyhedra.vertices import flow_vertices

from helpers import case, junctions, mixture
from support.samples import lp_point

TINY = Fraction(1, 10**30)
LIMIT = 10**6


def entries(point):
    return tuple(sorted((j, from_flint(value)) for j, value in point.items()))


@given(junctions(), st.data())
def test_its_search_agrees_with_the_list_of_vertices(junction, data):
    a = [Fraction(n) for n in data.draw(st.lists(st.integers(-3, 3), min_size=junction.size, max_size=junction.size))]
    vertices = polytri.enumerate_vertices(junction).entries
    everything = basic_points_above(junction, a, Fraction(-99), LIMIT)
    assert sorted(map(entries, everything)) == sorted(vertices)
    highest = max((sum(a[j] * x for j, x in vertex) for vertex in vertices), default=Fraction(-99))
    assert point_above(junction, a, highest, LIMIT) is None
    if vertices:
        found = dict(entries(point_above(junction, a, highest - TINY, LIMIT)))
        assert [found.get(j, 0) for j in range(junction.size)] in junction
        assert sum(a[j] * x for j, x in found.items()) == highest


def test_a_fault_in_the_listing_does_not_pass(monkeypatch):
    junction, batches = case("pipes-3x3-flow"), flow_vertices.batches
    lost = polytri.enumerate_vertices(junction)[0]
    monkeypatch.setattr(flow_vertices, "batches", lambda junction: list(batches(junction))[1:])
    wrong = Separator(junction).separate(mixture([lost, polytri.enumerate_vertices(junction)[-1]], [1, 1]))
    with pytest.raises(VerificationError, match="not valid"):
        wrong.verify()


def test_a_fault_in_the_levels_does_not_pass(monkeypatch):
    junction = case("pipes-3x3")
    vertices = polytri.enumerate_vertices(junction)
    monkeypatch.setattr(LevelRoute, "_deciding_levels", lambda *_: [0])
    wrong = Separator(junction).separate(mixture([vertices[0], vertices[-1]], [1, 1]))
    with pytest.raises(VerificationError, match="not valid"):
        wrong.verify()


@pytest.mark.parametrize("name", ["pipes-3x3", "pipes-3x3-flow"])
def test_tampering_is_caught(name):
    junction = case(name)
    vertices, separator = polytri.enumerate_vertices(junction), Separator(junction)
    point = mixture([vertices[0], vertices[5], vertices[9]], [2, 2, -1])
    cut, facet = separator.separate(point), separator.separate(point, "facet")
    inside = separator.separate(mixture([vertices[0], vertices[-1]], [1, 2]))
    near = separator.separate([x + TINY for x in inside.point], tolerance=1e-6)
    first, second, *others = inside.combination
    forgeries = {
        "not valid": replace(cut, rhs=cut.rhs - TINY, violation=cut.violation + TINY),
        "the violation is": replace(cut, violation=cut.violation * 2),
        "satisfies": replace(cut, point=tuple(vertices[0])),
        "not empty": replace(cut, kind="empty"),
        "beyond the tolerance": replace(cut, tolerance=Fraction(100)),
        "no equation": replace(facet, kind="equation"),
        "span dimension": replace(facet, tight=facet.tight[1:]),
        "does not lie on": replace(facet, tight=tuple(vertices)),
        "sum to 1": replace(inside, combination=(first,)),
        "does not equal": replace(inside, combination=(replace(first, vertex=vertices[1]), second, *others)),
        "is not in P": replace(inside, status="feasible"),
        "the distance is": replace(near, distance=Fraction(0)),
        "exceeds the tolerance": replace(near, tolerance=TINY),
    }
    assert all(answer.verify() for answer in (cut, facet, inside, near))
    for reason, forgery in forgeries.items():
        with pytest.raises(VerificationError, match=reason):
            forgery.verify()


def test_a_check_beyond_the_limit_is_refused():
    junction = polytri.pipe_junction(3, 4, flow_balance=True)
    answer = Separator(junction).separate(lp_point(random.Random(0), junction, 12))
    with pytest.raises(polytri.TooManyVertices, match="raise the limit"):
        answer.verify(limit=0)
