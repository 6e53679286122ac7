"""The methods on a grid. They differ in how they treat the triangle condition of a model's `triangulated` arcs.

- `binary` has one binary per triangle. It is the paper's baseline.
- `log` is the logarithmic formulation of Vielma and Nemhauser for the Union Jack triangulation. It has
  ⌈log₂(r − 1)⌉ + ⌈log₂(c − 1)⌉ + 1 binaries for an r × c grid.
- `branch` has no pipe binaries, and branches on sets of λ.
- `branch-cut` adds junction cuts at the root, for as long as they raise the bound enough for their cost.

The others leave the condition out, so they are relaxations.

- `cuts` gives the paper's starred rows: junction cuts at the root and in the tree. No cut removes a point of conv(P)
  that lies outside P.
- `hull` has conv(P) at every junction, which is all that junction cuts could ever give.
- `relaxed` has nothing in its place. It is the control that the paper's Table 1 lacks.
"""

from polytri.mip.cut_rounds import Budget, BudgetedRounds, ExhaustiveRounds
from polytri.mip.junction_cuts import JunctionCuts
from polytri.mip.junction_hulls import add_junction_hulls
from polytri.mip.model import PiecewiseModel
from polytri.mip.set_branching import SetBranching
from polytri.mip.triangle_walk import TriangleWalk

ADVANCE = 10
"""For `branch-cut`: the separations that are tried before any gain is asked of them, and the most in one round."""

PRICE = 0.05
"""For `branch-cut`: the share by which the bound must rise to earn one more separation."""

ROOT_ROUNDS, SEPARATIONS = 8, 250
"""For `cuts`: the most rounds at the root, and the most separations in all."""


def impose(method: str, model: PiecewiseModel) -> None:
    """Complete the model by the method of this name."""
    if method in ("binary", "log"):
        for table in model.triangulated:
            model.add_binaries(table, is_logarithmic=method == "log")
    if method in ("branch", "branch-cut") and model.triangulated:
        SetBranching(model)
        TriangleWalk(model)

    if method == "branch-cut":
        budget = Budget(credit=ADVANCE, per_round=ADVANCE, price=PRICE)
        BudgetedRounds(model, JunctionCuts(model, cheap_listing=0), budget)
    elif method == "cuts" and model.run.settings.cut_rounds == "exhaustive":
        ExhaustiveRounds(model, JunctionCuts(model, is_exhaustive=True))
    elif method == "cuts":
        budget = Budget(credit=SEPARATIONS, per_round=SEPARATIONS, root_rounds=ROOT_ROUNDS, node_rounds=1)
        BudgetedRounds(model, JunctionCuts(model), budget)
    elif method == "hull":
        add_junction_hulls(model)
