"""Builders for segments on rectangular grids. Points are numbered row by row, last axis fastest."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from polytri.errors import InputError, brief, unknown
from polytri.exact.numbers import MAX_DIGITS, as_list, named_rational, rational, rationals, whole_number
from polytri.exact.numerals import readable
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment

Cells = list[tuple[int, ...]]
DIAGONALS = ("main", "anti", "union-jack")


def cuboid_cells(shape: Sequence[int]) -> Cells:
    """The cuboids of a grid of any dimension. An axis with one point is collapsed.

    >>> cuboid_cells((2, 3))
    [(0, 1, 3, 4), (1, 2, 4, 5)]
    """
    if any(size < 1 for size in shape):
        raise InputError(f"a grid of shape {tuple(shape)} is empty; give each axis at least one point")
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    steps = ((0, stride) if size > 1 else (0,) for size, stride in zip(shape, strides, strict=True))
    corners = [sum(corner) for corner in product(*steps)]
    starts = (range(0, max(size - 1, 1) * stride, stride) for size, stride in zip(shape, strides, strict=True))
    return [tuple(origin + corner for corner in corners) for origin in map(sum, product(*starts))]


def triangle_cells(rows: int, columns: int, diagonal: str = "main") -> Cells:
    """Each rectangle cut in two. With one row or one column, the cells are intervals.

    The `main` diagonal joins (r, c) to (r+1, c+1), `anti` is the other, and `union-jack`
    alternates them so that diagonals meet where r + c is even.

    >>> triangle_cells(2, 2), triangle_cells(2, 2, "anti")
    ([(0, 1, 3), (0, 2, 3)], [(0, 1, 2), (1, 2, 3)])
    """
    if diagonal not in DIAGONALS:
        raise unknown("diagonal", diagonal, DIAGONALS)
    cuboids = cuboid_cells((rows, columns))
    if min(rows, columns) == 1:
        return cuboids
    cells: Cells = []
    for a, b, c, d in cuboids:
        main = diagonal == "main" or (diagonal == "union-jack" and sum(divmod(a, columns)) % 2 == 0)
        cells += [(a, b, d), (a, c, d)] if main else [(a, b, c), (b, c, d)]
    return cells


def evenly(low: Any, high: Any, count: int) -> list[Fraction]:
    """`count` exact, equally spaced values from `low` to `high`."""
    start, stop, count = rational(low), rational(high), whole_number(count, "count")
    return [start + (stop - start) * Fraction(step, max(count - 1, 1)) for step in range(count)]


def table_segment(pressure: Any, flow: Any = None, *, diagonal: str = "main", name: str | None = None) -> Segment:
    """A triangulated segment from rows of pressures. `flow` has the same shape, or one value per column."""
    table = _table(pressure, "pressure")
    rows, columns = len(table), len(table[0])
    flows = None
    if flow is not None:
        given = as_list(flow, "flow")
        is_table = any(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in given)
        flow_table = _table(given, "flow") if is_table else [sorted_axis(given, "flow")] * rows
        if (len(flow_table), len(flow_table[0])) != (rows, columns):
            raise InputError(f"flow does not fit the {rows}×{columns} pressures; give one per point or per column")
        flows = [value for row in flow_table for value in row]
    return Segment([value for row in table for value in row], triangle_cells(rows, columns, diagonal), flows, name)


def first_disorder(axis: Sequence[Fraction]) -> int | None:
    """The index of the first value that goes against the direction of those before it; None for a sorted axis."""
    steps = [(index, after > before) for index, (before, after) in enumerate(pairwise(axis), 1) if after != before]
    return next((index for index, rising in steps if rising != steps[0][1]), None)


def sorted_axis(values: Any, item: str) -> tuple[Fraction, ...]:
    """The exact grid lines of one axis. They must rise or fall throughout, or else cells would overlap."""
    axis = rationals(values, item)
    if (index := first_disorder(axis)) is not None:
        raise InputError(
            f"{item}[{index}] is {readable(axis[index])}, so the axis is not sorted and cells would overlap; sort it"
        )
    return axis


def _table(values: Any, item: str) -> list[tuple[Fraction, ...]]:
    table = [rationals(row, f"{item}[{r}]") for r, row in enumerate(as_list(values, item))]
    if not table:
        raise InputError(f"{item} has no rows; give a table of grid values")
    for r, row in enumerate(table):
        if not row:
            raise InputError(f"{item}[{r}] is empty; give a value per column")
        if len(row) != len(table[0]):
            raise InputError(f"{item}[{r}] has {len(row)} entries but row 0 has {len(table[0])}; make the rows equal")
    return table


def decimal_unit(decimals: Any) -> Fraction:
    """The step between numbers that are rounded to this many places."""
    if abs(places := whole_number(decimals, "decimals")) > MAX_DIGITS:
        raise InputError(f"decimals is {brief(decimals)}; give {MAX_DIGITS:,} at most")
    return Fraction(10) ** -places


def check_end(end: str) -> None:
    """Refuse anything but the name of one of an arc's two ends."""
    if end not in ("inlet", "outlet"):
        raise unknown("end", end, ("inlet", "outlet"))


