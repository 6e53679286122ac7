"""A station's machines, and the way in which they run, as a proof's file holds them."""

import math
from typing import Any

from polytri.errors import InputError
from polytri.gas.arcs.machines import MachineStation
from polytri.gas.arcs.machines.law import fuel_coefficients
from polytri.gas.arcs.machines.units import Unit, padded
from polytri.gas.checking.machines import Operation
from polytri.gas.data.network import Network
from polytri.gas.data.physics import PASCAL
from polytri.model.interval import Interval

_NUDGE = 1 + 1e-13
"""The checker wants pressures to rise and flows to cover the station's exactly, whatever the rounding."""


def machines_data(network: Network, station: MachineStation) -> dict[str, Any]:
    """The keys that a `machineStation` has beside those of its losses and limits, with their numbers as floats."""
    if min(station.max_ratio, station.max_power) < math.inf:
        raise InputError(f"a proof cannot limit the ratio or the power of {station.name} beside its machines")
    gas, start, end = network.gas, network.nodes[station.start], network.nodes[station.end]
    highest = max(start.pressure.high, station.outlet_loss.upstream(gas, end.pressure.high, station.flow.high))
    flow_per_volume = station.weight * gas.density(highest + 1)  # which leaves room for any slack
    chains = {state: configuration.stages for state, configuration in station.by_state.items()}
    return {
        "volume_factor": gas.energy / PASCAL / station.weight,
        "head_factor": gas.energy / gas.power_exponent / 1000,
        "power_factor": gas.energy / gas.power_exponent / 1e6 / station.weight,
        "share": station.share,
        "recycles": station.recycles,
        "units": {name: _unit_data(station, unit, flow_per_volume) for name, unit in station.units.items()},
        "configurations": {state: [[unit.name for unit in stage] for stage in chains[state]] for state in chains},
    }


def _unit_data(station: MachineStation, unit: Unit, flow_per_volume: float) -> dict[str, Any]:
    powers, fuel = unit.powers(station.ambient), None
    if station.costs_fuel:
        curves = [[0.0, 1.0, 0.0], fuel_coefficients(unit.drive)]
        of_fuel, of_power = reversed(curves) if unit.drive.is_inverse else curves
        fuel = {"range": Interval(0.0, unit.drive.fuel(powers.high) * _NUDGE), "of_fuel": of_fuel, "of_power": of_power}
    conditions = [
        {"quantity": quantity, "polynomial": padded(polynomial).tolist(), "allowed": allowed}
        for quantity, polynomial, allowed in unit.conditions(station.ambient)
    ]
    return {
        "speeds": unit.speeds,
        "flow": Interval(0.0, flow_per_volume * unit.volume_flows.high),
        "volume_flow": unit.volume_flows,
        "head": unit.heads,
        "power": powers,
        "max_ratio": unit.ratios.high,
        "efficiency": padded(unit.efficiency).tolist(),
        "efficiencies": unit.efficiencies,
        "conditions": conditions,
        "fuel": fuel,
    }


def operation_values(station: MachineStation, operation: Operation) -> dict[str, float]:
    """The pressure after each stage, and each unit's flow, speed and perhaps fuel, under the checker's names."""
    points, values = {point.unit: point for point in operation.points}, {}
    configuration = next(own for own in station.configurations if own.name == operation.points[0].configuration)
    pressure = operation.points[0].pressure_from
    for place, stage in enumerate(configuration.stages, start=1):
        pressure = max(points[stage[0].name].pressure_to, pressure * _NUDGE)
        values[f"pressure after stage {place} of {station.name}"] = pressure
    for unit in configuration.units:
        point, name = points[unit.name], f"{unit.name} of {station.name}"
        values[f"flow through {name}"] = station.weight * point.flow * _NUDGE
        values[f"speed of {name}"] = unit.speeds.clamp(point.speed)
        if station.costs_fuel:
            values[f"fuel of {name}"] = point.fuel
    return values
