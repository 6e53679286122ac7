"""The .cdf file: the combined decisions of a network."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from polytri.errors import InputError, doubt, naming, unknown
from polytri.formats.gaslib import elements as xml
from polytri.gas.arcs import Arc, MachineStation
from polytri.gas.arcs.regulated import Regulated
from polytri.gas.data.decisions import Decision, DecisionGroup, Setting, among
from polytri.gas.data.network import Network
from polytri.model.interval import ANY, BACKWARD, FORWARD
from polytri.plumbing.files import FilePath
from polytri.plumbing.markup import some

_ATTRIBUTES = {
    "valve": ("id", "value", "flowDirection"),
    "controlValve": ("id", "value", "flowDirection", "mode"),
    "compressorStation": ("id", "value", "flowDirection", "mode", "config"),
}
_DIRECTIONS = {"0": FORWARD, "forward": FORWARD, "1": BACKWARD, "backward": BACKWARD}
_MODES = {"active": "active", "bypass": "bypassed"}


def with_decisions(network: Network, path: FilePath) -> Network:
    """The network with the file's groups."""
    with naming(path):
        root = xml.parse(path, "combinedDecisions", "give the network's .cdf file as its decisions")
        xml.check_children(root, ("decisionGroup",))
        listed = xml.by_id(root, lambda group: _decisions(group, network.arcs))
        groups = [DecisionGroup(name, decisions) for name, decisions in listed.items()]
        named = dict.fromkeys(name for group in groups for name in group.arcs)
        strays = [name for name in named if name not in network.arcs]
        if strays and len(strays) == len(named):
            raise InputError(f"the network has none of its arcs, such as {strays[0]}; give the .cdf of this network")
        if strays:
            doubt(f"the network has no arc {some(strays)}, so what the decisions say of that is passed over")
        configured = dict.fromkeys(xml.attribute(station, "id") for station in root.iterfind("*/decision/*[@config]"))
        if ideal := [name for name in configured if not isinstance(network.arcs.get(name), MachineStation)]:
            doubt(f"the config of {some(ideal)} is passed over, as a station is one machine without a .cs file")
        found = among(groups, network.arcs)
        if gained := _with_bypass(found, network.arcs):
            doubt(f"decisions bypass {some(gained)}, where the network has no bypass; one is added")
    return replace(network, arcs={**network.arcs, **gained}, decisions=found)


def _with_bypass(groups: Iterable[DecisionGroup], arcs: Mapping[str, Arc]) -> dict[str, Arc]:
    """The arcs that some decision expressly bypasses although they cannot be, each with a bypass."""
    settings = (pair for group in groups for decision in group.decisions for pair in decision.settings.items())
    wanted = (arcs[name] for name, setting in settings if setting.states == ("bypassed",))
    lacking = (arc for arc in wanted if isinstance(arc, Regulated) and not arc.has_bypass)
    return {arc.name: replace(arc, has_bypass=True) for arc in lacking}


def _decisions(group: Element, arcs: Mapping[str, Arc]) -> tuple[Decision, ...]:
    xml.check_children(group, ("decision", "sourceComment", "validity"))
    if any(len(validity) for validity in group.iterfind("validity")):
        raise xml.left_out("<validity>", "remove it if the group applies to this nomination, and else the whole group")
    found = []
    for element in group.iterfind("decision"):
        name, settings = xml.attribute(element, "id"), dict[str, Setting]()
        with naming(f"decision {name}"):
            xml.check_children(element, _ATTRIBUTES)
            for switch in element:
                arc = xml.attribute(switch, "id")
                with naming(f"{switch.tag} {arc}"):
                    if arc in arcs and arcs[arc].kind != switch.tag:
                        raise InputError(f"in the network it is a <{arcs[arc].kind}>; correct the id or the element")
                    if settings.setdefault(arc, setting := _setting(switch, arcs.get(arc))) != setting:
                        raise InputError("it is set twice, in different ways; keep one")
        found.append(Decision(name, settings))
    if not found:
        raise InputError("it has no <decision>; add one, or remove the group")
    return tuple(found)


def _setting(switch: Element, arc: Arc | None) -> Setting:
    """A misspelt attribute is refused, as it would silently allow more."""
    xml.check_children(switch, ())
    for name in switch.attrib:
        if name not in _ATTRIBUTES[switch.tag] and not name.startswith("{"):
            raise unknown("attribute", name, _ATTRIBUTES[switch.tag])
    xml.attribute(switch, "value")
    direction, mode = _word(switch, "flowDirection", _DIRECTIONS), _word(switch, "mode", _MODES)
    if not xml.flag(switch, "value", default=False):
        return Setting(("closed",))
    states = ("open",) if switch.tag == "valve" else (_MODES[mode],) if mode else tuple(_MODES.values())
    if isinstance(arc, MachineStation) and states[0] == "active":
        states = (*_active_states(arc, switch.get("config", "").strip()), *states[1:])
    return Setting(states, _DIRECTIONS.get(direction, ANY))


def _active_states(station: MachineStation, wanted: str) -> list[str]:
    """The state in which the station runs the wanted configuration; those of all if none is named."""
    states = {configuration.name: state for state, configuration in station.by_state.items()}
    if wanted and wanted not in states:
        raise unknown("config", wanted, states)
    return [states[wanted]] if wanted else list(states.values())


def _word(switch: Element, name: str, choices: Mapping[str, object]) -> str:
    """An optional attribute that is one of the choices; empty if it is absent."""
    word = switch.get(name, "").strip().lower()
    if word and word not in choices:
        raise unknown(name, word, choices)
    return word
