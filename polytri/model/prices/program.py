"""The linear program that finds prices, and an interior-point method that uses its shape.

Each piece has sample points k, with costs c and features f. At the prices y, a point's *value* is c + f·(M y), where
the matrix M hands each link the coefficients of its own polynomials. The program maximises

    Σ_links (the least value among the link's points) − ε·|y − y₀|²/2.

The second part keeps the prices finite where the points are too few. The dual has a weight λ on each point. A link's
weights sum to 1, and they tie the moments at the nodes: Mᵀ Σ λ f = ε·(y − y₀).

A link's weights are eliminated from Newton's equations by one small dense product, which leaves a sparse system in y.
HiGHS does not see this, and cannot start from the last round. It takes longer for one program than all rounds do here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from polytri.model.propagation import Array
from polytri.plumbing.deadline import check_deadline

_STEPS = 5
_GAP_LEFT = 0.2
"""So many steps aim at this share of the duality gap. Then new points are due."""

_TO_BOUNDARY = 0.9
"""A step goes this share of the way to where a weight or a slack would be 0."""

_OUTLIERS = 0.015
"""This share of the pieces may fall behind in a step."""

_INWARD = 0.3
"""A start raises the slacks by this share of their link's duality gap."""


class WeightsProgram(NamedTuple):
    """The arrays are by piece, and then by point. A link's pieces follow each other."""

    costs: Array
    features: Array
    link_of: NDArray[np.intp]
    """Per piece."""
    spread: Any
    """M, with a row for each feature of each link."""

    def per_link(self, by_piece: Array, combine: np.ufunc = np.add) -> Array:
        """The sums over each link's pieces, or what else combines them."""
        return combine.reduceat(by_piece, np.flatnonzero(np.diff(self.link_of, prepend=-1)))

    def priced(self, prices: Array) -> Array:
        """f·(M y) for each point."""
        coefficients = (self.spread @ prices).reshape(-1, self.features.shape[2], 1)
        return (self.features @ coefficients[self.link_of])[..., 0]  # type: ignore[no-any-return]

    def values(self, prices: Array) -> Array:
        """Those of the points."""
        return self.costs + self.priced(prices)

    def normalised(self, weights: Array) -> Array:
        """The weights, scaled to sum to 1 in each link."""
        return weights / self.per_link(weights.sum(axis=1))[self.link_of, None]

    def moments(self, weights: Array) -> Array:
        """Mᵀ Σ λ f."""
        return self.spread.T @ self.per_link(weights[:, None] @ self.features).ravel()  # type: ignore[no-any-return]


def better_prices(
    program: WeightsProgram, prices: Array, weights: Array, centre: Array, stiffness: float, tolerance: float
) -> tuple[Array, Array]:
    """A few steps of Mehrotra's predictor and corrector from these prices and weights, which it returns improved.

    `centre` is y₀, and `stiffness` is ε. The steps stop well short of the optimum, where the prices would exploit every
    hole between the points. They never aim at a duality gap below the tolerance.
    """
    weights, slacks = _interior(program, prices, weights, tolerance)
    aim = max(tolerance, _GAP_LEFT * float((weights * slacks).sum())) / 2
    for _ in range(_STEPS):
        check_deadline("finding prices")
        products = weights * slacks
        residual = program.moments(weights) - stiffness * (prices - centre)
        try:
            newton = _newton(program, weights, slacks, residual, stiffness)
        except RuntimeError:  # the matrix is singular in floats
            break
        # The predictor shows how far the products λ·s can fall.
        _, by_weight, by_slack = newton(-products)
        primal, dual = _reaches(program, weights, by_weight), _reaches(program, slacks, by_slack)
        reached = (weights + primal * by_weight) * (slacks + dual * by_slack)
        target = max(products.mean() * (reached.sum() / products.sum()) ** 2, aim / products.size)
        # The corrector aims there, and allows for the predictor's term of second order.
        second_order = by_weight * by_slack * np.sqrt(primal * dual)
        by_price, by_weight, by_slack = newton(target - products - second_order)
        if not np.isfinite(by_price).all():
            break
        weights = weights + _TO_BOUNDARY * _reaches(program, weights, by_weight) * by_weight
        dual = _TO_BOUNDARY * _reaches(program, slacks, by_slack).max()
        prices, moved = prices + dual * by_price, slacks + dual * by_slack
        # A link whose slacks would fall too far lowers its level instead.
        lack = program.per_link(((1 - _TO_BOUNDARY) * slacks - moved).max(axis=1), np.maximum)
        slacks = moved + np.maximum(lack, 0.0)[program.link_of, None]
    return prices, weights


def _interior(program: WeightsProgram, prices: Array, weights: Array, tolerance: float) -> tuple[Array, Array]:
    """Weights near these, and the slacks, all well above 0. The further a link is from its optimum, the further in."""
    values = program.values(prices)
    excess = values - program.per_link(values.min(axis=1), np.minimum)[program.link_of, None]
    gaps = program.per_link((program.normalised(weights) * excess).sum(axis=1))
    shifts = _INWARD * (gaps + max(gaps.mean(), tolerance / len(gaps)))[program.link_of, None]
    slacks = excess + shifts
    least_weights = _INWARD**2 * shifts / slacks / values.shape[1]
    return program.normalised(np.maximum(program.normalised(weights), least_weights)), slacks


def _reaches(program: WeightsProgram, positive: Array, change: Array) -> Array:
    """Per piece, the share of the change that leaves nothing negative in its link, up to a share that suits most links.

    In a large network, some link or other would otherwise cut every step short.
    """
    reaches = 1 / np.maximum(program.per_link((-change / positive).max(axis=1), np.maximum), 1.0)
    return np.minimum(reaches, np.quantile(reaches, _OUTLIERS))[program.link_of, None]


def _newton(
    program: WeightsProgram, weights: Array, slacks: Array, residual: Array, stiffness: float
) -> Callable[[Array], tuple[Array, Array, Array]]:
    """Newton's direction at one iterate, as a function of the wanted change in each λ·s.

    A *slack* s is a point's value less a level that its link has. The direction has the changes of the prices, the
    weights and the slacks, and removes the `residual` by which the moments are not tied.
    """
    ratios = weights / slacks
    totals = program.per_link(ratios.sum(axis=1))
    # As a link's weights keep their sum, only the features' distances from their mean count.
    means = program.per_link(ratios[:, None] @ program.features) / totals[:, None, None]
    centred = program._replace(features=program.features - means[program.link_of])
    blocks = program.per_link(centred.features.transpose(0, 2, 1) @ (ratios[..., None] * centred.features))
    places = np.arange(len(blocks) + 1)
    matrix = program.spread.T @ sparse.bsr_array((blocks, places[:-1], places)).tocsr() @ program.spread
    matrix += sparse.diags(stiffness + 1e-13 * matrix.diagonal())
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def direction(wanted: Array) -> tuple[Array, Array, Array]:
        pull = wanted / slacks
        by_price = factors.solve(residual + centred.moments(pull))
        by_level = program.per_link(pull.sum(axis=1)) / totals
        by_slack = centred.priced(by_price) + by_level[program.link_of, None]
        return by_price, pull - ratios * by_slack, by_slack

    return direction
