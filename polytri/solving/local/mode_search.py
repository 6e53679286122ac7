"""A local search over the modes of valves and stations, for networks whose relaxation suggests poor ones."""

import random

import numpy as np

from polytri.gas.bounds import Bounds
from polytri.gas.interval import FORWARD
from polytri.gas.problem import true_problem
from polytri.gas.sweeps import CHOSEN
from polytri.solving.boxes.narrowing import Box, Empty, Narrower
from polytri.solving.boxes.rounding import favourites, rounded
from polytri.solving.local.solver import Guess, LocalSolver, LocalState

_PENALTY = 100.0
"""MW per bar or kg/s by which a state is false."""


def merit(state: LocalState) -> float:
    """The power, plus a price for all errors."""
    check = state.check
    errors = check.pressure_error, check.imbalance, check.flow_excess, check.decision_miss
    return check.true_objective + _PENALTY * sum(sum(found.values()) for found in errors)


class ModeSearch:
    """Changes one switch at random, and as few others as propagation demands, and solves locally. It is seeded."""

    def __init__(self, local: LocalSolver, bounds: Bounds) -> None:
        self._local = local
        self._problem = problem = true_problem(local.network, bounds, "both")
        self._narrower = Narrower(problem, problem.sum(dict.fromkeys(problem.costs, 1.0), FORWARD), keeps_log=False)
        self._box = Box(np.array(problem.low), np.array(problem.high))
        self._random = random.Random(0)
        self._tried: set[bytes] = set()

    def neighbour(self, current: LocalState, cutoff: float) -> LocalState | None:
        """A state whose modes are new, differ little from the current ones, and may go below the cutoff."""
        box, total = self._box, self._narrower.total
        try:
            if cutoff < box.high[total] or not self._tried:
                box.high[total] = min(cutoff, box.high[total])
                self._narrower.propagate(box)
        except Empty:
            return None
        wishes = [
            left
            for indicators in favourites(self._problem, self._indicators(current).__contains__)
            if len(left := [indicator for indicator in indicators if box.high[indicator] >= CHOSEN]) > 1
        ]
        self._random.shuffle(wishes)
        if not wishes or not (
            part := rounded(self._narrower, box, [[self._random.choice(wishes[0][1:])], *wishes[1:]])
        ):
            return None
        if (choice := (part.high[self._problem.binaries] >= CHOSEN).tobytes()) in self._tried:
            return None
        self._tried.add(choice)
        chosen = part.high.tolist()
        modes, decisions = self._problem.chosen_modes(chosen), self._problem.chosen_decisions(chosen)
        return self._local.solve(Guess(current.pressure, current.flow, modes, decisions))

    def _indicators(self, state: LocalState) -> set[int]:
        """Those of the state's modes and decisions."""
        modes, decisions = self._problem.modes.items(), self._problem.decisions.items()
        found = {v for name, own in modes for v, mode in own.items() if mode.label == state.modes[name].label}
        return found | {v for name, own in decisions for v, taken in own.items() if taken is state.decisions[name]}
