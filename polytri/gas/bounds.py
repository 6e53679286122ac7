"""Bounds on pressures and flows, from bridges and by propagation. No feasible state is lost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from polytri.gas import physics
from polytri.gas.interval import ZERO, Interval
from polytri.gas.modes import Mode, modes
from polytri.gas.network import Arc, Network, Pipe, Resistor, inflow_sign, other_end

LOWEST_PRESSURE = 2.0**-7
"""The laws divide by the pressure, so a lower bound of 0 bar is raised to this."""

_MARGIN = 1e-5
"""Added around every bound that comes from a nonlinear law, against rounding."""

_ROUNDS = 200


class Infeasible(Exception):
    """The bounds alone prove that the network has no feasible state."""


@dataclass
class Bounds:
    """Dyadic intervals by name, and the modes that each arc may still take."""

    pressure: dict[str, Interval]
    flow: dict[str, Interval]
    supply: dict[str, Interval]
    modes: dict[str, list[Mode]]

    def copy(self) -> "Bounds":
        """Changes to the copy leave the original alone."""
        return Bounds(dict(self.pressure), dict(self.flow), self.supply, dict(self.modes))

    def possible(self, arc: Arc) -> list[Mode]:
        """The arc's modes, cut down to the bounds."""
        ranges = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        found = [narrow for mode in self.modes[arc.name] if (narrow := mode.within(*ranges))]
        if not found:
            raise Infeasible(f"no state of {arc.kind} {arc.name} fits the bounds on its flow and pressures")
        return found


def file_bounds(network: Network) -> Bounds:
    """The bounds as given. Rounded fixed supplies still sum to exactly 0 in each component."""
    supply = {name: node.supply.rounded() for name, node in network.nodes.items()}
    for component in network.forest:
        total = ZERO.plus(*(supply[name] for name in component))
        if 0 < abs(excess := total.clamp(0.0)) < _MARGIN:
            largest = max(component, key=lambda name: abs(supply[name].middle))
            supply[largest] = supply[largest].plus(Interval(-excess, -excess))
    pressure = {name: node.pressure.meet(Interval(LOWEST_PRESSURE)).rounded() for name, node in network.nodes.items()}
    all_modes = {name: modes(arc) for name, arc in network.arcs.items()}
    flow = {name: Interval.join(*(mode.flow for mode in found)) for name, found in all_modes.items()}
    for arc in network.arcs.values():
        if isinstance(arc, Pipe):
            for node in (arc.start, arc.end):
                _narrow(pressure, node, all_modes[arc.name][0].start, "pressure at node")
    return Bounds(pressure, flow, supply, all_modes)


def bridges(network: Network) -> set[str]:
    """The arcs on no cycle."""
    found = set()
    for tree in network.forest:
        found |= (spanning := {arc.name for arc in tree.values() if arc})
        for chord in {arc for node in tree for arc in network.incident[node] if arc.name not in spanning}:
            found -= set(_path_to_root(tree, chord.start)) ^ set(_path_to_root(tree, chord.end))
    return found


def _path_to_root(tree: dict[str, Arc | None], node: str) -> Iterator[str]:
    while arc := tree[node]:
        yield arc.name
        node = other_end(arc, node)


def tighten(network: Network, given: Bounds) -> Bounds:
    """A bridge carries what is supplied on its one side; then each law narrows its variables in turn."""
    bounds, cut_arcs = given.copy(), bridges(network)
    for tree in network.forest:
        below = {node: bounds.supply[node] for node in tree}
        total = ZERO.plus(*below.values())
        for node, arc in reversed(tree.items()):
            if arc:
                parent = other_end(arc, node)
                below[parent] = below[parent].plus(below[node])
                if arc.name in cut_arcs:
                    taken = Interval(below[node].high - total.high, below[node].low - total.low)
                    _narrow(bounds.flow, arc.name, below[node].meet(taken).times(inflow_sign(arc, parent)), "flow on")
    laws = {name: physics.pipe_law(network, arc) for name, arc in network.arcs.items() if isinstance(arc, Pipe)}
    arcs = list(network.arcs.values())
    for _ in range(_ROUNDS):
        before = total_width(bounds)
        for node in network.nodes:
            _balance(network, bounds, node)
        for arc in arcs:
            possible = bounds.possible(arc)
            _narrow_arc(
                bounds,
                arc,
                *(Interval.join(*side) for side in zip(*((m.start, m.end, m.flow) for m in possible), strict=True)),
            )
            if isinstance(arc, Pipe):
                _pipe(bounds, arc, laws[arc.name])
            elif isinstance(arc, Resistor) and arc.loss.drag:
                _resistor(network, bounds, arc)
        arcs.reverse()
        if before - total_width(bounds) < 1e-3:
            break
    return bounds


def total_width(bounds: Bounds) -> float:
    """A measure of progress."""
    return sum(interval.width for interval in (*bounds.pressure.values(), *bounds.flow.values()))


def _narrow(intervals: dict[str, Interval], name: str, new: Interval, what: str) -> None:
    old = intervals[name]
    if (met := old.meet(new.rounded())).width < 0:
        raise Infeasible(
            f"the {what} {name} must lie both in [{old.low:.6g}, {old.high:.6g}] and in [{new.low:.6g}, {new.high:.6g}]"
        )
    intervals[name] = met


def _narrow_arc(bounds: Bounds, arc: Arc, start: Interval, end: Interval, flow: Interval) -> None:
    _narrow(bounds.flow, arc.name, flow, "flow on")
    _narrow(bounds.pressure, arc.start, start, "pressure at node")
    _narrow(bounds.pressure, arc.end, end, "pressure at node")


def _balance(network: Network, bounds: Bounds, node: str) -> None:
    for arc in network.incident[node]:
        others = (bounds.flow[a.name].times(inflow_sign(a, node)) for a in network.incident[node] if a is not arc)
        _narrow(bounds.flow, arc.name, bounds.supply[node].plus(*others).times(-inflow_sign(arc, node)), "flow on")


def _pipe(bounds: Bounds, pipe: Pipe, law: physics.PipeLaw) -> None:
    def squares(interval: Interval, factor: float) -> Interval:
        return Interval(*(factor * value * abs(value) for value in interval))

    def roots(interval: Interval, factor: float) -> Interval:
        return Interval(*(physics.signed_root(value / factor) for value in interval)).widened(_MARGIN)

    start, end = squares(bounds.pressure[pipe.start], law.gain), squares(bounds.pressure[pipe.end], 1)
    loss = squares(bounds.flow[pipe.name], law.resistance)
    flow = roots(start.plus(end.times(-1)), law.resistance)
    _narrow_arc(bounds, pipe, roots(end.plus(loss), law.gain), roots(start.plus(loss.times(-1)), 1), flow)


def _resistor(network: Network, bounds: Bounds, arc: Resistor) -> None:
    def across(pressure: float, flow: float) -> float:
        return (physics.downstream if flow > 0 else physics.upstream)(network.gas, arc.loss, pressure, flow)

    def most(high: float, low: float) -> float:
        k = physics.drag_coefficient(network.gas, arc.loss) * physics.compressibility(network.gas, high)
        return math.sqrt(max(high - low, 0) * high / k)

    start, end, flow = bounds.pressure[arc.start], bounds.pressure[arc.end], bounds.flow[arc.name]
    derived = (
        Interval(across(end.low, -flow.low), across(end.high, -flow.high)),
        Interval(across(start.low, flow.high), across(start.high, flow.low)),
        Interval(-most(end.high, start.low), most(start.high, end.low)),
    )
    _narrow_arc(bounds, arc, *(interval.widened(_MARGIN) for interval in derived))
