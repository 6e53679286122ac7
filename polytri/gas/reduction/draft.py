"""A network in the course of being reduced, and the way back from it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from polytri.gas import physics
from polytri.gas.bounds import Bounds, Infeasible, file_bounds
from polytri.gas.interval import ANY, Interval, only
from polytri.gas.modes import Mode, modes
from polytri.gas.network import Arc, EquivalentPipe, Network, Pipe
from polytri.gas.tolerances import SLACK


@dataclass
class State:
    """Pressures by node, and flows and states by arc."""

    pressure: dict[str, float] = field(default_factory=dict)
    flow: dict[str, float] = field(default_factory=dict)
    state: dict[str, str] = field(default_factory=dict)


class Draft:
    """A network that can be edited. Each edit leaves a step that extends a state of the result to one from before.

    `pressure` holds the bounds that a node must obey. The *ranges* are what is known of every feasible state,
    perhaps because of bounds elsewhere: a reduction that relies on a range first makes it a bound, with `require`.
    Every pipe is an `EquivalentPipe`, whose pressure limit has been moved to its ends.
    """

    def __init__(self, network: Network) -> None:
        bounds = file_bounds(network)
        self.original, self.gas = network, network.gas
        self.pressure, self.supply = bounds.pressure, bounds.supply
        self.arcs: dict[str, Arc] = {}
        self.bridges: set[str] = set()
        self.merged: set[str] = set()
        """The arcs whose ends were merged. Nothing holds their flows within their bounds any more."""
        self.touched = dict.fromkeys(network.nodes)
        """The nodes at which a reduction may have become possible."""
        self._arcs_at: dict[str, dict[str, Arc]] = {name: {} for name in network.nodes}
        self._pressure_ranges: dict[str, Interval] = {}
        self._flow_ranges: dict[str, Interval] = {}
        self._steps: list[Callable[[State], None]] = []
        for arc in network.arcs.values():
            if isinstance(arc, Pipe):
                arc = replace(physics.with_fixed_law(network, arc), max_pressure=ANY.high)
            self.add_arc(arc)

    def network(self) -> Network:
        """The draft as it stands."""
        nodes = {
            name: replace(self.original.nodes[name], pressure=pressure, supply=self.supply[name])
            for name, pressure in self.pressure.items()
        }
        return replace(self.original, nodes=nodes, arcs=dict(self.arcs))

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

    def possible_modes(self, arc: Arc) -> list[Mode]:
        """The arc's modes, cut down to the ranges."""
        ranges = self.pressure_range(arc.start), self.pressure_range(arc.end), self._flow_ranges.get(arc.name, ANY)
        return modes_within(arc, *ranges)

    def learn(self, network: Network, bounds: Bounds) -> None:
        """Take the ranges from tightened bounds of the draft's present `network()`."""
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

        def restore(found: State) -> None:
            found.flow[arc.name], found.state[arc.name] = flow, state

        self.on_restore(restore)

    def on_restore(self, step: Callable[[State], None]) -> None:
        """Leave a step for `restore`. It will see a state of the draft as it is after the present edit."""
        self._steps.append(step)

    def restore(self, found: State) -> None:
        """Extend a state of the draft, in place, to one of the original network."""
        for name, bounds in self.pressure.items():
            found.pressure[name] = nearly_within(bounds, found.pressure[name])
        for step in reversed(self._steps):
            step(found)


def common(first: Interval, second: Interval, what: str) -> Interval:
    """The intersection, forgiving `SLACK`. Raises `Infeasible` if there is none."""
    found = first.cut_to(second)
    if found is None:
        raise Infeasible(f"the bounds on the {what} exclude each other")
    return found


def nearly_within(bounds: Interval, pressure: float) -> float:
    """The pressure, moved only if it misses the bounds by much: in a short pipe the least move changes the flow."""
    return bounds.widened(SLACK / 2).clamp(pressure)


def modes_within(arc: Arc, start: Interval, end: Interval, flow: Interval) -> list[Mode]:
    """The arc's modes, cut down to these ranges, forgiving `SLACK`. Raises `Infeasible` if there are none."""
    found = [narrow for mode in modes(arc) if (narrow := mode.within(start, end, flow))]
    if not found:
        raise Infeasible(f"no state of {arc.kind} {arc.name} fits the bounds on its flow and pressures")
    return found


def leaving(pipe: EquivalentPipe, node: str) -> EquivalentPipe:
    """The pipe as seen from one of its ends: turned round, if need be, so that it starts there."""
    if pipe.start == node:
        return pipe
    law = {"gain": 1 / pipe.gain, "resistance": pipe.resistance / pipe.gain}
    return EquivalentPipe(pipe.name, pipe.end, pipe.start, pipe.flow.times(-1), **law)
