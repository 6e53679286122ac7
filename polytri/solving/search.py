"""The search for the best state within given bounds: by one model, or by refinement."""

from polytri.gas.bounds import Bounds
from polytri.mip.settings import RELAXATIONS
from polytri.piecewise.tables import build_tables
from polytri.solving.refinement import Refinement
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

FALLBACK_TOLERANCE = 0.01


def search(solver: Solver, bounds: Bounds) -> Solution:
    """The answer of the method that the settings name."""
    method, tolerance = solver.settings.method, solver.settings.tolerance
    if method == "minlp":
        return solver.finish(solver.run(solver.nonlinear(bounds)))
    if tolerance is not None:
        return solver.finish(Refinement(solver, bounds, tolerance).run())
    grids = solver.grids(bounds)
    result = solver.run(solver.piecewise(bounds, solver.tables(bounds), method))
    notes = ["the value is a relaxation's: pipes need not obey the triangle condition"] * (method in RELAXATIONS)
    if result.status != "infeasible":
        return solver.finish(result, *notes)
    # Interpolation can cut off every feasible state. Only a relaxation of the true laws may say "infeasible".
    if method in RELAXATIONS:
        result = solver.run(solver.piecewise(bounds, build_tables(solver.network, bounds, grids, banded=True), method))
        remedy = "the laws were widened to bands"
    else:
        result = Refinement(solver, bounds, FALLBACK_TOLERANCE).run()
        remedy = f"they were refined to {FALLBACK_TOLERANCE} bar"
    return solver.finish(result, *notes, f"the model on the given grids is infeasible, so {remedy}")
