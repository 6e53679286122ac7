"""Bounds on a network's pressures, flows and supplies, and the modes that its arcs may still take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from polytri.gas.arcs import Arc, check_kind
from polytri.gas.arcs.modes import Mode
from polytri.gas.data.decisions import agreed_settings, allowed_modes, check_groups
from polytri.gas.data.network import Network
from polytri.gas.tolerances import LOWEST_PRESSURE
from polytri.model.interval import ANY, ZERO, Interval, only
from polytri.model.tolerances import SLACK
from polytri.plumbing.deadline import check_deadline


class Infeasible(Exception):
    """The bounds alone show that the network has no feasible state. `node` is near the clash, if known."""

    node: str | None = None


@dataclass
class Bounds:
    """Dyadic intervals by name, and the modes that each arc may still take.

    They have no margin: a fixed flow is one number, which a true state may miss by `SLACK`. So where two ranges miss
    each other by that little, the nearest value stays, and `safe_problem` adds the margin.
    """

    pressure: dict[str, Interval]
    flow: dict[str, Interval]
    supply: dict[str, Interval]
    modes: dict[str, list[Mode]]

    def copy(self) -> "Bounds":
        """Changes to the copy leave the original alone."""
        return Bounds(dict(self.pressure), dict(self.flow), self.supply, dict(self.modes))

    def loosened(self, slack: float) -> "Bounds":
        """The bounds with room for a miss of `slack`, as a statement with margins has them."""
        check_deadline("stating the problem")
        pressure = {name: extent.loosened(slack) for name, extent in self.pressure.items()}
        flow = {name: extent.loosened(slack) for name, extent in self.flow.items()}
        supply = {name: extent.loosened(slack) for name, extent in self.supply.items()}
        modes = {}
        for name, found in self.modes.items():
            check_deadline("stating the problem")
            modes[name] = [mode.loosened(slack) for mode in found]
        return Bounds(pressure, flow, supply, modes)

    def within_modes(self, network: Network, modes: Mapping[str, Sequence[Mode]]) -> "Bounds":
        """The bounds, cut down to these modes of the arcs that have only one. Where they clash, the first one wins."""
        bounds = self.copy()
        for name, (mode, *others) in modes.items():
            check_deadline("stating the problem")
            if not others:
                arc = network.arcs[name]
                bounds.flow[name] = bounds.flow[name].nearest(mode.flow)
                bounds.pressure[arc.start] = bounds.pressure[arc.start].nearest(mode.start)
                bounds.pressure[arc.end] = bounds.pressure[arc.end].nearest(mode.end)
        return bounds

    def narrow_flow(self, name: str, flow: Interval) -> None:
        """Cut the arc's flow down to this interval, rounded outward. Raises `Infeasible` if nothing remains."""
        if not flow.holds(self.flow[name]):
            self.flow[name] = common(self.flow[name], flow.rounded(), f"flow on {name}")

    def possible(self, arc: Arc) -> list[Mode]:
        """The arc's modes, cut down to the bounds. Raises `Infeasible` if there are none."""
        check_deadline("tightening bounds")  # every pass over a large network comes by here
        ranges = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        return modes_within(arc, self.modes[arc.name], *ranges)


def common(old: Interval, new: Interval, what: str) -> Interval:
    """The intersection, forgiving `SLACK`. Raises `Infeasible` if there is none."""
    found = old.cut_to(new)
    if found is None:
        raise Infeasible(
            f"the {what} must lie both in [{old.low:.6g}, {old.high:.6g}] and in [{new.low:.6g}, {new.high:.6g}]"
        )
    return found


def modes_within(arc: Arc, modes: Sequence[Mode], start: Interval, end: Interval, flow: Interval) -> list[Mode]:
    """These modes of the arc, cut down to the ranges, forgiving `SLACK`. Raises `Infeasible` if there are none."""
    found = [narrow for mode in modes if (narrow := mode.within(start, end, flow))]
    if not found:
        clash = Infeasible(f"no state of {arc.kind} {arc.name} fits the bounds on its flow and pressures")
        clash.node = arc.start
        raise clash
    return found


def file_bounds(network: Network) -> Bounds:
    """The bounds as given, and what all decisions agree on. Raises `Infeasible` if that is too much for one arc."""
    modes, flows = {}, {}
    for name, arc in network.arcs.items():
        check_deadline("tightening bounds")
        check_kind(arc)
        modes[name] = arc.modes
    modes |= _decided_modes(network)
    for name, found in modes.items():
        check_deadline("tightening bounds")
        flows[name] = common(Interval.join(*(mode.flow for mode in found)), ANY, f"flow on {name}")
    pressure = {name: node.pressure.meet(Interval(LOWEST_PRESSURE)).rounded() for name, node in network.nodes.items()}
    return Bounds(pressure, flows, _rounded_supplies(network), modes).within_modes(network, modes)


def _decided_modes(network: Network) -> dict[str, list[Mode]]:
    """The modes of the arcs that the decisions restrict, whichever of them are taken."""
    check_groups(network.decisions, network.arcs)
    found = {}
    for name, settings in agreed_settings(network.decisions).items():
        arc = network.arcs[name]
        found[name] = allowed_modes(arc.modes, settings)
        if not found[name]:
            clash = Infeasible(f"the decisions leave {arc.kind} {name} no state")
            clash.node = arc.start
            raise clash
    return found


def _rounded_supplies(network: Network) -> dict[str, Interval]:
    """Dyadic supplies, of which the fixed ones still sum to exactly 0 in each component."""
    supply = {name: node.supply.rounded() for name, node in network.nodes.items()}
    for component in network.forest:
        excess = ZERO.plus(*(supply[name] for name in component)).clamp(0.0)
        if 0 < abs(excess) < SLACK:
            largest = max(component, key=lambda name: abs(supply[name].middle))
            supply[largest] = supply[largest].minus(only(excess))
    return supply
