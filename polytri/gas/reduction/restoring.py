"""The way back from a reduced network: each reduction records plain data, from which a state is extended."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode
from polytri.gas.data.network import Network, Snapshot, inflow_sign, other_end
from polytri.model.interval import Interval, only
from polytri.model.tolerances import SLACK

SignedArcs = Sequence[tuple[str, int]]
"""Arcs at a node, each with the sign that makes its flow an inflow."""


class SettledArc(NamedTuple):
    """An arc was removed, as its flow and state were known."""

    arc: str
    flow: float
    state: str

    def restore(self, found: Snapshot) -> None:
        found.flow[self.arc], found.state[self.arc] = self.flow, self.state


class LoneNode(NamedTuple):
    """A node without arcs was removed."""

    node: str
    pressure: float

    def restore(self, found: Snapshot) -> None:
        found.pressure[self.node] = self.pressure


class NodeByLaw(NamedTuple):
    """A node was removed whose pressure follows from a neighbour's, over an arc with a known flow."""

    node: str
    bounds: Interval
    arc: Arc
    flow: float
    network: Network
    """Of which only the gas matters."""

    def restore(self, found: Snapshot) -> None:
        parent = other_end(self.arc, self.node)
        pressure = self.arc.across(self.network, parent, only(found.pressure[parent]), self.flow).low
        found.pressure[self.node] = _nearly_within(self.bounds, pressure)


class NodeByModes(NamedTuple):
    """A leaf was removed, as one of these modes of its arc suits any pressure at its neighbour."""

    node: str
    arc: Arc
    modes: Sequence[Mode]

    def restore(self, found: Snapshot) -> None:
        is_start, pressure = self.node == self.arc.start, found.pressure[other_end(self.arc, self.node)]
        passive_first = reversed(self.modes)
        mode = min(passive_first, key=lambda mode: (mode.end if is_start else mode.start).distance(pressure))
        reach = only(pressure).plus(mode.drop.times(-inflow_sign(self.arc, self.node)))
        found.pressure[self.node] = reach.nearest(mode.start if is_start else mode.end).middle
        found.state[self.arc.name] = mode.state


class MergedEnds(NamedTuple):
    """The node `gone` was merged into the other end of `link`, whose flow balances the two."""

    link: Arc
    state: str
    gone: str
    gone_supply: Interval
    kept_supply: Interval
    gone_arcs: SignedArcs
    kept_arcs: SignedArcs

    def restore(self, found: Snapshot) -> None:
        kept = other_end(self.link, self.gone)
        gone_inflow = sum(sign * found.flow[name] for name, sign in self.gone_arcs)
        kept_inflow = sum(sign * found.flow[name] for name, sign in self.kept_arcs)
        own_supply = self.gone_supply.clamp(-gone_inflow - kept_inflow - self.kept_supply.clamp(-kept_inflow))
        found.flow[self.link.name] = inflow_sign(self.link, kept) * (gone_inflow + own_supply)
        found.state[self.link.name] = self.state
        found.pressure[self.gone] = found.pressure[kept]


class ParallelArcs(NamedTuple):
    """Two arcs became one under the first's name. The first takes its `share` of the flow, within its bounds."""

    first: Arc
    second: Arc
    share: float
    bounds: Interval

    def restore(self, found: Snapshot) -> None:
        total = found.flow[self.first.name]
        found.flow[self.first.name] = own = self.bounds.clamp(self.share * total)
        found.flow[self.second.name] = inflow_sign(self.second, self.first.end) * (total - own)
        found.state[self.second.name] = found.state.get(self.first.name, "open")


class SerialPipes(NamedTuple):
    """Two pipes with one flow became one under the first's name. The middle's square is a weighted sum of the ends'."""

    first: Arc
    second: Arc
    middle: str
    weights: tuple[float, float]

    def between(self, start: float, end: float) -> float:
        """The pressure at the node between the two arcs."""
        return math.sqrt(self.weights[0] * start**2 + self.weights[1] * end**2)

    def restore(self, found: Snapshot) -> None:
        through = found.flow[self.first.name]
        found.flow[self.first.name] = inflow_sign(self.first, self.middle) * through
        found.flow[self.second.name] = -inflow_sign(self.second, self.middle) * through
        ends = (found.pressure[other_end(arc, self.middle)] for arc in (self.first, self.second))
        found.pressure[self.middle] = self.between(*ends)


ReductionStep = SettledArc | LoneNode | NodeByLaw | NodeByModes | MergedEnds | ParallelArcs | SerialPipes


class Reduction(NamedTuple):
    """A smaller network with the same optimum, and the steps that led to it."""

    network: Network
    steps: Sequence[ReductionStep]

    @property
    def merged(self) -> set[str]:
        """The arcs whose ends were merged. Nothing holds their flows within their bounds any more."""
        return {step.link.name for step in self.steps if isinstance(step, MergedEnds)}

    def restore(self, found: Snapshot) -> None:
        """Extend a state of the smaller network, in place, to one of the original."""
        for name, node in self.network.nodes.items():
            found.pressure[name] = _nearly_within(node.pressure, found.pressure[name])
        for step in reversed(self.steps):
            step.restore(found)


def _nearly_within(bounds: Interval, pressure: float) -> float:
    """The pressure, moved only if it misses the bounds by much: in a short pipe the least move changes the flow."""
    return bounds.widened(SLACK / 2).clamp(pressure)
