"""Flow bounds on cycles from linear programs, where propagation alone stalls.

The LP has squared pressures, in which a pipe is linear but for q|q|; that is replaced by its
envelope over the current bounds. Each round's narrower bounds give the next a closer envelope.
"""

import math
from collections.abc import Iterator, Mapping

import highspy

from polytri.deadline import check_deadline
from polytri.exact.highs import Highs
from polytri.gas import physics
from polytri.gas.blocks import meshes
from polytri.gas.bounds import Bounds, file_bounds, tighten, total_width
from polytri.gas.circulation import without_circulation
from polytri.gas.interval import Interval
from polytri.gas.network import Network, Pipe, inflow_sign
from polytri.gas.tolerances import FINEST_STEP
from polytri.mip.clock import Clock
from polytri.progress import task

_ROUNDS = 12
_MOST_PROGRAMS = 3000
_LARGE = 1000
_MOST_PROGRAMS_IF_LARGE = 500
"""The number of LPs is capped, so the time grows only as that of one LP. Above `_LARGE` arcs the cap is lower."""

_BREATHING_ROOM = 0.01
"""As a share of the throughput. Interpolated laws shift a cycle's flows a little, so the grids leave them room."""

_RESERVE = 0.75
"""The share of the remaining time that the LPs leave for the solve."""


def tighten_with_lps(network: Network, propagated: Bounds, clock: Clock) -> Bounds:
    """Bounds for a grid: they hold every feasible state, with some room around the flows. Raises `Infeasible`."""
    free = [name for name, flow in propagated.flow.items() if flow.width > 0]
    if not free:
        return propagated
    bounds, programs = propagated, _Programs(network, clock)
    for _ in range(_ROUNDS):
        before, bounds = total_width(bounds), bounds.copy()
        programs.narrow_flows(bounds, bounds.supply)
        bounds = tighten(network, bounds)
        if total_width(bounds) > 0.98 * before:
            break
    roomy = propagated.copy()
    for name in free:
        roomy.narrow_flow(name, bounds.flow[name].widened(_BREATHING_ROOM * network.throughput))
    return tighten(network, roomy)


def bounds_for_optimum(network: Network, clock: Clock) -> Bounds:
    """Bounds that hold an optimal state, but no needless circulation. Raises `Infeasible`.

    Each block has LPs of its own, which keeps them small.
    """
    with task("tightening bounds"):
        bounds = tighten(network, file_bounds(network))
        blocks = [_Programs(mesh, clock) for mesh in meshes(network)]
        for _ in range(_ROUNDS if blocks else 0):
            before = total_width(bounds)
            bounds = tighten(network, without_circulation(network, bounds))
            for programs in blocks:
                programs.narrow_flows(bounds, {name: node.supply for name, node in programs.network.nodes.items()})
            bounds = tighten(network, bounds)
            if total_width(bounds) > 0.9 * before:
                break
        return bounds


class _Programs:
    """The LPs of one network, within a budget of work and time."""

    def __init__(self, network: Network, clock: Clock) -> None:
        self.network, self._clock = network, clock
        self._narrow_enough = _BREATHING_ROOM * network.throughput
        self._reserved_seconds = _RESERVE * clock.left
        self._allowed = _MOST_PROGRAMS if len(network.arcs) <= _LARGE else _MOST_PROGRAMS_IF_LARGE

    def _is_spent(self) -> bool:
        return self._allowed <= 0 or self._clock.left < self._reserved_seconds

    def narrow_flows(self, bounds: Bounds, supply: Mapping[str, Interval]) -> None:
        """Minimise and maximise each flow, and narrow the bounds in place."""
        wide = [name for name in self.network.arcs if bounds.flow[name].width > self._narrow_enough]
        if not wide or self._is_spent():
            return
        lp, column = _relaxation(self.network, bounds, supply)
        with task("tightening bounds", len(wide), "flows") as work:
            for name in wide:
                if self._is_spent():
                    break
                self._allowed -= 2
                self._clock.report(lambda: "tightening bounds")
                reach = Interval(_least(lp, column[name], 1), -_least(lp, column[name], -1))
                bounds.flow[name] = Interval(*map(bounds.flow[name].clamp, reach.widened(FINEST_STEP).rounded()))
                lp.changeColBounds(column[name], *bounds.flow[name])
                work.done += 1


def _least(lp: highspy.Highs, column: int, sign: int) -> float:
    """min sign·x, or −∞ if HiGHS has no optimum. Infeasibility is left for the solve to report."""
    lp.changeColCost(column, sign)
    lp.run()
    optimal = lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    value = lp.getInfo().objective_function_value if optimal else -math.inf
    lp.changeColCost(column, 0)
    return value


def _under(flow: Interval) -> Iterator[tuple[float, float]]:
    """Lines slope·q + offset that lie below q|q| on the interval."""
    first = max(flow.low, -flow.low * (math.sqrt(2) - 1))  # from here on, tangents pass below the left end
    if first >= flow.high:
        low, high = (q * abs(q) for q in flow)
        slope = (high - low) / flow.width if flow.width > FINEST_STEP else 0.0
        yield slope, low - slope * flow.low
    else:
        for step in range(5):
            q = first + (flow.high - first) * step / 4
            yield 2 * q, -q * q


def _relaxation(
    network: Network, bounds: Bounds, supply: Mapping[str, Interval]
) -> tuple[highspy.Highs, dict[str, int]]:
    lp = Highs()
    lp.setOptionValue("simplex_strategy", 4)  # primal: only the objective changes between solves

    def variable(low: float, high: float) -> int:
        lp.addVar(low, high)
        return lp.getNumCol() - 1

    def row(entries: dict[int, float], allowed: Interval) -> None:
        lp.addRow(*allowed, len(entries), list(entries), list(entries.values()))

    squared = {name: variable(*(p**2 for p in bounds.pressure[name])) for name in network.nodes}
    flow = {name: variable(*bounds.flow[name]) for name in network.arcs}
    for node, arcs in network.incident.items():
        row({flow[arc.name]: -inflow_sign(arc, node) for arc in arcs}, supply[node])
    for name, arc in network.arcs.items():
        check_deadline("tightening bounds")
        if isinstance(arc, Pipe):
            law = physics.pipe_law(network, arc)
            for sign in (1, -1):  # q|q| is odd, so its upper envelope is the mirrored lower one
                for slope, offset in _under(bounds.flow[name].times(sign)):
                    entries = {squared[arc.start]: law.gain, squared[arc.end]: -1, flow[name]: -law.resistance * slope}
                    row({j: sign * a for j, a in entries.items()}, Interval(low=law.resistance * offset - FINEST_STEP))
        else:  # all that carries over to squares is the sign of the drop
            drop = Interval.join(*(mode.drop for mode in bounds.possible(arc)))
            signs = Interval(0 if drop.low >= 0 else -math.inf, 0 if drop.high <= 0 else math.inf)
            row({squared[arc.start]: 1, squared[arc.end]: -1}, signs)
    return lp, flow
