"""The base of our constraint handlers for SCIP."""

from collections.abc import Sequence
from typing import Any

import pyscipopt

from polytri.mip.model import Variable
from polytri.mip.scip import Run, guarded


class WeightsConstraint(pyscipopt.Conshdlr):
    """A handler with its one constraint on some λ. That has no linear rows, so a subclass checks and enforces it."""

    def __init__(self, run: Run, weights: Sequence[Variable], name: str, description: str, priority: int) -> None:
        """`priority` is that of its enforcement. A positive one comes before branching on the binaries."""
        self.run, self.weights, scip = run, weights, run.scip
        scip.includeConshdlr(self, name, description, enfopriority=priority, chckpriority=-2_000_000)
        scip.addPyCons(scip.createCons(self, name, initial=False, separate=False, propagate=False))
        # These reductions reason from the linear rows alone, and cannot see this constraint.
        scip.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0})

    @guarded()
    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        """Without locks in both directions, dual presolving would fix needed variables."""
        for weight in self.weights:
            locked = weight if constraint.isOriginal() else self.model.getTransformedVar(weight)
            self.model.addVarLocksType(locked, kind, positive + negative, positive + negative)
