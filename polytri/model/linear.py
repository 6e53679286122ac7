"""Linear programs for HiGHS: loaded in one piece, and kept warm while their objective changes."""

import math
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from polytri.exact.highs import Highs
from polytri.model.propagation import Array
from polytri.model.statement import LinearRow, Terms
from polytri.plumbing.deadline import check_deadline

Indices = NDArray[np.intp]

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_ROW_WISE, _MINIMISE = 2, 1
_EQUILIBRATION = 2
_DEVEX = 1
_STATUSES = np.array([highspy.HighsBasisStatus.kNonbasic, highspy.HighsBasisStatus.kBasic], object)


class Matrix(NamedTuple):
    """Linear rows as arrays: the row, column and value of each entry, in the order of the rows; and the rows' sides."""

    rows: Indices
    columns: Indices
    values: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, rows: Sequence[LinearRow]) -> "Matrix":
        """The matrix that has these rows, in this order."""
        numbers = np.repeat(np.arange(len(rows)), [len(row.variables) for row in rows])
        columns = np.fromiter(chain.from_iterable(row.variables for row in rows), np.intp)
        values = np.fromiter(chain.from_iterable(row.coefficients for row in rows), float)
        sides = np.array([row.allowed for row in rows], float).reshape(-1, 2)
        return cls(numbers, columns, values, sides[:, 0], sides[:, 1])

    @classmethod
    def stacked(cls, parts: Sequence["Matrix"]) -> "Matrix":
        """The rows of all these matrices, one after the other."""
        firsts = accumulate((len(part.low) for part in parts), initial=0)
        shifted = [part._replace(rows=part.rows + first) for part, first in zip(parts, firsts, strict=False)]
        return cls._make(map(np.concatenate, zip(*shifted, strict=True)))

    def entries(self) -> tuple[NDArray[np.int32], NDArray[np.int32], Array]:
        """As HiGHS takes them: where each row starts, the columns and the values."""
        starts = np.searchsorted(self.rows, np.arange(len(self.low)))
        return starts.astype(np.int32), self.columns.astype(np.int32), self.values

    def row_sums(self, entries: Array) -> Array:
        """Per row, the sum of these values of its entries."""
        return np.bincount(self.rows, entries, len(self.low)).astype(float, copy=False)


class LinearProgram:
    """Rows, and bounds on the variables. The simplex method does not presolve, so it starts from the last solve."""

    def __init__(self, is_scaled: bool = False) -> None:
        """If the program `is_scaled` already, HiGHS's tolerances hold in its units."""
        self.highs = Highs()
        self.highs.setOptionValue("presolve", "off")
        if is_scaled:
            self.highs.setOptionValue("simplex_scale_strategy", 0)
        self._costs: Terms = {}

    def load(self, matrix: Matrix, low: Array, high: Array, costs: Array | None = None) -> None:
        """Replace the model."""
        sizes = len(low), len(matrix.low), len(matrix.values), _ROW_WISE, _MINIMISE, 0.0
        bounds = np.zeros(len(low)) if costs is None else costs, low, high, matrix.low, matrix.high
        entries = *matrix.entries(), np.zeros(len(low), np.int32)
        self.highs.passModel(*sizes, *bounds, *entries)
        self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        self._costs = {}

    def add(self, matrix: Matrix) -> None:
        """Add rows to the model."""
        self.highs.addRows(len(matrix.low), matrix.low, matrix.high, len(matrix.values), *matrix.entries())

    def basic(self) -> NDArray[np.bool_]:
        """For each column and then each row, whether it is basic in the last solution."""
        columns, found = self.highs.getNumCol(), self.highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        is_basic = np.zeros(columns + self.highs.getNumRow(), bool)
        is_basic[np.where(found < 0, columns - 1 - found, found)] = True  # HiGHS gives the row r as −1 − r
        return is_basic

    def start_from(self, is_basic: NDArray[np.bool_]) -> None:
        """Suggest such a basis for the next solve. HiGHS mends it if it is singular, or has the wrong size."""
        basis, columns = highspy.HighsBasis(), self.highs.getNumCol()
        statuses = _STATUSES[is_basic.astype(int)].tolist()
        basis.col_status, basis.row_status = statuses[:columns], statuses[columns:]
        self.highs.setBasis(basis)
        # The default weights would first cost a solve for each row.
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def solve(self) -> float:
        """The minimum: +∞ if the LP is infeasible, and −∞ if the solver cannot tell."""
        self.highs.run()
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kUnknown:
            self._solve_afresh()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return float(self.highs.getObjectiveValue())
        check_deadline("solving a linear program")
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf

    def _solve_afresh(self) -> None:
        """After numerical trouble, forget the basis, and let HiGHS scale the program from now on."""
        self.highs.clearSolver()
        self.highs.setOptionValue("simplex_scale_strategy", _EQUILIBRATION)
        self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        self.highs.run()

    def least(self, costs: Terms) -> float:
        """The minimum of another objective, as by `solve`."""
        if self._costs:  # the last solution is still feasible, or nearly
            self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if costs != self._costs else _DUAL_SIMPLEX)
        for column in (*self._costs, *costs):
            self.highs.changeColCost(column, costs.get(column, 0.0))
        self._costs = costs
        return self.solve()

    def values(self) -> Array:
        """The last solution."""
        return np.array(self.highs.getSolution().col_value)
