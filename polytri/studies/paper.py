"""The numbers that the paper prints. They are reference values, never results."""

from typing import NamedTuple


class GrowthRow(NamedTuple):
    """One row of the table in section 3.2."""

    cells: int
    lambdas: int
    vertices: int
    facets: int
    max_coefficient: int


class Table1Row(NamedTuple):
    """One row of Table 1. The compressor grid is 3×3×7 throughout."""

    pipe_grid: tuple[int, int]
    method: str
    solver_cuts: int
    user_cuts: int
    value: float
    seconds: float


GROWTH = (
    GrowthRow(8, 12, 16, 18, 25),
    GrowthRow(16, 18, 49, 47, 42),
    GrowthRow(24, 24, 73, 90, 670),
    GrowthRow(32, 32, 142, 10492, 50640),
)

TABLE_1 = (
    Table1Row((4, 10), "binary", 29, 0, 9.39, 3.07),
    Table1Row((4, 10), "cuts", 6, 10, 9.36, 0.79),
    Table1Row((8, 20), "binary", 28, 0, 9.16, 295.9),
    Table1Row((8, 20), "cuts", 7, 204, 9.15, 23.09),
)
