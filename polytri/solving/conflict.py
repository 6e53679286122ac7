"""Explaining infeasibility: a small set of nodes and arcs whose bounds cannot hold together.

The search starts from all of the network's requirements and drops ever smaller runs of them, keeping a drop only if
the rest is still infeasible. So what it holds is a conflict at every moment, however early it must stop.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from polytri.errors import TimeLimitReached
from polytri.gas.arcs.machines import machine_stations
from polytri.gas.conflicts.machines import without_machines
from polytri.gas.conflicts.requirements import Requirement, bounds_along, is_plain_law, laws_around, with_only
from polytri.gas.conflicts.sentences import sentences
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.reduction.rules import reduce_network
from polytri.gas.stating.bounds import Infeasible, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.plumbing.clock import Clock
from polytri.plumbing.deadline import check_deadline, deadline, seconds_left
from polytri.plumbing.progress import task
from polytri.solving.gap import Gap
from polytri.solving.lp_bounds import bounds_for_optimum
from polytri.solving.reduced import true_state
from polytri.solving.solution import Solution

_LEAST_SECONDS = 30.0
"""The search may take this long, or as long as the solve did, but never past the time limit."""

_SHARE_PER_SOLVE = 0.05
"""Of the time that is left. A trial that needs more counts as feasible."""

_SECONDS_FOR_IDEAL = 10.0
"""Afterwards, for finding out which limits of machines are in the way."""

_FEW_LAWS = 12
"""If a conflict takes more arcs than this, those that add only their physics are counted and not named."""

_SMALL = 40
"""An unfinished search is reported only if it got down to this many nodes and arcs."""

_VALVE_HINT = (
    "GasLib leaves open where a control valve's pressure limits hold; "
    "with --valve-limits nodes they hold outside its losses, which may make this network feasible"
)


def explained(result: Solution) -> Solution:
    """The infeasible result, with its conflict and a note on it."""
    search = _ConflictSearch(result.network)
    with deadline(max(_LEAST_SECONDS, result.seconds)), task("looking for a conflict"), suppress(TimeLimitReached):
        search.run()
    if machine_stations(result.network):
        with deadline(_SECONDS_FOR_IDEAL), suppress(TimeLimitReached, Infeasible):
            search.ideal_state = true_state(without_machines(with_only(result.network, search.requirements)))
    return _with_conflict(result, search)


def _with_conflict(result: Solution, search: "_ConflictSearch") -> Solution:
    network, named = result.network, search.named()
    if not search.is_finished and not 0 < len({name for _, name in named}) <= _SMALL:
        note = "no small set of conflicting nodes and arcs was found in time"
        return replace(result, notes=(*result.notes, note, *_valve_hint(network, network.arcs)))

    found = sentences(network, search.requirements, named, search.ideal_state)
    names = tuple(name for name, _ in found)
    note = "the bounds that are listed as the conflict cannot hold together with the nomination"
    if unnamed := {name for _, name in search.requirements}.difference(names):
        note += f" and the laws of {len(unnamed):,} pipes and other passive arcs around them"
    if not search.is_finished:
        note += "; there was no time to look for a smaller set"
    notes = (*result.notes, note, *_valve_hint(network, names))
    return replace(result, conflict=names, conflict_reasons=tuple(sentence for _, sentence in found), notes=notes)


def _valve_hint(network: Network, names: Iterable[str]) -> list[str]:
    is_suspect = any(network.arcs[name].reading == "inside" for name in names if name in network.arcs)
    return [_VALVE_HINT] if is_suspect else []


class _ConflictSearch:
    """`requirements` is the smallest conflict so far, or empty before the start."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._proof: Callable[[Network], None] = _solve
        self.requirements: list[Requirement] = []
        self.is_finished = False
        self.ideal_state: Snapshot | None = None
        """If machines are in the way: the state that would meet all else in the conflict with the least power."""

    def named(self) -> list[Requirement]:
        """The requirements that a reader needs to see."""
        if self._needs_its_pipes():
            return self.requirements
        return [requirement for requirement in self.requirements if not is_plain_law(self._network, requirement)]

    def _needs_its_pipes(self) -> bool:
        """If no node asks for pressure, it is the pipes that fail: their losses would take it below 0."""
        kinds = [requirement.kind for requirement in self.requirements]
        return kinds.count("law") <= _FEW_LAWS or "low" not in kinds

    def run(self) -> None:
        """Find the region, then the bounds and switched arcs in it, and last the pipes if they are to be named."""
        self._find_region(self._choose_proof())
        self._thin_out(lambda requirement: not is_plain_law(self._network, requirement))
        if self._needs_its_pipes():
            self._thin_out(lambda requirement: is_plain_law(self._network, requirement))
        self.is_finished = True

    def _choose_proof(self) -> str | None:
        """Take the quickest proof that works on the whole network, and return a node near which it ends."""
        for proof in (_propagate, _reduce_and_tighten):
            if clash := _clash(proof, self._network):
                self._proof = proof
                return clash.node
        return None

    def _find_region(self, centre: str | None) -> None:
        """Keep few arcs, with all of their bounds."""

        def with_bounds(laws: list[Requirement]) -> list[Requirement]:
            return [*laws, *bounds_along(self._network, laws)]

        laws, count = laws_around(self._network, centre), 4
        self.requirements = with_bounds(laws)
        while count < len(laws) and not self._is_conflict(with_bounds(laws[:count])):  # small trials are quick
            count *= 2
        for fewer in _ever_fewer(laws[:count], lambda laws: self._is_conflict(with_bounds(laws)), _FEW_LAWS):
            self.requirements = with_bounds(fewer)

    def _thin_out(self, is_on_trial: Callable[[Requirement], bool]) -> None:
        on_trial = [requirement for requirement in self.requirements if is_on_trial(requirement)]
        others = [requirement for requirement in self.requirements if not is_on_trial(requirement)]
        for fewer in _ever_fewer(on_trial, lambda some: self._is_conflict([*some, *others])):
            self.requirements = [*fewer, *others]

    def _is_conflict(self, requirements: list[Requirement]) -> bool:
        check_deadline("looking for a conflict")
        return _clash(self._proof, with_only(self._network, requirements)) is not None


def _ever_fewer(
    requirements: list[Requirement], suffice: Callable[[list[Requirement]], bool], most_runs: float = math.inf
) -> Iterator[list[Requirement]]:
    """The requirements, then ever shorter lists that still suffice. Late requirements are dropped first.

    It ends when no single requirement can go, or when more than `most_runs` runs of them are all needed.
    """
    yield requirements
    length = max(len(requirements), 2)
    while length > 1 and len(requirements) <= most_runs * length:
        length = (length + 1) // 2
        for stop in range(len(requirements), 0, -length):
            rest = requirements[: max(stop - length, 0)] + requirements[stop:]
            if suffice(rest):
                requirements = rest
                yield requirements


def _clash(proof: Callable[[Network], None], network: Network) -> Infeasible | None:
    """What the proof raises, if it shows that the network is infeasible."""
    try:
        proof(network)
    except Infeasible as clash:
        return clash
    return None


def _propagate(network: Network) -> None:
    tighten(network, file_bounds(network))


def _reduce_and_tighten(network: Network) -> None:
    bounds_for_optimum(reduce_network(network).network, Clock())


def _solve(network: Network) -> None:
    """The search ends at the first true state, as any gap will do."""
    with deadline(_SHARE_PER_SOLVE * seconds_left()), suppress(TimeLimitReached):
        true_state(network, Gap(math.inf))
