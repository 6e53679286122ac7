"""Checking a state of the network against the nonlinear laws. It shares no code with the models but the physics."""

from collections.abc import Mapping
from dataclasses import dataclass

from polytri.gas import physics
from polytri.gas.interval import BACKWARD, FORWARD, Interval
from polytri.gas.network import Arc, ControlValve, Network, Pipe, Regulated, Resistor, Station, Valve, inflow_sign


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

    @property
    def max_pressure_error(self) -> float:
        """The worst of `pressure_error`."""
        return max(self.pressure_error.values(), default=0.0)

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

    def __repr__(self) -> str:
        worst = max(self.pressure_error, key=self.pressure_error.__getitem__, default="no arc")
        return (
            f"<Check: pressure error {self.max_pressure_error:.2g} bar (at {worst}), imbalance "
            f"{self.max_imbalance:.1g} kg/s, bounds missed by {self.max_bound_violation:.1g}, "
            f"true power {self.true_objective:.4f} MW>"
        )


def check_state(
    network: Network, pressure: Mapping[str, float], flow: Mapping[str, float], state: Mapping[str, str]
) -> Check:
    """Evaluate the true laws at these pressures (bar), flows (kg/s) and states. An arc without a state is open."""
    imbalance, flow_excess, error, power = {}, {}, {}, {}
    for name, node in network.nodes.items():
        imbalance[name] = node.supply.distance(
            -sum(inflow_sign(a, name) * flow[a.name] for a in network.incident[name])
        )
    for name, arc in network.arcs.items():
        start, end, q, mode = pressure[arc.start], pressure[arc.end], flow[name], state.get(name, "open")
        direction = {"active": FORWARD, "forward": FORWARD, "backward": BACKWARD}.get(mode, arc.flow)
        flow_excess[name] = abs(q) if mode in ("closed", "still") else arc.flow.meet(direction).distance(q)
        if isinstance(arc, Station):
            power[name] = 0.0
        if isinstance(arc, Regulated) and mode == "active":
            inlet = physics.downstream(network.gas, arc.inlet_loss, start, q)
            outlet = physics.upstream(network.gas, arc.outlet_loss, end, q)
            allowed = arc.reduction if isinstance(arc, ControlValve) else BACKWARD
            error[name] = max(arc.min_inlet - inlet, outlet - arc.max_outlet, allowed.distance(inlet - outlet))
            if isinstance(arc, Station) and outlet > inlet > 0:
                power[name] = physics.compression_power(network.gas, arc, inlet, outlet / inlet, max(q, 0.0))
        else:
            error[name] = _passive_error(network, arc, mode, start, end, q)
    excess = {name: node.pressure.distance(pressure[name]) for name, node in network.nodes.items()}
    return Check(imbalance, excess, flow_excess, error, power)


def _passive_error(network: Network, arc: Arc, mode: str, start: float, end: float, q: float) -> float:
    if isinstance(arc, Pipe):
        exact = physics.signed_root(physics.pipe_law(network, arc).end_squared(start, q))
        return max(abs(end - exact), max(start, end) - arc.max_pressure)
    if isinstance(arc, Resistor):
        if mode == "still":
            return Interval(-arc.loss.fixed, arc.loss.fixed).distance(start - end)
        high, low = (end, start) if mode == "backward" or (mode == "open" and q < 0) else (start, end)
        return abs(physics.downstream(network.gas, arc.loss, high, q) - low)
    if mode == "closed":
        return max(abs(start - end) - arc.max_difference, 0.0) if isinstance(arc, Valve) else 0.0
    return abs(start - end)
