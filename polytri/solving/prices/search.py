"""A best-first search over boxes of a network's problem, in which prices bound each box."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Bounds
from polytri.gas.stating.problem import Problem, safe_problem
from polytri.gas.tolerances import ABSOLUTE_GAP, FINEST_STEP
from polytri.model.best_first import BestFirst
from polytri.model.boxes.narrowing import Box, Empty, Narrower
from polytri.model.interval import FORWARD
from polytri.model.prices.charts import PricedLink
from polytri.model.prices.least import END, FLOW, START
from polytri.model.prices.relaxation import Degrees, Relaxation
from polytri.model.prices.terms import PricedTerms
from polytri.model.propagation import Array
from polytri.model.statement import NONE, Atom
from polytri.model.sweeps import CHOSEN

_MOST_ROUNDS, _MOST_LATER_ROUNDS = 40, 6
"""For the first box, and for each other one, which starts from good prices."""

_LEFT_TO_GAIN = 0.05
"""Rounds end when they can twice in a row gain no more than this share of the gap."""

_GOOD_NARROWING = 0.8
"""A box whose pressure ranges have shrunk to this share is bounded again before it is split."""


def links_of(problem: Problem) -> list[PricedLink]:
    """The arcs of a problem in the form "pressures", and then its nodes' supplies."""
    network, links = problem.network, []
    pressures = {node: problem.pressure(node) for node in network.nodes}
    roots = set(pressures.values())
    squaring = {own.variables[1]: own for own in problem.constraints if isinstance(own, Atom) and own.defines in roots}
    costs = set(problem.costs)
    for name, arc in network.arcs.items():
        stated = [problem.constraints[place] for place in problem.stated_by[name]]
        stated = [own for own in stated if not (isinstance(own, Atom) and own.defines in roots)]
        variables = {variable for own in stated for variable in own.variables}
        stated[:0] = [squaring[square] for square in sorted(variables & squaring.keys())]
        ends = pressures[arc.start], pressures[arc.end]
        own_costs = sorted(variables & costs)
        links.append(PricedLink(*ends, problem.flow[name], stated, list(problem.modes[name]), own_costs))
    assert sum(len(link.costs) for link in links) == len(problem.costs), "each cost must belong to one arc"
    for node, balance in problem.balances.items():
        outflow = problem.variable(problem.extent(problem.supply[node]).minus(balance.allowed))
        links.append(PricedLink(NONE, pressures[node], outflow))
    return links


class PriceSearch:
    """Prices the box with the least bound, narrows it by those prices, and splits it where it is most mixed."""

    def __init__(self, network: Network, bounds: Bounds, degrees: Degrees = Degrees()) -> None:  # noqa: B008
        self.problem = problem = safe_problem(network, bounds, "pressures")
        links = links_of(problem)
        self._total = problem.sum(dict.fromkeys(problem.costs, 1.0), FORWARD)
        self._narrower = Narrower(problem, self._total, keeps_log=False)
        box = Box(np.array(problem.low), np.array(problem.high))
        self._most_cost = float(box.high[self._total])
        terms = PricedTerms(links, box.low, box.high)
        self._root = self.relaxation = Relaxation(terms, max(network.throughput, 1.0), len(network.steps), degrees)
        """That of the box which was priced last."""
        self._open = BestFirst[tuple[Box, Array | None]]()
        """Each box comes with the prices to start from."""
        self._open.push(0.0, (box, None))
        self._box, self._own_bound = box, math.inf

    @property
    def bound(self) -> float:
        """No state that is within the cutoffs so far costs less. It is infinite if there is none."""
        least = min(self._open.bound, self._own_bound)
        return math.inf if least > self._most_cost else least

    @property
    def is_exhausted(self) -> bool:
        """Whether no box is left that could be split."""
        return not self._open

    def price(self, cutoff: float, tolerance: float) -> Iterator[None]:
        """Take the best box, and raise its bound round by round. `divide` must follow."""
        self._own_bound, (self._box, prices) = self._open.pop()
        if prices is not None:
            self.relaxation = self._root.within(self._box.low, self._box.high, prices)
        relaxation, idle = self.relaxation, 0
        tolerance = max(tolerance, ABSOLUTE_GAP / 10, 1e-5 * relaxation.cost_unit)
        for _ in range(_MOST_ROUNDS if prices is None else _MOST_LATER_ROUNDS):
            if idle == 2 or self._own_bound >= min(cutoff, math.nextafter(self._most_cost, math.inf)):
                break
            relaxation.improve(tolerance)
            self._own_bound = max(self._own_bound, relaxation.bound)
            gap = min(cutoff - self._own_bound, relaxation.cost_unit)
            idle = idle + 1 if relaxation.estimate - relaxation.bound < max(_LEFT_TO_GAIN * gap, 2 * tolerance) else 0
            yield

    def divide(self, cutoff: float) -> None:
        """Replace the box that was priced by those of its parts that may go below the cutoff."""
        box, parts = self._box, []
        if self._own_bound < cutoff and self._own_bound <= self._most_cost:
            with suppress(Empty):
                parts = self._parts(box, cutoff)
        for part in parts:
            self._open.push(self._own_bound, (part, self.relaxation.prices))
        self._own_bound = math.inf

    def _parts(self, box: Box, cutoff: float) -> list[Box]:
        """Raises `Empty`."""
        pressures = list(self.problem.pressures.values())
        before = (box.high - box.low)[pressures].sum()
        box.high[self._total] = min(box.high[self._total], cutoff)
        if math.isfinite(cutoff - self.relaxation.bound):
            self.relaxation.narrow(box.low, box.high, cutoff)
        if (box.low > box.high).any():
            raise Empty
        self._narrower.propagate(box)
        if (box.high - box.low)[pressures].sum() < _GOOD_NARROWING * before:
            return [box]
        mixing, variable, value = max(self._splits(box), default=(0.0, NONE, 0.0))
        if mixing < FINEST_STEP:
            self._open.give_up(self._own_bound)
            return []
        return [part for part, is_left in self._narrower.halves(box, variable, value) if is_left]

    def _splits(self, box: Box) -> Iterator[tuple[float, int, float]]:
        """How mixed a variable is, in bar; the variable; and where to split it.

        A pressure is as mixed as it deviates. An arc is as mixed as its mean drop lies outside the modes that allow its
        mean flow, such as a valve that is open for a share, and holds a difference for the rest.
        """
        relaxation, terms = self.relaxation, self.relaxation.terms
        means, deviations = relaxation.moments()
        shares = dict(zip(terms.indicators.tolist(), relaxation.weights.sum(axis=1).tolist(), strict=True))
        for name, mean in zip(self.problem.network.arcs, means.tolist(), strict=False):
            modes = self.problem.modes[name]
            undecided = [own for own in modes if box.high[own] >= CHOSEN]
            if len(undecided) > 1:
                fitting = (mode for mode in modes.values() if mode.flow.distance(mean[FLOW]) < FINEST_STEP)
                miss = min((mode.drop.distance(mean[START] - mean[END]) for mode in fitting), default=0.0)
                heaviest = max(undecided, key=shares.__getitem__)
                yield miss * min(10 * (1 - shares[heaviest]), 2.0), heaviest, 0.5
        for link, mean, deviation in zip(terms.links, means[:, END], deviations[:, END], strict=True):
            low, high = box.low[link.end], box.high[link.end]
            if link.start == NONE:
                margin = (high - low) / 10
                yield min(deviation, (high - low) / 2), link.end, min(max(mean, low + margin), high - margin)
