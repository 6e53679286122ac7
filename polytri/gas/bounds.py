"""Bounds on pressures and flows, from bridges and by propagation. No feasible state is lost."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import accumulate

from polytri.deadline import check_deadline
from polytri.gas.interval import ANY, ZERO, Interval, only
from polytri.gas.law_ranges import law_ranges
from polytri.gas.modes import Mode, hull, modes
from polytri.gas.network import Arc, Network, Pipe, inflow_sign, other_end
from polytri.gas.tolerances import LOWEST_PRESSURE, SLACK

_MOST_SWEEPS = 200
_LEAST_PROGRESS = 1e-3
"""Propagation stops when a sweep takes less than this off all intervals together."""

_MOST_ARCS_IN_FILE_ORDER = 1000
"""Larger networks are swept along a spanning tree, so that one sweep carries a bound from end to end."""


class Infeasible(Exception):
    """The bounds alone prove that the network has no feasible state. `node` is near the clash, if known."""

    node: str | None = None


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

    def loosened(self) -> "Bounds":
        """Bounds for a relaxation that covers the states which miss a pressure bound or a balance by `SLACK`."""
        pressure = {name: extent.widened(SLACK).rounded() for name, extent in self.pressure.items()}
        supply = {name: extent.widened(SLACK).rounded() for name, extent in self.supply.items()}
        modes = {
            name: [replace(mode, start=mode.start.widened(SLACK), end=mode.end.widened(SLACK)) for mode in found]
            for name, found in self.modes.items()
        }
        return Bounds(pressure, dict(self.flow), supply, modes)

    def narrow_flow(self, name: str, flow: Interval) -> None:
        """Cut the arc's flow down to this interval. Raises `Infeasible` if nothing remains."""
        self.flow[name] = _common(self.flow[name], flow, f"flow on {name}")

    def possible(self, arc: Arc) -> list[Mode]:
        """The arc's modes, cut down to the bounds."""
        ranges = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        found = [narrow for mode in self.modes[arc.name] if (narrow := mode.within(*ranges))]
        if not found:
            raise Infeasible(f"no state of {arc.kind} {arc.name} fits the bounds on its flow and pressures")
        return found


def rounded_supplies(network: Network) -> dict[str, Interval]:
    """Dyadic supplies, of which the fixed ones still sum to exactly 0 in each component."""
    supply = {name: node.supply.rounded() for name, node in network.nodes.items()}
    for component in network.forest:
        excess = ZERO.plus(*(supply[name] for name in component)).clamp(0.0)
        if 0 < abs(excess) < SLACK:
            largest = max(component, key=lambda name: abs(supply[name].middle))
            supply[largest] = supply[largest].minus(only(excess))
    return supply


def file_bounds(network: Network) -> Bounds:
    """The bounds as given."""
    pressure = {name: node.pressure.meet(Interval(LOWEST_PRESSURE)).rounded() for name, node in network.nodes.items()}
    all_modes = {name: modes(arc) for name, arc in network.arcs.items()}
    flow = {name: Interval.join(*(mode.flow for mode in found)) for name, found in all_modes.items()}
    for arc in network.arcs.values():
        flow[arc.name] = _common(flow[arc.name], ANY, f"flow on {arc.name}")
        if isinstance(arc, Pipe):
            for node in (arc.start, arc.end):
                pressure[node] = _common(pressure[node], all_modes[arc.name][0].start, f"pressure at node {node}")
    return Bounds(pressure, flow, rounded_supplies(network), all_modes)


def tighten(network: Network, given: Bounds) -> Bounds:
    """A bridge carries what is supplied on its one side; then each balance and each law narrows its variables.

    Raises `Infeasible`. The time is about linear in the size of the network.
    """
    bounds = given.copy()
    _narrow_bridges(network, bounds)
    propagate(network, bounds, network.nodes, _sweep_order(network))
    return bounds


def propagate(network: Network, bounds: Bounds, nodes: Collection[str], arcs: Iterable[Arc]) -> None:
    """Narrow the bounds in place, by the flow balance at these nodes and by the laws of these arcs."""
    _Propagation(network, bounds, nodes, list(arcs)).run()


def total_width(bounds: Bounds) -> float:
    """A measure of progress."""
    return sum(interval.width for interval in (*bounds.pressure.values(), *bounds.flow.values()))


