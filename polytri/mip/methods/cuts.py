"""The paper's starred rows: junction cuts at the root and in the tree, in place of pipe binaries.

A relaxation: no cut removes a point of conv(P) that lies outside P.
"""

from polytri.mip.junction_cuts import Effort, JunctionCuts
from polytri.mip.model import PiecewiseModel

EFFORT = Effort(root_rounds=8, node_rounds=1, separations=250, cheap_listing=5000)


def impose(model: PiecewiseModel) -> None:
    """Add the separator."""
    JunctionCuts(model, EFFORT)
