"""Linear programs that are written down in plain lists and handed to HiGHS in one piece."""

from collections.abc import Iterable

import highspy

from polytri.gas.interval import Interval


class Program:
    """Columns and rows, numbered in the order in which they are added."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._lowers: list[float] = []
        self._uppers: list[float] = []
        self._rows: list[tuple[float, float]] = []
        self._starts = [0]
        self._indices: list[int] = []
        self._values: list[float] = []

    def add_column(self, allowed: Interval, cost: float = 0.0) -> int:
        """A variable's number."""
        self._lowers.append(allowed.low)
        self._uppers.append(allowed.high)
        self._costs.append(cost)
        return len(self._costs) - 1

    def add_columns(self, uppers: list[float], costs: list[float]) -> range:
        """The numbers of variables that lie between 0 and `uppers`."""
        self._lowers += [0.0] * len(uppers)
        self._uppers += uppers
        self._costs += costs
        return range(len(self._costs) - len(costs), len(self._costs))

    def add_row(self, columns: Iterable[int], coefficients: Iterable[float], allowed: tuple[float, float]) -> int:
        """A row's number. Its columns must be distinct."""
        self._indices += columns
        self._values += coefficients
        self._starts.append(len(self._indices))
        self._rows.append(allowed)
        return len(self._rows) - 1

    def load_into(self, highs: highspy.Highs) -> None:
        """Replace the solver's model by this one."""
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self._costs), len(self._rows)
        lp.col_cost_ = self._costs
        lp.col_lower_, lp.col_upper_ = self._lowers, self._uppers
        lp.row_lower_ = [low for low, _ in self._rows]
        lp.row_upper_ = [high for _, high in self._rows]
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self._starts, self._indices, self._values
        highs.passModel(lp)
