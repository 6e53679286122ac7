"""The .scn file: a nomination of flows, and amendments to the network's pressure bounds and gases."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from polytri.errors import InputError, brief, naming
from polytri.formats.gaslib import elements as xml
from polytri.formats.gaslib.elements import PRESSURE
from polytri.formats.gaslib.net_file import NetFile
from polytri.formats.gaslib.nomination import nominated_supplies, stated_bounds
from polytri.formats.gaslib.sources import GAS_DATA, GAS_EXTRAS, TEMPERATURE, Source, mixed_gas, read_source
from polytri.gas.arcs import MachineStation, Pipe
from polytri.gas.data.network import Node
from polytri.model.interval import Interval
from polytri.plumbing.files import FilePath
from polytri.plumbing.progress import task, tracked

_FREEZING = 273.15
_NODE_PRESSURES = ("pressure", "contractPressureMin", "contractPressureMax")
_PIPE_PRESSURES = ("contractPressureMax", "physicalPressureMax")
_CHILDREN = {
    "node": ("flow", "power", *_NODE_PRESSURES, *GAS_DATA, *GAS_EXTRAS, "activeContract"),
    "innode": ("pressure",),
    "pipe": (*_PIPE_PRESSURES, "soilTemperature"),
    "controlValve": ("increasedOutputTemperature",),
    "compressorStation": ("ambientTemperature", "cooledOutputTemperature"),
}
"""What a scenario may say of each kind of item. Contracts, and temperatures but the ambient one, play no part."""

_HARMLESS = (
    *("meta", "scenarioProbability", "contractDate", "dataDate", "usesInterruptibleCap", "reducedMunicipalUtility"),
    *("temperatureMin", "temperatureMax", "scenarioTemperature", "soilTemperature", "ambientTemperature"),
)


def read_scenario(path: FilePath, net: NetFile, load: float) -> NetFile:
    """The network with the scenario's amendments and its supplies, in m³/s and times `load`."""
    net = NetFile(net.title, dict(net.nodes), dict(net.arcs), dict(net.sources))
    with naming(path), task(f"reading {Path(path).name}", unit="elements") as work:
        scenario = _the_scenario(path)
        for element in tracked([child for child in scenario if child.tag in _CHILDREN], work):
            with naming(f"{element.tag} {element.get('id')}"):
                xml.check_children(element, _CHILDREN[element.tag])
        for name, element in _by_name(scenario.iterfind("innode"), net.nodes).items():
            with naming(f"innode {name}"):
                net.nodes[name] = _with_replaced_pressure(net.nodes[name], element)
        entries = _by_name(scenario.iterfind("node"), net.nodes)
        for name, element in entries.items():
            with naming(f"node {name}"):
                net.nodes[name] = _with_narrower_pressure(net.nodes[name], element)
                _amend_gas(net, name, element)
        for element in scenario.iterfind("pipe"):
            _limit_pipe(net, element)
        _set_ambient(net, scenario)
        absent_is_zero = xml.flag(scenario, "defaultPowerAndFlowZero", default=False)
        supplies = nominated_supplies(net, entries, load, absent_is_zero)
    return replace(net, nodes={name: replace(node, supply=supplies[name]) for name, node in net.nodes.items()})


def _the_scenario(path: FilePath) -> Element:
    root = xml.parse(path, "boundaryValue")
    xml.check_children(root, ("scenario",))
    if len(root) != 1:
        raise InputError(f"it holds {len(root)} scenarios; keep exactly one per file")
    xml.check_children(root[0], (*_CHILDREN, *_HARMLESS))
    return root[0]


def _by_name(elements: Iterable[Element], nodes: Mapping[str, Node]) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        name = xml.attribute(element, "id")
        if name not in nodes:
            raise InputError(f"the node {brief(name, 80)} is not in the network; use the matching .net file")
        if found.setdefault(name, element) is not element:
            raise InputError(f"the node {name} appears twice; keep one")
    return found


def _children(element: Element, tags: Collection[str]) -> list[Element]:
    return [child for child in element if child.tag in tags]


def _with_narrower_pressure(node: Node, element: Element) -> Node:
    """At an entry or an exit, the scenario's bounds hold as well as the network's."""
    return _with_pressure(node, node.pressure.meet(stated_bounds(_children(element, _NODE_PRESSURES), PRESSURE)))


def _with_replaced_pressure(node: Node, element: Element) -> Node:
    """Under <innode>, a bound takes the place of the network's."""
    stated = stated_bounds(element, PRESSURE)
    low, high = (new if math.isfinite(new) else old for new, old in zip(stated, node.pressure, strict=True))
    return _with_pressure(node, Interval(low, high))


def _with_pressure(node: Node, pressure: Interval) -> Node:
    if pressure.width < 0:
        raise InputError(
            f"its pressure bounds exclude the network's {node.pressure.low:g} to {node.pressure.high:g} bar; fix one"
        )
    return replace(node, pressure=pressure)


def _amend_gas(net: NetFile, name: str, element: Element) -> None:
    """Gas data describe what enters, so they matter at an entry alone. They replace those of the network."""
    if element.get("type", "").strip() != "entry" or not _children(element, (*GAS_DATA, "calorificValue")):
        return
    known = net.sources.get(name)
    if known is None:  # the entry is no source: what it leaves unsaid is taken from those that are
        known = Source(mixed_gas(net.sources, {source: net.nodes[source].supply for source in net.sources}))
    net.sources[name] = read_source(xml.Fields(element), known)


def _limit_pipe(net: NetFile, element: Element) -> None:
    if not (limits := _children(element, _PIPE_PRESSURES)):
        return
    name = xml.attribute(element, "id")
    if not isinstance(pipe := net.arcs.get(name), Pipe):
        raise InputError(f"the pipe {brief(name, 80)} is not in the network; use the matching .net file")
    with naming(f"pipe {name}"):
        lowest = min(xml.number(limit, PRESSURE) for limit in limits)
    net.arcs[name] = replace(pipe, max_pressure=min(pipe.max_pressure, lowest))


def _set_ambient(net: NetFile, scenario: Element) -> None:
    """Give machines the temperature that the scenario has for their station, or else the one for the whole network."""
    own = {element.get("id", "").strip(): element for element in scenario.iterfind("compressorStation")}
    for name, arc in net.arcs.items():
        if isinstance(arc, MachineStation):
            stated = [*own.get(name, scenario).iterfind("ambientTemperature"), *scenario.iterfind("ambientTemperature")]
            if stated:
                net.arcs[name] = replace(arc, ambient=xml.number(stated[0], TEMPERATURE) - _FREEZING)
