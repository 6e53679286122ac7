"""A day as one network: a copy of the given network for each step, and linepack arcs from each copy to the next.

A step's flows are multiplied by its *weight*, its length over that of the shortest step. So all flows stand for
masses in one unit, and a linepack arc carries the same flow at both ends. A station's power is multiplied by its
step's share of the day, so that the total is the mean power.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from polytri.gas.arcs import Arc, Linepack
from polytri.gas.checking.machines import OperatingPoint
from polytri.gas.data.decisions import DecisionGroup
from polytri.gas.data.network import Network, Node, Snapshot, StationarySolver, Traits
from polytri.gas.days.profile import SECONDS_PER_HOUR, Profile, Supplies, supplies_over_time
from polytri.gas.days.storage import Storage, unused
from polytri.model.interval import ZERO, Interval, only
from polytri.model.tolerances import SLACK
from polytri.plumbing.deadline import check_deadline

if TYPE_CHECKING:
    from polytri.gas.days.schedule import Schedule


def at_step(name: str, step: int) -> str:
    """The name of a node's or an arc's copy. Steps count from 1, and step 0 is the given start."""
    return f"{name}@{step}"


@dataclass(frozen=True, repr=False, kw_only=True)
class Day(Network):
    """A network like any other, which also remembers what it was made of."""

    traits = Traits(
        physics="true",  # the grids of a whole day are too large to solve
        time_limit=120,
        why_unreduced="the reductions and the caps on circulation are made for stationary networks, "
        "and are off for a day",
        cost_unit="MW in the mean",
        is_priced=True,
        columns={
            "arcs": ("hour", "arc", "state", "flow", "power", "linepack"),
            "nodes": ("hour", "node", "pressure", "supply"),
            "machines": ("hour", "station", *OperatingPoint._fields),
        },
    )

    given: Network
    profile: Profile
    storage: Storage
    supplies: Supplies
    """In true units, for the nodes of `storage.network`."""
    start: Mapping[str, float] | None
    """The pressures before the first step; None if the day is periodic."""
    refill: bool
    """Whether a day with a start must end with as much gas as it began with, if its supplies allow that."""
    flow_weights: Mapping[str, float]
    """By arc, the weight of its step. Linepack lies between steps, and has none."""

    @property
    def steps(self) -> range:
        return range(1, len(self.profile.hours) + 1)

    @property
    def hours(self) -> Sequence[float]:
        """The end of each step."""
        return self.profile.hours

    def flow_weight(self, arc: Arc) -> float:
        return self.flow_weights.get(arc.name, 1.0)

    def without_spread(self) -> "Day":
        return unrolled(self.given, self.storage, self.profile, self.start, self.refill, spread=0.0)

    def place_of(self, name: str) -> tuple[float, str]:
        given, _, step = name.rpartition("@")
        return self.hours[int(step) - 1], given

    def nomination_summary(self) -> dict[str, float]:
        steps = list(zip(*self.supplies.values(), strict=True))
        return {
            "inflow_kg_per_s": max(sum(max(supply.high, 0.0) for supply in step) for step in steps),
            "steps": len(steps),
            "hours": self.hours[-1] - self.profile.begin,
            "shortest_step_h": min(self.profile.seconds) / SECONDS_PER_HOUR,
            "longest_step_h": max(self.profile.seconds) / SECONDS_PER_HOUR,
            "demand_min_kg_per_s": min(sum(max(-supply.high, 0.0) for supply in step) for step in steps),
            "demand_max_kg_per_s": max(sum(max(-supply.low, 0.0) for supply in step) for step in steps),
        }

    def without_refill(self) -> "Day | None":
        looser = unrolled(self.given, self.storage, self.profile, self.start, refill=False) if self.start else self
        return None if looser.nodes == self.nodes else looser

    def guesses(self, solve: StationarySolver) -> Iterator[Snapshot]:
        from polytri.gas.days.guesses import stationary_guesses

        return stationary_guesses(self, solve)

    def schedule(self, snapshot: Snapshot, power: Mapping[str, float]) -> "Schedule":
        from polytri.gas.days.schedule import schedule_of

        return schedule_of(self, snapshot, power)

    def schedule_json(self, schedule: "Schedule | None") -> dict[str, Any]:
        found = {"schedule": schedule and schedule.quantities(), "last_pressures": schedule and schedule.last_pressures}
        return {"hours": list(self.hours), **found}

    @property
    def linepack(self) -> list[Linepack]:
        """The arcs that join the steps."""
        return [arc for arc in self.arcs.values() if isinstance(arc, Linepack)]

    @property
    def throughput(self) -> float:
        """The most gas that can enter in one step."""
        steps = zip(self.profile.weights, *self.supplies.values(), strict=True)
        return float(max(weight * sum(max(supply.high, 0.0) for supply in supplies) for weight, *supplies in steps))


def unrolled(
    given: Network,
    storage: Storage,
    profile: Profile,
    start: Mapping[str, float] | None,
    refill: bool,
    spread: float = SLACK,
) -> Day:
    """The day of this profile. Without a `start`, the last step leads back to the first.

    A start is a true state only within `SLACK`, so each of its pressures may be off by `spread` bar. Likewise a flow
    may miss its limits by `spread` kg/s, however long its step is.
    """
    network, last = storage.network, len(profile.hours)
    supplies = supplies_over_time(network, profile, must_balance=start is None)
    nodes, arcs = _copies(network, profile, supplies, spread)
    capacities = {name: held / min(profile.seconds) for name, held in storage.per_bar.items()}
    after_last = {name: at_step(name, 1) for name in capacities}
    for part in network.forest:
        if start and (holding := {name: capacities[name] for name in part if name in capacities}):
            added = ZERO.plus(*(profile.mean(supplies[name]) for name in part)).times(sum(profile.weights))
            first = {name: only(start[name]).widened(spread) for name in holding}
            end = _end_of_day(network, holding, first, added, refill)
            nodes |= {node.name: node for node in (*_start_of_day(network, holding, first), end)}
            after_last |= dict.fromkeys(holding, end.name)
    for name, capacity in capacities.items():
        copies = [at_step(name, step) for step in range(0 if start else 1, last + 1)]
        for earlier, later in pairwise([*copies, after_last[name]]):
            if earlier != later:
                own, never_reached = unused(f"from {earlier}", arcs), 2 * capacity * nodes[earlier].pressure.high
                arcs[own] = Linepack(own, earlier, later, Interval(0.0, never_reached), capacity)
    title = f"{given.name} over {profile.hours[-1] - profile.begin:g} h"
    groups = tuple(_group_at(group, step) for step in range(1, last + 1) for group in network.decisions)
    made_of = {"given": given, "profile": profile, "storage": storage, "supplies": supplies, "start": start}
    weights = {at_step(name, step): weight for step, weight in enumerate(profile.weights, 1) for name in network.arcs}
    made_of |= {"refill": refill, "flow_weights": weights, "columns_read": given.columns_read + profile.columns_read}
    return Day(title, given.gas, nodes, arcs, decisions=groups, **made_of)  # type: ignore[arg-type]


def _group_at(group: DecisionGroup, step: int) -> DecisionGroup:
    """Each step takes its own decision."""
    renamed = group.with_settings(lambda settings: {at_step(arc, step): own for arc, own in settings.items()})
    return replace(renamed, name=at_step(group.name, step))


def _copies(
    network: Network, profile: Profile, supplies: Supplies, spread: float
) -> tuple[dict[str, Node], dict[str, Arc]]:
    """The nodes and arcs of all steps, weighted."""
    nodes, arcs = {}, {}
    for step, (weight, share) in enumerate(zip(profile.weights, profile.shares, strict=True), 1):
        check_deadline("laying out the day")
        for name, node in network.nodes.items():
            supply = supplies[name][step - 1].times(weight)
            pressure = profile.pressures[name][step - 1] if name in profile.pressures else node.pressure
            nodes[at_step(name, step)] = replace(node, name=at_step(name, step), supply=supply, pressure=pressure)
        for arc in network.arcs.values():
            if arc.start in profile.pressures or arc.end in profile.pressures:
                arc = arc.detached(network, limit=True)  # so that its law does not follow the step's limits
            own, start, end = (at_step(name, step) for name in (arc.name, arc.start, arc.end))
            arc = arc.weighted(network, weight, share)
            if room := (weight - 1) * spread:  # the weight magnifies a miss, of which every reader forgives `SLACK`
                arc = replace(arc, flow=arc.flow.loosened(room))
            arcs[own] = replace(arc, name=own, start=start, end=end)
    return nodes, arcs


def _start_of_day(network: Network, capacities: Mapping[str, float], start: Mapping[str, Interval]) -> Iterator[Node]:
    """The nodes of step 0, which have the given pressures, and supply what they hold."""
    for name, capacity in capacities.items():
        node, pressure = network.nodes[name], start[name]
        yield replace(node, name=at_step(name, 0), kind="innode", pressure=pressure, supply=pressure.times(capacity))


def _end_of_day(
    network: Network, capacities: Mapping[str, float], start: Mapping[str, Interval], added: Interval, refill: bool
) -> Node:
    """The node that takes what one connected part holds after the last step. Its pressure plays no part.

    With `refill` that is no less than at the start, so that ranges of supply cannot live off the linepack. Only where
    even the most gas that can be `added` leaves a shortfall may it be less, by that much.
    """
    first = network.nodes[next(iter(capacities))]
    held = ZERO.plus(*(start[node].times(capacity) for node, capacity in capacities.items()))
    least = held.low + (min(added.high, 0.0) if refill else added.low)
    most = held.high + added.high
    pressure = only(held.middle / sum(capacities.values()))
    return replace(first, name=f"{first.name}@end", kind="innode", pressure=pressure, supply=Interval(-most, -least))
