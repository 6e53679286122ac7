"""The affine hull of rational points, and the coordinates of the normal form."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from flint import fmpq

from polytri.exact.linalg import ONE, Echelon, integer_row
from polytri.exact.numbers import rationals, to_flint
from polytri.exact.numerals import all_digits, digits, latex_number
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.notation import Layout, relation, short_latex, terms
from polytri.polyhedra.points import Vertices

_CONSTANT = -1


@dataclass(frozen=True, repr=False)
class Constraint:
    """coefficients·λ ≤ rhs, or = rhs, in coprime integers."""

    coefficients: tuple[int, ...]
    rhs: int
    sense: Literal["<=", "="]
    layout: Layout
    noise: float = field(default=0.0, compare=False)
    """If the row was given in numbers that look rounded, their relative error."""

    def excess(self, point: Iterable[Any]) -> Fraction:
        """By how much the point exceeds the right side: coefficients·point − rhs."""
        products = (a * x for a, x in zip(self.coefficients, rationals(point, "point"), strict=True) if a)
        return sum(products, Fraction(-self.rhs))

    def __repr__(self) -> str:
        return f"{' '.join(terms(self.coefficients, self.layout))} {self.sense} {digits(self.rhs)}"

    @all_digits()
    def to_sympy(self) -> Any:
        """The relation, in one symbol per λ."""
        return relation(self.coefficients, self.sense, self.rhs, self.layout)

    @property
    def latex_rhs(self) -> str:
        """The relation's sign and its right side, for mathematics mode."""
        return ("= " if self.sense == "=" else r"\le ") + latex_number(self.rhs)

    def _repr_latex_(self) -> str:
        return f"${short_latex(self.coefficients, self.layout)} {self.latex_rhs}$"


class AffineHull:
    """The least flat that holds some points.

    `kept` lists the coordinates that, from left to right, each raise the dimension of the projection. Facets are
    written on those alone, and `columns` has the place of each in such a row.
    """

    def __init__(self, points: Vertices) -> None:
        self.layout = points.layout
        self._echelon = Echelon("finding the affine hull")
        with task("finding the affine hull", unit="points") as work:
            for entries in tracked(points.entries, work):
                self._echelon.add({_CONSTANT: ONE} | {j: to_flint(value) for j, value in entries})
        self.kept = sorted(self._echelon.rows)[1:]
        self.columns = {j: column for column, j in enumerate(self.kept)}
        self.dimension = len(self._echelon.rows) - 1

    def equations(self) -> list[Constraint]:
        """Each other coordinate in terms of the kept ones. The empty set has the one equation 0 = 1."""
        coordinates = range(self.layout.size)
        if self.dimension < 0:
            return [Constraint((0,) * len(coordinates), 1, "=", self.layout)]
        found = []
        for dropped in self._echelon.free(coordinates):
            normal = self._echelon.solution({dropped: ONE})
            constant, *coefficients = integer_row(normal, [_CONSTANT, *coordinates])
            found.append(Constraint(tuple(coefficients), -constant, "=", self.layout))
        return found

    def inequality(self, coefficients: Iterable[fmpq], rhs: fmpq) -> Constraint:
        """The normal form of an inequality that is given on the kept coordinates."""
        row = dict(zip(self.kept, coefficients, strict=True)) | {_CONSTANT: rhs}
        bound, *dense = integer_row(row, [_CONSTANT, *range(self.layout.size)])
        return Constraint(tuple(dense), bound, "<=", self.layout)
