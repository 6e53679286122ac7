"""The linear relaxation of a statement over a box, and bounds from it that do not trust the LP solver.

Each atom and each switch is replaced by rows that hold in the box. Any multipliers for the rows give a bound: subtract
the rows from the objective, and minimise what is left over the box. So the LP only has to suggest good ones.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytri.gas import atoms
from polytri.gas.interval import Interval
from polytri.gas.propagation import Array, Propagator
from polytri.gas.statement import Atom, LinearRow, Statement, Switch, hull_rows
from polytri.gas.sweeps import fit_option
from polytri.solving.linear import Indices, LinearProgram, Matrix

DIGITS = 8
"""Multipliers may be rounded to so many digits afterwards. Every bound leaves room for that."""

_TANGENTS = 4
"""On the convex side of each curve."""

_ROUNDING = 1e-12
"""A share of the terms' sizes: room for the rounding of the rows and of our own sums."""

_NEGLIGIBLE = 1e-9
"""A share of a row's range: the LP solver ignores smaller entries and multipliers anyway."""


class Reason(NamedTuple):
    """Multipliers for some rows of an envelope's matrix, and the constraint from which each of its rows comes."""

    rows: Indices
    multipliers: Array
    matrix: Matrix
    origins: Indices


class Envelope:
    """The LP of one box. For HiGHS each variable and each row is scaled to the range 1."""

    def __init__(self, rows: Sequence[LinearRow], origins: Sequence[int], low: Array, high: Array) -> None:
        self._matrix, self._origins = matrix, _ = Matrix.of(rows), np.array(origins)
        self._offset, self._width = low.copy(), high - low
        entries = matrix.values * self._width[matrix.columns]
        at_offset = matrix.row_sums(matrix.values * low[matrix.columns])
        reach_down, reach_up = matrix.row_sums(np.minimum(entries, 0)), matrix.row_sums(np.maximum(entries, 0))
        noise = _ROUNDING * matrix.row_sums(np.abs(matrix.values * high[matrix.columns]))
        can_bind = (at_offset + reach_down < matrix.low - noise) | (at_offset + reach_up > matrix.high + noise)
        self._kept = np.flatnonzero(can_bind & (reach_up - reach_down > 1000 * noise))
        self._row_scale = 1 / (reach_up - reach_down)[self._kept]
        self._free = np.flatnonzero(self._width > 0)

        row_at, column_at = np.full(len(rows), -1), np.cumsum(self._width > 0) - 1
        row_at[self._kept] = np.arange(len(self._kept))
        used = (row_at[matrix.rows] >= 0) & (entries != 0)
        numbers = row_at[matrix.rows[used]]
        sides = ((side - at_offset)[self._kept] * self._row_scale for side in (matrix.low, matrix.high))
        scaled = Matrix(numbers, column_at[matrix.columns[used]], entries[used] * self._row_scale[numbers], *sides)
        self._column_at = column_at
        self._program = LinearProgram(is_scaled=True)
        self._program.load(scaled, np.zeros(len(self._free)), np.ones(len(self._free)))
        self.point: Array | None = None
        """The last solution, if the LP had one."""

    def restrict(self, low: Array, high: Array) -> None:
        """Give the variables these bounds, which lie within the box. The rows stay."""
        free = self._free
        bounds = ((side - self._offset)[free] / self._width[free] for side in (low, high))
        self._program.highs.changeColsBounds(len(free), np.arange(len(free), dtype=np.int32), *bounds)

    def least(self, variable: int, sign: int, low: Array, high: Array) -> tuple[float, Reason | None]:
        """A lower bound on sign·variable within these bounds, and its reason. It is +∞ if nothing is left of them."""
        width, highs = self._width[variable], self._program.highs
        value = self._program.least({int(self._column_at[variable]): float(sign)} if width > 0 else {})
        self.point = None
        if value == math.inf:
            _, has_ray, ray = highs.getDualRay()  # type: ignore[attr-defined]
            excess, reason = self._bound(variable, 0, np.asarray(ray), low, high) if has_ray else (0.0, None)
            return (math.inf, reason) if excess > 0 else (-math.inf, None)
        if value == -math.inf:
            return value, None
        solution = highs.getSolution()
        self.point = self._offset.copy()
        self.point[self._free] += self._width[self._free] * solution.col_value
        return self._bound(variable, sign, np.array(solution.row_dual) * width, low, high)

    def _bound(self, variable: int, sign: int, duals: Array, low: Array, high: Array) -> tuple[float, Reason]:
        matrix = self._matrix
        places = np.flatnonzero(np.abs(duals) > _NEGLIGIBLE * np.abs(duals).max(initial=0.0))
        rows, multipliers = self._kept[places], duals[places] * self._row_scale[places]
        sides = np.where(multipliers > 0, matrix.low[rows], matrix.high[rows])
        has_side = np.isfinite(sides)
        rows, multipliers, sides = rows[has_side], multipliers[has_side], sides[has_side]
        by_row = np.zeros(len(matrix.low))
        by_row[rows] = multipliers
        entries = by_row[matrix.rows] * matrix.values
        left = -np.bincount(matrix.columns, entries, len(low))
        left[variable] += sign
        sizes = np.bincount(matrix.columns, np.abs(entries), len(low))
        room = 10.0 ** (1 - DIGITS) * (sizes @ (high - low)) + _ROUNDING * (
            (sizes + abs(left)) @ np.maximum(-low, high)
        )
        value = multipliers @ sides + left @ np.where(left > 0, low, high) - room
        return float(value), Reason(rows, multipliers, matrix, self._origins)


