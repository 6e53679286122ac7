"""No triangle condition, but conv(P) at every junction: all that junction cuts could ever give. A relaxation."""

import warnings

from pyscipopt import SCIP_PARAMSETTING

from polytri.errors import DataWarning, TooManyVertices
from polytri.mip.embedding import rows as linear
from polytri.mip.embedding import scip_model
from polytri.mip.embedding.hull_rows import add_hull
from polytri.mip.junction_cuts import EVERYWHERE, LISTING_LIMIT, candidate_junctions, cut_nodes
from polytri.mip.model import PiecewiseModel
from polytri.progress import task, tracked


def impose(model: PiecewiseModel) -> None:
    """Add the hulls of the very junctions that exhaustive `cuts` separate."""
    # The hulls make every LP slow. Probing, strong branching and heuristics then cost far more than they save.
    model.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.scip.setParams(
        {"propagating/probing/maxprerounds": 0, "presolving/sparsify/maxrounds": 0, "branching/pscost/priority": 10**6}
    )
    with task("adding the junctions' hulls", unit="nodes") as work:
        for node in tracked(cut_nodes(model, EVERYWHERE), work):
            lambdas = [weight for arc in model.network.incident[node] for weight in model.weights[arc.name]]
            for junction in candidate_junctions(model, node, EVERYWHERE):
                rows = linear.Rows(junction.size)
                try:
                    add_hull(rows, junction, LISTING_LIMIT)
                except TooManyVertices:  # the next candidate has no flow row
                    warnings.warn(
                        f"the junction at {node} has over {LISTING_LIMIT:,} vertices with the flow row, so its hull "
                        "is taken without that row; coarsen the grids to have it",
                        DataWarning,
                        stacklevel=1,
                    )
                    continue
                scip_model.add_rows(model.scip, rows, lambdas)
                break
