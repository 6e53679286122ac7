"""A network and its scenario, put together."""

import math
from dataclasses import replace

from polytri.errors import InputError, naming, unknown
from polytri.exact.numbers import real_number
from polytri.files import FilePath
from polytri.formats.gaslib import elements as xml
from polytri.formats.gaslib.decisions_file import mention_decisions_beside, with_decisions
from polytri.formats.gaslib.net_file import finished_arc, read_net
from polytri.formats.gaslib.scenario_file import read_scenario
from polytri.formats.gaslib.sources import mixed_gas
from polytri.gas.interval import ZERO
from polytri.gas.network import Network, Node
from polytri.gas.physics import Gas
from polytri.gas.plausibility import doubts_about
from polytri.gas.tolerances import ROUNDED_IMBALANCE, TINY_IMBALANCE

VALVE_LIMITS = ("inside", "nodes")

_HEIGHT_LIMIT = 20_000
_GREATEST_Z = 2.5
"""Above this compressibility a station's power is no longer convex in its inlet pressure, as its band assumes."""


def read_network(
    net: FilePath,
    scenario: FilePath | None = None,
    *,
    load: float = 1.0,
    valve_limits: str = "inside",
    decisions: FilePath | None = None,
) -> Network:
    """A GasLib network, with the scenario's flows times `load`. Without a scenario it cannot be solved.

    GasLib leaves open where a control valve's `pressureInMin` and `pressureOutMax` hold: `inside` its inlet and
    outlet losses, or at its `nodes`. `valve_limits` chooses. Guesses and small repairs are reported as `DataWarning`.
    `decisions` is a .cdf file, which says how the valves and stations may be set together.
    """
    load = real_number(load, "load", least=0)
    if math.isinf(load):
        raise InputError("load is inf; give a finite factor")
    if not isinstance(valve_limits, str) or valve_limits not in VALVE_LIMITS:
        raise unknown("valve_limits", valve_limits, VALVE_LIMITS)
    data = read_net(net)
    if scenario is not None:
        data = read_scenario(scenario, data, load)
    gas = mixed_gas(data.sources, {name: data.nodes[name].supply for name in data.sources})
    for doubt in doubts_about(gas):
        xml.warn(net, doubt)
    for node in data.nodes.values():
        with naming(f"{net}: {node.kind} {node.name}"):
            _check_node(gas, node)
    nodes = {name: replace(node, supply=node.supply.times(gas.norm_density)) for name, node in data.nodes.items()}
    arcs = {name: finished_arc(arc, gas, valve_limits) for name, arc in data.arcs.items()}
    network = Network(data.title, gas, nodes, arcs, nominated=scenario is not None)
    if decisions is None:
        mention_decisions_beside(net)
    else:
        network = with_decisions(network, decisions)
    return network if scenario is None else _balanced(network, scenario)


def _check_node(gas: Gas, node: Node) -> None:
    if node.pressure.high < 0.01 or not 0 < gas.compressibility(node.pressure.high) <= _GREATEST_Z:
        raise InputError(f"<pressureMax> of {node.pressure.high:g} bar is outside the gas law's range; correct it")
    if abs(node.height) > _HEIGHT_LIMIT:
        raise InputError(f"<height> is {node.height:g} m; check its unit")


def _balanced(network: Network, path: FilePath) -> Network:
    nodes = dict(network.nodes)
    for component in network.forest:
        excess = ZERO.plus(*(nodes[name].supply for name in component)).clamp(0.0)
        entries = [name for name in component if nodes[name].supply.high > 0]
        inflow = sum(nodes[name].supply.low if excess > 0 else nodes[name].supply.high for name in entries)
        if abs(excess) <= 1e-12 * abs(inflow):
            continue
        where = f" in the component of {next(iter(component))}" if len(network.forest) > 1 else ""
        totals = f"entries {inflow:.6g} kg/s, exits {inflow - excess:.6g} kg/s"
        problem = f"the nomination is out of balance by {abs(excess):.2g} kg/s{where}: {totals}"
        if not abs(excess) <= TINY_IMBALANCE * inflow:
            raise InputError(f"{path}: {problem}; make them equal, or give an entry a range")
        if abs(excess) > ROUNDED_IMBALANCE * inflow:
            xml.warn(path, f"{problem}; the entries are scaled to fit")
        for name in entries:
            nodes[name] = replace(nodes[name], supply=nodes[name].supply.times(1 - excess / inflow))
    return replace(network, nodes=nodes)
