"""The flows of a scenario: given as normal volumes or as thermal power, or left to the network's bounds."""

import math
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element

from polytri.errors import InputError, doubt, naming, unknown
from polytri.formats.gaslib import elements as xml
from polytri.formats.gaslib.elements import POWER, Measure
from polytri.formats.gaslib.net_file import NetFile
from polytri.formats.gaslib.sources import calorific_value, mixed_calorific_value
from polytri.gas.data import units
from polytri.gas.data.network import Node
from polytri.model.interval import ANY, ZERO, Interval, only
from polytri.plumbing.markup import some

NOMINATED_FLOW = Measure(units.FLOW, "m_cube_per_s")

_SIGNS = {"entry": 1, "exit": -1}
_IMPLIED_SIDES = {"contractPressureMin": "lower", "contractPressureMax": "upper"}


def nominated_supplies(
    net: NetFile, entries: Mapping[str, Element], load: float, absent_is_zero: bool
) -> dict[str, Interval]:
    """Every node's supply in m³/s. `load` scales those that the scenario states, but not the network's bounds."""
    supplies = {name: ZERO if absent_is_zero else node.supply for name, node in net.nodes.items()}
    stated = {name: entry for name, entry in entries.items() if _states_a_flow(name, entry)}
    flow_measure = _flow_measure(net, stated)
    mixture = None
    for name in sorted(stated, key=lambda name: name not in net.sources):  # the sources make the mixture
        entry = stated[name]
        with naming(f"node {name}"):
            if entry.find("power") is None:
                supply = _supply(entry, "flow", flow_measure)
            elif name in net.sources:
                supply = _supply(entry, "power", POWER).times(1 / calorific_value(name, net.sources[name]))
            else:
                mixture = mixture or mixed_calorific_value(net.sources, supplies)
                supply = _supply(entry, "power", POWER).times(1 / mixture)
            supplies[name] = _within_reach(supply, net.nodes[name])
    supplies |= {name: supplies[name].times(load) for name in stated}

    if absent := [name for name, supply in supplies.items() if name not in stated and supply != ZERO]:
        doubt(
            f"no flow is nominated at {some(absent)}, so the network's flowMin and flowMax hold there "
            '(if you mean 0, give <scenario> defaultPowerAndFlowZero="1")',
        )
    if beyond := [name for name in stated if not _fits(supplies[name], net.nodes[name])]:
        doubt(f"the flow at {some(beyond)} is outside the node's flowMin and flowMax; the nomination holds")
    return supplies


def stated_bounds(children: Iterable[Element], measure: Measure) -> Interval:
    """The interval that these lower, upper and two-sided bounds leave."""
    found = ANY
    for child in children:
        value = xml.number(child, measure)
        side = _IMPLIED_SIDES.get(child.tag) or xml.attribute(child, "bound")
        sides = {"lower": Interval(low=value), "upper": Interval(high=value), "both": only(value)}
        if side not in sides:
            raise unknown("bound", side, sides)
        found = found.meet(sides[side])
        if found.width < 0:
            raise InputError(f"the lower bound of <{child.tag}> is above the upper one; correct one")
    return found


def _states_a_flow(name: str, entry: Element) -> bool:
    """Whether the entry has a flow or a power. Its type is checked in either case."""
    with naming(f"node {name}"):
        xml.choice(entry, "type", _SIGNS)
        given = {child.tag for child in entry} & {"flow", "power"}
        if len(given) > 1:
            raise InputError("it has both <flow> and <power>; keep one")
    return bool(given)


def _supply(entry: Element, tag: str, measure: Measure) -> Interval:
    """The entry's bounds on its flow or its power, negative at an exit."""
    return stated_bounds(entry.iterfind(tag), measure).times(xml.choice(entry, "type", _SIGNS))


def _overlaps(supply: Interval, node: Node) -> bool:
    return supply.meet(node.supply.widened(1e-9)).width >= 0


def _fits(supply: Interval, node: Node) -> bool:
    """Whether the node's own bounds allow the supply. Any node may be switched off."""
    return supply == ZERO or _overlaps(supply, node)


def _within_reach(supply: Interval, node: Node) -> Interval:
    """A range is cut down to the node's own bounds. A fixed value stands."""
    if supply.width and _overlaps(supply, node):
        return Interval(*map(node.supply.clamp, supply))
    if math.isinf(supply.width):
        raise InputError("its flow has a bound on one side only, outside the node's range; give both")
    return supply


def _flow_measure(net: NetFile, entries: Mapping[str, Element]) -> Measure:
    """For flows without a unit: GasLib's default, unless they fit the nodes' bounds only in another unit."""
    bare = [name for name, entry in entries.items() if not all(map(xml.has_unit, entry.iterfind("flow")))]
    if not bare:
        return NOMINATED_FLOW
    problem = f"<flow> has no unit at {some(bare)}"
    for unit in NOMINATED_FLOW.units:
        measure = NOMINATED_FLOW._replace(default=unit)
        with naming(f"nodes {some(bare)}"):
            fits = all(_fits(_supply(entries[name], "flow", measure), net.nodes[name]) for name in bare)
        if fits and measure == NOMINATED_FLOW:
            break
        if fits:
            default = NOMINATED_FLOW.default
            doubt(f"{problem}; guessed {unit}, which fits the network's bounds where {default} does not")
            return measure
    doubt(f"{problem} and is read in {NOMINATED_FLOW.default}, GasLib's default")
    return NOMINATED_FLOW
