"""The states an arc can be in, and the linear conditions of each."""

from collections.abc import Sequence
from dataclasses import dataclass

from polytri.errors import InputError
from polytri.gas.interval import ANY, BACKWARD, FORWARD, ZERO, Interval
from polytri.gas.network import AnyPressureArc, Arc, ControlValve, Pipe, Regulated, Resistor, ShortPipe, Station, Valve


@dataclass(frozen=True)
class Mode:
    """Ranges for the flow, for p_start − p_end and for both pressures. `nonlinear` adds the arc's law."""

    state: str
    flow: Interval
    drop: Interval = ZERO
    start: Interval = ANY
    end: Interval = ANY
    nonlinear: bool = False

    def within(self, start: Interval, end: Interval, flow: Interval) -> "Mode | None":
        """The mode cut down to these bounds, and stretched to reach them if it misses by `SLACK`; otherwise None."""
        starts, ends, flows = start.cut_to(self.start), end.cut_to(self.end), flow.cut_to(self.flow)
        if not (starts and ends and flows and (drops := starts.minus(ends).cut_to(self.drop))):
            return None
        drop = self.drop.join(drops)
        start, end = Interval(*map(starts.clamp, ends.plus(drop))), Interval(*map(ends.clamp, starts.minus(drop)))
        return Mode(self.state, flows, drop, start, end, self.nonlinear)

    def allows_all(self, start: Interval, end: Interval, flow: Interval) -> bool:
        """Whether every point within these bounds meets the mode's linear conditions."""
        within_box = self.flow.holds(flow) and self.start.holds(start) and self.end.holds(end)
        return within_box and self.drop.holds(start.minus(end))


def hull(possible: Sequence[Mode]) -> tuple[Interval, Interval, Interval]:
    """The ranges of the start pressure, the end pressure and the flow over all these modes."""
    start = Interval.join(*(mode.start for mode in possible))
    end = Interval.join(*(mode.end for mode in possible))
    return start, end, Interval.join(*(mode.flow for mode in possible))


def modes(arc: Arc) -> list[Mode]:
    """All of the arc's modes, with dyadic bounds. A closed arc is exempt from its flow bounds."""
    return [
        Mode(m.state, m.flow.rounded(), m.drop.rounded(), m.start.rounded(), m.end.rounded(), m.nonlinear)
        for m in _modes(arc)
    ]


def _modes(arc: Arc) -> list[Mode]:
    forward = arc.flow.meet(FORWARD)
    if isinstance(arc, Pipe):
        allowed = Interval(high=arc.max_pressure)
        return [Mode("open", arc.flow, ANY, allowed, allowed, nonlinear=True)]
    if isinstance(arc, Resistor) and arc.loss.drag:
        return [Mode("open", arc.flow, ANY, nonlinear=True)]
    if isinstance(arc, Resistor) and (loss := arc.loss.fixed):
        return [
            Mode("forward", forward, Interval(loss, loss)),
            Mode("backward", arc.flow.meet(BACKWARD), Interval(-loss, -loss)),
            Mode("still", arc.flow.meet(ZERO), Interval(-loss, loss)),
        ]
    if isinstance(arc, AnyPressureArc):
        return [Mode("open", arc.flow, ANY)]
    if isinstance(arc, Valve):
        return [Mode("open", arc.flow), Mode("closed", ZERO, ZERO.widened(arc.max_difference))]
    if isinstance(arc, ControlValve | Station):
        passive = [Mode("bypassed", arc.flow)] if arc.has_bypass else []
        return [*_active(arc, forward), *passive, Mode("closed", ZERO, ANY)]
    if isinstance(arc, ShortPipe | Resistor):
        return [Mode("open", arc.flow)]
    raise InputError(f"the arc {arc.name} is of the unknown kind {type(arc).__name__}; use one of GasLib's kinds")


def _active(arc: Regulated, forward: Interval) -> list[Mode]:
    min_inlet, max_outlet = arc.inner_limits
    start = Interval(low=min_inlet + arc.inlet_loss.fixed)
    end = Interval(high=max_outlet - arc.outlet_loss.fixed)
    lost = Interval(*[arc.inlet_loss.fixed + arc.outlet_loss.fixed] * 2)
    if isinstance(arc, ControlValve):
        return [Mode("active", forward, arc.reduction.plus(lost), start, end)]
    assert isinstance(arc, Station)
    if arc.inlet_loss.drag or arc.outlet_loss.drag:
        return [Mode("active", forward, ANY, start, end, nonlinear=True)]
    compressing = Mode("active", forward, Interval(high=lost.high), start, end, nonlinear=True)
    # A grid rarely holds the ratio 1, which costs nothing. Without a bypass to stand for it, it gets its own mode.
    return [compressing] if arc.has_bypass else [compressing, Mode("active", forward, lost, start, end)]
