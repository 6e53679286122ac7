"""Solving a network."""

from dataclasses import replace
from typing import Any

from polytri.deadline import deadline
from polytri.errors import TimeLimitReached
from polytri.gas.bounds import Infeasible
from polytri.gas.network import Network
from polytri.progress import task
from polytri.solving.conflict import explained
from polytri.solving.reduced import solve_reduced
from polytri.solving.search import search
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver, new_solver


def solve(network: Network | None = None, **settings: Any) -> Solution:
    """Minimise the compressors' power, and check the answer against the true physics.

    Without a network it solves the stand-in. docs/solving.md lists the settings; the main ones are
    `method`, `pipe_grid`, `compressor_grid`, `tighten`, `tolerance` and `time_limit`.
    Ctrl-C ends the search and returns the best solution so far.

    >>> solve(method="log").status
    'optimal'
    """
    solver = new_solver(network, settings)
    with deadline(solver.settings.time_limit), task("solving"):
        result = _answer(solver)
        if result.status == "infeasible":
            result = explained(replace(result, seconds=solver.clock.elapsed))
    return replace(result, seconds=solver.clock.elapsed)


def _answer(solver: Solver) -> Solution:
    settings = solver.settings
    seeks_true_optimum = settings.tolerance is not None or settings.method == "minlp"
    try:
        if seeks_true_optimum and settings.tighten:
            return solve_reduced(solver)
        return search(solver, solver.bounds())
    except Infeasible:
        return solver.finish(solver.without_state("infeasible"))
    except TimeLimitReached as reason:
        return solver.finish(solver.without_state("time_limit", 0.0), str(reason))
    except KeyboardInterrupt:
        return solver.finish(solver.without_state("interrupted", 0.0))
