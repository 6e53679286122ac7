"""Checking a state of the network against the nonlinear laws. It shares no code with the models but the physics."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from polytri.errors import InputError, brief, naming, unknown
from polytri.gas import physics
from polytri.gas.interval import BACKWARD, FORWARD, ZERO, Interval
from polytri.gas.network import (
    AnyPressureArc,
    Arc,
    ControlValve,
    Network,
    Pipe,
    Regulated,
    Resistor,
    ShortPipe,
    Station,
    Valve,
    inflow_sign,
)
from polytri.gas.tolerances import FLOW_SLACK, LOWEST_PRESSURE, SLACK

_LARGEST = 1e100
"""Larger values would overflow in the laws, and give NaN."""

_DIRECTIONS = {"active": FORWARD, "forward": FORWARD, "backward": BACKWARD, "still": ZERO}


@dataclass(frozen=True, repr=False)
class Check:
    """What a state misses, by node or arc, and the power it truly takes."""

    imbalance: Mapping[str, float]
    """Per node: how far, in kg/s, the flows miss the supply."""
    pressure_excess: Mapping[str, float]
    """Per node: how far, in bar, the pressure lies outside its bounds."""
    flow_excess: Mapping[str, float]
    """Per arc: how far, in kg/s, the flow lies outside what its bounds and state allow."""
    pressure_error: Mapping[str, float]
    """Per arc: how far, in bar, the pressures miss its law and limits."""
    power: Mapping[str, float]
    """Per station, in MW."""
    flow_error: Mapping[str, float] = field(default_factory=dict)
    """Per arc: how far, in kg/s, the flow is from the one that its end pressures drive.

    It is 0 except at pipes and drag resistors. A short, wide pipe can be off by kg/s here and by nothing in bar.
    """

    @property
    def max_pressure_error(self) -> float:
        """The worst of `pressure_error`."""
        return max(self.pressure_error.values(), default=0.0)

    @property
    def max_flow_error(self) -> float:
        """The worst of `flow_error`."""
        return max(self.flow_error.values(), default=0.0)

    @property
    def max_imbalance(self) -> float:
        """The worst of `imbalance`."""
        return max(self.imbalance.values(), default=0.0)

    @property
    def max_bound_violation(self) -> float:
        """The worst of `pressure_excess` and `flow_excess`."""
        return max([0.0, *self.pressure_excess.values(), *self.flow_excess.values()])

    @property
    def true_objective(self) -> float:
        """The total power."""
        return sum(self.power.values(), 0.0)

    @property
    def error(self) -> float:
        """The worst error, as a multiple of what a true state may have."""
        worst = max(self.max_pressure_error, self.max_imbalance, self.max_bound_violation)
        return max(worst / SLACK, self.max_flow_error / FLOW_SLACK)

    @property
    def is_true(self) -> bool:
        """Whether the state obeys all laws and bounds, within 0.00001 bar or kg/s and a flow error of 0.01 kg/s."""
        return self.error <= 1

    def describe(self) -> str:
        """The worst errors and the true power, in one line."""
        return (
            f"pressure error {self.max_pressure_error:.2g} bar (at {_worst(self.pressure_error)}), "
            f"flow error {self.max_flow_error:.2g} kg/s (at {_worst(self.flow_error)}), "
            f"imbalance {self.max_imbalance:.1g} kg/s, bounds missed by {self.max_bound_violation:.1g}, "
            f"true power {self.true_objective:.4f} MW"
        )

    def __repr__(self) -> str:
        return f"<Check: {self.describe()}>"


def _worst(errors: Mapping[str, float]) -> str:
    return max(errors, key=errors.__getitem__, default="no arc")


def check_state(
    network: Network, pressure: Mapping[str, float], flow: Mapping[str, float], state: Mapping[str, str]
) -> Check:
    """Evaluate the true laws at these pressures (bar), flows (kg/s) and states.

    An arc that is given no state is judged in the one that fits best. A state that the arc does not have, and a
    value that is missing or not finite, are an `InputError`.
    """
    pressure, flow = _finite("pressure", network.nodes, pressure), _finite("flow", network.arcs, flow)
    if strays := [name for name in state.keys() if name not in network.arcs]:  # noqa: SIM118 (a Series lists values)
        raise InputError(f"a state is given for {brief(strays[0])}, which is no arc of {network.name}; correct it")
    imbalance, pressure_excess = {}, {}
    for name, node in network.nodes.items():
        inflow = sum(inflow_sign(arc, name) * flow[arc.name] for arc in network.incident[name])
        imbalance[name] = node.supply.distance(-inflow)
        pressure_excess[name] = node.pressure.distance(pressure[name])

    flow_excess, bar_error, flow_error, power = {}, {}, {}, {}
    for name, arc in network.arcs.items():
        start, end = max(pressure[arc.start], LOWEST_PRESSURE / 2), max(pressure[arc.end], LOWEST_PRESSURE / 2)
        options = _states_to_try(arc, state.get(name))
        miss = min((_miss(network, arc, option, start, end, flow[name]) for option in options), key=_Miss.rank)
        flow_excess[name], bar_error[name] = miss.flow, miss.pressure
        flow_error[name] = _flow_error(network, arc, start, end, flow[name])
        if isinstance(arc, Station):
            power[name] = miss.power
    return Check(imbalance, pressure_excess, flow_excess, bar_error, power, flow_error)


def _finite(quantity: str, names: Collection[str], values: Mapping[str, float]) -> dict[str, float]:
    """The value for each of the names, as a finite float."""
    found = {}
    for name in names:
        try:
            found[name] = float(values[name])
        except KeyError:
            raise InputError(f"the {quantity} of {name} is missing; give one for each") from None
        except (TypeError, ValueError, OverflowError):
            found[name] = math.nan
        if not abs(found[name]) < _LARGEST:
            raise InputError(f"the {quantity} of {name} is {brief(values[name])}; give a finite number")
    return found


def _states_to_try(arc: Arc, given: str | None) -> list[str]:
    """The given state, if the arc has it; without one, all that it has."""
    if isinstance(arc, ControlValve | Station):
        legal = ["closed", "bypassed", "active"] if arc.has_bypass else ["closed", "active"]
    elif isinstance(arc, Valve):
        legal = ["open", "closed"]
    elif isinstance(arc, Resistor) and arc.loss.fixed:
        legal = ["forward", "backward", "still"]
    elif isinstance(arc, Pipe | ShortPipe | Resistor | AnyPressureArc):
        legal = ["open"]
    else:
        raise InputError(f"the arc {arc.name} is of the unknown kind {type(arc).__name__}, so it cannot be checked")
    if not given:
        return legal
    if given not in legal:
        with naming(f"{arc.kind} {arc.name}"):
            raise unknown("state", given, legal)
    return [given]


class _Miss(NamedTuple):
    """By how many kg/s and bar an arc misses one of its states, and the power that it takes there."""

    flow: float
    pressure: float
    power: float

    def rank(self) -> tuple[float, float, float]:
        """States that hold come first, and among them the cheapest."""
        worst = max(self.flow, self.pressure)
        return max(worst, SLACK), self.power, worst


def _miss(network: Network, arc: Arc, mode: str, start: float, end: float, q: float) -> _Miss:
    power = true_power(network, arc, start, end, q) if isinstance(arc, Station) and mode == "active" else 0.0
    return _Miss(_flow_excess(arc, mode, q), pressure_error(network, arc, mode, start, end, q), power)


def pressure_error(network: Network, arc: Arc, mode: str, start: float, end: float, q: float) -> float:
    """How far, in bar, these end pressures miss the arc's law and limits in one of its states."""
    if isinstance(arc, Regulated) and mode == "active":
        return _active_error(network, arc, start, end, q)
    return _passive_error(network, arc, mode, start, end, q)


