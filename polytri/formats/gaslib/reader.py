"""A network and its scenario, put together."""

from dataclasses import replace
from pathlib import Path

from polytri.errors import InputError, doubt, unknown
from polytri.exact.numbers import real_number
from polytri.formats.gaslib.decisions_file import with_decisions
from polytri.formats.gaslib.machines_file import at_ambient, stations_with_machines
from polytri.formats.gaslib.net_file import NetFile, read_net
from polytri.formats.gaslib.scenario_file import read_scenario
from polytri.formats.gaslib.sources import mixed_gas
from polytri.gas.arcs import Arc, ControlValve
from polytri.gas.data.decisions import DecisionGroup
from polytri.gas.data.network import VALVE_LIMITS, Network, Node
from polytri.gas.data.nominations import checked_load
from polytri.gas.data.plausibility import longest_if_all_are_short
from polytri.gas.data.validation import Origin, validated, warn_of_doubts
from polytri.plumbing.files import FilePath


def read_network(
    net: FilePath,
    scenario: FilePath | None = None,
    *,
    load: float = 1.0,
    valve_limits: str = "inside",
    decisions: FilePath | None = None,
    machines: FilePath | None = None,
    ambient: float | None = None,
    recycle: bool = False,
) -> Network:
    """Read a network in GasLib's formats. Guesses and small repairs are reported as `DataWarning`.

    Parameters
    ----------
    net
        The .net file.
    scenario
        The .scn file with the nomination. Without one the network cannot be solved.
    load
        A factor on all nominated flows.
    valve_limits
        GasLib leaves open where a control valve's `pressureInMin` and `pressureOutMax` hold: `inside` its inlet and
        outlet losses, or at its `nodes`.
    decisions
        A .cdf file, which says how the valves and stations may be set together.
    machines
        A .cs file, which describes the stations' compressors and drives. Without one, each station is ideal.
    ambient
        The temperature of the air in °C, on which a turbine's power depends. By default it is the scenario's, or 15.
    recycle
        Whether a compressor may take more gas than passes its station, and lead the excess back to its inlet.

    Returns
    -------
    Network
        With a scenario it has its nomination, and is ready for `solve`.

    Examples
    --------
    >>> from polytri.stand_in import FILES, MACHINES
    >>> list(read_network(*FILES, machines=MACHINES).arcs["C1"].units)
    ['large', 'small']
    """
    load = checked_load(load)
    return NetworkReader(net, valve_limits, decisions, machines, ambient, recycle).network(scenario, load)


class NetworkReader:
    """Reads a .net file, its decisions and its machines once, for any number of scenarios."""

    def __init__(
        self,
        net: FilePath,
        valve_limits: str = "inside",
        decisions: FilePath | None = None,
        machines: FilePath | None = None,
        ambient: float | None = None,
        recycle: bool = False,
    ) -> None:
        if not isinstance(valve_limits, str) or valve_limits not in VALVE_LIMITS:
            raise unknown("valve_limits", valve_limits, VALVE_LIMITS)
        self._path, self._data = net, read_net(net)
        for name, arc in self._data.arcs.items():
            if isinstance(arc, ControlValve):
                self._data.arcs[name] = replace(arc, limits_at=valve_limits)
        self._ambient = None if ambient is None else real_number(ambient, "the ambient temperature")
        if machines is not None:
            self._data.arcs |= stations_with_machines(machines, self._data.arcs, bool(recycle))
        elif ambient is not None or recycle:
            raise InputError("the ambient temperature and recycling belong to machines; give a .cs file as --machines")
        elif (beside := Path(net).with_suffix(".cs")).is_file():
            doubt(
                f"{beside}: these machines are not used, and the stations are ideal; to use them, give it as --machines"
            )
        self._decisions: tuple[DecisionGroup, ...] = ()
        if decisions is not None:
            decided = with_decisions(replace(self._assembled(self._data), arcs=self._data.arcs), decisions)
            self._decisions = decided.decisions
            self._data.arcs = dict(decided.arcs)  # the decisions may add bypasses
        elif (beside := Path(net).with_suffix(".cdf")).is_file():
            doubt(f"{beside}: these combined decisions are not used; to obey them, give this file as --decisions")

    def _assembled(self, data: NetFile) -> Network:
        """The network with its flows in kg/s."""
        gas = mixed_gas(data.sources, {name: data.nodes[name].supply for name in data.sources})
        nodes = {name: replace(node, supply=node.supply.times(gas.norm_density)) for name, node in data.nodes.items()}
        arcs = {name: replace(arc, flow=arc.flow.times(gas.norm_density)) for name, arc in data.arcs.items()}
        return Network(data.title, gas, nodes, arcs, decisions=self._decisions)

    def network(self, scenario: FilePath | None = None, load: float = 1.0) -> Network:
        """The validated network with this scenario."""
        data = self._data if scenario is None else read_scenario(scenario, self._data, load)
        data = replace(data, arcs=at_ambient(data.arcs, self._ambient))
        network = replace(self._assembled(data), nominated=scenario is not None)
        if longest_if_all_are_short(network):  # valid GasLib is not refused for that, but gets a warning
            network = replace(network, allows_short_pipes=True)
        origin = _InXml(str(self._path), str(scenario))
        network = validated(network, origin)
        warn_of_doubts(network, origin)
        return network


class _InXml(Origin):
    def place(self, item: Node | Arc) -> str:
        return f"{self.source}: {item.kind} {item.name}"

    def term(self, quantity: str) -> str:
        first, *others = quantity.split("_")
        return f"<{first}{''.join(map(str.title, others))}>"
