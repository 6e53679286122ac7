"""The laws of a station's machines once more, for the check, and the search for the best way to run them.

A state gives only the pressures at a station's ends and its flow. That leaves open how parallel units split the flow,
which pressure lies between two stages, and how much gas is recycled. Each is found by a search in one dimension, on
grids that zoom in on their best point; several choices are nested. The functions work on arrays of any shape.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from polytri.gas.arcs.machines import MachineStation
from polytri.gas.arcs.machines.units import Configuration, Piston, Turbo, Unit
from polytri.gas.data.physics import PASCAL, Gas

_GRID = np.linspace(0.0, 1.0, 33)
_ZOOMS = 8
"""Each zoom keeps a sixteenth of the range, so the last grid has steps of 1e-10 of the first range."""

_PENALTY = 1e4
"""In the search, missing a limit by 1 bar or kg/s costs so many MW."""


class OperatingPoint(NamedTuple):
    """How one unit runs, in true units."""

    unit: str
    speed: float
    """In 1/min."""
    flow: float
    """In kg/s, with any recycled gas."""
    volume_flow: float
    """In m³/s at its inlet."""
    head: float
    """In kJ/kg."""
    efficiency: float
    power: float
    """In MW at the shaft."""
    fuel: float
    """In MW."""
    configuration: str
    pressure_from: float
    pressure_to: float


class Operation(NamedTuple):
    """The best way to run one configuration."""

    points: tuple[OperatingPoint, ...]
    misses: dict[tuple[str, str], float]
    """By unit and limit, the bar or kg/s by which that limit is missed. A limit is named by the words for its miss."""


def best_operation(
    gas: Gas, station: MachineStation, configuration: Configuration, inlet: float, outlet: float, flow: float
) -> Operation:
    """The cheapest way to carry `flow` kg/s between these pressures, or else the one that misses the limits least."""
    search = _Search(gas, station)
    with np.errstate(all="ignore"):
        _, *settings = search.chain(configuration.stages, *map(np.asarray, (inlet, outlet, flow))).tolist()
        points, misses = [], dict[tuple[str, str], float]()
        for place, unit in enumerate(configuration.units):
            before, after, own_flow = settings[3 * place : 3 * place + 3]
            values, own_misses = search.evaluate(unit, before, after, own_flow)
            points.append(OperatingPoint._make([unit.name, *map(float, values), configuration.name, before, after]))
            misses |= {(unit.name, limit): float(miss) for limit, miss in own_misses.items()}
    return Operation(tuple(points), misses)


class _Search:
    """Its methods return a *plan*: an array whose first axis has the cost with its penalties, and then the inlet
    pressure, the outlet pressure and the flow of each unit. Its other axes are those of the arguments."""

    def __init__(self, gas: Gas, station: MachineStation) -> None:
        self._gas, self._station = gas, station

    def chain(self, stages: Sequence[Sequence[Unit]], inlet: Any, outlet: Any, flow: Any) -> Any:
        """The best plan for stages in series."""
        if len(stages) == 1:
            return self._stage(stages[0], inlet, outlet, flow)
        half = len(stages) // 2
        first, last, flows = inlet[..., None], outlet[..., None], flow[..., None]

        def plan(between: Any) -> Any:
            upstream = self.chain(stages[:half], first, between, flows)
            return _joined(upstream, self.chain(stages[half:], between, last, flows))

        return _best(plan, inlet, outlet)

    def _stage(self, units: Sequence[Unit], inlet: Any, outlet: Any, flow: Any) -> Any:
        """The best plan for units in parallel."""
        if len(units) == 1:
            return self._single(units[0], inlet, outlet, flow)
        half = len(units) // 2
        inlets, outlets = inlet[..., None], outlet[..., None]

        def plan(part: Any) -> Any:
            some = self._stage(units[:half], inlets, outlets, part)
            return _joined(some, self._stage(units[half:], inlets, outlets, flow[..., None] - part))

        return _best(plan, 0 * flow, flow)

    def _single(self, unit: Unit, inlet: Any, outlet: Any, flow: Any) -> Any:
        """With recycling, a unit that is asked for less than its cheapest flow takes that flow all the same."""
        if self._station.recycles:
            least, most = (volume_flow * self._density(inlet) for volume_flow in unit.volume_flows)
            cheapest = _best(lambda own: self._plan(unit, inlet[..., None], outlet[..., None], own), least, most)
            flow = np.maximum(flow, cheapest[3])
        return self._plan(unit, inlet, outlet, flow)

    def _plan(self, unit: Unit, inlet: Any, outlet: Any, flow: Any) -> Any:
        (*_, power, fuel), misses = self.evaluate(unit, inlet, outlet, flow)
        cost = fuel if self._station.costs_fuel else power
        penalised = cost + _PENALTY * sum(np.maximum(miss, 0.0) for miss in misses.values())
        return np.array(np.broadcast_arrays(penalised, inlet, outlet, flow))

    def _density(self, pressure: Any) -> Any:
        return PASCAL * pressure / (self._gas.energy * self._gas.compressibility(pressure))

    def evaluate(self, unit: Unit, inlet: Any, outlet: Any, flow: Any) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """The numbers of an `OperatingPoint` from its speed to its fuel; and per limit the miss, or a negative room.

        The fitted curves mean nothing outside the diagram, so they are read at the nearest point of it.
        """
        gas, drive, density = self._gas, unit.drive, self._density(inlet)
        warming = (outlet / inlet) ** gas.power_exponent
        specific_energy = gas.energy * gas.compressibility(inlet) / 1000
        head = specific_energy * (warming - 1) / gas.power_exponent
        bar_per_head = outlet / (specific_energy * warming)
        volume_flow = flow / density
        nearest = np.clip(volume_flow, *unit.volume_flows)
        too_little, too_much = density * (nearest - volume_flow), density * (volume_flow - nearest)
        if isinstance(unit, Turbo):
            speed, efficiency, excess = _in_diagram(unit, nearest, head)
            misses = {limit: bar_per_head * miss for limit, miss in excess.items()}
            misses[SURGE] = np.maximum(misses[SURGE], too_little)
            misses[CHOKE] = np.maximum(misses[CHOKE], too_much)
            most_torque = math.inf
        else:
            assert isinstance(unit, Piston)
            speed, efficiency, most_torque = 60 * nearest / unit.volume, unit.efficiency[0][0], unit.max_torque
            misses = {SLOW: too_little, FAST: too_much, "above its greatest ratio": outlet - unit.max_ratio * inlet}
        kilowatts = flow * np.maximum(head, 0.0) / efficiency
        bar_per_kilowatt = bar_per_head * efficiency / (density * np.maximum(nearest, unit.volume_flows.high / 100))
        most_power = _biquadratic(drive.max_power, self._station.ambient, speed)
        misses["beyond the power of its drive"] = bar_per_kilowatt * (kilowatts - most_power)
        misses["below the least power of its drive"] = bar_per_kilowatt * (drive.min_power - kilowatts)
        misses["above its greatest torque"] = bar_per_kilowatt * (kilowatts - most_torque * math.tau * speed / 60)
        burnt = _root(drive.fuel_curve, kilowatts) if drive.is_inverse else _quadratic(drive.fuel_curve, kilowatts)
        return (speed, flow, volume_flow, head, efficiency, kilowatts / 1000, np.maximum(burnt, 0.0) / 1000), misses


SURGE, CHOKE = "below its surge line", "beyond its choke line"
SLOW, FAST = "below its least speed", "above its greatest speed"


def _in_diagram(turbo: Turbo, volume_flow: Any, head: Any) -> tuple[Any, Any, dict[str, Any]]:
    """The speed and the efficiency at the nearest head of the diagram, and the kJ/kg by which each edge is passed."""
    slowest, fastest = (_biquadratic(turbo.head_curve, volume_flow, speed) for speed in turbo.speeds)
    surge, choke = _quadratic(turbo.surge, volume_flow), _quadratic(turbo.choke, volume_flow)
    nearest = np.clip(head, np.maximum(slowest, choke), np.minimum(fastest, surge))
    by_speed = [_quadratic(column, volume_flow) for column in zip(*turbo.head_curve, strict=True)]
    speed = _root(by_speed, nearest)
    excess = {SURGE: head - surge, CHOKE: choke - head, SLOW: slowest - head, FAST: head - fastest}
    return speed, _biquadratic(turbo.efficiency, volume_flow, speed), excess


def _quadratic(coefficients: Sequence[Any], x: Any) -> Any:
    return coefficients[0] + x * (coefficients[1] + x * coefficients[2])


def _biquadratic(coefficients: Sequence[Sequence[float]], x: Any, y: Any) -> Any:
    return _quadratic([_quadratic(row, y) for row in coefficients], x)


def _root(coefficients: Sequence[Any], value: Any) -> Any:
    """The x at which a quadratic rises through the value."""
    c, b, a = coefficients
    return -2 * (c - value) / (b + np.sqrt(np.maximum(b * b - 4 * a * (c - value), 0.0)))


def _joined(first: Any, second: Any) -> Any:
    """The plan for the units of both plans."""
    return np.concatenate([first[:1] + second[:1], first[1:], second[1:]])


def _best(plan: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The cheapest plan over a choice from `low` to `high`. `plan` gets the choices along a new last axis."""
    low, high = np.minimum(low, high)[..., None], np.maximum(low, high)[..., None]
    for _ in range(_ZOOMS):
        plans = plan(low + (high - low) * _GRID)
        best = plans[0].argmin(axis=-1)[..., None]
        step = (high - low) * _GRID[1]
        low, high = np.maximum(low + (best - 1) * step, low), np.minimum(low + (best + 1) * step, high)
    return np.take_along_axis(plans, best[None], axis=-1)[..., 0]
