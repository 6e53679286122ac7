"""From inequalities to vertices, and which of some points are vertices, against brute force."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from flint import fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

import polytri

from helpers import CASES, case

SQUARE = [(0, 0), (0, 1), (1, 0), (1, 1)]


def listed(vertices):
    return list(map(tuple, vertices))


def by_all_bases(rows):
    """Every solution of three rows as equations that meets the others."""
    found = set()
    for chosen in itertools.combinations(rows, 3):
        matrix = fmpq_mat([row[:3] for row in chosen])
        if matrix.det():
            x = [Fraction(int(v.p), int(v.q)) for v in matrix.solve(fmpq_mat([row[3:] for row in chosen])).entries()]
            if all(np.dot(row[:3], x) <= row[3] for row in rows):
                found.add(tuple(x))
    return sorted(found)


small_rows = st.lists(st.lists(st.integers(-2, 2), min_size=4, max_size=4), max_size=4)


@given(small_rows, small_rows.map(lambda rows: rows[:1]), st.sampled_from([None, "native"]))
def test_against_all_bases_with_ties_and_implied_equations(rows, both_ways, engine):
    bounds = [[-1, 0, 0, 1], [0, -1, 0, 1], [0, 0, -1, 1], [1, 1, 1, 3]]
    rows = rows + both_ways + bounds + [[-value for value in row] for row in both_ways]
    assert listed(polytri.vertices_of(rows, engine=engine)) == by_all_bases(rows)


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 3), max_size=10))
def test_a_vertex_is_a_point_outside_the_hull_of_the_others(points):
    hull = polytri.convex_hull(points)
    outside = (
        p for p in dict.fromkeys(points) if set(points) == {p} or p not in polytri.convex_hull(set(points) - {p})
    )
    assert hull.vertices == tuple(map(points.index, outside))
    assert listed(polytri.vertices_of(hull)) == sorted(points[index] for index in hull.vertices)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0, 1], [0, 1, 1]],
        np.array([[0.5, 0, 0.5], [0, 0.1, 0.1]]),
        [([1, 0], 1), (np.array([0, "1/3"]), "1/3")],
        [([-1, 0], ">=", -1), [0, 1, "<=", 1]],
        [{"coefficients": [1, 0], "rhs": 1}, {"coefficients": [0, -2], "sense": ">=", "rhs": -2}],
        pd.DataFrame({"x": [1, 0], "y": [0, 1], "sense": "<=", "rhs": 1}),
    ],
)
def test_each_way_to_write_rows(rows):
    assert listed(polytri.vertices_of(rows, nonnegative=True)) == SQUARE


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([[-1, 0, 0], [0, -1, 0], [0, 1, 1]], r"unbounded in the direction \(x\[0\] = 1\)"),
        ([[1, 1, "==", 1]], r"unbounded in the direction \(x\[0\] = -1, x\[1\] = 1\)"),
        ([[1, 0, 1], [1, 1]], "one row has 1 coefficients, and another 2"),
        ([([1, 0], "<", 1)], r"inequalities\[0\]: the relation is '<'"),
        ([1, 2], r"inequalities\[0\]: the row is 1"),
        ([], "no inequalities"),
    ],
)
def test_bad_rows(rows, complaint):
    with pytest.raises(polytri.InputError, match=complaint):
        polytri.vertices_of(rows)


def test_an_empty_set_has_no_vertices_even_if_its_rows_leave_a_direction_free():
    assert not polytri.vertices_of([[1, 0, 0], [-1, 0, -1]])


def test_false_vertices_remain_until_the_list_is_complete():
    junction = case("stand-in-1")
    core = polytri.core_facets(junction, 2)
    assert any(vertex not in junction for vertex in polytri.vertices_of(core))
    vertices = polytri.enumerate_vertices(junction)
    found = polytri.vertices_of(polytri.convex_hull(vertices))
    assert (found, found.layout) == (vertices, junction.layout)


@pytest.mark.parametrize("suffix", [".ine", ".ieq"])
@pytest.mark.parametrize("name", ["stand-in-1", "single-point", "empty"])
def test_saved_facets_give_the_vertices_back(name, suffix, cli, tmp_path):
    file = tmp_path / f"hull{suffix}"
    cli("facets", CASES / f"{name}.json", "-o", file)
    assert polytri.vertices_of(file) == polytri.enumerate_vertices(case(name))
    assert cli("vertices", file, "--count").out == cli("vertices", CASES / f"{name}.json", "--count").out


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ine", "* a square\nH-representation\nbegin\n4 3 real\n0 1 0\n0 0 1\n.5 -.5 0\n1 0 -1\nend\nincidence"),
        ("a.ine", "square\nnonnegative\nbegin\n2 3 rational\n1 -1 0\n1/2 0 -1/2\nend"),
        ("a.ieq", "DIM = 2\nINEQUALITIES_SECTION\n( 1) -x1 <= 0\n(2) 1/2x2 => 0\nx1+x2 =< 1 + x2\n2 x2<=2\nEND\n1 | *"),
        ("a.txt", "Inequalities:\n-1 0 0\n1 0 -1\n0 -1 0\n0 1 -1\n"),
        ("a", "Names:\nu v\nInequalities:\nu >= 0\n-v <= 0\nu <= 1\n0.5*v - 0.5 <= 0\n"),
    ],
)
def test_other_programs_files(name, text, cli, tmp_path):
    (tmp_path / name).write_text(text)
    assert listed(polytri.vertices_of(tmp_path / name)) == SQUARE
    assert cli("vertices", tmp_path / name, "--json").json["count"] == 4


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.ine", "V-representation\nbegin\n1 2 rational\n1 0\nend", "line 1: this is a V-representation"),
        ("a.ine", "linearity 1 2\nbegin\n1 2 rational\n1 1\nend", "line 1: give the number of equations"),
        ("a.ine", "begin\n1 2 rational\n1 1\nend", "unbounded"),
        ("a.ieq", "DIM = 1\nINEQUALITIES_SECTION\nx2 <= 1\nEND", "line 3: the variable 'x2'"),
        ("a.ieq", "DIM = 2\nINEQUALITIES_SECTION\nx1 x2 <= 1\nEND", "line 3: cannot read 'x2'"),
        ("a.ieq", "DIM = 1\nINEQUALITIES_SECTION\n0 <= x1 <= 1\nEND", "line 3: the row needs exactly one"),
        ("a.ieq", "DIM = 1\nINEQUALITIES_SECTION\nx1 <=\nEND", "line 3: cannot read"),
        ("a.ieq", "DIM = 1\nINEQUALITIES_SECTION\nx1 <= 1", "no line END"),
        ("a.txt", "Reduced Inequalities:\n1 0", "each class"),
        ("a.txt", "Inequalities:\n1 0\n1 0 1", "line 3: the row has 3 numbers"),
    ],
)
def test_bad_files(name, text, complaint, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(polytri.InputError, match=f"{name}: .*{complaint}"):
        polytri.vertices_of(tmp_path / name)


def test_the_command_picks_the_vertices_among_points(cli, tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n1,1\n0,0\n4,0\n2,0\n0,4\n")
    assert cli("vertices", tmp_path / "points.csv", "--json").json["vertices"] == [{}, {"0": "4"}, {"1": "4"}]
