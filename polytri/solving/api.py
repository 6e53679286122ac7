"""Solving a network."""

from typing import Any

from polytri.gas.bounds import Infeasible
from polytri.gas.network import Network
from polytri.solving.search import search
from polytri.solving.solution import Solution
from polytri.solving.solver import new_solver


def solve(network: Network | None = None, **settings: Any) -> Solution:
    """Minimise the compressors' power, and check the answer against the true physics.

    Without a network it solves the stand-in. docs/python.md lists the settings; the main ones are
    `method`, `pipe_grid`, `compressor_grid`, `tighten`, `tolerance` and `time_limit`.
    Ctrl-C ends the search and returns the best solution so far.

    >>> solve(method="log").status
    'optimal'
    """
    solver = new_solver(network, settings)
    try:
        return search(solver, solver.bounds())
    except Infeasible as reason:
        return solver.finish(solver.without_state("infeasible"), f"the bounds conflict: {reason}")
    except KeyboardInterrupt:
        return solver.finish(solver.without_state("interrupted", 0.0))