def box_segment(
    inlet: Iterable[Any], outlet: Iterable[Any], flow: Iterable[Any], *, end: str, name: str | None = None
) -> Segment:
    """A compressor station whose cells are the cuboids of a grid over (p_in, p_out, q).

    Parameters
    ----------
    inlet, outlet, flow : list of numbers
        The grid lines of the inlet pressure, the outlet pressure and the flow.
    end : {"inlet", "outlet"}
        The end that lies at the junction. An ingoing station has its outlet there.
    name : str, optional
        Its name in tables, pictures and messages.

    Returns
    -------
    Segment
        Its grid points have the pressure at that end, and the flow.

    Examples
    --------
    >>> box_segment([30, 50, 70], [50, 80], [0, 350], end="inlet")
    <Segment: 12 points, 2 cells>
    """
    check_end(end)
    axes = [sorted_axis(inlet, "inlet"), sorted_axis(outlet, "outlet"), sorted_axis(flow, "flow")]
    points = list(product(*axes))
    pressure = [p_in if end == "inlet" else p_out for p_in, p_out, _ in points]
    return Segment(pressure, cuboid_cells([len(axis) for axis in axes]), [q for _, _, q in points], name)


def pipe_segment(
    inlet: Iterable[Any],
    flow: Iterable[Any],
    friction: Any,
    *,
    end: str,
    decimals: int = 2,
    diagonal: str = "main",
    name: str | None = None,
) -> Segment:
    """A pipe triangulated over (p_in, q), with p_out² = p_in² − friction·q|q|.

    Parameters
    ----------
    inlet, flow : list of numbers
        The grid lines of p_in and of q.
    friction : number
        The factor in that law.
    end : {"inlet", "outlet"}
        The end that lies at the junction. An ingoing pipe has its outlet there.
    decimals : int
        Pressures are rounded exactly to so many places, halves up. p_out comes from the unrounded p_in.
    diagonal : {"main", "anti", "union-jack"}
        How the rectangles are cut into triangles: all by the same diagonal, or alternately.
    name : str, optional
        Its name in tables, pictures and messages.

    Returns
    -------
    Segment
        Its grid points are numbered by p_in first, and have the pressure at that end, and the flow.

    Examples
    --------
    >>> [str(p) for p in pipe_segment([40], [0, 175, 350], 0.008, end="outlet", decimals=1).pressure]
    ['40', '184/5', '249/10']
    """
    check_end(end)
    factor = named_rational(friction, "friction")
    flows = sorted_axis(flow, "flow")
    unit = decimal_unit(decimals)

    def pressure(p: Fraction, q: Fraction) -> Fraction:
        square = p * p - (factor * q * abs(q) if end == "outlet" else 0)
        if p < 0 or square < 0:
            raise InputError(
                f"the pipe cannot carry flow {readable(q)} from pressure {readable(p)}; "
                "lower the one or raise the other"
            )
        return (math.isqrt(math.floor(4 * square / unit**2)) + 1) // 2 * unit

    table = [[pressure(p, q) for q in flows] for p in sorted_axis(inlet, "inlet")]
    return table_segment(table, flows, diagonal=diagonal, name=name)


def pipe_junction(
    rows: int,
    columns: int,
    *,
    ingoing: int = 1,
    outgoing: int = 1,
    flow_balance: bool = False,
    friction: Any = "0.008",
    decimals: int = 2,
) -> Junction:
    """A junction of invented pipes, on even grids over 40–70 bar and the flows 0–350.

    Parameters
    ----------
    rows, columns : int
        The numbers of grid lines for the inlet pressure and for the flow.
    ingoing, outgoing : int
        How many pipes end and start at the junction.
    flow_balance : bool
        Whether to add the flow row.
    friction : number
        The factor in p_out² = p_in² − friction·q|q|. So that ingoing pipes differ, the i-th (from 0) has it divided by
        1 + i/10.
    decimals : int
        The places to which the pressures are rounded.

    Returns
    -------
    Junction
        It has rows × columns λ for each pipe.

    Examples
    --------
    >>> pipe_junction(3, 3)
    <Junction: 1 in, 1 out, 18 λ, 16 cells, no flow row (flows ignored)>
    """
    axes = evenly(40, 70, whole_number(rows, "rows", 1)), evenly(0, 350, whole_number(columns, "columns", 1))
    ingoing, outgoing = whole_number(ingoing, "ingoing", 0), whole_number(outgoing, "outgoing", 0)
    return Junction(
        [
            pipe_segment(*axes, rational(friction) / (1 + Fraction(i, 10)), end="outlet", decimals=decimals)
            for i in range(ingoing)
        ],
        [pipe_segment(*axes, friction, end="inlet", decimals=decimals)] * outgoing,
        flow_balance=flow_balance,
    )