def _flow_excess(arc: Arc, mode: str, q: float) -> float:
    if mode == "closed":
        return abs(q)
    return arc.flow.meet(_DIRECTIONS.get(mode, arc.flow)).distance(q)


def _flow_error(network: Network, arc: Arc, start: float, end: float, q: float) -> float:
    if isinstance(arc, Pipe):
        return abs(q - physics.pipe_law(network, arc).flow(start, end))
    if isinstance(arc, Resistor) and arc.loss.drag:
        return abs(q - physics.drag_flow(network.gas, arc.loss, start, end))
    return 0.0


def _inside(network: Network, arc: Regulated, start: float, end: float, q: float) -> tuple[float, float]:
    """The pressures at the machine's own inlet and outlet, inside the losses."""
    inlet = physics.downstream(network.gas, arc.inlet_loss, start, q)
    outlet = physics.upstream(network.gas, arc.outlet_loss, end, q)
    return inlet, outlet


def _active_error(network: Network, arc: Regulated, start: float, end: float, q: float) -> float:
    inlet, outlet = _inside(network, arc, start, end, q)
    allowed_drop = arc.reduction if isinstance(arc, ControlValve) else BACKWARD
    min_inlet, max_outlet = arc.inner_limits
    return max(min_inlet - inlet, outlet - max_outlet, allowed_drop.distance(inlet - outlet))


def true_power(network: Network, station: Station, start: float, end: float, q: float) -> float:
    """The MW that an active station takes at these end pressures and this flow."""
    inlet, outlet = _inside(network, station, start, end, q)
    if not outlet > inlet > 0:
        return 0.0
    return float(physics.compression_power(network.gas, station, inlet, outlet / inlet, max(q, 0.0)))


def _passive_error(network: Network, arc: Arc, mode: str, start: float, end: float, q: float) -> float:
    if isinstance(arc, Pipe):
        exact = physics.signed_root(physics.pipe_law(network, arc).end_squared(start, q))
        return max(abs(end - exact), max(start, end) - arc.max_pressure)
    if isinstance(arc, Resistor):
        if mode == "still":
            return Interval(-arc.loss.fixed, arc.loss.fixed).distance(start - end)
        high, low = (end, start) if mode == "backward" or (mode == "open" and q < 0) else (start, end)
        return abs(physics.downstream(network.gas, arc.loss, high, q) - low)
    if isinstance(arc, AnyPressureArc):
        return 0.0
    if mode == "closed":
        return max(abs(start - end) - arc.max_difference, 0.0) if isinstance(arc, Valve) else 0.0
    return abs(start - end)
