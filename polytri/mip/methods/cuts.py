"""The paper's starred rows: junction cuts at every tree node, in place of pipe binaries.

A relaxation: no cut removes a point of conv(P) that lies outside P.
"""

import math

from polytri.mip.junction_cuts import Effort, JunctionCuts
from polytri.mip.model import PiecewiseModel

EFFORT = Effort(root_only=False, rounds=20, separations=math.inf, cheap_listing=20_000)


def impose(model: PiecewiseModel) -> None:
    """Add the separator."""
    JunctionCuts(model, EFFORT)
