"""P as linear rows in floats, independent of any modelling library."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from polytri.deadline import check_deadline
from polytri.errors import InputError
from polytri.polyhedra.junction import Junction

_ROW_SIZE = 100
"""The largest coefficient of an equation between segments. Solvers' tolerances are absolute, and suit this size."""


@dataclass(frozen=True)
class LinearRow:
    """Σ coefficients[j]·x_j = rhs, or ≤ rhs."""

    coefficients: dict[int, float]
    rhs: float
    is_equation: bool


@dataclass
class LinearModel:
    """Rows over the variables x. The junction's λ come first, and then the new variables, which lie in [0, 1]."""

    lambdas: int
    most_variables: int = 5_000_000
    """More new variables than this are refused."""
    is_binary: list[bool] = field(default_factory=list)
    """One entry per new variable."""
    rows: list[LinearRow] = field(default_factory=list)

    def new_variable(self, *, binary: bool = False) -> int:
        """Add a variable and return its index."""
        check_deadline("describing a junction")
        if len(self.is_binary) >= self.most_variables:
            raise InputError("the hull needs more variables than a solver can take; coarsen the grids, or use cuts")
        self.is_binary.append(binary)
        return self.lambdas + len(self.is_binary) - 1

    def add(self, coefficients: Mapping[int, Fraction | int], rhs: Fraction | int, *, is_equation: bool = True) -> None:
        """Add a row. Each exact number is rounded to the nearest double."""
        self.rows.append(LinearRow({j: float(a) for j, a in coefficients.items() if a}, float(rhs), is_equation))


def add_equations(rows: LinearModel, junction: Junction) -> None:
    """A λ = b, written so that neither the unit nor the origin of a quantity makes a difference to the solver."""
    for block in junction.blocks:
        rows.add(dict.fromkeys(block, 1), 1)
    for row in junction.rows()[len(junction.blocks) :]:
        coefficients, rhs = dict(row.coefficients), row.rhs
        for block in junction.blocks:
            if block.start in coefficients:  # a segment's λ sum to 1, so a constant can move to the right side
                origin = min((coefficients[j] for j in block), key=abs)
                coefficients.update((j, coefficients[j] - origin) for j in block)
                rhs -= origin
        unit = max(map(abs, coefficients.values()), default=0) or abs(rhs) or 1
        scaled = {j: Fraction(_ROW_SIZE * a, unit) for j, a in coefficients.items()}
        out_of_reach = Fraction(_ROW_SIZE * (len(junction.blocks) + 1))  # no λ meet this right side, or a larger one
        rows.add(scaled, max(-out_of_reach, min(Fraction(_ROW_SIZE * rhs, unit), out_of_reach)))


def add_binaries(rows: LinearModel, junction: Junction) -> None:
    """The set condition. Per segment, a binary y_c for each cell, with Σ y_c = 1 and λ_j ≤ Σ y_c over j's cells."""
    for segment, block in zip(junction.segments, junction.blocks, strict=True):
        if len(segment.cells) == 1:
            continue
        chosen = [rows.new_variable(binary=True) for _ in segment.cells]
        rows.add(dict.fromkeys(chosen, 1), 1)
        upper_bounds = [{j: 1} for j in block]
        for cell, binary in zip(segment.cells, chosen, strict=True):
            for point in cell:
                upper_bounds[point][binary] = -1
        for row in upper_bounds:
            rows.add(row, 0, is_equation=False)
