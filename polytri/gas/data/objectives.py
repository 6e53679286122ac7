"""The choice of what is minimised: the power at the compressors' shafts, or the fuel of their drives."""

import warnings
from dataclasses import replace

from polytri.errors import DataWarning, InputError
from polytri.gas.arcs.machines import machine_stations
from polytri.gas.data.network import Network
from polytri.plumbing.markup import some


def with_objective(network: Network, objective: str) -> Network:
    """The network whose stations cost their `power` or their `fuel`."""
    costs_fuel = objective == "fuel"
    if costs_fuel:
        _check_fuel_curves(getattr(network, "given", network))
    stations = machine_stations(network)
    if all(station.costs_fuel == costs_fuel for station in stations.values()):
        return network
    changed = {name: replace(station, costs_fuel=costs_fuel) for name, station in stations.items()}
    return replace(network, arcs={**network.arcs, **changed})


def minimises_fuel(network: Network) -> bool:
    """Whether the network comes from `with_objective(network, "fuel")`."""
    return any(station.costs_fuel for station in machine_stations(network).values())


def _check_fuel_curves(network: Network) -> None:
    """Each station needs machines, whose fuel rises with the power from 0 or more. A constant fuel gets a warning."""
    stations, placeholders = machine_stations(network), []
    if ideal := [name for name, arc in network.arcs.items() if arc.takes_power and name not in stations]:
        raise InputError(f"there is no fuel curve for {some(ideal)}; give a .cs file with them all as --machines")
    for station in stations.values():
        for unit in station.units.values():
            name = f"{unit.name} of {station.name}"
            if not unit.drive.rises_over(unit.powers(station.ambient)):
                raise InputError(f"the fuel of {name} is negative or falls as its power rises; correct its fuel curve")
            if unit.drive.is_placeholder:
                placeholders.append(name)
    if placeholders:
        doubt = "are placeholders, which do not depend on the power; their least fuel says nothing about real drives"
        warnings.warn(f"the fuel curves for {some(placeholders)} {doubt}", DataWarning, stacklevel=5)
