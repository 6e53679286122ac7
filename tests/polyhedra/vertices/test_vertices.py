from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings

import polytri
from polytri.polyhedra.vertices import enumeration, sums
from polytri.polyhedra.vertices.algorithm2 import ORDERS

from helpers import EXPECTED, case, junctions


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_known_counts(row):
    junction = case(row["case"])
    found = polytri.enumerate_vertices(junction)
    assert junction.size == int(row["lambdas"])
    assert sum(len(segment.cells) for segment in junction.segments) == int(row["cells"])
    assert len(found) == polytri.count_vertices(junction) == int(row["vertices"]) <= polytri.lemma_12_bound(junction)
    assert found == polytri.algorithm_2(junction, "smallest-first")


def test_example_9():
    half, found = Fraction(1, 2), set(polytri.enumerate_vertices(case("example-9")))
    assert (1, 0, 0, half, 0, half) in found
    assert (0, 1, 0, 1, 0, 0) in found
    assert (0, 1, 0, half, half, 0) not in found  # S₂ has no unique solution


def test_example_10():
    p, low, high = sympy.symbols("p^1_1 p^2_1 p^2_2")
    derived = list(polytri.example_10().values())
    printed = [1, (p - high) / (low - high), (low - p) / (low - high)]
    assert [sympy.simplify(a - b) for a, b in zip(derived, printed, strict=True)] == [0, 0, 0]
    junction = polytri.Junction([polytri.Segment([7], [[0]])], [polytri.Segment([4, 12], [[0, 1]])])
    (vertex,) = polytri.enumerate_vertices(junction)
    assert list(vertex) == [formula.subs({p: 7, low: 4, high: 12}) for formula in derived]


def test_lemmas_12_and_16_give_the_printed_bounds():
    assert polytri.lemma_12_bound(case("stand-in-1")) == 432
    assert polytri.lemma_16_bound(case("stand-in-1")) == 9 * 4 * 4
    assert polytri.lemma_16_bound(case("constant-pressure")) == polytri.count_vertices(case("constant-pressure"))
    with pytest.raises(polytri.InputError, match="Lemma 16"):
        polytri.lemma_16_bound(case("square-and-pentagon"))


@settings(max_examples=500)
@given(junctions(most=4))
def test_agrees_with_cddlib_per_choice_of_cells(junction):
    baselines = pytest.importorskip("support.baselines")
    found = polytri.enumerate_vertices(junction)
    assert sorted(found.entries) == sorted(baselines.vertices_per_cells(junction))
    assert len(found) == polytri.count_vertices(junction) <= polytri.lemma_12_bound(junction)


@given(junctions())
def test_agrees_with_algorithm_2_in_every_order(junction):
    for order in ORDERS:
        assert polytri.algorithm_2(junction, order) == polytri.enumerate_vertices(junction)


def test_the_paths_for_large_flow_junctions_give_the_same_vertices(monkeypatch):
    junction = polytri.pipe_junction(2, 3, ingoing=2, outgoing=2, flow_balance=True)
    expected = polytri.enumerate_vertices(junction)
    monkeypatch.setattr(sums, "_TABLE_SIZE", 1)
    monkeypatch.setattr(enumeration, "_KEPT_BATCHES", 5)
    assert polytri.enumerate_vertices(junction) == expected


@pytest.mark.parametrize("flow_balance", [False, True])
def test_limit(flow_balance):
    with pytest.raises(polytri.TooManyVertices, match="limit"):
        polytri.enumerate_vertices(polytri.pipe_junction(4, 10, ingoing=4, outgoing=4, flow_balance=flow_balance))
    small = polytri.pipe_junction(3, 3, flow_balance=flow_balance)
    count = polytri.count_vertices(small)
    assert len(polytri.enumerate_vertices(small, limit=count)) == count
    with pytest.raises(polytri.TooManyVertices):
        polytri.enumerate_vertices(small, limit=count - 1)


def test_counting_far_beyond_listing():
    # At each of two pressures, every one of 40 segments has two grid points.
    segment = polytri.grid_segment([[1, 1], [2, 2]])
    assert polytri.count_vertices(polytri.Junction([segment] * 20, [segment] * 20)) == 2 * 2**40
