"""Which limit of which machine is in the way of a nomination.

An ideal station can do whatever machines can. If ideal stations would end a conflict, then the machines fail at that
state, as at any other; and the limits that they would pass there are named.
"""

from collections.abc import Mapping
from dataclasses import replace

from polytri.gas.arcs.machines import MachineStation, machine_stations, plain_state
from polytri.gas.checking.true_laws import misses_of
from polytri.gas.data.decisions import Setting
from polytri.gas.data.network import Network, Snapshot
from polytri.model.tolerances import SLACK
from polytri.plumbing.markup import listed


def without_machines(network: Network) -> Network:
    """The network with ideal stations. A decision that names a configuration now only asks for an active station."""

    def plain(settings: Mapping[str, Setting]) -> dict[str, Setting]:
        return {arc: Setting(tuple(dict.fromkeys(map(plain_state, s.states))), s.flow) for arc, s in settings.items()}

    ideal = {name: station.ideal() for name, station in machine_stations(network).items()}
    groups = tuple(group.with_settings(plain) for group in network.decisions)
    return replace(network, arcs={**network.arcs, **ideal}, decisions=groups)


def limits_in_the_way(network: Network, station: MachineStation, ideal: Snapshot) -> str:
    """A further sentence, on how each configuration fails in the ideal state; nothing if the station can run it."""
    start, end, flow = ideal.pressure[station.start], ideal.pressure[station.end], ideal.flow[station.name]
    if ideal.state.get(station.name) != "active":
        return ""
    failures = []
    for miss in misses_of(network, station, start, end, flow, "active").values():
        if miss.operation is not None:
            (unit, limit), worst = max(miss.operation.misses.items(), key=lambda item: item[1])
            if worst <= SLACK:
                return ""
            where = f" in the configuration {miss.operation.points[0].configuration}" * (len(station.by_state) > 1)
            failures.append(f"{unit} would run {limit}{where}")
    task = f"{flow / station.weight:.4g} kg/s from {start:.4g} to {end:.4g} bar"
    return f" The least that would do is to compress {task}; then {listed(failures)}."
