"""The true laws of an arc in one mode, linearised in squared pressures, where a pipe is linear but for q|q|."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from polytri.gas import physics
from polytri.gas.interval import FORWARD, ZERO, Interval
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Pipe, Resistor, Station
from polytri.gas.tolerances import LOWEST_PRESSURE

Gradient = tuple[float, float, float]
"""By p_start², p_end² and q."""

Function = Callable[[float, float, float], float]
"""Of p_start, p_end and q."""

_LEAST_FLOW = 1e-4
"""In kg/s. The slope of q|q| is taken at no smaller flow, as it vanishes at 0."""


class Condition(NamedTuple):
    """A function of an arc's state that must lie in `allowed`, with its value and gradient at the current state."""

    value: float
    gradient: Gradient
    allowed: Interval


class Laws:
    """The conditions and the power of one arc in one mode. The mode's ranges are not among them."""

    def __init__(self, network: Network, arc: Arc, mode: Mode) -> None:
        self._gas, self._arc, self._mode = network.gas, arc, mode
        self._pipe_law = physics.pipe_law(network, arc) if isinstance(arc, Pipe) else None
        self.is_nonlinear = mode.nonlinear
        self.is_compressing = isinstance(arc, Station) and mode.nonlinear

    def conditions(self, start: float, end: float, q: float) -> Iterator[Condition]:
        """All of them, in bar²."""
        arc = self._arc
        if law := self._pipe_law:
            slope = 2 * law.resistance * max(abs(q), _LEAST_FLOW)
            yield Condition(law.end_squared(start, q) - end * end, (law.gain, -1.0, -slope), ZERO)
        elif not self._mode.nonlinear:
            yield from _drop_conditions(self._mode.drop, start, end)
        elif isinstance(arc, Resistor):
            yield self._resistor(arc, start, end, q)
        else:
            assert isinstance(arc, Station)
            for function, allowed in self._limits(arc):
                yield Condition(*_linearised(function, start, end, q), allowed)

    def _resistor(self, arc: Resistor, start: float, end: float, q: float) -> Condition:
        def resistance(start: float, end: float) -> float:
            higher = max(start, end)
            factor = float(physics.compressibility(self._gas, higher)) / higher
            return (start + end) * physics.drag_coefficient(self._gas, arc.loss) * factor

        def residual(start: float, end: float, q: float) -> float:
            return start * start - end * end - resistance(start, end) * q * abs(q)

        value, (by_start, by_end, _) = _linearised(residual, start, end, q)
        return Condition(value, (by_start, by_end, -2 * resistance(start, end) * max(abs(q), _LEAST_FLOW)), ZERO)

    def _inlet(self, station: Station, start: float, q: float) -> float:
        return physics.downstream(self._gas, station.inlet_loss, start, q)

    def _outlet(self, station: Station, end: float, q: float) -> float:
        return physics.upstream(self._gas, station.outlet_loss, end, q)

    def _limits(self, station: Station) -> Iterator[tuple[Function, Interval]]:
        def inlet(start: float, _: float, q: float) -> float:
            pressure = self._inlet(station, start, q)
            return pressure * abs(pressure)

        def outlet(_: float, end: float, q: float) -> float:
            return self._outlet(station, end, q) ** 2

        yield lambda *state: outlet(*state) - inlet(*state), FORWARD
        if station.inlet_loss.drag:
            yield inlet, Interval(low=max(station.min_inlet, LOWEST_PRESSURE) ** 2)
        if station.outlet_loss.drag:
            yield outlet, Interval(high=station.max_outlet**2)

    def power(self, start: float, end: float, q: float) -> tuple[float, Gradient]:
        """The power in MW of an arc that `is_compressing`, and its gradient. It is negative below the ratio 1."""
        station = self._arc
        assert isinstance(station, Station)

        def power(start: float, end: float, q: float) -> float:
            inlet = max(self._inlet(station, start, q), start / 100)  # stays finite far outside the limits
            return float(physics.compression_power(self._gas, station, inlet, self._outlet(station, end, q) / inlet, q))

        return _linearised(power, start, end, q)


def _drop_conditions(drop: Interval, start: float, end: float) -> Iterator[Condition]:
    """p_start − p_end ∈ drop. A side d ≥ 0 is compared as p_start² with (p_end + d)², which is nearly linear."""
    sides = [(drop.low, ZERO)] if drop.width == 0 else [(drop.low, FORWARD), (drop.high, Interval(high=0.0))]
    for side, allowed in sides:
        if math.isfinite(side):
            left, right = start + max(-side, 0.0), end + max(side, 0.0)
            yield Condition(left * left - right * right, (left / start, -right / end, 0.0), allowed)


def _linearised(function: Function, start: float, end: float, q: float) -> tuple[float, Gradient]:
    """The value, and the gradient from forward differences."""
    step = 1e-6
    value = function(start, end, q)
    by_start = (function(start + step, end, q) - value) / step / (2 * start)
    by_end = (function(start, end + step, q) - value) / step / (2 * end)
    by_flow = (function(start, end, q + step) - value) / step
    return value, (by_start, by_end, by_flow)
