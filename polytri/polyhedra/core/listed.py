"""conv(P) by its vertices: in floats to search quickly, and in rationals to confirm what was found."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from polytri.exact.enclosure import Floats
from polytri.exact.linalg import ONE, Factorisation, Vector
from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.affine import AffineHull, Constraint
from polytri.polyhedra.points import Vertices
from polytri.polyhedra.separation.facet import Facet, TargetCuts
from polytri.polyhedra.separation.listing import ListingRoute


def float_row(constraint: Constraint) -> Floats:
    """(a, rhs) in floats, scaled so that the largest number is 1."""
    numbers = (*constraint.coefficients, constraint.rhs)
    largest = max(map(abs, numbers))
    return np.array([number / largest for number in numbers])


class Listed:
    """A polytope with one or more vertices."""

    def __init__(self, vertices: Vertices) -> None:
        self.vertices = vertices
        self.size = vertices.layout.size
        self.affine = AffineHull(vertices)
        self.equations = tuple(self.affine.equations())
        self.float_equations = np.array([float_row(equation) for equation in self.equations])
        self._listing = ListingRoute(vertices)
        self.floats = self._listing.floats
        self.centroid = np.bincount(self.floats.indices.ravel(), self.floats.values.ravel(), self.size) / len(vertices)
        self._row_of = {j: row for row, j in enumerate(self.affine.kept)}

    def maximum(self, objective: Floats) -> float:
        """The objective's maximum, in floats."""
        return float(self.floats.products(objective).max())

    def facet_through(self, tight: Sequence[int], below: int) -> Facet | None:
        """The facet that exactly these vertices span, or None if they span none. The vertex `below` is not on it."""
        if len(tight) != self.affine.dimension:
            return None
        try:
            matrix = Factorisation([self._column(vertex) for vertex in (*tight, below)])
        except ZeroDivisionError:
            return None
        *coefficients, constant = map(from_flint, matrix.solve_transposed({len(tight): -ONE}))
        facet = self.affine.inequality(coefficients, -constant)
        highest, _ = self._listing.maximise(list(map(to_flint, facet.coefficients)))
        if highest > facet.rhs:
            return None
        return facet, tuple(self.vertices[vertex] for vertex in sorted(tight))

    def facet_against(self, point: Sequence[Fraction]) -> Facet | None:
        """A facet that the point violates, by an exact linear program."""
        return self._exact_cuts.facet(point)

    @cached_property
    def _exact_cuts(self) -> TargetCuts:
        return TargetCuts(self._listing)

    def _column(self, vertex: int) -> Vector:
        kept = {self._row_of[j]: to_flint(value) for j, value in self.vertices.entries[vertex] if j in self._row_of}
        return kept | {len(self._row_of): ONE}
