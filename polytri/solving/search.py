"""The search for the best state within given bounds: on the grids, by `minlp`, or by the box search."""

import math
from contextlib import suppress
from dataclasses import replace

from polytri.errors import TimeLimitReached
from polytri.gas.stating.bounds import Bounds
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.plumbing.deadline import deadline, seconds_left
from polytri.settings import RELAXATIONS
from polytri.solving.boxes.loop import global_search
from polytri.solving.local.first_states import first_states
from polytri.solving.local.solver import LocalSolver
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

_SHARE_FOR_GUESSES = 0.25
"""The most of its time that `minlp` spends on a state to hold against SCIP's bound. Only days have such guesses."""


def search(solver: Solver, bounds: Bounds) -> Solution:
    """The answer of the method that the settings name."""
    try:
        with solver.clock.running("searching"):
            if solver.settings.method == "minlp":
                result = _nonlinear(solver, bounds)
            elif solver.settings.is_true_physics:
                result = global_search(solver, bounds)
            else:
                result = _on_grids(solver, bounds)
    except TimeLimitReached:
        result = solver.without_state("time_limit", 0.0)
    return solver.finish(result)


def _on_grids(solver: Solver, bounds: Bounds) -> Solution:
    """Interpolation can cut off every feasible state, so only the true laws may say "infeasible"."""
    method = solver.settings.method
    result = solver.run(solver.piecewise(bounds, solver.tables(bounds), method))
    if result.status == "infeasible":
        result = global_search(solver, bounds)
        note = "the model on the given grids is infeasible, so the network was solved as with --physics true"
        return replace(result, physics="true", notes=(*result.notes, note))
    if method in RELAXATIONS:
        note = "the value is a relaxation's: pipes need not obey the triangle condition"
        return replace(result, notes=(*result.notes, note))
    return result


def _nonlinear(solver: Solver, bounds: Bounds) -> Solution:
    """SCIP's answer, unless rounding has misled it. The box search must confirm an "infeasible"."""
    known_cost = _cost_of_guesses(solver, bounds)
    result = solver.run(solver.nonlinear(bounds))
    if result.status == "infeasible":
        fault = "SCIP found no state"
    elif (result.bound or 0.0) > known_cost + ABSOLUTE_GAP:
        fault = "SCIP gave a bound above the cost of a true state"
    else:
        return result
    second = global_search(solver, bounds)
    if second.status == "infeasible":
        return result
    note = f"{fault}, which rounding can cause at a tie, so this is the answer of the box search"
    return replace(second, notes=(note, *second.notes))


def _cost_of_guesses(solver: Solver, bounds: Bounds) -> float:
    """The least cost of the true states that the network's own guesses soon lead to; infinite if there is none."""
    least = math.inf
    with suppress(TimeLimitReached), deadline(_SHARE_FOR_GUESSES * seconds_left()):
        for state in first_states(LocalSolver(solver.network, bounds)):
            if state.check.is_true:
                least = min(least, state.check.true_objective)
    return least