def _common(old: Interval, new: Interval, what: str) -> Interval:
    common = old.cut_to(new.rounded())
    if common is None:
        raise Infeasible(
            f"the {what} must lie both in [{old.low:.6g}, {old.high:.6g}] and in [{new.low:.6g}, {new.high:.6g}]"
        )
    return common


def _narrow_bridges(network: Network, bounds: Bounds) -> None:
    for tree in network.forest:
        below = {node: bounds.supply[node] for node in tree}
        total = ZERO.plus(*below.values())
        for node, arc in reversed(tree.items()):
            if arc is None:
                continue
            parent = other_end(arc, node)
            below[parent] = below[parent].plus(below[node])
            if arc.name in network.bridges:
                taken_above = Interval(below[node].high - total.high, below[node].low - total.low)
                carried = _common(below[node], taken_above, f"supply beyond {arc.name}")
                bounds.narrow_flow(arc.name, carried.times(inflow_sign(arc, parent)))


def _sweep_order(network: Network) -> list[Arc]:
    if len(network.arcs) <= _MOST_ARCS_IN_FILE_ORDER:
        return list(network.arcs.values())
    along_trees = {arc.name: arc for tree in network.forest for node in tree for arc in network.incident[node]}
    return list(along_trees.values())


class _Propagation:
    """Sweeps over nodes and arcs, forwards and backwards in turn, that skip whatever has not changed."""

    def __init__(self, network: Network, bounds: Bounds, nodes: Collection[str], arcs: list[Arc]) -> None:
        self._network, self._bounds, self._nodes, self._arcs = network, bounds, nodes, arcs
        self._unbalanced = set(nodes)
        self._last_seen: dict[str, tuple[Interval, Interval, Interval]] = {}
        self._progress = 0.0

    def run(self) -> None:
        for _ in range(_MOST_SWEEPS):
            check_deadline("tightening bounds")
            self._progress = 0.0
            self._sweep()
            self._arcs.reverse()
            if self._progress < _LEAST_PROGRESS:
                break

    def _sweep(self) -> None:
        try:
            for node in self._nodes:
                if node in self._unbalanced:
                    self._balance(node)
                    self._unbalanced.remove(node)
            for arc in self._arcs:
                node, ranges = arc.start, self._ranges(arc)
                if ranges != self._last_seen.get(arc.name):
                    self._last_seen[arc.name] = ranges
                    self._apply_law(arc)
        except Infeasible as clash:
            clash.node = node
            raise

    def _ranges(self, arc: Arc) -> tuple[Interval, Interval, Interval]:
        bounds = self._bounds
        return bounds.pressure[arc.start], bounds.pressure[arc.end], bounds.flow[arc.name]

    def _balance(self, node: str) -> None:
        """Each arc carries off what the supply and the other arcs bring."""
        arcs = self._network.incident[node]
        inflows = [self._bounds.flow[arc.name].times(inflow_sign(arc, node)) for arc in arcs]
        before = list(accumulate(inflows, Interval.plus, initial=self._bounds.supply[node]))
        after = list(accumulate(reversed(inflows), Interval.plus, initial=ZERO))[::-1]
        for index, arc in enumerate(arcs):
            brought = before[index].plus(after[index + 1])
            self._narrow_flow(arc, brought.times(-inflow_sign(arc, node)))

    def _apply_law(self, arc: Arc) -> None:
        ranges = self._ranges(arc)
        if not any(mode.allows_all(*ranges) for mode in self._bounds.modes[arc.name]):
            self._narrow_arc(arc, *hull(self._bounds.possible(arc)))
            ranges = self._ranges(arc)
        if derived := law_ranges(self._network, arc, *ranges):
            self._narrow_arc(arc, *derived)

    def _narrow_arc(self, arc: Arc, start: Interval, end: Interval, flow: Interval) -> None:
        self._narrow_flow(arc, flow)
        self._narrow(self._bounds.pressure, arc.start, start, "pressure at node")
        self._narrow(self._bounds.pressure, arc.end, end, "pressure at node")

    def _narrow_flow(self, arc: Arc, flow: Interval) -> None:
        if self._narrow(self._bounds.flow, arc.name, flow, "flow on"):
            self._unbalanced.update((arc.start, arc.end))

    def _narrow(self, intervals: dict[str, Interval], name: str, new: Interval, what: str) -> bool:
        """Cut the interval down to `new`, and say whether that changed it."""
        old = intervals[name]
        if new.holds(old):
            return False
        intervals[name] = _common(old, new, f"{what} {name}")
        self._progress += old.width - intervals[name].width
        return intervals[name] != old
