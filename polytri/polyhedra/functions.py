"""Builders for segments that have nothing to do with gas. "Pressure" is whatever value the segments share."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, permutations, product
from typing import Any

from polytri.errors import InputError, brief, naming
from polytri.exact.numbers import as_list, rational, rationals
from polytri.polyhedra.delaunay import Position, delaunay_cells
from polytri.polyhedra.grids import Cells, box_cells, decimal_unit, sorted_axis, triangle_cells
from polytri.polyhedra.segment import Segment


def function_segment(
    function: Callable[..., Any],
    *axes: Iterable[Any],
    flow: Callable[..., Any] | None = None,
    decimals: int | None = None,
    diagonal: str = "main",
    name: str | None = None,
) -> Segment:
    """A Python function on the grid that the axes span. Its values are what the segment shares at the junction.

    The cells are intervals for one axis, triangles for two, and simplices for more. Points are numbered as by
    `itertools.product(*axes)`, and the segment's `positions` lists them. The function gets the axes' numbers as
    you gave them, so fractions give exact values. `decimals` rounds the values, which keeps facets short.
    `flow` is a second function, for the flow row.

    >>> segment = function_segment(lambda x, y: x * y, [1, 2, 3], ["1/2", 1])
    >>> segment, [str(value) for value in segment.pressure]
    (<Segment: 6 points, 4 cells>, ['1/2', '1', '1', '2', '3/2', '3'])
    """
    if not axes:
        raise InputError("there is no axis; give one list of grid values per argument of the function")
    given = [as_list(axis, f"axes[{index}]") for index, axis in enumerate(axes)]
    exact = [sorted_axis(axis, f"axes[{index}]") for index, axis in enumerate(given)]
    arguments = list(product(*([_argument(value) for value in axis] for axis in given)))
    cells = _simplices([len(axis) for axis in given], diagonal)
    pressure = _evaluated(function, "function", arguments, decimals)
    flows = None if flow is None else _evaluated(flow, "flow", arguments, decimals)
    return Segment(pressure, cells, flows, name, positions=list(product(*exact)))


def scattered_segment(
    points: Any, pressure: Any, flow: Any = None, *, decimals: int | None = None, name: str | None = None
) -> Segment:
    """Scattered points in any dimension, such as measurements, with the cells of their Delaunay triangulation.

    `pressure` is the value that the segment shares at the junction: one per point, or a function of a point's
    coordinates. So is `flow`. Qhull proposes the cells in floats, and we check that they meet face to face.

    >>> scattered_segment([(0, 0), (4, 0), (0, 4), (1, 1)], [10, 20, 30, 12]).cells
    ((0, 1, 3), (0, 2, 3), (1, 2, 3))
    """
    given = [_coordinates(point, f"points[{index}]") for index, point in enumerate(as_list(points, "points"))]
    positions = [rationals(point, f"points[{index}]") for index, point in enumerate(given)]
    _check_positions(positions)
    arguments = [tuple(map(_argument, point)) for point in given]

    def values(source: Any, item: str) -> Sequence[Fraction]:
        if callable(source):
            return _evaluated(source, item, arguments, decimals)
        found = rationals(source, item)
        if len(found) != len(positions):
            raise InputError(f"{item} has {len(found)} entries but there are {len(positions)} points; give one each")
        return _rounded(found, decimals)

    flows = None if flow is None else values(flow, "flow")
    return Segment(values(pressure, "pressure"), delaunay_cells(positions), flows, name, positions=positions)


def _argument(value: Any) -> Any:
    return rational(value) if isinstance(value, str) else value


def _coordinates(point: Any, item: str) -> list[Any]:
    """On a line, a point may be a plain number."""
    return as_list(point, item) if isinstance(point, Iterable) and not isinstance(point, str) else [point]


def _rounded(values: Sequence[Fraction], decimals: int | None) -> Sequence[Fraction]:
    if decimals is None:
        return values
    unit = decimal_unit(decimals)
    return [math.floor(value / unit + Fraction(1, 2)) * unit for value in values]


def _evaluated(
    function: Any, item: str, arguments: Sequence[Sequence[Any]], decimals: int | None
) -> Sequence[Fraction]:
    if not callable(function):
        raise InputError(f"{item} is {brief(function)}; give a function with one argument per coordinate")
    values = []
    for point in arguments:
        with naming(f"{item} at ({', '.join(map(str, point))})"):
            try:
                result = function(*point)
            except (ArithmeticError, ValueError) as error:
                raise InputError(f"{error}; keep the points within its domain") from error
            values.append(rational(result))
    return _rounded(values, decimals)


def _simplices(shape: Sequence[int], diagonal: str) -> Cells:
    """Beyond two axes, Kuhn's triangulation: a simplex per order in which to step along a box's axes."""
    if len(shape) <= 2:
        return triangle_cells(shape[0], math.prod(shape[1:]), diagonal)
    if diagonal != "main":
        raise InputError(f"the diagonal {diagonal} is for two axes; leave it out")
    strides = [math.prod(shape[axis + 1 :]) for axis, size in enumerate(shape) if size > 1]
    return [tuple(accumulate(steps, initial=box[0])) for box in box_cells(shape) for steps in permutations(strides)]


def _check_positions(positions: Sequence[Position]) -> None:
    if not positions or not positions[0]:
        raise InputError("points is empty; give at least one point, with its coordinates")
    seen: dict[Position, int] = {}
    for index, position in enumerate(positions):
        if len(position) != len(positions[0]):
            raise InputError(f"points[{index}] and points[0] differ in length; give each the same coordinates")
        if seen.setdefault(position, index) != index:
            raise InputError(f"points[{index}] repeats points[{seen[position]}]; keep one of them")
