"""One step of the local solve: a linear program for the best move under the linearised problem."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from polytri.gas.stating.problem import Problem
from polytri.model import atoms
from polytri.model.interval import Interval
from polytri.model.linear import LinearProgram, Matrix
from polytri.model.propagation import Array
from polytri.model.statement import NONE, Atom, LinearRow
from polytri.plumbing.deadline import check_deadline

Gradient = dict[int, float]
"""By the place of each free variable in a point."""

_PENALTY = 5.0
"""MW per bar² by which a row is missed."""

_SQUARES_PER_UNIT = 100.0
"""A bar or a kg/s counts as this many bar²."""

_RELUCTANCE = 1e-6
"""The price in MW of moving by 1 kg/s or 100 bar². It keeps the variables that do not matter in their place."""

_NEWTON_RELUCTANCE = 1e-3
"""The same price in a step of Newton's method, which should move as little as it can."""

_LEAST_SLOPE = 1e-4
"""The slope of q|q| vanishes at 0, where Newton's method would stall. It is taken to be at least this."""

NEARLY_MET = 0.1
"""In bar²: laws that are missed by less are worth correcting."""

_SETTLED = 2e-6
"""A descent ends when a step promises less than this share of the penalised power."""

_MOST_SIMPLEX_ROWS = 500
"""A day with more rows takes `DampedMoves`."""

_SETTLED_DAY = 1e-4
_WORTH = 0.005
"""A descent by `DampedMoves` ends when a step gains less than the share `_SETTLED_DAY` of the cost. A missed bar² then
counts as `_WORTH` MW, which is about what it would take to mend it."""


class Step(NamedTuple):
    """One step of a descent."""

    move: Array
    missed: float
    """By how many bar² the linearised rows are still missed after the move."""
    is_last: bool
    """Whether the descent has settled, or has no hope of meeting the rows."""


