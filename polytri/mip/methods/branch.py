"""No pipe binaries: the triangle condition is enforced by branching on sets of λ."""

from polytri.mip.model import PiecewiseModel
from polytri.mip.set_branching import SetBranching
from polytri.mip.triangle_walk import TriangleWalk


def impose(model: PiecewiseModel) -> None:
    """Add the constraint handler and its heuristic."""
    if model.triangulated:
        SetBranching(model)
        TriangleWalk(model)
