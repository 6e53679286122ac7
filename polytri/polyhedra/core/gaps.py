"""How much of some objectives' gaps a growing list of inequalities closes. All of it is in floats."""

from collections.abc import Sequence

import highspy
import numpy as np

from polytri.exact.enclosure import Floats
from polytri.exact.highs import Highs
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.core.listed import Listed

VIOLATION = 1e-6
"""A row whose largest number is 1 cuts a point off if it is exceeded by more than this."""

_NO_GAP = 1e-6
"""A smaller gap, as a share of the spread of the objective's coefficients, is the LP solver's noise."""

_ROUNDING = 1e-10
_SPELLING_TRIALS = 40


class Gaps:
    """Some objectives, each with its optimum over the relaxation and the gap that is left there."""

    def __init__(self, polytope: Listed, objectives: Floats) -> None:
        self._polytope = polytope
        self._relaxation = Highs()  # P's equations, λ ≥ 0, and the rows that were added
        self._relaxation.setOptionValue("presolve", "off")
        self._relaxation.setOptionValue("simplex_strategy", 4)  # primal, as mostly the objective changes
        self._relaxation.addVars(polytope.size, np.zeros(polytope.size), np.full(polytope.size, np.inf))
        for row in polytope.float_equations:
            self._add_row(row, lower=row[-1])

        self.objectives = np.array(objectives)
        self.optima = np.zeros(self.objectives.shape)
        self.left = np.zeros(len(objectives))
        self._maxima = np.zeros(len(objectives))
        for place, objective in enumerate(objectives):
            self.replace(place, objective)
        self.at_first = self.left.copy()

    def replace(self, place: int, objective: Floats) -> None:
        """Put another objective in this place."""
        self.objectives[place] = objective
        self._maxima[place] = self._polytope.maximum(objective)
        self._solve(place)

    def add(self, rows: Sequence[Floats]) -> None:
        """Add rows (a, rhs) to the relaxation, and find the optima that they cut off anew."""
        is_cut_off = np.zeros(len(self.left), np.bool_)
        for row in rows:
            self._add_row(row, lower=-np.inf)
            is_cut_off |= self.optima @ row[:-1] - row[-1] > VIOLATION
        for place in np.flatnonzero(is_cut_off & (self.left > 0)).tolist():
            self._solve(place)

    def _add_row(self, row: Floats, lower: float) -> None:
        columns = np.flatnonzero(row[:-1]).astype(np.int32)
        self._relaxation.addRow(lower, row[-1], len(columns), columns, row[columns])

    def _solve(self, place: int) -> None:
        objective = self.objectives[place]
        self.optima[place] = self._optimum(objective)
        gap = objective @ self.optima[place] - self._maxima[place]
        self.left[place] = gap if gap > _NO_GAP * np.ptp(objective) else 0.0

    def _optimum(self, objective: Floats) -> Floats:
        """A point at which the objective is largest."""
        columns = np.arange(len(objective), dtype=np.int32)
        self._relaxation.changeColsCost(len(objective), columns, -objective / (np.abs(objective).max() or 1))
        for _ in range(2):
            self._relaxation.run()
            check_deadline("measuring gaps")
            if self._relaxation.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return np.array(self._relaxation.getSolution().col_value)
            self._relaxation.clearSolver()  # a warm start can lose its way
        raise ArithmeticError("HiGHS cannot solve the relaxation in floats; round the junction's numbers")

    @property
    def share(self) -> float:
        """The share of the summed gaps that is closed. It is 1 if there never was a gap."""
        total = self.at_first.sum()
        return float(1 - self.left.sum() / total) if total else 1.0

    @property
    def standard_error(self) -> float:
        """That of `share`, if the objectives are a random sample."""
        total = self.at_first.sum()
        residuals = self.left - (1 - self.share) * self.at_first
        return float(np.linalg.norm(residuals) / total) if total else 0.0


def sparser(row: Floats, equations: Floats, rng: np.random.Generator) -> Floats:
    """The row plus a combination of the equations that leaves few terms, which makes the relaxation much quicker.

    The facets that matter have few terms in their best spelling, so clearing random coordinates soon finds it.
    """
    best = row
    for _ in range(_SPELLING_TRIALS):
        cleared = rng.choice(len(row) - 1, min(len(equations) + 2, len(row) - 1), replace=False)
        factors = np.linalg.lstsq(equations[:, cleared].T, row[cleared], rcond=None)[0]
        spelling = row - factors @ equations
        spelling[np.abs(spelling) < _ROUNDING * np.abs(spelling).max()] = 0.0
        if np.count_nonzero(spelling) < np.count_nonzero(best):
            best = spelling
    scaled: Floats = best / np.abs(best).max()
    return scaled
