"""Flow bounds on cycles from linear programs, where propagation alone stalls.

The LP has squared pressures, in which a pipe is linear but for q|q|; that is replaced by its
envelope over the current bounds. Each round's narrower bounds give the next a closer envelope.
"""

import math
from collections.abc import Iterator

import highspy

from polytri.exact.highs import Highs
from polytri.gas import physics
from polytri.gas.bounds import Bounds, tighten, total_width
from polytri.gas.interval import Interval
from polytri.gas.network import Network, Pipe, inflow_sign
from polytri.mip.scip import Clock

_ROUNDS = 12
_MOST_PROGRAMS = 3000
_MARGIN = 1e-3
_BREATHING_ROOM = 0.01
"""As a share of the throughput. Interpolated laws shift a cycle's flows a little, so the grids leave them room."""


def tighten_with_lps(network: Network, propagated: Bounds, clock: Clock) -> Bounds:
    """Narrower bounds, within a quarter of the time that is left."""
    bounds, reserve, programs = propagated, 0.75 * clock.left, 0
    free = [name for name, flow in bounds.flow.items() if flow.width > 0]
    if not free:
        return bounds
    for _ in range(_ROUNDS):
        before, bounds = total_width(bounds), bounds.copy()
        lp, column = _relaxation(network, bounds)
        for name in free:
            if clock.left < reserve or programs >= _MOST_PROGRAMS:
                break
            if bounds.flow[name].width > _BREATHING_ROOM * network.throughput:
                programs += 2
                clock.report(lambda: "tightening bounds")
                reach = Interval(_least(lp, column[name], 1), -_least(lp, column[name], -1))
                bounds.flow[name] = Interval(*map(bounds.flow[name].clamp, reach.widened(_MARGIN).rounded()))
                lp.changeColBounds(column[name], *bounds.flow[name])
        bounds = tighten(network, bounds)
        if total_width(bounds) > 0.98 * before:
            break
    roomy = propagated.copy()
    for name in free:
        roomy.flow[name] = propagated.flow[name].meet(
            bounds.flow[name].widened(_BREATHING_ROOM * network.throughput).rounded()
        )
    return tighten(network, roomy)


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
        slope = (high - low) / flow.width if flow.width > _MARGIN else 0.0
        yield slope, low - slope * flow.low
    else:
        for step in range(5):
            q = first + (flow.high - first) * step / 4
            yield 2 * q, -q * q


def _relaxation(network: Network, bounds: Bounds) -> tuple[highspy.Highs, dict[str, int]]:
    lp = Highs()
    lp.setOptionValue("simplex_strategy", 4)  # primal: only the objective changes between solves

    def variable(low: float, high: float) -> int:
        lp.addVar(low, high)
        return lp.getNumCol() - 1

    def row(entries: dict[int, float], allowed: Interval) -> None:
        lp.addRow(*allowed, len(entries), list(entries), list(entries.values()))

    squared = {name: variable(low**2, high**2) for name, (low, high) in bounds.pressure.items()}
    flow = {name: variable(*interval) for name, interval in bounds.flow.items()}
    for node, arcs in network.incident.items():
        row({flow[arc.name]: -inflow_sign(arc, node) for arc in arcs}, bounds.supply[node])
    for name, arc in network.arcs.items():
        if isinstance(arc, Pipe):
            law = physics.pipe_law(network, arc)
            for sign in (1, -1):  # q|q| is odd, so its upper envelope is the mirrored lower one
                for slope, offset in _under(bounds.flow[name].times(sign)):
                    entries = {squared[arc.start]: law.gain, squared[arc.end]: -1, flow[name]: -law.resistance * slope}
                    row({j: sign * a for j, a in entries.items()}, Interval(low=law.resistance * offset - _MARGIN))
        else:  # all that carries over to squares is the sign of the drop
            drop = Interval.join(*(mode.drop for mode in bounds.possible(arc)))
            signs = Interval(0 if drop.low >= 0 else -math.inf, 0 if drop.high <= 0 else math.inf)
            row({squared[arc.start]: 1, squared[arc.end]: -1}, signs)
    return lp, flow
