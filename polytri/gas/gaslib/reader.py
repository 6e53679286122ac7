"""A network and its scenario, put together."""

import math
from dataclasses import astuple, replace

from polytri.errors import InputError, naming
from polytri.files import FilePath
from polytri.gas import physics
from polytri.gas.gaslib import elements as xml
from polytri.gas.gaslib.net_file import read_net
from polytri.gas.gaslib.scenario_file import read_scenario
from polytri.gas.interval import ZERO
from polytri.gas.network import Gas, Network, Node

TINY_IMBALANCE = 1e-3
"""As a share of the inflow. Up to here the entries are scaled to fit; above, the scenario is refused."""

_HEIGHT_LIMIT = 20_000


def read_network(net: FilePath, scenario: FilePath | None = None, *, load: float = 1.0) -> Network:
    """A GasLib network, with the scenario's flows times `load`. Without a scenario it cannot be solved.

    Guessed units and small repairs are reported as `DataWarning`.
    """
    if not 0 <= load < math.inf:
        raise InputError(f"load is {load}; give a factor of 0 or more")
    data = read_net(net)
    nodes = data.nodes if scenario is None else read_scenario(scenario, data, load)
    gas = _mixture(data.gases, nodes)
    network = Network(
        data.title,
        gas,
        {name: replace(node, supply=node.supply.times(gas.norm_density)) for name, node in nodes.items()},
        {name: replace(arc, flow=arc.flow.times(gas.norm_density)) for name, arc in data.arcs.items()},
        nominated=scenario is not None,
    )
    for node in nodes.values():
        with naming(f"{net}: {node.kind} {node.name}"):
            if node.pressure.high < 0.01 or physics.compressibility(gas, node.pressure.high) <= 0:
                raise InputError(
                    f"<pressureMax> of {node.pressure.high:g} bar is outside the gas law's range; correct it"
                )
            if abs(node.height) > _HEIGHT_LIMIT:
                raise InputError(f"<height> is {node.height:g} m; check its unit")
    return network if scenario is None else _balanced(network, scenario)


def _mixture(gases: dict[str, Gas], nodes: dict[str, Node]) -> Gas:
    """The sources' mean, weighted by supply."""
    weights = [max(nodes[name].supply.middle, 0.0) for name in gases]
    weights = weights if any(weights) else [1.0] * len(gases)
    columns = zip(*map(astuple, gases.values()), strict=True)
    return Gas(*(sum(w * value for w, value in zip(weights, column, strict=True)) / sum(weights) for column in columns))


def _balanced(network: Network, path: FilePath) -> Network:
    nodes = dict(network.nodes)
    for component in network.forest:
        excess = ZERO.plus(*(nodes[name].supply for name in component)).clamp(0.0)
        entries = [name for name in component if nodes[name].supply.high > 0]
        inflow = sum(nodes[name].supply.low if excess > 0 else nodes[name].supply.high for name in entries)
        if abs(excess) <= 1e-12 * abs(inflow):
            continue
        where = f" in the component of {next(iter(component))}" if len(network.forest) > 1 else ""
        problem = (
            f"the nomination is out of balance{where}: entries {inflow:.6g} kg/s, exits {inflow - excess:.6g} kg/s"
        )
        if abs(excess) > TINY_IMBALANCE * inflow:
            raise InputError(f"{path}: {problem}; make them equal, or give an entry a range")
        xml.warn(path, f"{problem}; the entries are scaled to fit")
        for name in entries:
            nodes[name] = replace(nodes[name], supply=nodes[name].supply.times(1 - excess / inflow))
    return replace(network, nodes=nodes)
