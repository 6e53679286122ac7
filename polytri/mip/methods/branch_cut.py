"""Set branching, with a few junction cuts at the root."""

from polytri.mip.junction_cuts import Effort, JunctionCuts
from polytri.mip.methods import branch
from polytri.mip.model import PiecewiseModel

EFFORT = Effort(root_rounds=2, node_rounds=0, separations=6, cheap_listing=0)


def impose(model: PiecewiseModel) -> None:
    """Add the constraint handler and the separator."""
    branch.impose(model)
    JunctionCuts(model, EFFORT)
