"""One validation for every way in which a user's network arrives: files, tables, changed copies and Python objects."""

import difflib
import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from polytri.errors import InputError, brief, doubt, naming, unknown
from polytri.gas.arcs import Arc, ControlValve, EquivalentPipe, check_kind
from polytri.gas.data import plausibility
from polytri.gas.data.network import NODE_KINDS, VALVE_LIMITS, Network, Node
from polytri.gas.data.open_limits import with_finite_ranges
from polytri.gas.data.physics import Gas
from polytri.gas.data.plausibility import Given
from polytri.gas.data.quantities import OF_ARCS, OF_GAS, OF_NODES, POSITIVE, PRESSURE_MAX, Quantity, paths_in, values_of
from polytri.gas.tolerances import ROUNDED_IMBALANCE, TINY_IMBALANCE
from polytri.model.interval import ZERO
from polytri.model.tolerances import UNIT


@dataclass(frozen=True)
class Origin:
    """How messages refer to a network's data. This class is for data given in Python, and files have subclasses."""

    source: str
    """What holds the gas, and the nodes and arcs."""
    nomination: str
    """What holds the supplies."""

    def place(self, item: Node | Arc) -> str:
        """Where to find a node or an arc."""
        return f"{self.source}: {'node' if isinstance(item, Node) else item.kind} {item.name}"

    def term(self, quantity: str) -> str:
        """What the user calls the quantity with this name."""
        return quantity

    def given(self, item: Node | Arc | Gas, quantity: Quantity, value: float) -> Given:  # noqa: ARG002
        """One of the item's values, with the user's words for it."""
        return Given(quantity, value, self.term(quantity.name))


def validated(network: Network, origin: Origin | None = None) -> Network:
    """The network, with its open limits closed and a tiny imbalance mended. Any other fault is an `InputError`.

    An instance of a subclass, such as a day, is one that we have derived, and its numbers need not be physical ones.
    """
    if type(network) is not Network:
        return network
    origin = origin or Origin(network.name, network.name)
    with naming(origin.source):
        _numbers(network.gas, OF_GAS, origin)
    for name, node in network.nodes.items():
        with naming(origin.place(node)):
            _check_node(network, name, node, origin)
    for name, arc in network.arcs.items():
        check_kind(arc)
        with naming(origin.place(arc)):
            _check_arc(network, name, arc, origin)
    arcs = {name: with_finite_ranges(arc, network.throughput) for name, arc in network.arcs.items()}
    if arcs != network.arcs:
        network = replace(network, arcs=arcs)
    if not network.allows_short_pipes and (longest := plausibility.longest_if_all_are_short(network)):
        raise InputError(
            f"{origin.place(longest)}: it is the longest pipe, but only {longest.length:g} m long, so the lengths "
            "look like km given as m; correct them, or if they are meant, give them in a table's column length_km, "
            "or set the Network's allows_short_pipes"
        )
    return _balanced(network, origin) if network.nominated else network


def warn_of_doubts(network: Network, origin: Origin) -> None:
    """Issue a `DataWarning` for each thing in a valid network that is more likely a mistake than meant."""
    for sentence in plausibility.doubts_about(network):
        doubt(f"{origin.source}: {sentence}")
    by_term: dict[str, dict[str, str]] = {}
    items: list[Node | Arc | Gas] = [network.gas, *network.nodes.values(), *network.arcs.values()]
    for item in items:
        quantities = {Gas: OF_GAS, Node: OF_NODES}.get(type(item), OF_ARCS)
        values = values_of(item, quantities)
        for each in quantities:
            if each.name in values and not each.is_usual(values[each.name]):
                given = origin.given(item, each, values[each.name])
                place = origin.source if isinstance(item, Gas) else origin.place(item)
                by_term.setdefault(given.term, {})[place] = f"{place}: {given.complaint()}"
    for first, *others in map(dict.values, by_term.values()):
        doubt(first + (f", and so for {len(others):,} more" if others else ""))


def missing_node(name: object, nodes: Collection[str], remedy: str) -> InputError:
    """The error for a name that no node has, with the one that was probably meant."""
    spellings = {str(node).casefold(): node for node in nodes}
    similar = difflib.get_close_matches(str(name).casefold(), spellings, n=1)
    hint = f" (is {brief(spellings[similar[0]], 80)} meant?)" if similar else ""
    return InputError(f"the node {brief(name, 80)} is missing{hint}; {remedy}")


def _check_key(key: str, item: Node | Arc) -> None:
    if key != item.name:
        raise InputError(f"it is listed under the name {brief(key)}; list it under its own, and use no name twice")


