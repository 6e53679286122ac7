"""The bound by prices, in rounds: better prices from the sample points, a bound from the terms, and better points."""

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from polytri.model.prices.charts import PricedLink
from polytri.model.prices.least import COST, END, FLOW, MISS, NEAR, START
from polytri.model.prices.program import WeightsProgram, better_prices
from polytri.model.prices.terms import PricedTerms
from polytri.model.propagation import Array
from polytri.model.statement import NONE

_FIRST_POINTS, _LASTING_POINTS, _MOST_POINTS = 48, 112, 208
"""Per piece. The early points are never dropped, as the prices would soon exploit the holes that they leave."""

_NEAR_POINTS, _FAR_POINTS, _TRIES = 4, 3, 16
"""A round adds a piece's lowest point, so many near heavy points and so many anywhere, each the best of its tries."""

_OVERHANG = 0.17
"""Points are drawn from ranges that are wider by this share at each end, and moved back. So many land on the edges."""

_STIFFNESS = 0.05
"""ε, for prices at which each link's term is about as large as one step's cost."""

_PRECISION = 0.05
"""The terms are bounded to within this share of the distance from the bound to the estimate."""

_SHAVINGS = 5
"""So many bisections find how much can be cut from an end of a pressure's range."""


class Degrees(NamedTuple):
    """Those of the polynomials. The paper's junction has a price of degree 0, and tolls of degree 1."""

    price: int = 2
    toll: int = 3


