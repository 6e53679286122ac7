"""The nonlinear laws in interval arithmetic: what any two of an arc's three variables leave for the third."""

import math

from polytri.gas import physics
from polytri.gas.interval import Interval
from polytri.gas.network import Arc, Gas, Loss, Network, Pipe, Resistor
from polytri.gas.tolerances import SLACK

Ranges = tuple[Interval, Interval, Interval]
"""For the pressure at the start, the pressure at the end and the flow."""


def law_ranges(network: Network, arc: Arc, start: Interval, end: Interval, flow: Interval) -> Ranges | None:
    """The ranges that the law of a pipe or a drag resistor allows; None for any other arc.

    The state may miss each of its bounds, and the law, by `SLACK`.
    """
    start, end, flow = start.widened(SLACK), end.widened(SLACK), flow.widened(SLACK)
    if isinstance(arc, Pipe):
        start, end, flow = pipe_ranges(physics.pipe_law(network, arc), start, end, flow)
    elif isinstance(arc, Resistor) and arc.loss.drag:
        start, end, flow = drag_ranges(network.gas, arc.loss, start, end, flow)
    else:
        return None
    return start.widened(SLACK), end.widened(SLACK), flow.widened(SLACK)


def pipe_ranges(law: physics.PipeLaw, start: Interval, end: Interval, flow: Interval) -> Ranges:
    """From gain·p_start² − p_end² = resistance·q|q|. A negative pressure stands for a negative square."""
    head, tail, loss = _squares(start, law.gain), _squares(end, 1), _squares(flow, law.resistance)
    return _roots(tail.plus(loss), law.gain), _roots(head.minus(loss), 1), _roots(head.minus(tail), law.resistance)


def _squares(interval: Interval, factor: float) -> Interval:
    low, high = interval
    return Interval(factor * low * abs(low), factor * high * abs(high))


def _roots(interval: Interval, factor: float) -> Interval:
    return Interval(physics.signed_root(interval.low / factor), physics.signed_root(interval.high / factor))


def drag_ranges(gas: Gas, loss: Loss, start: Interval, end: Interval, flow: Interval) -> Ranges:
    """From the drag law, in which the far pressure rises with the near one and falls with the flow towards it."""

    def far_pressure(near: float, outflow: float) -> float:
        return (physics.downstream if outflow > 0 else physics.upstream)(gas, loss, near, outflow)

    def most_flow(upstream: float, downstream: float) -> float:
        drag = physics.drag_coefficient(gas, loss) * physics.compressibility(gas, upstream)
        return math.sqrt(max(upstream - downstream, 0) * upstream / drag)

    return (
        Interval(far_pressure(end.low, -flow.low), far_pressure(end.high, -flow.high)),
        Interval(far_pressure(start.low, flow.high), far_pressure(start.high, flow.low)),
        Interval(-most_flow(end.high, start.low), most_flow(start.high, end.low)),
    )
