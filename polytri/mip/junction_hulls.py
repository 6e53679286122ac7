"""The method `hull`: conv(P) at every junction of a network's model, as rows with further variables."""

import warnings

from pyscipopt import SCIP_PARAMSETTING

from polytri.embedding import scip_model
from polytri.embedding.hull_rows import add_hull
from polytri.embedding.rows import LinearModel
from polytri.errors import DataWarning, TooManyVertices
from polytri.mip.junction_cuts import LISTING_LIMIT, candidate_junctions, cut_nodes
from polytri.mip.model import PiecewiseModel
from polytri.plumbing.progress import task, tracked

MOST_VARIABLES = 400_000
"""In all hulls together. A larger model is refused before SCIP gets any of them."""


def add_junction_hulls(model: PiecewiseModel) -> None:
    """Add the hulls of the very junctions that exhaustive `cuts` separate."""
    hulls, room = {}, MOST_VARIABLES
    with task("describing the junctions' hulls", unit="nodes") as work:
        for node in tracked(cut_nodes(model, has_dead_ends=True), work):
            hulls[node] = _hull(model, node, room)
            room -= len(hulls[node].is_binary)
    for node, rows in hulls.items():
        lambdas = [weight for arc in model.network.incident[node] for weight in model.weights[arc.name]]
        scip_model.add_rows(model.scip, rows, lambdas)
    # The hulls make every LP slow. Probing, strong branching and heuristics then cost far more than they save.
    model.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.scip.setParams(
        {"propagating/probing/maxprerounds": 0, "presolving/sparsify/maxrounds": 0, "branching/pscost/priority": 10**6}
    )


def _hull(model: PiecewiseModel, node: str, room: int) -> LinearModel:
    """With the flow row if that is wanted and its vertices can be listed; otherwise without it."""
    *with_flow_row, plain = candidate_junctions(model, node)
    rows = LinearModel(plain.size, most_variables=room)
    for junction in with_flow_row:
        try:
            add_hull(rows, junction, LISTING_LIMIT)
            return rows
        except TooManyVertices:
            reason = f"the junction at {node} has over {LISTING_LIMIT:,} vertices with the flow row"
            message = f"{reason}, so its hull is taken without that row; coarsen the grids to have it"
            warnings.warn(message, DataWarning, stacklevel=1)
    add_hull(rows, plain, LISTING_LIMIT)
    return rows