class Steps:
    """The linear programs of a problem without switches. Each starts from the basis of the last.

    A *point* holds the variables that are `free`: neither fixed, nor defined by a sum or an atom.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._constraints = [c for c in problem.constraints if isinstance(c, LinearRow | Atom)]
        defined = {constraint.defines for constraint in self._constraints}
        self.free = [v for v, low in enumerate(problem.low) if low < problem.high[v] and v not in defined]
        self.is_square = np.isin(self.free, list(problem.squares.values()))
        """Which of them are squared pressures."""
        self._seeds: list[Gradient] = [{} for _ in problem.low]
        for place, variable in enumerate(self.free):
            self._seeds[variable] = {place: 1.0}
        self._program = LinearProgram()
        self._has_basis = False
        self._copies = len(problem.network.steps)
        """A day's power is summed over its steps here, so that the prices weigh as they do in a stationary network."""
        self.cost_weight = float(self._copies)
        """The factor on the cost, beside the penalties."""
        rows = sum(isinstance(row, LinearRow) and row.defines == NONE for row in self._constraints)
        is_large_day = self._copies > 1 and rows > _MOST_SIMPLEX_ROWS
        self.damped = None
        """For a large day. Long moves then have a price that adapts, and the limits on them need not."""
        if is_large_day:
            from polytri.solving.local.interior import DampedMoves  # loads scipy

            self.damped = DampedMoves(self.is_square, _SQUARES_PER_UNIT, _PENALTY)

    def evaluated(self, point: Array) -> tuple[list[float], list[Gradient]]:
        """The value and the gradient of every variable."""
        values, gradients = list(self._problem.low), list(self._seeds)
        for variable, value in zip(self.free, point.tolist(), strict=True):
            values[variable] = value
        for constraint in self._constraints:
            if isinstance(constraint, Atom):
                values[constraint.defines], slopes = _atom(constraint, values, self._problem.low)
                gradients[constraint.defines] = _chained(slopes, gradients)
            elif constraint.defines != NONE:
                terms = list(zip(constraint.variables[:-1], constraint.coefficients, strict=False))
                values[constraint.defines] = sum(factor * values[variable] for variable, factor in terms)
                gradients[constraint.defines] = _chained(terms, gradients)
        return values, gradients

    def curved(self, point: Array) -> list[int]:
        """The places of the variables on which some atom of an arc depends."""
        gradients, pressures = self.evaluated(point)[1], set(self._problem.pressures.values())
        inside = (c for c in self._constraints if isinstance(c, Atom) and c.defines not in pressures)
        return sorted({place for atom in inside for place in gradients[atom.defines]})

    def descend(self, point: Array, down: Array, up: Array) -> Step | None:
        """The move of at most `down` and `up` that lowers the penalised power most. None if HiGHS fails."""
        values, gradients = self.evaluated(point)
        costs = dict.fromkeys(self._problem.costs, self.cost_weight)
        slopes, by_power = np.zeros(len(point)), _chained(costs.items(), gradients)
        slopes[list(by_power)] = list(by_power.values())
        power = self.cost_weight * sum(values[cost] for cost in costs)
        rows = self._rows(values, gradients, in_flow=False)
        if (move := self._move(point, rows, down, up, slopes, is_descent=True)) is None:
            return None
        before, after, gain = _missed(rows, np.zeros(len(move))), _missed(rows, move), -float(move @ slopes)
        # The merit is the power plus the penalties. The move promises what it would be if the problem were linear.
        merit, promised = power + _PENALTY * before, power - gain + _PENALTY * after
        if self.damped:
            is_settled = abs(gain) + _WORTH * abs(before - after) <= _SETTLED_DAY * max(power, self._copies)
        else:
            is_settled = abs(merit - promised) <= _SETTLED * max(merit, 1.0)
        is_hopeless = after > NEARLY_MET and promised > 0.99 * merit
        return Step(move, after, is_settled or is_hopeless)

    def correct(self, point: Array, down: Array, up: Array) -> Array | None:
        """The shortest move after which the linearised rows hold, whatever the power: a step of Newton's method."""
        rows = self._rows(*self.evaluated(point), in_flow=True)
        return self._move(point, rows, down, up, np.zeros(len(point)), is_descent=False)

    def _rows(self, values: list[float], gradients: list[Gradient], in_flow: bool) -> Matrix:
        """The rows for a move, in bar². With `in_flow`, a law that hardly depends on the flow counts in kg/s."""
        rows = []
        for row in self._constraints:
            if row.defines == NONE and isinstance(row, LinearRow):
                terms = list(zip(row.variables, row.coefficients, strict=True))
                value, gradient = sum(factor * values[v] for v, factor in terms), _chained(terms, gradients)
                allowed = Interval(row.allowed.low - value, row.allowed.high - value)
                rows.append(LinearRow(list(gradient), list(gradient.values()), allowed))
        matrix = Matrix.of(rows)
        by_squares, by_others = np.zeros(len(rows)), np.zeros(len(rows))
        np.maximum.at(by_squares, matrix.rows, np.abs(matrix.values) * self.is_square[matrix.columns])
        np.maximum.at(by_others, matrix.rows, np.abs(matrix.values) * ~self.is_square[matrix.columns])
        unit = np.where(by_squares > 0, by_squares, 1 / _SQUARES_PER_UNIT)
        if in_flow:
            is_law = (by_others > 0) & (matrix.low == matrix.high)
            unit = np.where(is_law, np.clip(by_others, _LEAST_SLOPE / 10 * unit, unit), unit)
        return matrix._replace(values=matrix.values / unit[matrix.rows], low=matrix.low / unit, high=matrix.high / unit)

    def _move(self, at: Array, rows: Matrix, down: Array, up: Array, slopes: Array, is_descent: bool) -> Array | None:
        check_deadline("looking for a true state")
        if self.damped:
            return self.damped.move(at, rows, down, up, slopes, is_descent)
        return self._by_simplex(rows, down, up, slopes, _RELUCTANCE if is_descent else _NEWTON_RELUCTANCE)

    def _by_simplex(self, rows: Matrix, down: Array, up: Array, slopes: Array, price: float) -> Array | None:
        """The columns are each variable's rise, then each one's fall, then two slacks per row."""
        size, count = len(slopes), len(rows.low)
        moving = np.where(self.is_square, price / _SQUARES_PER_UNIT, price)
        numbers = np.concatenate([rows.rows, rows.rows, np.arange(count), np.arange(count)])
        columns = np.concatenate([rows.columns, rows.columns + size, 2 * size + np.arange(2 * count)])
        values = np.concatenate([rows.values, -rows.values, np.ones(count), -np.ones(count)])
        order = np.argsort(numbers, kind="stable")
        costs = np.concatenate([moving + slopes, moving - slopes, np.full(2 * count, _PENALTY)])
        high = np.concatenate([up, down, np.full(2 * count, math.inf)])

        highs = self._program.highs
        basis = highs.getBasis() if self._has_basis else None
        self._program.load(Matrix(numbers[order], columns[order], values[order], *rows[3:]), 0 * costs, high, costs)
        if basis:
            highs.setBasis(basis)
        self._has_basis = math.isfinite(self._program.solve())
        if not self._has_basis:
            return None
        solution = self._program.values()
        return solution[:size] - solution[size : 2 * size]


def _missed(rows: Matrix, move: Array) -> float:
    """By how much the rows are missed after the move, in all."""
    sums = rows.row_sums(rows.values * move[rows.columns])
    return float(np.maximum(np.maximum(rows.low - sums, sums - rows.high), 0.0).sum())


def _atom(atom: Atom, values: Sequence[float], low: Sequence[float]) -> tuple[float, list[tuple[int, float]]]:
    """The value of the variable that the atom defines, and its slopes by the others. Positive variables stay so."""
    x, *others, result = atom.variables
    if atom.kind == atoms.PRODUCT:
        (y,) = others
        if atom.defines == result:
            return values[x] * values[y], [(x, values[y]), (y, values[x])]
        divisor = max(values[y], low[y])
        return values[result] / divisor, [(result, 1 / divisor), (y, -values[result] / divisor**2)]
    if atom.defines == x:
        argument = atoms.inverse(atom.kind, atom.exponent, values[result], 0.0)
        return argument, [(result, 1 / atoms.slope(atom.kind, atom.exponent, argument))]
    argument = max(values[x], low[x] / 2) if low[x] > 0 else values[x]
    slope = max(atoms.slope(atom.kind, atom.exponent, argument), _LEAST_SLOPE)
    return atoms.curve(atom.kind, atom.exponent, argument), [(x, slope)]


def _chained(slopes: Iterable[tuple[int, float]], gradients: Sequence[Gradient]) -> Gradient:
    """The gradient of a function with these slopes by other variables."""
    total: Gradient = {}
    for variable, factor in slopes:
        for place, slope in gradients[variable].items():
            total[place] = total.get(place, 0.0) + factor * slope
    return total
