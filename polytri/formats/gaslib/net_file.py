"""The .net file. Flows are still normal volumes in m³/s here: the gas is known only with the scenario."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from polytri.errors import InputError, doubt, naming
from polytri.formats.gaslib import elements as xml
from polytri.formats.gaslib.elements import PLAIN, PRESSURE, Fields, Measure
from polytri.formats.gaslib.sources import GAS_EXTRAS, Source, read_source
from polytri.gas.arcs import KINDS, Arc, Loss
from polytri.gas.data import units
from polytri.gas.data.network import NODE_KINDS, Node
from polytri.model.interval import ZERO, Interval
from polytri.plumbing.files import FilePath
from polytri.plumbing.markup import some
from polytri.plumbing.progress import task, tracked

DIFFERENCE = Measure(units.DIFFERENCE, "bar")
LENGTH = Measure(units.LENGTH, "m")
NETWORK_FLOW = Measure(units.FLOW, "1000m_cube_per_hour", "m_cube_per_s")

_COORDINATES = (("x", "y"), ("geoWGS84Long", "geoWGS84Lat"), ("geoGKRight", "geoGKUp"))
_HARMLESS = (*GAS_EXTRAS, "heatTransferCoefficient", "increasedOutputTemperature", "cooledOutputTemperature", "path")
"""Data that cannot change the answer of an isothermal model with one gas."""


@dataclass
class NetFile:
    """What a .net file says, perhaps amended by a scenario. Until then a node's `supply` is its technical range."""

    title: str
    nodes: dict[str, Node]
    arcs: dict[str, Arc]
    sources: dict[str, Source]


def read_net(path: FilePath) -> NetFile:
    """The file's content. The network that is made of it is validated later."""
    without_unit: dict[str, list[str]] = {}
    with naming(path), task(f"reading {Path(path).name}", unit="elements") as work:
        root = xml.parse(path, "network")
        xml.check_children(root, ("information", "nodes", "connections"))
        net = NetFile(root.findtext("information/title", "").strip() or Path(path).stem, {}, {}, {})
        elements = [(element, NODE_KINDS) for element in root.iterfind("nodes/*")]
        elements += [(element, tuple(READERS)) for element in root.iterfind("connections/*")]
        for element, kinds in tracked(elements, work):
            name, fields = _read_element(net, element, kinds)
            for tag, measure in fields.without_unit.items():
                without_unit.setdefault(_unit_warning(tag, measure), []).append(name)
        if not net.sources:
            raise InputError("there is no <source>, so the gas is unknown; add one")
        for warning, names in without_unit.items():
            doubt(f"{warning}, at {some(names)}")
    return net


def _read_element(net: NetFile, element: Element, kinds: Collection[str]) -> tuple[str, Fields]:
    """Add a node or an arc to `net`. Its tag must be one of `kinds`."""
    name, is_node = xml.attribute(element, "id"), element.tag in NODE_KINDS
    with naming(f"{element.tag} {name}"):
        xml.check_tag(element, kinds)
        if name in (net.nodes if is_node else net.arcs):
            raise InputError("this id is used twice; rename one")
        fields = Fields(element)
        (_node if is_node else _arc)(net, name, fields)
        fields.finish(_HARMLESS)
    return name, fields


def _unit_warning(tag: str, measure: Measure) -> str:
    warning = f"<{tag}> has no unit and is read in {measure.default}"
    if measure.often_meant:
        warning += f' (the default of GasLib; if you mean {measure.often_meant}, write unit="{measure.often_meant}")'
    return warning


def _range(fields: Fields, stem: str, measure: Measure) -> Interval:
    found = Interval(fields.get(f"{stem}Min", measure), fields.get(f"{stem}Max", measure))
    if found.width < 0:
        raise InputError(f"<{stem}Min> is above <{stem}Max>; correct one")
    return found


def _node(net: NetFile, name: str, fields: Fields) -> None:
    kind = fields.element.tag
    supply = ZERO if kind == "innode" else _range(fields, "flow", NETWORK_FLOW).times(1 if kind == "source" else -1)
    pressure, height = _range(fields, "pressure", PRESSURE), fields.get("height", LENGTH, 0.0)
    net.nodes[name] = Node(name, kind, pressure, supply, height, _position(fields.element))
    if kind == "source":
        net.sources[name] = read_source(fields)


def _position(node: Element) -> tuple[float, float]:
    """The first pair of coordinates that the node has. Only pictures use them, so a bad one is no error."""
    for across, up in _COORDINATES:
        if across in node.attrib or up in node.attrib:
            with suppress(ValueError):
                x, y = float(node.get(across, 0)), float(node.get(up, 0))
                if math.isfinite(x + y):
                    return x, y
    return 0.0, 0.0


def _arc(net: NetFile, name: str, fields: Fields) -> None:
    start, end = (xml.attribute(fields.element, side) for side in ("from", "to"))
    kind = fields.element.tag
    net.arcs[name] = KINDS[kind](name, start, end, _range(fields, "flow", NETWORK_FLOW), *READERS[kind](fields))


def _pipe(fields: Fields) -> tuple[Any, ...]:
    sizes = (fields.positive(tag, LENGTH) for tag in ("length", "diameter", "roughness"))
    return *sizes, fields.get("pressureMax", PRESSURE, math.inf)


def _loss(fields: Fields, side: str) -> Loss:
    fixed, drag = fields.nonnegative(f"pressureLoss{side}", DIFFERENCE), fields.nonnegative(f"dragFactor{side}", PLAIN)
    fields.has(f"diameter{side}")
    return Loss(fixed, drag, fields.positive(f"diameter{side}", LENGTH)) if drag else Loss(fixed)


def _resistor(fields: Fields) -> tuple[Any, ...]:
    if not (fields.has("pressureLoss") or fields.has("dragFactor")):
        raise InputError("it has no loss; add <pressureLoss>, or <dragFactor> and <diameter>")
    return (_loss(fields, ""),)


def _regulated(fields: Fields) -> tuple[Any, ...]:
    has_bypass = xml.flag(fields.element, "internalBypassRequired", default=True)
    limits = fields.get("pressureInMin", PRESSURE, 0.0), fields.get("pressureOutMax", PRESSURE, math.inf)
    return _loss(fields, "In"), _loss(fields, "Out"), *limits, has_bypass


def _control_valve(fields: Fields) -> tuple[Any, ...]:
    inlet, outlet, *rest = _regulated(fields)
    if inlet.drag or outlet.drag:
        raise xml.left_out("a drag factor at a control valve", "move it to a <resistor> next to it")
    return inlet, outlet, *rest, _range(fields, "pressureDifferential", DIFFERENCE)


READERS: dict[str, Callable[[Fields], tuple[Any, ...]]] = {
    "pipe": _pipe,
    "shortPipe": lambda _: (),
    "anyPressureArc": lambda _: (),
    "resistor": _resistor,
    "valve": lambda fields: (fields.nonnegative("pressureDifferentialMax", DIFFERENCE, math.inf),),
    "controlValve": _control_valve,
    "compressorStation": _regulated,
}
"""By kind: a function that gives the arc's own data, in the order of its fields."""
