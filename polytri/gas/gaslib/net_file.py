"""The .net file. Flows are still normal volumes in m³/s here: the gas is known only with the scenario."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from polytri.errors import InputError, brief, naming, unknown
from polytri.files import FilePath
from polytri.gas.gaslib import elements as xml
from polytri.gas.gaslib.elements import DIFFERENCE, LENGTH, PLAIN, PRESSURE, VOLUME_FLOW, Fields
from polytri.gas.interval import ZERO, Interval
from polytri.gas.network import Arc, ControlValve, Gas, Loss, Node, Pipe, Resistor, ShortPipe, Station, Valve

_LEAST_DIAMETER = 0.005
"""In metres. Less is a mistaken unit, and its losses overflow the solver."""

_NODE_KINDS = ("source", "sink", "innode")
_THERMAL = (
    "calorificValue",
    *(f"coefficient-{letter}-heatCapacity" for letter in "ABC"),
    "heatTransferCoefficient",
    "increasedOutputTemperature",
    "cooledOutputTemperature",
    "path",
)
"""Data that cannot change the answer of an isothermal model with one gas."""


@dataclass
class NetFile:
    """A node's `supply` is its technical range."""

    title: str
    nodes: dict[str, Node] = field(default_factory=dict)
    arcs: dict[str, Arc] = field(default_factory=dict)
    gases: dict[str, Gas] = field(default_factory=dict)


def read_net(path: FilePath) -> NetFile:
    """The file's content, checked."""
    guessed: dict[str, list[str]] = {}
    with naming(path):
        root = xml.parse(path, "network")
        xml.check_children(root, ("information", "nodes", "connections"))
        net = NetFile(root.findtext("information/title", "").strip() or Path(path).stem)
        for group, found, read in (("nodes", net.nodes, _node), ("connections", net.arcs, _arc)):
            for element in root.iterfind(f"{group}/*"):
                name = xml.attribute(element, "id")
                with naming(f"{element.tag} {name}"):
                    if name in found:
                        raise InputError("this id is used twice; rename one")
                    fields = Fields(element, guessed)
                    read(net, name, fields)
                    fields.finish(_THERMAL)
        if not net.gases:
            raise InputError("there is no <source>, so the gas is unknown; add one")
    for guess, names in guessed.items():
        xml.warn(path, f"{guess}, at {xml.some(names)}")
    return net


def _range(fields: Fields, stem: str, units: xml.Units) -> Interval:
    found = Interval(fields.get(f"{stem}Min", units), fields.get(f"{stem}Max", units))
    if found.width < 0:
        raise InputError(f"<{stem}Min> is above <{stem}Max>; correct one")
    return found


def _node(net: NetFile, name: str, fields: Fields) -> None:
    kind = fields.element.tag
    if kind not in _NODE_KINDS:
        raise unknown("element", kind, _NODE_KINDS)
    supply = ZERO if kind == "innode" else _range(fields, "flow", VOLUME_FLOW).times(1 if kind == "source" else -1)
    try:
        position = float(fields.element.get("x", 0)), float(fields.element.get("y", 0))
    except ValueError:  # only pictures use it
        position = 0.0, 0.0
    net.nodes[name] = Node(
        name, kind, _range(fields, "pressure", PRESSURE), supply, fields.get("height", LENGTH, 0.0), position
    )
    if kind == "source":
        net.gases[name] = Gas(
            fields.positive("gasTemperature", xml.TEMPERATURE),
            fields.positive("molarMass", xml.MOLAR_MASS),
            fields.positive("normDensity", xml.DENSITY),
            fields.positive("pseudocriticalPressure", PRESSURE),
            fields.positive("pseudocriticalTemperature", xml.TEMPERATURE),
        )


def _arc(net: NetFile, name: str, fields: Fields) -> None:
    if fields.element.tag not in _ARCS:
        raise unknown("element", fields.element.tag, _ARCS)
    start, end = (xml.attribute(fields.element, side) for side in ("from", "to"))
    for node in (start, end):
        if node not in net.nodes:
            raise InputError(f"the node {brief(node, 80)} is missing; add it under <nodes>, or correct the name")
    if start == end:
        raise InputError(f"it starts and ends at {start}; connect two different nodes")
    kind, details = _ARCS[fields.element.tag]
    net.arcs[name] = kind(name, start, end, _range(fields, "flow", VOLUME_FLOW), *details(fields))


def _diameter(fields: Fields, tag: str) -> float:
    diameter = fields.positive(tag, LENGTH)
    if diameter < _LEAST_DIAMETER:
        raise InputError(f"<{tag}> is only {diameter * 1000:g} mm; check its unit")
    return diameter


def _pipe(fields: Fields) -> tuple[Any, ...]:
    length, roughness = (fields.positive(tag, LENGTH) for tag in ("length", "roughness"))
    diameter = _diameter(fields, "diameter")
    if roughness >= diameter:
        raise InputError("<roughness> is no less than <diameter>; check their units")
    return length, diameter, roughness, fields.get("pressureMax", PRESSURE, math.inf)


def _loss(fields: Fields, side: str) -> Loss:
    fixed, drag = fields.nonnegative(f"pressureLoss{side}", DIFFERENCE), fields.nonnegative(f"dragFactor{side}", PLAIN)
    if fixed and drag:
        raise InputError(f"it has both <pressureLoss{side}> and <dragFactor{side}>; keep one")
    fields.has(f"diameter{side}")
    return Loss(drag=drag, diameter=_diameter(fields, f"diameter{side}")) if drag else Loss(fixed)


def _resistor(fields: Fields) -> tuple[Any, ...]:
    if not (fields.has("pressureLoss") or fields.has("dragFactor")):
        raise InputError("it has no loss; add <pressureLoss>, or <dragFactor> and <diameter>")
    return (_loss(fields, ""),)


def _regulated(fields: Fields) -> tuple[Any, ...]:
    bypass = fields.element.get("internalBypassRequired", "1").strip().lower()
    if bypass not in ("0", "1", "false", "true"):
        raise unknown("internalBypassRequired", bypass, "01")
    limits = fields.get("pressureInMin", PRESSURE, 0.0), fields.get("pressureOutMax", PRESSURE, math.inf)
    return _loss(fields, "In"), _loss(fields, "Out"), *limits, bypass in ("1", "true")


def _control_valve(fields: Fields) -> tuple[Any, ...]:
    inlet, outlet, *rest = _regulated(fields)
    if inlet.drag or outlet.drag:
        raise InputError("a drag factor at a control valve is not modelled; move it to a <resistor> next to it")
    return inlet, outlet, *rest, _range(fields, "pressureDifferential", DIFFERENCE)


_ARCS: dict[str, tuple[type[Arc], Callable[[Fields], tuple[Any, ...]]]] = {
    Pipe.kind: (Pipe, _pipe),
    ShortPipe.kind: (ShortPipe, lambda _: ()),
    Resistor.kind: (Resistor, _resistor),
    Valve.kind: (Valve, lambda fields: (fields.nonnegative("pressureDifferentialMax", DIFFERENCE, math.inf),)),
    ControlValve.kind: (ControlValve, _control_valve),
    Station.kind: (Station, _regulated),
}
