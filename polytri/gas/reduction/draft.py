"""A network in the course of being reduced."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode
from polytri.gas.data.decisions import Decision, DecisionGroup, agreed_settings, allowed_modes, among
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.reduction.restoring import ReductionStep
from polytri.gas.stating.bounds import Bounds, common, file_bounds, modes_within
from polytri.model.interval import ANY, Interval, only


class Draft:
    """A network that can be edited. Each edit leaves a step that extends a state of the result to one from before.

    `pressure` holds the bounds that a node must obey. The *ranges* are what is known of every feasible state,
    perhaps because of bounds elsewhere: a reduction that relies on a range first makes it a bound, with `require`.
    Every arc is `detached`: a pipe is an `EquivalentPipe`, whose pressure limit has been moved to its ends.
    """

    def __init__(self, network: Network) -> None:
        bounds = file_bounds(network)
        self.original = network
        self.pressure, self.supply = bounds.pressure, bounds.supply
        self.arcs: dict[str, Arc] = {}
        self.bridges: set[str] = set()
        self.touched = dict.fromkeys(network.nodes)
        """The nodes at which a reduction may have become possible."""
        self._arcs_at: dict[str, dict[str, Arc]] = {name: {} for name in network.nodes}
        self._pressure_ranges: dict[str, Interval] = {}
        self._flow_ranges: dict[str, Interval] = {}
        self.steps: list[ReductionStep] = []
        """Each will see a state of the draft as it was after its own edit."""
        self.merged: set[str] = set()
        """The arcs whose ends have become one node."""
        for arc in network.arcs.values():
            self.add_arc(arc.detached(network))
        self._adopt(network.decisions)
        for name in self._settings:
            self._flow_ranges[name] = bounds.flow[name]

    def _adopt(self, groups: Sequence[DecisionGroup]) -> None:
        self._groups, self._settings = groups, agreed_settings(groups)
        self.in_choice = {name for group in groups for name in group.choice}
        """The arcs whose states depend on each other through decisions. They must stay."""

    def network(self) -> Network:
        """The draft as it stands."""
        nodes = {
            name: replace(self.original.nodes[name], pressure=pressure, supply=self.supply[name])
            for name, pressure in self.pressure.items()
        }
        return replace(self.original, nodes=nodes, arcs=dict(self.arcs), decisions=among(self._groups, self.arcs))

    def arcs_at(self, node: str) -> Collection[Arc]:
        """The arcs that start or end at the node."""
        return self._arcs_at[node].values()

    def pressure_range(self, node: str) -> Interval:
        """Where the node's pressure lies in every feasible state."""
        return common(self.pressure[node], self._pressure_ranges.get(node, ANY), f"pressure at {node}")

    def known_flow(self, arc: Arc) -> float | None:
        """The arc's flow, if it is known to be the same in every feasible state."""
        flow = self._flow_ranges.get(arc.name, ANY)
        return flow.low if flow.width == 0 else None

    def is_decided(self, arc: Arc) -> bool:
        """Whether the decisions say anything about the arc."""
        return arc.name in self._settings or arc.name in self.in_choice

    def allowed_modes(self, arc: Arc) -> list[Mode]:
        """The arc's modes, cut down to what all decisions agree on."""
        return allowed_modes(arc.modes, self._settings.get(arc.name, ()))

    def possible_modes(self, arc: Arc) -> list[Mode]:
        """The arc's allowed modes, cut down to the ranges."""
        ranges = self.pressure_range(arc.start), self.pressure_range(arc.end), self._flow_ranges.get(arc.name, ANY)
        return modes_within(arc, self.allowed_modes(arc), *ranges)

    def learn(self, network: Network, bounds: Bounds) -> None:
        """Take the ranges from tightened bounds of the draft's present `network()`. Decisions that they exclude go."""

        def can_hold(decision: Decision) -> bool:
            return all(own.allowed(bounds.possible(network.arcs[name])) for name, own in decision.settings.items())

        left = (replace(g, decisions=tuple(filter(can_hold, g.decisions)) or g.decisions) for g in network.decisions)
        self._adopt(list(left))
        self._pressure_ranges, self._flow_ranges = dict(bounds.pressure), dict(bounds.flow)
        self.bridges = set(network.bridges)
        self.touched = dict.fromkeys(self.pressure)

    def learn_flow(self, arc: Arc, flow: float) -> None:
        """Note that the arc has this flow in every feasible state."""
        self._flow_ranges[arc.name] = only(flow)

    def require(self, node: str, pressure: Interval) -> None:
        """Narrow the node's pressure bounds."""
        self.pressure[node] = common(self.pressure[node], pressure, f"pressure at {node}")

    def add_arc(self, arc: Arc) -> None:
        """Add the arc, or replace the one of this name by one that carries the same flow."""
        if old := self.arcs.get(arc.name):
            del self._arcs_at[old.start][arc.name], self._arcs_at[old.end][arc.name]
        self.arcs[arc.name] = arc
        for node in (arc.start, arc.end):
            self._arcs_at[node][arc.name] = arc
            self.touched[node] = None

    def remove_arc(self, arc: Arc) -> None:
        """Remove the arc. The caller leaves the step that restores its flow."""
        del self.arcs[arc.name]
        self._flow_ranges.pop(arc.name, None)
        for node in (arc.start, arc.end):
            del self._arcs_at[node][arc.name]
            self.touched[node] = None

    def remove_node(self, node: str) -> None:
        """Remove a node that has no arcs. The caller leaves the step that restores its pressure."""
        del self.pressure[node], self.supply[node], self._arcs_at[node]

    def carry(self, arc: Arc, flow: float) -> None:
        """Change the supplies at the arc's ends as if this flow went from its start to its end."""
        self.supply[arc.start] = self.supply[arc.start].minus(only(flow))
        self.supply[arc.end] = self.supply[arc.end].plus(only(flow))

    def detach(self, arc: Arc, flow: float, state: str = "open") -> None:
        """Remove an arc whose flow and state are settled, and leave its flow in the supplies at its ends."""
        self.remove_arc(arc)
        self.carry(arc, flow)
        self.steps.append(partial(_restore_settled, arc.name, flow, state))


def _restore_settled(arc: str, flow: float, state: str, found: Snapshot) -> None:
    found.flow[arc], found.state[arc] = flow, state
