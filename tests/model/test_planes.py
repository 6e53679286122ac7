"""The planes around an atom keep every point of its graph, and cut off what lies far beyond a convex side."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytri.model import atoms
from polytri.model.planes import Planes
from polytri.model.statement import NONE, Atom

GRAPHS = {  # per kind: the least x and y, and the result as the atom's docstring has it
    atoms.PRODUCT: (-50, -50, lambda x, y: x * y),
    atoms.SQUARE: (-50, 0, lambda x, _: x * abs(x)),
    atoms.POWER: (1, 0, lambda x, _: x**0.25 - 1),
    atoms.RAMP: (-50, 0, lambda x, _: max(x, 0)),
    atoms.LOG: (1, 0, lambda x, _: math.log(x)),
    atoms.FRICTION: (-50, 1, lambda x, y: 0.25 * abs(x) ** 3 / y),
    atoms.WORK: (10, -5, lambda x, y: x * math.expm1(y / x)),
}
THREE = st.lists(st.integers(0, 100) | st.floats(0, 100), min_size=3, max_size=3).map(sorted)


def planes_of(kind):
    is_curve = kind not in (atoms.PRODUCT, atoms.FRICTION, atoms.WORK)
    return Planes([Atom(kind, (0, 2) if is_curve else (0, 1, 2), NONE, 0.25)])


def worst_miss(rows, point):
    return max(
        (matrix.low - matrix.row_sums(matrix.values * point[matrix.columns])).max(initial=0) for matrix, _ in rows
    )


@pytest.mark.parametrize("kind", GRAPHS)
@settings(max_examples=60, derandomize=True, deadline=None)
@given(xs=THREE, ys=THREE, shift=st.floats(-100, 100))
def test_no_plane_cuts_into_the_graph(kind, xs, ys, shift):
    least_x, least_y, result = GRAPHS[kind]
    low, true, high = (np.array([least_x + x, least_y + y, 0.0]) for x, y in zip(xs, ys, strict=True))
    true[2] = result(*true[:2])
    false = (low + high) / 2 + [0, 0, shift]
    planes = planes_of(kind)
    assert worst_miss([*planes.enclosing(low, high, 4), *planes.cutting(false, low, high)], true) <= 1e-7


@pytest.mark.parametrize(("x", "z", "is_cut"), [(5, 24, True), (-9, -80, True), (5, 26, False), (1, 0, False)])
def test_a_signed_square_is_cut_where_its_tangent_holds_in_the_whole_box(x, z, is_cut):
    low, high, point = np.array([-10.0, 0, -100]), np.array([10.0, 0, 100]), np.array([x, 0.0, z])
    assert (worst_miss(planes_of(atoms.SQUARE).cutting(point, low, high), point) > 0.9) == is_cut