class Relaxation:
    """The prices for some `PricedTerms`, and the best bound on the cost that they have given.

    `flow_unit` is a typical flow, and `steps` the number of steps of time that share the cost. Both only set scales.
    """

    def __init__(self, terms: PricedTerms, flow_unit: float, steps: int, degrees: Degrees) -> None:
        self.terms, self._flow_unit, self._degrees = terms, flow_unit, degrees
        self._spread = _spread(terms.links, degrees)
        self._random = np.random.default_rng(0)
        self.prices = self._latest = np.zeros(self._spread.shape[1])
        """Those of the best bound, and those of the last round."""
        self.bound, self.estimate = -math.inf, math.inf
        """The estimate is about the most that further rounds can reach. It is no bound."""
        self.floors = np.full(len(terms.links), -math.inf)
        """The bound's part from each link."""
        self._points = self._placed(_even_shares(_FIRST_POINTS, terms.charts.free.shape[1]))
        self.states = terms.settled(self._points)
        self.weights = np.ones(self._points.shape[:2])
        """The λ, by piece and point."""
        is_true = self.states[..., MISS] <= NEAR
        mean_costs = np.abs(self.states[..., COST]).sum(axis=1, where=is_true) / np.maximum(is_true.sum(axis=1), 1)
        self.cost_unit = float(mean_costs.sum()) or 1.0
        """The cost if all arcs were at typical points."""
        self._stiffness = _STIFFNESS * steps**2 / len(terms.links) / self.cost_unit
        self._least_stiffness = self._stiffness / 1e4

    def within(self, low: Array, high: Array, prices: Array) -> "Relaxation":
        """The relaxation in a smaller box. It starts from these prices, and from the points here."""
        part = copy.copy(self)
        part.terms, part._points = self.terms.within(low, high), self._points.copy()
        part.states, part.prices, part._latest = part.terms.settled(part._points), prices, prices
        part.bound = -math.inf
        return part

    def improve(self, tolerance: float) -> None:
        """Take one round. It spends no effort on gains below the tolerance."""
        program = self._program(self.states)
        prices, self.weights = better_prices(
            program, self._latest, self.weights, self.prices, self._stiffness, tolerance
        )
        sampled = program.per_link(program.values(prices).min(axis=1), np.minimum).sum()
        mixed = (self.weights * program.costs).sum()
        self.estimate = float(max(sampled, mixed))
        ceilings, lowest = self._lowest_samples(program, prices)
        allowance = max(tolerance, _PRECISION * min(self.estimate - self.bound, self.cost_unit)) / len(ceilings)
        bounds = self.terms.least(self.polynomials(prices), allowance, ceilings, lowest)
        floors = program.per_link(bounds, np.minimum)
        bound = _sum_below(floors)
        if mixed < bound:  # weights that tied the moments would cost more, so it is ε that holds the prices back
            self._stiffness = max(self._stiffness / 4, self._least_stiffness)
        if bound > self.bound:
            self.prices, self.bound, self.floors = prices, bound, floors
        self._latest = prices
        self._add_points(lowest)

    def polynomials(self, prices: Array) -> Array:
        """The prices in the form that `PricedTerms` takes."""
        price, toll = self._degrees
        coefficients = (self._spread @ prices).reshape(len(self.terms.links), 2, -1)
        found = np.zeros((len(coefficients), 2, 2, max(price, toll) + 1))
        found[:, :, 0, : price + 1] = coefficients[..., : price + 1] / self._flow_unit
        found[:, :, 1, 1 : toll + 1] = coefficients[..., price + 1 :]
        return found

    def moments(self) -> tuple[Array, Array]:
        """Per link, the means of its two pressures and its flow under the weights, and their standard deviations."""
        per_link, states = self._program(self.states[:, :1]).per_link, self.states[..., :COST]
        weights = self.weights[..., None] / per_link(self.weights.sum(axis=1))[self.terms.link_of, None, None]
        means, squares = (per_link((weights * states**power).sum(axis=1)) for power in (1, 2))
        return means, np.sqrt(np.maximum(squares - means**2, 0.0))

    def narrow(self, low: Array, high: Array, cutoff: float) -> None:
        """Take from this box, in place, modes and the ends of pressure ranges where the bound reaches the cutoff."""
        terms, program, polynomials = self.terms, self._program(self.states), self.polynomials(self.prices)
        ceilings, lowest = self._lowest_samples(program, self.prices)
        gap = cutoff - self.bound
        bounds = terms.least(polynomials, _PRECISION * gap / len(ceilings), ceilings, lowest)
        floors = program.per_link(bounds, np.minimum)
        room = cutoff - _sum_below(floors)
        if not 0 < room < math.inf:
            return

        def rises(part: PricedTerms) -> Array:
            """By how much each piece lies above its link's term, at least."""
            found = part.least(polynomials, _PRECISION * room, floors + 1.1 * room, lowest)
            return np.maximum(found - floors[terms.link_of], 0.0) * (1 - 1e-9)

        high[terms.indicators[(rises(terms) > room) & (terms.indicators != NONE)]] = 0.0
        is_pressure = np.isin(np.arange(len(low)), terms.ends)
        widths, shaved = np.where(is_pressure, high - low, 0.0), []
        for edge, inward in ((low, widths), (high, -widths)):
            safe = edge.copy()
            for halvings in range(1, _SHAVINGS + 1):
                cut, rise = safe + inward / 2**halvings, np.zeros(len(low) + 1)
                for end in (START, END):
                    part = terms.within(np.minimum(edge, cut), np.maximum(edge, cut), end)
                    is_loop = (terms.ends[:, START] == terms.ends[:, END]) & (end == START)  # it must count only once
                    by_link = program.per_link(rises(part), np.minimum)
                    np.add.at(rise, terms.ends[:, end], np.where(is_loop, 0.0, by_link))
                safe = np.where(rise[:-1] > room, cut, safe)
            shaved.append(safe)
        low[:], high[:] = shaved

    def _program(self, states: Array) -> WeightsProgram:
        """The program over these points. One that misses its piece becomes a dearer copy of its link's truest point."""
        link_of, misses = self.terms.link_of, states[..., MISS, None]
        truest = states[np.arange(len(states)), misses[..., 0].argmin(axis=1)]
        order = np.lexsort((truest[:, MISS], link_of))
        truest = truest[order[np.searchsorted(link_of, link_of)], None]
        states = np.where(misses > NEAR, truest, states)
        costs = states[..., COST] + self.cost_unit * (states[..., MISS] < misses[..., 0])
        scales, (price, toll) = self.terms.charts.scales[:, None], self._degrees
        scaled = states[..., (START, END)] * scales[..., 0] + scales[..., 1]
        powers = np.vander(scaled.ravel(), max(price, toll) + 1, increasing=True).reshape(*scaled.shape, -1)
        flows = states[..., FLOW, None, None] / self._flow_unit
        features = np.concatenate([flows * powers[..., : price + 1], powers[..., 1 : toll + 1]], axis=3)
        return WeightsProgram(costs, features.reshape(*costs.shape, -1), self.terms.link_of, self._spread)

    def _lowest_samples(self, program: WeightsProgram, prices: Array) -> tuple[Array, Array]:
        """The least value among each link's true points, and each piece's lowest point."""
        values = np.where(self.states[..., MISS] > NEAR, math.inf, program.values(prices))
        lowest = self._points[np.arange(len(values)), values.argmin(axis=1)]
        return program.per_link(values.min(axis=1), np.minimum), lowest

    def _placed(self, shares: Array) -> Array:
        """The points at these shares of the coordinates' ranges."""
        lows, widths = self.terms.coordinate_ranges()
        return lows + widths * (shares * (1 + 2 * _OVERHANG) - _OVERHANG)

    def _add_points(self, lowest: Array) -> None:
        """Add each piece's lowest point and some other low ones, with the weight 0."""
        random, (count, dimension) = self._random, lowest.shape
        pieces = np.arange(count)[:, None]
        heavy = np.argsort(random.exponential(size=self.weights.shape) / self.weights, axis=1)[:, :_NEAR_POINTS]
        near = np.repeat(self._points[pieces, heavy], _TRIES, axis=1)
        reaches = 10 ** random.uniform(-2.0, -0.7, (*near.shape[:2], 1))  # from 1% to 20% of the ranges
        near += reaches * self.terms.coordinate_ranges()[1] * random.normal(size=near.shape)
        far = self._placed(random.random((count, _FAR_POINTS * _TRIES, dimension)))
        tried = np.concatenate([near, far, lowest[:, None]], axis=1)
        states = self.terms.settled(tried)
        values = self._program(states[:, :-1]).values(self._latest).reshape(count, _NEAR_POINTS + _FAR_POINTS, _TRIES)
        best = values.argmin(axis=2) + _TRIES * np.arange(_NEAR_POINTS + _FAR_POINTS)
        new = np.append(best, np.full((count, 1), -1), axis=1)
        ranks = np.where(np.arange(len(self.weights[0])) < _LASTING_POINTS, -math.inf, -self.weights)
        kept = np.argsort(ranks, axis=1, kind="stable")[:, : _MOST_POINTS - new.shape[1]]
        self.weights = np.concatenate([self.weights[pieces, kept], np.zeros(new.shape)], axis=1)
        self._points = np.concatenate([self._points[pieces, kept], tried[pieces, new]], axis=1)
        self.states = np.concatenate([self.states[pieces, kept], states[pieces, new]], axis=1)


