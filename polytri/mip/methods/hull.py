"""No triangle condition, but conv(P) at every junction: all that junction cuts could ever give. A relaxation."""

from polytri.errors import TooManyVertices
from polytri.mip.embedding import rows as linear
from polytri.mip.embedding import scip_model
from polytri.mip.junction_cuts import CHEAP_LISTING, LISTING_LIMIT, candidate_junctions, cut_nodes
from polytri.mip.model import PiecewiseModel
from polytri.progress import task, tracked


def impose(model: PiecewiseModel) -> None:
    """Add the hulls of the very junctions that the method `cuts` separates."""
    with task("adding the junctions' hulls", unit="nodes") as work:
        for node in tracked(cut_nodes(model), work):
            lambdas = [weight for arc in model.network.incident[node] for weight in model.weights[arc.name]]
            for junction in candidate_junctions(model, node, CHEAP_LISTING):
                rows = linear.Rows(junction.size)
                try:
                    linear.add_hull(rows, junction, LISTING_LIMIT)
                except TooManyVertices:  # the next candidate has no flow row
                    continue
                scip_model.add_rows(model.scip, rows, lambdas)
                break
