"""The linear relaxation of a statement over a box, and bounds from it that do not trust the LP solver.

Each atom and each switch is replaced by rows that hold in the box. Any multipliers for the rows give a bound: subtract
the rows from the objective, and minimise what is left over the box. So the LP only has to suggest good ones.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytri.model.interval import Interval
from polytri.model.linear import Indices, LinearProgram, Matrix
from polytri.model.planes import Planes, Rows
from polytri.model.propagation import Array
from polytri.model.statement import Constraint, LinearRow, Switch, hull_rows
from polytri.model.sweeps import OUTWARD, Flat, fit_option

DIGITS = 8
"""Multipliers may be rounded to so many digits afterwards. Every bound leaves room for that."""

_TANGENTS = 4
"""On the convex side of each curve."""

_MOST_RANKS = 64
"""A constraint has hardly ever more rows. If it does, a basis only fits less well."""

_ROUNDING = 1e-12
"""A share of the terms' sizes: room for the rounding of the rows and of our own sums."""

_NARROWEST = 1e-6
"""A narrower range is not worth an LP."""

_NEGLIGIBLE = 1e-9
"""A share of a row's range: the LP solver ignores smaller entries and multipliers anyway."""


End = tuple[int, int]
"""One end of a range: the variable, and 1 for its lower bound or −1 for its upper."""


class Reason(NamedTuple):
    """Multipliers for some rows of an envelope's matrix, and the constraint from which each of its rows comes."""

    rows: Indices
    multipliers: Array
    matrix: Matrix
    origins: Indices


class Deduction(NamedTuple):
    """sign·variable ≥ bound, by an LP's multipliers. The bound is infinite if they show that nothing is left."""

    variable: int
    sign: int
    bound: float
    reason: Reason


class Envelope:
    """The LP of one box. For HiGHS each variable and each row is scaled to the range 1."""

    def __init__(self, rows: Iterable[Rows], low: Array, high: Array) -> None:
        self._offset, self._width = low.copy(), high - low
        self._loaded = low.copy(), high.copy()
        self._free, self._column_at = np.flatnonzero(self._width > 0), np.cumsum(self._width > 0) - 1
        self._matrix, self._origins = _joined(rows)
        scaled, self._kept, self._row_scale = self._scaled(self._matrix)
        self._program = LinearProgram(is_scaled=True)
        self._program.load(scaled, np.zeros(len(self._free)), np.ones(len(self._free)))
        self.point: Array | None = None
        """The last solution, if the LP had one."""

    def _scaled(self, matrix: Matrix) -> tuple[Matrix, Indices, Array]:
        """The rows that can bind in the box, as HiGHS gets them; their places; and the factor on each."""
        low, high = self._offset[matrix.columns], (self._offset + self._width)[matrix.columns]
        entries, at_offset = matrix.values * (high - low), matrix.row_sums(matrix.values * low)
        reach_down, reach_up = matrix.row_sums(np.minimum(entries, 0)), matrix.row_sums(np.maximum(entries, 0))
        noise = _ROUNDING * matrix.row_sums(np.abs(matrix.values * high))
        can_bind = (at_offset + reach_down < matrix.low - noise) | (at_offset + reach_up > matrix.high + noise)
        is_kept = can_bind & (reach_up - reach_down > 1000 * noise)
        factors, is_used = 1 / (reach_up - reach_down)[is_kept], is_kept[matrix.rows] & (entries != 0)
        numbers, columns = (np.cumsum(is_kept) - 1)[matrix.rows[is_used]], self._column_at[matrix.columns[is_used]]
        sides = [(side - at_offset)[is_kept] * factors for side in (matrix.low, matrix.high)]
        is_equation = sides[1] - sides[0] < _NEGLIGIBLE  # but for its margin, which only the bounds need
        sides[0][is_equation] = sides[1][is_equation] = (sides[0][is_equation] + sides[1][is_equation]) / 2
        return Matrix(numbers, columns, entries[is_used] * factors[numbers], *sides), np.flatnonzero(is_kept), factors

    def add(self, rows: Iterable[Rows]) -> bool:
        """Add further rows that hold in the box. False if there are none."""
        matrix, origins = _joined(rows)
        scaled, kept, factors = self._scaled(matrix)
        self._program.add(scaled)
        self._kept = np.append(self._kept, kept + len(self._origins))
        self._row_scale = np.append(self._row_scale, factors)
        self._matrix, self._origins = _joined([(self._matrix, self._origins), (matrix, origins)])
        return len(kept) > 0

    def basis(self) -> Indices:
        """The last solution's basis, in a form that suits other boxes too: the basic columns and the tight rows."""
        labels = self._labels()
        return np.extract(self._program.basic() == (labels < 0), labels)

    def start_from(self, basis: Indices) -> None:
        """Let the first solve start from the `basis` of another box. That saves most of its steps."""
        labels = self._labels()
        self._program.start_from(np.isin(labels, basis) == (labels < 0))

    def _labels(self) -> Indices:
        """A number for each column and row of the LP that mostly stays the same from box to box.

        A column has a negative one. That of a row is made of its constraint, and of its rank among that one's rows.
        """
        order = np.argsort(self._origins, kind="stable")
        ranks = np.argsort(order) - np.searchsorted(self._origins[order], self._origins)
        return np.concatenate([-1 - self._free, (self._origins * _MOST_RANKS + ranks)[self._kept]])

    def _restrict(self, low: Array, high: Array) -> None:
        """Give the variables these bounds, which lie within the box. The rows stay."""
        changed = np.flatnonzero((low != self._loaded[0]) | (high != self._loaded[1]))
        if len(changed):
            bounds = ((side - self._offset)[changed] / self._width[changed] for side in (low, high))
            self._program.highs.changeColsBounds(len(changed), self._column_at[changed].astype(np.int32), *bounds)
            self._loaded = low.copy(), high.copy()

    def least(self, variable: int, sign: int, low: Array, high: Array) -> Deduction | None:
        """A lower bound on sign·variable within these bounds; None if the LP solver fails."""
        width, highs = self._width[variable], self._program.highs
        value = self._program.least({int(self._column_at[variable]): float(sign)} if width > 0 else {})
        self.point = None
        if value == math.inf:
            _, has_ray, ray = highs.getDualRay()  # type: ignore[attr-defined]
            if not has_ray:
                return None
            excess, reason = self._bound(variable, 0, np.asarray(ray), low, high)
            return Deduction(variable, sign, math.inf, reason) if excess > 0 else None
        if value == -math.inf:
            return None
        solution = highs.getSolution()
        self.point = self._offset.copy()
        self.point[self._free] += self._width[self._free] * solution.col_value
        return Deduction(variable, sign, *self._bound(variable, sign, np.array(solution.row_dual) * width, low, high))

    def extremes(self, ends: Iterable[End], low: Array, high: Array, least_gain: float) -> Iterator[Deduction]:
        """A bound for each of these ends, in their order. The caller may narrow `low` and `high` in place between them.

        A bound is left out if a solution so far shows that it would move by no more than this share of its range.
        """
        seen_low = np.full(len(low), math.inf) if self.point is None else self.point
        seen_high = np.full(len(low), -math.inf) if self.point is None else self.point
        for variable, sign in ends:
            width = high[variable] - low[variable]
            room = seen_low[variable] - low[variable] if sign > 0 else high[variable] - seen_high[variable]
            if room <= least_gain * width or width < _NARROWEST:
                continue
            self._restrict(low, high)
            if deduction := self.least(variable, sign, low, high):
                yield deduction
            if self.point is not None:
                seen_low, seen_high = np.minimum(seen_low, self.point), np.maximum(seen_high, self.point)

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
        return float(value - OUTWARD * abs(value)), Reason(rows, multipliers, matrix, self._origins)