def _sum_below(terms: Array) -> float:
    """The sum, rounded down. It is infinite if one link has no point at all."""
    return math.inf if math.inf in terms else math.nextafter(math.fsum(terms), -math.inf)


def _even_shares(count: int, dimension: int) -> Array:
    """Points that fill the unit cube evenly."""
    from scipy.stats import qmc  # slow to import

    return qmc.Sobol(dimension, scramble=False).random(64)[:count]  # type: ignore[no-any-return]


def _spread(links: Sequence[PricedLink], degrees: Degrees) -> Any:
    """The matrix M. Its columns are the coefficients of each node's price, and of the toll at each end of each arc.

    A link pays the price at its start, and gets that at its end. A node's supply refunds all tolls at that node.
    """
    price, toll = degrees.price + 1, degrees.toll
    supply_of = {link.end: index for index, link in enumerate(links) if link.start == NONE}
    price_of = {node: place * price for place, node in enumerate(supply_of)}
    column, entries = len(supply_of) * price, []
    for index, link in enumerate(links):
        for end, node, sign in ((START, link.start, 1.0), (END, link.end, -1.0)):
            row = (2 * index + end) * (price + toll)
            if node != NONE:
                entries += [(row + k, price_of[node] + k, sign) for k in range(price)]
            if link.start != NONE:
                refund = (2 * supply_of[node] + END) * (price + toll)
                entries += [(row + price + k, column + k, 1.0) for k in range(toll)]
                entries += [(refund + price + k, column + k, -1.0) for k in range(toll)]
                column += toll
    rows, columns, signs = zip(*entries, strict=True)
    return sparse.csr_array((signs, (rows, columns)), (2 * len(links) * (price + toll), column))
