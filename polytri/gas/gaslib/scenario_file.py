"""The .scn file: a nomination of flows, and pressure bounds that tighten the network's."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from polytri.errors import InputError, brief, naming, unknown
from polytri.files import FilePath
from polytri.gas.gaslib import elements as xml
from polytri.gas.gaslib.net_file import NetFile
from polytri.gas.interval import ANY, ZERO, Interval
from polytri.gas.network import Node

_SIGNS = {"entry": 1, "exit": -1}
_CONTRACT = {"contractPressureMin": "lower", "contractPressureMax": "upper"}
_HARMLESS = (
    "scenarioProbability",
    "meta",
    "temperatureMin",
    "temperatureMax",
    "contractDate",
    "dataDate",
    "usesInterruptibleCap",
)


def read_scenario(path: FilePath, net: NetFile, load: float) -> dict[str, Node]:
    """The network's nodes with the nominated supplies, in m³/s and times `load`."""
    with naming(path):
        root = xml.parse(path, "boundaryValue")
        xml.check_children(root, ("scenario",))
        if len(root) != 1:
            raise InputError(f"it holds {len(root)} scenarios; keep exactly one per file")
        xml.check_children(root[0], ("node", "pipe", *_HARMLESS))
        for pipe in root[0].iterfind("pipe"):
            with naming(f"pipe {pipe.get('id')}"):
                xml.check_children(pipe, ("soilTemperature",))
        entries: dict[str, Element] = {}
        for element in root[0].iterfind("node"):
            name = xml.attribute(element, "id")
            if name not in net.nodes:
                raise InputError(f"the node {brief(name, 80)} is not in the network; use the matching .net file")
            if entries.setdefault(name, element) is not element:
                raise InputError(f"the node {name} appears twice; keep one")
        unit = _guess_unit(path, net, entries)
        nodes = {name: replace(node, supply=ZERO) for name, node in net.nodes.items()}
        for name, element in entries.items():
            with naming(f"node {name}"):
                nodes[name] = _nominated(element, net.nodes[name], unit, load)
    if absent := [name for name, node in net.nodes.items() if node.kind != "innode" and name not in entries]:
        xml.warn(path, f"no flow is nominated at {xml.some(absent)}; it is taken as 0")
    if beyond := [
        name for name in entries if nodes[name].supply != ZERO and not _fits(nodes[name].supply, net.nodes[name])
    ]:
        xml.warn(
            path, f"the flow at {xml.some(beyond)} is outside the node's flowMin and flowMax; the nomination holds"
        )
    return nodes


def _fits(supply: Interval, node: Node) -> bool:
    return supply.meet(node.supply.widened(1e-9)).width >= 0


def _bounds(children: list[Element], units: xml.Units, missing_unit: str = "") -> Interval:
    found = ANY
    for child in children:
        value, side = xml.number(child, units, missing_unit), _CONTRACT.get(child.tag) or xml.attribute(child, "bound")
        sides = {"lower": Interval(low=value), "upper": Interval(high=value), "both": Interval(value, value)}
        if side not in sides:
            raise unknown("bound", side, sides)
        found = found.meet(sides[side])
        if found.width < 0:
            raise InputError(f"the lower bound of <{child.tag}> is above the upper one; correct one")
    return found


def _supply(element: Element, unit: str) -> Interval:
    if (kind := xml.attribute(element, "type")) not in _SIGNS:
        raise unknown("type", kind, _SIGNS)
    if not (flows := element.findall("flow")):
        raise InputError("<flow> is missing; add it")
    return _bounds(flows, xml.VOLUME_FLOW, unit).times(_SIGNS[kind])


def _guess_unit(path: FilePath, net: NetFile, entries: dict[str, Element]) -> str:
    """For flows without a unit: the first unit in which they all fit the nodes' bounds."""
    bare = [
        name for name, entry in entries.items() if any(not f.get("unit", "").strip() for f in entry.iterfind("flow"))
    ]
    if not bare:
        return ""
    for unit in xml.VOLUME_FLOW:
        with naming(f"nodes {xml.some(bare)}"):
            supplies = {name: _supply(entries[name], unit) for name in bare}
        if all(supply == ZERO or _fits(supply, net.nodes[name]) for name, supply in supplies.items()):
            xml.warn(path, f"<flow> has no unit at {xml.some(bare)}; guessed {unit}, which fits the network's bounds")
            return unit
    raise InputError(f"<flow> has no unit at {xml.some(bare)}, and none fits the network's bounds; add unit=")


def _nominated(element: Element, node: Node, unit: str, load: float) -> Node:
    xml.check_children(element, ("flow", "pressure", *_CONTRACT))
    supply = _supply(element, unit)
    if supply.width and _fits(supply, node):
        supply = Interval(*map(node.supply.clamp, supply))
    if supply.width == ANY.width:
        raise InputError("<flow> has a bound on one side only, outside the node's range; give both")
    pressure = node.pressure.meet(_bounds([child for child in element if child.tag != "flow"], xml.PRESSURE))
    if pressure.width < 0:
        raise InputError(
            f"its pressure bounds exclude the network's {node.pressure.low:g} to {node.pressure.high:g} bar; fix one"
        )
    return replace(node, pressure=pressure, supply=supply.times(load))
