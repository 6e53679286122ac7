"""Taking a network's model apart: its junctions, and files for other solvers."""

import tempfile
from pathlib import Path
from typing import Any

from polytri.errors import InputError
from polytri.files import FilePath, checked_suffix, write_atomically
from polytri.gas.bounds import Bounds, Infeasible
from polytri.gas.network import Network
from polytri.piecewise.junctions import build_junction
from polytri.piecewise.tables import Table
from polytri.polyhedra.junction import Junction
from polytri.solving.solver import Solver, new_solver


def _tables(solver: Solver) -> tuple[Bounds, dict[str, Table]]:
    try:
        bounds = solver.bounds()
        return bounds, solver.tables(bounds)
    except Infeasible as reason:
        raise InputError(f"{solver.network.name} is infeasible, so it has no model: {reason}; lower the load") from None


def extract_junctions(
    network: Network | None = None, *, flow_balance: bool = False, **settings: Any
) -> dict[str, Junction]:
    """By node, the junctions of the model that `solve` builds with the same settings, exactly.

    With `flow_balance`, nodes whose supply is a range are left out: the flow row does not hold there.
    """
    solver = new_solver(network, settings)
    bounds, tables = _tables(solver)
    return {
        node: build_junction(solver.network, tables, node, supply if flow_balance else None)
        for node, supply in bounds.supply.items()
        if solver.network.incident[node] and not (flow_balance and supply.width)
    }


def extract_junction(network: Network, node: str, *, flow_balance: bool = False, **settings: Any) -> Junction:
    """The junction at one node, ready for `enumerate_vertices`, `convex_hull` and `Separator`.

    >>> from polytri import stand_in_network
    >>> extract_junction(stand_in_network(), "fork", pipe_grid=(2, 3), tighten=False)
    <Junction "stand-in (not the paper's network): fork": 1 in, 2 out, 18 λ, 12 cells, no flow row (flows ignored)>
    """
    if not network.incident.get(node):
        raise InputError(f"{network.name} has no node {node!r} with arcs; `polytri network --nodes` lists them")
    solver = new_solver(network, settings)
    bounds, tables = _tables(solver)
    if flow_balance and bounds.supply[node].width:
        raise InputError(f"the supply at {node} is a range, so the flow row does not hold; leave it out")
    return build_junction(network, tables, node, bounds.supply[node] if flow_balance else None)


def export_model(network: Network | None, path: FilePath, **settings: Any) -> None:
    """Write the `binary` or (by default) the `log` model as .mps or .lp, for another solver."""
    solver, suffix = new_solver(network, {"method": "log"} | settings), checked_suffix(path, (".mps", ".lp"))
    if solver.settings.method not in ("binary", "log") or solver.settings.is_true_physics:
        raise InputError(f"{path}: only a plain MIP can be written; use the method binary or log, on a grid")
    model = solver.piecewise(*_tables(solver), solver.settings.method)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        model.scip.writeProblem(str(draft), verbose=False)
        write_atomically(path, draft.read_bytes())
