from fractions import Fraction

import pytest
import sympy

import polytri
from polytri import InputError, Junction, Segment
from polytri.polyhedra.grids import triangle_cells

from helpers import case


def test_matrix_of_example_9():
    junction = case("example-9")
    assert junction.matrix() == sympy.Matrix([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [15, 10, 10, -10, -10, -20]])
    assert list(junction.rhs()) == [1, 1, 0]


@pytest.mark.parametrize(("ingoing", "outgoing"), [(1, 1), (2, 3), (3, 2)])
def test_remark_3_keeps_the_row_space(ingoing, outgoing):
    junction = polytri.pipe_junction(2, 2, ingoing=ingoing, outgoing=outgoing, flow_balance=True)
    full, reduced = (junction.matrix(reduced=r).row_join(junction.rhs(reduced=r)) for r in (False, True))
    assert full.rows == (ingoing + 1) * (outgoing + 1)
    assert reduced.rows == 2 * (ingoing + outgoing)
    assert full.rank() == reduced.rank() == full.col_join(reduced).rank()


def test_violations_say_what_is_wrong():
    junction = Junction(
        [Segment([1, 2, 3], [[0, 1], [1, 2]], [1, 1, 1], "main")],
        [Segment([2], [[0]], [0])],
        flow_balance=True,
        withdrawal=1,
    )
    assert [0, 1, 0, 1] in junction
    assert junction.violations(["1/2", 0, "1/2", 1]) == ["set condition on main: points [0, 2] share no cell"]
    assert junction.violations([-1, 0, 0, 1]) == [
        "main[0] is -1, below 0",
        "the sum of λ on main is -1, not 1",
        "pressure of main - pressure of out1 is -3, not 0",
        "flow in - flow out is -1, not 1",
    ]


def test_pipe_builder_reproduces_the_cases():
    assert polytri.pipe_junction(3, 3) == case("pipes-3x3")
    assert polytri.pipe_junction(3, 3, flow_balance=True) == case("pipes-3x3-flow")


def test_pipe_rounding_is_exact_at_a_half():
    def outlet(square):
        return polytri.pipe_segment([10], [1], 100 - square, end="outlet", decimals=0).pressure[0]

    assert (outlet(Fraction(25, 4)), outlet(Fraction(25, 4) - Fraction(1, 10**40))) == (3, 2)
    with pytest.raises(InputError, match="cannot carry"):
        outlet(-1)


def test_triangulations():
    assert all(4 in cell for cell in triangle_cells(3, 3, "union-jack"))
    assert triangle_cells(2, 2, "anti") == [(0, 1, 2), (1, 2, 3)]
    assert triangle_cells(1, 3) == [(0, 1), (1, 2)]


def test_boxes():
    built = polytri.box_segment([40, 55, 70], [1, 2], [3, 4], end="inlet")
    expected = case("pipe-into-compressor").outgoing[0]
    assert (built.pressure, built.cells) == (expected.pressure, expected.cells)
