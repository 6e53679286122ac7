"""Target cuts: the facet through which the ray from an interior point to the given point leaves conv(P)."""

from collections.abc import Sequence
from fractions import Fraction

from polytri.exact import simplex
from polytri.exact.basis import Program
from polytri.exact.linalg import ONE, ZERO, Vector
from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.affine import AffineHull, Constraint
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation.listing import ListingRoute


class TargetCuts:
    """In the kept coordinates, with c the centroid of the vertices v:

        min σ  subject to  Σ β_v·v − σ·c = x − c,  Σ β_v = σ,  β ≥ 0.

    A basis holds σ and `dimension` vertices. They are affinely independent, and the duals are
    the hyperplane through them.
    """

    def __init__(self, listing: ListingRoute) -> None:
        self._vertices = listing.vertices
        self._affine = AffineHull(listing.vertices)
        self.equations = self._affine.equations()
        row_of = {j: row for row, j in enumerate(self._affine.kept)}
        self._centre = [ZERO] * len(row_of)
        self._columns: list[Vector] = []
        for vector in listing.vectors:
            column = {row_of[j]: value for j, value in vector.items() if j in row_of}
            for row, value in column.items():
                self._centre[row] += value
            self._columns.append(column | {len(row_of): ONE})
        self._centre = [total / len(listing.vectors) for total in self._centre]
        self._columns.append({row: -value for row, value in enumerate([*self._centre, ONE])})

    def facet(self, point: Sequence[Fraction]) -> tuple[Constraint, tuple[Vertex, ...]]:
        """A violated facet and its tight vertices, for a point of the affine hull outside conv(P)."""
        count = len(self._vertices)
        rhs = [to_flint(point[j]) - centre for j, centre in zip(self._affine.kept, self._centre, strict=True)]
        basis = simplex.without_artificials(simplex.solve(Program([*rhs, ZERO], self._columns, [ZERO] * count + [ONE])))
        *coefficients, constant = map(from_flint, basis.duals)
        tight = tuple(self._vertices[index] for index in sorted(basis.members) if index < count)
        return self._affine.inequality(coefficients, -constant), tight