def _check_node(network: Network, key: str, node: Node, origin: Origin) -> None:
    _check_key(key, node)
    if node.kind not in NODE_KINDS:
        raise unknown("kind", node.kind, NODE_KINDS)
    _numbers(node, OF_NODES, origin)
    if not plausibility.gas_law_holds(network.gas, highest := node.pressure.high):
        complaint = origin.given(node, PRESSURE_MAX, highest).complaint()
        raise InputError(f"the gas law does not hold at {highest:g} bar: {complaint}")


def _check_arc(network: Network, key: str, arc: Arc, origin: Origin) -> None:
    _check_key(key, arc)
    for end in (arc.start, arc.end):
        if end not in network.nodes:
            raise missing_node(end, network.nodes, "add it to the nodes, or correct the name")
    if arc.start == arc.end:
        raise InputError(f"it starts and ends at {arc.start}; connect two different nodes")
    if isinstance(arc, EquivalentPipe):  # it has a law in place of sizes
        return
    values, term = _numbers(arc, OF_ARCS, origin), origin.term
    for side in ("", "_in", "_out"):
        fixed, drag = f"pressure_loss{side}", f"drag_factor{side}"
        if values.get(fixed) and values.get(drag):
            raise InputError(f"it has both {term(fixed)} and {term(drag)}; keep one")
        if values.get(drag) and isinstance(arc, ControlValve):
            raise InputError(f"a control valve can have no {term(drag)}; move it to a resistor next to it")
    if isinstance(arc, ControlValve) and arc.limits_at not in VALVE_LIMITS:
        raise unknown("valve_limits", arc.limits_at, VALVE_LIMITS)
    if "roughness" in values and values["roughness"] >= values["diameter"]:
        raise InputError(f"{term('roughness')} is no less than {term('diameter')}; check their units")


def _numbers(item: Node | Arc | Gas, quantities: Sequence[Quantity], origin: Origin) -> Mapping[str, float]:
    """The item's quantities by name, each a number within its range, and no least value above its greatest."""
    try:
        values = values_of(item, quantities)
    except AttributeError:
        raise InputError(
            "its ranges must be of the class Interval; use with_supplies, or to_tables and network_from_tables"
        ) from None
    kind: type = type(item)
    for each in paths_in(kind, quantities):
        if each.name in values and (remedy := _remedy(each, values[each.name])):
            shown = f"{values[each.name]:g}" if isinstance(values[each.name], float) else brief(values[each.name])
            raise InputError(f"{origin.term(each.name)} is {shown}; give {remedy}")
        if each.name in values and not each.is_possible(values[each.name]):
            raise InputError(origin.given(item, each, values[each.name]).complaint())
    for low in values:
        if low.endswith("_min") and values[low] > values.get(high := low.replace("_min", "_max"), math.inf):
            raise InputError(f"{origin.term(low)} is above {origin.term(high)}; correct one")
    return values


def _remedy(quantity: Quantity, value: Any) -> str | None:
    """What to give instead; None if the value will do."""
    if not isinstance(value, float | numbers.Real) or not (math.isfinite(value) or value == quantity.default):
        return "a finite number"
    if value < quantity.least:
        return "a positive value" if quantity.least == POSITIVE else f"{quantity.least:g} or more"
    return None


def _balanced(network: Network, origin: Origin) -> Network:
    scaled: dict[str, Node] = {}
    for component in network.forest:
        supplies = {name: network.nodes[name].supply for name in component}
        excess = ZERO.plus(*supplies.values()).clamp(0.0)
        entries = {name: supply for name, supply in supplies.items() if supply.high > 0}
        inflow = sum(supply.low if excess > 0 else supply.high for supply in entries.values())
        if abs(excess) <= max(1e-12 * abs(inflow), UNIT):
            continue
        where = f" in the component of {next(iter(component))}" if len(network.forest) > 1 else ""
        totals = f"entries {inflow:.6g} kg/s, exits {inflow - excess:.6g} kg/s"
        problem = f"{origin.nomination}: the nomination is out of balance by {abs(excess):.3g} kg/s{where}: {totals}"
        if not abs(excess) <= TINY_IMBALANCE * inflow:
            raise InputError(f"{problem}; {_how_to_balance(len(component), has_exits=inflow != excess)}")
        if abs(excess) > ROUNDED_IMBALANCE * inflow:
            doubt(f"{problem}; the entries are scaled to fit")
        for name, supply in entries.items():
            scaled[name] = replace(network.nodes[name], supply=supply.times(1 - excess / inflow))
    return replace(network, nodes={**network.nodes, **scaled}) if scaled else network


def _how_to_balance(nodes: int, has_exits: bool) -> str:
    if nodes == 1:
        return "no arc reaches this node, so add one"
    return "make them equal, or give an entry a range" + ("" if has_exits else " (an exit's supply is negative)")