def envelope(statement: Statement, propagator: Propagator, low: Array, high: Array) -> Envelope:
    """The relaxation over a box that has been propagated."""
    lows, highs = low.tolist(), high.tolist()
    rows: list[LinearRow] = []
    origins: list[int] = []
    for index, constraint in enumerate(statement.constraints):
        if isinstance(constraint, LinearRow):
            rows.append(constraint)
        elif isinstance(constraint, Switch):
            rows += _switch_rows(constraint, index, propagator, lows, highs)
        else:
            rows += atom_rows(constraint, [Interval(lows[v], highs[v]) for v in constraint.variables[:-1]], _TANGENTS)
        origins += [index] * (len(rows) - len(origins))
    return Envelope(rows, origins, low, high)


def _switch_rows(switch: Switch, index: int, by: Propagator, low: list[float], high: list[float]) -> list[LinearRow]:
    flat, size, boxes = by.flat, len(switch.variables), {}
    for option, indicator in enumerate(switch.indicators):
        if fit_option(flat, index, option, low, high, by.care.slack):
            boxes[indicator] = list(map(Interval, flat.option_low[:size], flat.option_high[:size]))
    extents = [Interval(low[variable], high[variable]) for variable in switch.variables]
    return hull_rows(switch.variables, extents, boxes) if len(boxes) > 1 else []


def atom_rows(atom: Atom, extents: Sequence[Interval], tangents: int) -> list[LinearRow]:
    """Rows that hold the atom while its arguments stay in these extents. A convex side gets so many even tangents."""
    if atom.kind == atoms.PRODUCT:  # (x − a)·(y − b) has one sign at each corner (a, b)
        (x_low, x_high), (y_low, y_high) = extents
        below = [(a, b, Interval(low=-a * b)) for a, b in ((x_low, y_low), (x_high, y_high))]
        above = [(a, b, Interval(high=-a * b)) for a, b in ((x_low, y_high), (x_high, y_low))]
        return [LinearRow(atom.variables, (-b, -a, 1.0), allowed) for a, b, allowed in (*below, *above)]
    (extent,) = extents
    if extent.width <= _NEGLIGIBLE * max(-extent.low, extent.high, 1.0):
        return []
    return [
        LinearRow(atom.variables, (-slope, 1.0), Interval(low=offset) if side > 0 else Interval(high=offset))
        for side in (1, -1)
        for slope, offset in _lines(atom, extent, side, tangents)
    ]


def _lines(atom: Atom, extent: Interval, side: int, tangents: int) -> Iterator[tuple[float, float]]:
    """The slope and offset of lines that lie below the curve if `side` is 1, and above it if it is −1."""
    kind, exponent, (near, far) = atom.kind, atom.exponent, extent[::side]
    if kind == atoms.SQUARE:  # from here on, tangents pass the near end on the right side
        near = side * max(side * near, -side * near * (math.sqrt(2) - 1))
    has_tangents = side * (far - near) > 0 if kind == atoms.SQUARE else (side > 0) == (kind == atoms.RAMP)
    if not has_tangents:
        first, last = (atoms.curve(kind, exponent, end) for end in extent)
        slope = (last - first) / extent.width
        yield slope, first - slope * extent.low
        return
    for x in (near + (far - near) * step / (tangents - 1) for step in range(tangents)):
        slope = atoms.slope(kind, exponent, x)
        yield slope, atoms.curve(kind, exponent, x) - slope * x
