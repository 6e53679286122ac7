"""The stationary, isothermal laws; docs/gas-model.md states them."""

import math
from typing import Any, NamedTuple

from polytri.gas.network import EquivalentPipe, Gas, Loss, Network, Pipe, Station

GRAVITY = 9.81
_PASCAL = 1e5


def gas_constant(gas: Gas) -> float:
    """R_s·T, in J/kg."""
    return 8314.46 / gas.molar_mass * gas.temperature


def compressibility(gas: Gas, pressure: Any) -> Any:
    """The AGA formula. It is linear, so `pressure` may be a solver's expression."""
    return 1 + (0.257 - 0.533 * gas.critical_temperature / gas.temperature) / gas.critical_pressure * pressure


class PipeLaw(NamedTuple):
    """p_end² = gain·p_start² − resistance·q|q|. The gain is 1 on level ground."""

    gain: float
    resistance: float

    def end_squared(self, start: float, flow: float) -> float:
        """Negative if the pipe cannot carry this flow."""
        return self.gain * start * start - self.resistance * flow * abs(flow)

    def flow(self, start: float, end: float) -> float:
        """The flow that these end pressures drive."""
        return signed_root((self.gain * start * start - end * end) / self.resistance)


def pipe_law(network: Network, pipe: Pipe) -> PipeLaw:
    """With Nikuradse's friction, and z at the middle of the pressures that both ends allow."""
    if isinstance(pipe, EquivalentPipe):
        return PipeLaw(pipe.gain, pipe.resistance)
    start, end = network.nodes[pipe.start], network.nodes[pipe.end]
    energy = gas_constant(network.gas) * compressibility(network.gas, start.pressure.meet(end.pressure).middle)
    friction = (2 * math.log10(pipe.diameter / pipe.roughness) + 1.138) ** -2
    resistance = 16 * friction * pipe.length * energy / (math.pi**2 * pipe.diameter**5) / _PASCAL**2
    slope = 2 * GRAVITY * (end.height - start.height) / energy
    return PipeLaw(math.exp(-slope), resistance * (-math.expm1(-slope) / slope if slope else 1))


def with_fixed_law(network: Network, pipe: Pipe) -> EquivalentPipe:
    """The same pipe, with a law that no longer depends on its ends' heights and pressure bounds."""
    gain, resistance = pipe_law(network, pipe)
    ends = pipe.name, pipe.start, pipe.end
    return EquivalentPipe(*ends, pipe.flow, max_pressure=pipe.max_pressure, gain=gain, resistance=resistance)


def drag_coefficient(gas: Gas, loss: Loss) -> float:
    """The k in Δp = k·q²·z(p)/p, with p upstream."""
    return 8 * loss.drag * gas_constant(gas) / (math.pi**2 * loss.diameter**4) / _PASCAL**2


def downstream(gas: Gas, loss: Loss, pressure: float, flow: float) -> float:
    """The pressure after the loss, from the one before it."""
    if not loss.drag:
        return pressure - loss.fixed
    return pressure - drag_coefficient(gas, loss) * flow**2 * float(compressibility(gas, pressure)) / pressure


def upstream(gas: Gas, loss: Loss, pressure: float, flow: float) -> float:
    """The inverse of `downstream`. As z is linear, it is the root of a quadratic."""
    if not loss.drag:
        return pressure + loss.fixed
    k = drag_coefficient(gas, loss) * flow**2
    half = (pressure + k * (float(compressibility(gas, 1.0)) - 1)) / 2
    return half + math.sqrt(half * half + k)


def drag_flow(gas: Gas, loss: Loss, start: float, end: float) -> float:
    """The flow that these end pressures drive through a drag loss; negative from `end` to `start`."""
    higher = max(start, end)
    return signed_root((start - end) * higher / (drag_coefficient(gas, loss) * float(compressibility(gas, higher))))


def compression_power(gas: Gas, station: Station, inlet: Any, ratio: Any, flow: Any) -> Any:
    """MW to raise the machine's inlet pressure by `ratio`. Arguments may be a solver's expressions."""
    exponent = 1 - 1 / gas.isentropic_exponent
    factor = gas_constant(gas) / exponent / station.efficiency / 1e6
    return factor * flow * compressibility(gas, inlet) * (ratio**exponent - 1)


def signed_root(value: float) -> float:
    """The x with x|x| = value."""
    return math.copysign(math.sqrt(abs(value)), value)