class Relaxer:
    """Makes the envelopes of one statement's boxes."""

    def __init__(self, constraints: Sequence[Constraint], flat: Flat | None = None, tangents: int = _TANGENTS) -> None:
        """If there are switches, `flat` must have the same constraints as propagation reads them."""
        rows = {place: row for place, row in enumerate(constraints) if isinstance(row, LinearRow)}
        self._linear = Matrix.of(list(rows.values())), np.array(list(rows), int)
        self._switches = {place: found for place, found in enumerate(constraints) if isinstance(found, Switch)}
        self._flat, self._tangents = flat, tangents
        self.planes = Planes(constraints)

    def envelope(self, low: Array, high: Array) -> Envelope:
        """The relaxation over a box that has been propagated."""
        curved = self.planes.enclosing(low, high, self._tangents)
        return Envelope([self._linear, *curved, self._switch_rows(low.tolist(), high.tolist())], low, high)

    def _switch_rows(self, low: list[float], high: list[float]) -> Rows:
        """Each switch that has several options left holds its variables in the convex hull of those."""
        flat, rows, origins = self._flat, list[LinearRow](), list[int]()
        for place, switch in self._switches.items():
            assert flat is not None
            size, boxes = len(switch.variables), {}
            for option, indicator in enumerate(switch.indicators):
                if fit_option(flat, place, option, low, high):
                    boxes[indicator] = list(map(Interval, flat.option_low[:size], flat.option_high[:size]))
            if len(boxes) > 1:
                rows += hull_rows(switch.variables, [Interval(low[v], high[v]) for v in switch.variables], boxes)
                origins += [place] * (len(rows) - len(origins))
        return Matrix.of(rows), np.array(origins, int)


def _joined(parts: Iterable[Rows]) -> Rows:
    matrices, origins = zip(*parts, strict=True)
    return Matrix.stacked(matrices), np.concatenate(origins)
