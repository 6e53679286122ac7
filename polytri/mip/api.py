"""Solving a network, and taking its model apart."""

import dataclasses
import tempfile
from pathlib import Path
from typing import Any

from polytri.errors import InputError, unknown
from polytri.files import FilePath, checked_suffix, write_atomically
from polytri.gas.bounds import Bounds, Infeasible
from polytri.gas.network import Network
from polytri.gas.stand_in import stand_in_network
from polytri.mip.junctions import build_junction
from polytri.mip.refinement import Refinement
from polytri.mip.settings import RELAXATIONS, Settings
from polytri.mip.solution import Solution
from polytri.mip.solver import Solver
from polytri.mip.tables import Table, build_tables
from polytri.polyhedra.junction import Junction

FALLBACK_TOLERANCE = 0.01


def _solver(network: Network | None, settings: dict[str, Any]) -> Solver:
    known = [field.name for field in dataclasses.fields(Settings)]
    for name in settings:
        if name not in known:
            raise unknown("setting", name, known)
    if not isinstance(network, Network | None):
        raise InputError("the network must come from read_network(net, scenario) or stand_in_network()")
    return Solver(network or stand_in_network(), Settings(**settings))


def solve(network: Network | None = None, **settings: Any) -> Solution:
    """Minimise the compressors' power, and check the answer against the true physics.

    Without a network it solves the stand-in. docs/python.md lists the settings; the main ones are
    `method`, `pipe_grid`, `compressor_grid`, `tighten`, `tolerance` and `time_limit`.
    Ctrl-C ends the search and returns the best solution so far.

    >>> solve(method="log").status
    'optimal'
    """
    solver = _solver(network, settings)
    try:
        return _solve(solver, solver.bounds())
    except Infeasible as reason:
        return solver.finish(solver.without_state("infeasible"), f"the bounds conflict: {reason}")
    except KeyboardInterrupt:
        return solver.finish(solver.without_state("interrupted", 0.0))


def _solve(solver: Solver, bounds: Bounds) -> Solution:
    method, tolerance = solver.settings.method, solver.settings.tolerance
    if method == "minlp":
        return solver.finish(solver.run(solver.nonlinear(bounds)))
    if tolerance is not None:
        return solver.finish(Refinement(solver, bounds, tolerance).run())
    grids = solver.grids(bounds)
    result = solver.run(solver.piecewise(bounds, build_tables(solver.network, bounds, grids), method))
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


def _tables(solver: Solver) -> tuple[Bounds, dict[str, Table]]:
    try:
        bounds = solver.bounds()
        return bounds, build_tables(solver.network, bounds, solver.grids(bounds))
    except Infeasible as reason:
        raise InputError(f"{solver.network.name} is infeasible, so it has no model: {reason}; lower the load") from None


def extract_junctions(
    network: Network | None = None, *, flow_balance: bool = False, **settings: Any
) -> dict[str, Junction]:
    """By node, the junctions of the model that `solve` builds with the same settings, exactly.

    With `flow_balance`, nodes whose supply is a range are left out: the flow row does not hold there.
    """
    solver = _solver(network, settings)
    bounds, tables = _tables(solver)
    return {
        node: build_junction(solver.network, tables, node, supply if flow_balance else None)
        for node, supply in bounds.supply.items()
        if solver.network.incident[node] and not (flow_balance and supply.width)
    }


def extract_junction(network: Network, node: str, *, flow_balance: bool = False, **settings: Any) -> Junction:
    """The junction at one node, ready for `enumerate_vertices`, `convex_hull` and `Separator`.

    >>> extract_junction(stand_in_network(), "fork", pipe_grid=(2, 3), tighten=False)
    <Junction "stand-in (not the paper's network): fork": 1 in, 2 out, 18 λ, 12 cells, no flow row>
    """
    if not network.incident.get(node):
        raise InputError(f"{network.name} has no node {node!r} with arcs; `polytri network --nodes` lists them")
    solver = _solver(network, settings)
    bounds, tables = _tables(solver)
    if flow_balance and bounds.supply[node].width:
        raise InputError(f"the supply at {node} is a range, so the flow row does not hold; leave it out")
    return build_junction(network, tables, node, bounds.supply[node] if flow_balance else None)


def export_model(network: Network | None, path: FilePath, **settings: Any) -> None:
    """Write the `binary` or (by default) the `log` model as .mps or .lp, for another solver."""
    solver, suffix = _solver(network, {"method": "log"} | settings), checked_suffix(path, (".mps", ".lp"))
    if solver.settings.method not in ("binary", "log") or solver.settings.tolerance is not None:
        raise InputError(f"{path}: only a plain MIP can be written; use the method binary or log, without a tolerance")
    model = solver.piecewise(*_tables(solver), solver.settings.method)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        model.scip.writeProblem(str(draft), verbose=False)
        write_atomically(path, draft.read_bytes())
