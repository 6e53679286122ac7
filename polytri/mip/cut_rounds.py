"""When to separate junction cuts: within a budget, or until none is violated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import pyscipopt
from pyscipopt import SCIP_RESULT

from polytri.errors import TimeLimitReached
from polytri.mip.junction_cuts import AddedCut, JunctionCuts
from polytri.mip.model import PiecewiseModel
from polytri.mip.scip import guarded
from polytri.mip.weights_constraint import WeightsConstraint


@dataclass
class Budget:
    """How many separations may be made. It counts these and not seconds, so that runs repeat."""

    credit: float
    """The separations that are left."""
    per_round: int
    price: float = math.inf
    """Each rise of the bound by this share earns one more. Only the rise from one round to the next counts, as that is
    the cuts' own doing."""
    root_rounds: float = math.inf
    node_rounds: int = 0
    """The most rounds at a node below the root."""
    _last_bound = 0.0

    def allowance(self, depth: int, rounds: int, bound: float) -> int:
        """The most separations for an LP of this value, after so many rounds at a node of this depth."""
        if rounds and bound > self._last_bound:
            self.credit += (bound - self._last_bound) / bound / self.price
        self._last_bound = max(bound, 0.0)
        most_rounds = self.node_rounds if depth else self.root_rounds
        return min(int(self.credit), self.per_round) if rounds < most_rounds else 0


class BudgetedRounds(pyscipopt.Sepa):
    """A separator that works for as long as its budget allows."""

    def __init__(self, model: PiecewiseModel, cuts: JunctionCuts, budget: Budget) -> None:
        self.run, self._cuts, self._budget = model.run, cuts, budget
        frequency = 1 if budget.node_rounds else 0
        model.scip.includeSepa(self, "junction", "exact junction cuts", priority=1000, freq=frequency, maxbounddist=1.0)
        model.scip.setParam("separating/junction/expbackoff", 1)

    @guarded(result=SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> dict[str, Any]:
        allowed = self._budget.allowance(self.model.getDepth(), self.model.getNSepaRounds(), self.model.getLPObjVal())
        if not allowed:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return self._cuts.add(self, self._paid_attempts(allowed), without_cut=SCIP_RESULT.DIDNOTFIND)

    def _paid_attempts(self, allowed: int) -> Iterator[AddedCut | None]:
        for cut in islice(self._cuts.attempts(), allowed):
            self._budget.credit -= 1
            yield cut
            if not self.run.clock.left:
                break


class ExhaustiveRounds(WeightsConstraint):
    """As in the paper: at every LP, cuts are added until none is violated.

    It is a constraint, as SCIP may skip a separator or accept a heuristic's solution without asking it.
    """

    def __init__(self, model: PiecewiseModel, cuts: JunctionCuts) -> None:
        weights = [weight for own in model.weights.values() for weight in own]
        super().__init__(model.run, weights, "junctions", "conv(P) at every junction", priority=10)
        self._cuts = cuts

    @guarded(result=SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, Any]:
        is_violated = any(self._cuts.attempts(partial(self.model.getSolVal, solution)))
        return {"result": SCIP_RESULT.INFEASIBLE if is_violated else SCIP_RESULT.FEASIBLE}

    @guarded(result=SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        try:
            return self._cuts.add(self, self._cuts.attempts(), without_cut=SCIP_RESULT.FEASIBLE)
        except TimeLimitReached as reason:
            # The node is neither solved nor empty. Passing it on to one child keeps it in the tree's bound.
            self.run.fail(reason)
            self.model.createChild(0, self.model.getLocalEstimate())
            return {"result": SCIP_RESULT.BRANCHED}

    @guarded(result=SCIP_RESULT.SOLVELP)
    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}
