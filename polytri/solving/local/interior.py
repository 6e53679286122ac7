"""A step of the local solve by Mehrotra's interior-point method, for the large programs of a day.

Linepack ties every step of a day to all others, so the simplex method needs time in the square of their number, and
so does HiGHS's own interior-point method, which keeps a basis. A sparse factorisation needs about linear time.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from polytri.model.linear import Matrix
from polytri.model.propagation import Array
from polytri.plumbing.deadline import check_deadline

_USUAL_MOVE = 0.02
"""A move is measured in this share of its variable's size."""

_FIRST_CURVATURE, _LEAST_CURVATURE, _NEWTON_CURVATURE = 1e-3, 1e-5, 0.1
"""The price in MW on its square: at the start of a descent, at the least, and in a correction."""

_MOST_RISE, _MOST_FALL = 8.0, 2.5

_MOST_ITERATIONS = 60
_SETTLED = 1e-9
"""It ends when the mean product of a distance from a bound and its multiplier is this small."""

_TO_THE_BOUNDARY = 0.995
_REGULARISATION = 1e-13
"""A share of the diagonal. The balances of a network are linearly dependent."""


class _Iterate(NamedTuple):
    """A point, or a direction."""

    values: Array
    row_duals: Array
    distances: Array
    """From each finite bound."""
    bound_duals: Array


class DampedMoves:
    """The moves of one local solve. The square of a move has a price, as in the method of Levenberg and Marquardt."""

    def __init__(self, is_square: NDArray[np.bool_], squares_per_unit: float, penalty: float) -> None:
        """Rows count in bar², of which `squares_per_unit` are like a bar or a kg/s, and each costs `penalty`."""
        self._least_units = np.where(is_square, squares_per_unit / 10, 1.0)
        self._row_unit, self._penalty = squares_per_unit, squares_per_unit * penalty
        self._curvature, self._last_direction = _FIRST_CURVATURE, np.zeros(len(is_square))

    def move(self, point: Array, rows: Matrix, down: Array, up: Array, slopes: Array, is_descent: bool) -> Array:
        """The best move of at most `down` and `up`. The price rises if it turns back, and falls if it presses on."""
        unit = np.maximum(_USUAL_MOVE * np.abs(point), self._least_units)
        entries, low, high = (part / self._row_unit for part in (rows.values * unit[rows.columns], rows.low, rows.high))
        scaled = rows._replace(values=entries, low=low, high=high)
        curvature = self._curvature if is_descent else _NEWTON_CURVATURE
        move = penalised_minimum(scaled, -down / unit, up / unit, slopes * unit, curvature, self._penalty)
        direction = move / (np.linalg.norm(move) or 1.0)
        trend = float(direction @ self._last_direction)
        factor = (_MOST_FALL if trend > 0 else _MOST_RISE) ** -trend
        self._curvature, self._last_direction = max(factor * self._curvature, _LEAST_CURVATURE), direction
        return unit * move


def penalised_minimum(rows: Matrix, low: Array, high: Array, slopes: Array, curvature: float, penalty: float) -> Array:
    """The x between `low` and `high` that minimises slopes·x + curvature·|x|²/2 + penalty·(the rows' misses).

    All numbers should be scaled to about 1. The answer is the last iterate, which may not have settled.
    """
    size, count = len(slopes), len(rows.low)
    matrix = sparse.csc_matrix((rows.values, (rows.rows, rows.columns)), (count, size))
    identity, is_range = sparse.identity(count, format="csc"), rows.low < rows.high
    program = _Program(  # the columns are x, two slacks per row, and the value of each row that has a range
        sparse.hstack([matrix, identity, -identity, -identity[:, is_range]], format="csr"),
        np.where(is_range, 0.0, rows.low),
        np.concatenate([low, np.zeros(2 * count), rows.low[is_range]]),
        np.concatenate([high, np.full(2 * count, np.inf), rows.high[is_range]]),
        np.concatenate([slopes, np.full(2 * count, penalty), np.zeros(is_range.sum())]),
        np.concatenate([np.full(size, curvature), np.full(2 * count + is_range.sum(), 1e-12)]),
    )
    return np.clip(program.solve()[:size], low, high)


class _Program:
    """Minimise costs·x + Σ curvatures·x²/2, with matrix·x = sides and x within its bounds."""

    def __init__(self, matrix: Any, sides: Array, low: Array, high: Array, costs: Array, curvatures: Array) -> None:
        self._matrix, self._transposed, self._sides = matrix, matrix.T.tocsr(), sides
        self._costs, self._curvatures = costs, curvatures
        has_low, has_high = np.flatnonzero(np.isfinite(low)), np.flatnonzero(np.isfinite(high))
        self._bounded = np.concatenate([has_low, has_high])
        self._signs = np.concatenate([np.ones(len(has_low)), -np.ones(len(has_high))])
        margin = np.minimum((high - low) / 2, 1.0)
        values = np.clip(0.0, low + margin, high - margin)
        distances = np.maximum(self._signs * (values[self._bounded] - np.append(low[has_low], high[has_high])), 1e-12)
        duals = np.maximum(self._signs * costs[self._bounded], 1 / distances)
        self._start = _Iterate(values, np.zeros(len(sides)), distances, duals)

    def solve(self) -> Array:
        """The values at the end."""
        point = self._start
        for _ in range(_MOST_ITERATIONS):
            check_deadline("looking for a true state")
            products = point.distances * point.bound_duals
            if products.mean() <= _SETTLED or not (newton := self._newton(point)):
                break
            predicted = newton(-products)
            trial = _moved(point, predicted, 1.0)
            target = np.mean(trial.distances * trial.bound_duals) ** 3 / products.mean() ** 2
            corrected = newton(target - products - predicted.distances * predicted.bound_duals)
            if not np.isfinite(corrected.values).all():
                break
            point = _moved(point, corrected, _TO_THE_BOUNDARY)
        return point.values

    def _by_variable(self, by_bound: Array) -> Array:
        return np.bincount(self._bounded, by_bound, len(self._costs)).astype(float, copy=False)

    def _newton(self, point: _Iterate) -> Callable[[Array], _Iterate] | None:
        """Newton's direction, as a function of the wanted change in the products; None if the system is singular."""
        matrix, transposed = self._matrix, self._transposed
        give = 1 / (self._curvatures + self._by_variable(point.bound_duals / point.distances))
        normal = matrix @ sparse.diags(give) @ transposed
        normal = (normal + sparse.diags(_REGULARISATION * normal.diagonal())).tocsc()
        try:
            factors = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        except RuntimeError:
            return None
        missed = self._sides - matrix @ point.values
        force = transposed @ point.row_duals + self._by_variable(self._signs * point.bound_duals)
        force -= self._costs + self._curvatures * point.values

        def direction(change: Array) -> _Iterate:
            pushed = force + self._by_variable(self._signs * change / point.distances)
            row_duals = factors.solve(missed - matrix @ (give * pushed))
            values = give * (pushed + transposed @ row_duals)
            distances = self._signs * values[self._bounded]
            return _Iterate(values, row_duals, distances, (change - point.bound_duals * distances) / point.distances)

        return direction


def _moved(point: _Iterate, direction: _Iterate, share: float) -> _Iterate:
    """The point after a full step, or after this share of the way to where a distance or a multiplier would be 0."""
    primal = 1 / max(1.0, (-direction.distances / point.distances).max() / share)
    dual = 1 / max(1.0, (-direction.bound_duals / point.bound_duals).max() / share)
    lengths = primal, dual, primal, dual
    return _Iterate(*(now + length * move for now, length, move in zip(point, lengths, direction, strict=True)))
