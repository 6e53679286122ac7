"""Set branching, with junction cuts at the root for as long as they raise the bound enough for their cost."""

from polytri.mip.cut_rounds import BudgetedRounds, EarnedBudget
from polytri.mip.junction_cuts import JunctionCuts, Reach
from polytri.mip.methods import branch
from polytri.mip.model import PiecewiseModel

ADVANCE = 10
"""The separations that are tried before any gain is asked of them, and the most in one round."""

PRICE = 0.05
"""The share by which the bound must rise to earn one more separation."""


def impose(model: PiecewiseModel) -> None:
    """Add the constraint handler and the separator."""
    branch.impose(model)
    BudgetedRounds(model, JunctionCuts(model, Reach(cheap_listing=0)), EarnedBudget(ADVANCE, PRICE))
