"""Combined decisions: the ways in which some valves and stations may be set together.

A state obeys a group if at least one of the group's decisions holds. What all of them agree on restricts single arcs.
What is left is a *choice*, which ties its arcs to each other.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from polytri.errors import InputError, brief
from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode
from polytri.model.interval import ANY, BACKWARD, FORWARD, Interval


@dataclass(frozen=True)
class Setting:
    """The states that an arc may take, such as `("active", "bypassed")`, and its flow: FORWARD, BACKWARD or ANY."""

    states: tuple[str, ...]
    flow: Interval = ANY

    def allowed(self, modes: Iterable[Mode]) -> list[Mode]:
        """The modes that it leaves, cut down to its direction."""
        kept = (mode for mode in modes if mode.state in self.states)
        return [replace(mode, flow=flow) for mode in kept if (flow := mode.flow.cut_to(self.flow))]


@dataclass(frozen=True)
class Decision:
    """It holds if each arc that it names has its setting."""

    name: str
    settings: Mapping[str, Setting]


@dataclass(frozen=True)
class DecisionGroup:
    """Decisions of which at least one must hold."""

    name: str
    decisions: tuple[Decision, ...]

    @cached_property
    def arcs(self) -> list[str]:
        """The arcs that any decision names."""
        return list(dict.fromkeys(name for decision in self.decisions for name in decision.settings))

    @cached_property
    def agreed(self) -> dict[str, Setting]:
        """For each arc that every decision names, the narrowest setting that holds whichever is taken."""
        found = {}
        for name in self.arcs:
            if all(name in decision.settings for decision in self.decisions):
                states = (state for decision in self.decisions for state in decision.settings[name].states)
                found[name] = Setting(tuple(dict.fromkeys(states)), Interval.join(*self._directions(name) or [ANY]))
        return found

    @cached_property
    def choice(self) -> list[str]:
        """The arcs on which the decisions differ; none if `agreed` says all that the group does."""
        differing = [name for name in self.arcs if len({d.settings.get(name) for d in self.decisions}) > 1]
        is_moot = any(decision.settings.keys().isdisjoint(differing) for decision in self.decisions)
        is_about_one_arc = len(differing) == 1 and len(self._directions(differing[0])) <= 1
        return [] if is_moot or is_about_one_arc else differing

    def with_settings(self, change: Callable[[Mapping[str, Setting]], Mapping[str, Setting]]) -> "DecisionGroup":
        """The group in which the settings of each decision are changed."""
        return DecisionGroup(self.name, tuple(Decision(own.name, change(own.settings)) for own in self.decisions))

    def _directions(self, name: str) -> set[Interval]:
        """The flows that the decisions give the arc, where they let it carry any."""
        settings = (decision.settings[name] for decision in self.decisions if name in decision.settings)
        return {setting.flow for setting in settings if setting.states != ("closed",)}


def check_groups(groups: Sequence[DecisionGroup], arcs: Mapping[str, Arc]) -> None:
    """Refuse groups that do not fit a network with these arcs."""
    if len({group.name for group in groups}) < len(groups):
        raise InputError("two decision groups have one name; rename one")
    for group in groups:
        about = f"the decision group {group.name}"
        if not group.decisions:
            raise InputError(f"{about} has no decision; add one, or remove the group")
        for name, setting in (pair for decision in group.decisions for pair in decision.settings.items()):
            if name not in arcs or not arcs[name].is_switched:
                raise InputError(f"{about} sets {brief(name)}, which is no valve or station of the network; correct it")
            if setting.flow not in (FORWARD, BACKWARD, ANY):
                raise InputError(f"{about} bounds the flow on {name}; give it only a direction")


def agreed_settings(groups: Iterable[DecisionGroup]) -> dict[str, list[Setting]]:
    """Per arc, the settings that hold whichever decisions are taken."""
    found: dict[str, list[Setting]] = {}
    for group in groups:
        for name, setting in group.agreed.items():
            found.setdefault(name, []).append(setting)
    return found


def allowed_modes(modes: list[Mode], settings: Iterable[Setting]) -> list[Mode]:
    """The modes that all these settings leave."""
    for setting in settings:
        modes = setting.allowed(modes)
    return modes


def among(groups: Sequence[DecisionGroup], arcs: Container[str]) -> tuple[DecisionGroup, ...]:
    """What the groups ask of these arcs alone. A state that obeys the groups obeys the result."""
    found = []
    for group in groups:
        kept = [name for name in group.arcs if name in arcs]
        if len(kept) == len(group.arcs):
            found.append(group)
        elif kept:
            found.append(group.with_settings(lambda own: {arc: own[arc] for arc in kept if arc in own}))  # noqa: B023
    return tuple(found)
