"""P and conv(P) as linear rows in floats, independent of any modelling library."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from polytri.errors import InputError
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.vertices.enumeration import enumerate_vertices
from polytri.polyhedra.vertices.levels import Levels
from polytri.progress import task, tracked

_INFINITE = 1e20
"""Solvers take a number of this size for infinity."""


@dataclass(frozen=True)
class LinearRow:
    """Σ coefficients[j]·x_j = rhs, or ≤ rhs."""

    coefficients: dict[int, float]
    rhs: float
    is_equation: bool


@dataclass
class Rows:
    """Rows over the variables x. The junction's λ come first, and then the new variables, which lie in [0, 1]."""

    lambdas: int
    is_binary: list[bool] = field(default_factory=list)
    """One entry per new variable."""
    rows: list[LinearRow] = field(default_factory=list)

    def new_variable(self, *, binary: bool = False) -> int:
        """Add a variable and return its index."""
        self.is_binary.append(binary)
        return self.lambdas + len(self.is_binary) - 1

    def add(self, coefficients: Mapping[int, Fraction | int], rhs: Fraction | int, *, is_equation: bool = True) -> None:
        """Add a row. Each exact number is rounded to the nearest double."""
        self.rows.append(LinearRow({j: float(a) for j, a in coefficients.items() if a}, float(rhs), is_equation))


def add_equations(rows: Rows, junction: Junction) -> None:
    """A λ = b."""
    for row in junction.rows():
        if max(map(abs, (row.rhs, *row.coefficients.values()))) >= _INFINITE:
            raise InputError(f"the row `{row.name}` has a number beyond what a float solver takes; rescale the data")
        rows.add(row.coefficients, row.rhs)


def add_binaries(rows: Rows, junction: Junction) -> None:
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


def add_hull(rows: Rows, junction: Junction, limit: int) -> None:
    """conv(P): each λ_j is the sum of what the new variables contribute to it. `limit` bounds a list of vertices."""
    parts: dict[int, dict[int, Fraction]] = defaultdict(dict)  # per λ, the share of each new variable
    if junction.flow_balance:
        _by_vertices(rows, junction, parts, limit)
    else:
        _by_levels(rows, junction, parts)
    for j in range(junction.size):
        rows.add({**parts[j], j: -1}, 0)


def _by_vertices(rows: Rows, junction: Junction, parts: dict[int, dict[int, Fraction]], limit: int) -> None:
    """A weight per vertex. The weights sum to 1 because each segment's λ do."""
    for vertex in enumerate_vertices(junction, limit=limit).entries:
        weight = rows.new_variable()
        for j, share in vertex:
            parts[j][weight] = share


def _by_levels(rows: Rows, junction: Junction, parts: dict[int, dict[int, Fraction]]) -> None:
    """A weight μ_t per pressure level, which each segment spreads over the pieces of its slice there."""
    levels = Levels(junction)
    level_weights = [rows.new_variable() for _ in levels.values]
    with task("describing conv(P)", unit="segments") as work:
        for pieces in tracked(levels.pieces, work):
            slices = [{weight: -1} for weight in level_weights]
            for piece in pieces:
                for level in levels.span(piece):
                    amount = rows.new_variable()
                    slices[level][amount] = 1
                    for j, share in levels.entries(piece, levels.values[level]):
                        parts[j][amount] = share
            for row in slices:
                rows.add(row, 0)
