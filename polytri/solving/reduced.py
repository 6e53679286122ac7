"""Solving a network by way of its reduction: part by part, mapped back, and checked on the original."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from polytri.errors import TimeLimitReached
from polytri.gas.data.blocks import components
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.reduction.circulation import size_notes
from polytri.gas.reduction.restoring import Reduction
from polytri.gas.reduction.rules import reduce_network
from polytri.gas.stating.bounds import Infeasible
from polytri.model.tolerances import SLACK
from polytri.plumbing.clock import summed
from polytri.plumbing.deadline import deadline, seconds_left
from polytri.settings import Settings
from polytri.solving.gap import Gap
from polytri.solving.lp_bounds import bounds_for_optimum
from polytri.solving.search import search
from polytri.solving.solution import Solution, snapshot_of, with_state
from polytri.solving.solver import Solver

_COUNTERS = ("nodes", "solver_cuts", "user_cuts", "cut_nonzeros")
_WORST_FIRST = ("infeasible", "time_limit", "limit", "optimal")


def solve_reduced(solver: Solver) -> Solution:
    """The answer for the solver's network, found on its reduction. Raises `Infeasible` if bounds conflict."""
    unmerged: set[str] = set()
    while True:
        reduction = reduce_network(solver.network, unmerged)
        parts = components(reduction.network)
        result = _combined(solver, reduction, _solve_parts(solver, parts))
        overloaded = reduction.merged & _with_wrong_flows(result)
        if not overloaded:
            limits = size_notes(reduction.network)
            return replace(result, notes=(*result.notes, _size_note(solver.network, parts), *limits))
        unmerged |= overloaded


def true_state(network: Network, gap: Gap | None = None) -> Snapshot | None:
    """The best state found for a network that another search has derived, within the gap; None if none was found.

    Raises `Infeasible` if there is none.
    """
    found = solve_reduced(Solver(network, Settings(physics="true"), gap))
    if found.status == "infeasible":
        raise Infeasible("the nonlinear model has no solution")
    return snapshot_of(found) if found.check else None


def _with_wrong_flows(result: Solution) -> set[str]:
    """The arcs whose flows are beyond their bounds, or perhaps against a decision."""
    if (check := result.check) is None:
        return set()
    broken = set(check.broken_groups)
    undecided = {name for group in result.network.decisions if group.name in broken for name in group.arcs}
    return undecided | {name for name, excess in check.flow_excess.items() if excess > SLACK}


def _solve_parts(solver: Solver, parts: Sequence[Network]) -> list[Solution]:
    """Each part's answer, unless one of them is infeasible.

    A part with stations may use all its time on the last of its gap. So each gets a share first,
    and those that ran out get what the others left.
    """
    ordered = sorted(parts, key=_has_stations)
    results: list[Solution] = []
    for index, part in enumerate(ordered):
        rivals = sum(map(_has_stations, ordered[index + 1 :])) if _has_stations(part) else 0
        with deadline(seconds_left() / (1 + rivals)):
            results.append(_solve_part(solver, part))
        if results[-1].status == "infeasible":
            return results
    for index, first in enumerate(results):
        if first.status == "time_limit" and seconds_left() > first.seconds:
            second = _solve_part(solver, first.network)
            results[index] = first if second.status == "time_limit" and second.objective is None else second
    return results


def _has_stations(part: Network) -> bool:
    return any(arc.takes_power for arc in part.arcs.values())


def _solve_part(solver: Solver, part: Network) -> Solution:
    own = Solver(part, solver.settings, solver.gap, solver.clock)
    try:
        return search(own, bounds_for_optimum(part, own.clock))
    except TimeLimitReached:
        return own.finish(own.without_state("time_limit", 0.0))


def _combined(solver: Solver, reduction: Reduction, results: Sequence[Solution]) -> Solution:
    """The parts' answers as one, for the original network."""
    status = min((result.status for result in results), key=_WORST_FIRST.index, default="optimal")
    work: dict[str, Any] = {name: sum(getattr(result, name) for result in results) for name in _COUNTERS}
    notes = tuple(dict.fromkeys(note for result in results for note in result.notes))
    whole = replace(solver.without_state(status), notes=notes, history=summed([r.history for r in results]), **work)
    if status == "infeasible":
        return whole
    bound = sum((result.bound or 0.0 for result in results), 0.0)
    root_bounds = [result.root_bound for result in results if result.root_bound is not None]
    if solver.settings.method == "minlp":
        whole = replace(whole, root_bound=sum(root_bounds, 0.0))
    solved = [result for result in results if result.objective is not None]
    if sum(len(result.network.arcs) for result in solved) < len(reduction.network.arcs):
        return replace(whole, bound=bound)

    found = Snapshot({}, {}, {})
    for result in solved:
        found.pressure.update(result.pressure)
        found.flow.update(result.flow)
        found.state.update(result.state)
    reduction.restore(found)
    objective = sum((result.objective or 0.0 for result in solved), 0.0)
    return with_state(replace(whole, bound=bound), found, objective)


def _size_note(network: Network, parts: Sequence[Network]) -> str:
    left = sum(len(part.arcs) for part in parts)
    split = f", in {len(parts)} independent parts" if len(parts) > 1 else ""
    return f"the reductions left {left:,} of {len(network.arcs):,} arcs{split}"
