"""What the global search knows so far: the best true state, and a lower bound on the cost of all."""

import math
from dataclasses import replace

from polytri.solving.gap import Gap
from polytri.solving.local.solver import LocalState
from polytri.solving.solution import Solution, with_state


class SearchRecord:
    """The two ends of the gap."""

    def __init__(self, gap: Gap) -> None:
        self._gap = gap
        self.best: LocalState | None = None
        self.bound = 0.0

    @property
    def cost(self) -> float:
        """That of the best true state; infinite while there is none."""
        return self.best.check.true_objective if self.best else math.inf

    @property
    def cutoff(self) -> float:
        """The bound that would close the gap. Only states that cost less are still of interest."""
        return self._gap.cutoff(self.cost) if self.best else math.inf

    @property
    def is_settled(self) -> bool:
        """Whether the gap is closed, or the network is found infeasible."""
        return self.bound >= self.cutoff

    def offer(self, found: LocalState) -> None:
        """Keep the state if it is true and the best so far."""
        if found.check.is_true and found.check.true_objective < self.cost:
            self.best = found

    def raise_bound(self, value: float) -> None:
        """Take the value of a relaxation. That may have dropped the states above the cutoff, so it shows no more."""
        self.bound = max(self.bound, min(value, self.cutoff))

    def fill(self, result: Solution) -> Solution:
        """The result with the bound and, if there is one, the best true state.

        No more than the cutoff is claimed, so that an LP's last digits never lift the bound above the optimum.
        """
        if self.best is None:
            return replace(result, bound=self.bound)
        bounded = replace(result, bound=max(min(self.bound, self.cutoff), 0.0))
        return with_state(bounded, self.best, self.cost, self.best.check)
