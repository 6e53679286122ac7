"""Target cuts: the facet through which the ray from an interior point to the given point leaves conv(P)."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpq

from polytri.exact import sifting, simplex
from polytri.exact.basis import Basis, ExactProgram
from polytri.exact.linalg import ONE, ZERO, Factorisation
from polytri.exact.numbers import to_flint
from polytri.polyhedra.affine import AffineHull, Constraint
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation.listing import ListingRoute

Facet = tuple[Constraint, tuple[Vertex, ...]]
"""A facet, and as many affinely independent vertices on it as conv(P) has dimensions."""

_MANY_VERTICES = 1000
_CENTRE_STEPS = 2**40
_PENALTY = 2**24


class TargetCuts:
    """In the kept coordinates, with c the centroid of the vertices v:

        min σ  subject to  Σ β_v·v − σ·c = x − c,  Σ β_v = σ,  β ≥ 0.

    A basis holds σ and `dimension` vertices. They are affinely independent, and the duals are
    the hyperplane through them.
    """

    def __init__(self, listing: ListingRoute) -> None:
        self._listing = listing
        self.affine = AffineHull(listing.vertices)
        self.equations = self.affine.equations()
        self._row_of = self.affine.columns
        self._pool = listing.pool(np.arange(len(listing.vertices)), self._row_of, convexity=len(self._row_of))

    def distance_to_equations(self, point: Sequence[Fraction]) -> Fraction:
        """How far, in L1, the coordinates that are not kept must move for the point to meet all equations."""
        dropped = (j for j in range(len(point)) if j not in self._row_of)
        pairs = zip(self.equations, dropped, strict=True)
        return sum((abs(equation.excess(point) / equation.coefficients[j]) for equation, j in pairs), Fraction(0))

    def facet(self, point: Sequence[Fraction]) -> Facet | None:
        """A facet that the point violates, or None if its kept coordinates are those of a point of conv(P)."""
        if not self._row_of:
            return None
        if self._pool.size > _MANY_VERTICES and (found := self._by_sifting(point)):
            return found
        program = ExactProgram(self._target(point, self._centroid), list(self._all_columns), [ZERO] * self._pool.size)
        self._add_sigma(program, self._centroid)
        basis = simplex.without_artificials(simplex.solve(program))
        return self._violated(point, basis, [j for j in basis.members if j < self._pool.size])

    @cached_property
    def _all_columns(self) -> list[dict[int, fmpq]]:
        return [self._pool.column(index) for index in range(self._pool.size)]

    @cached_property
    def _centroid(self) -> list[fmpq]:
        totals = [ZERO] * (len(self._row_of) + 1)
        for column in self._all_columns:
            for row, value in column.items():
                totals[row] += value
        return [total / self._pool.size for total in totals[:-1]]

    @cached_property
    def _rounded_centroid(self) -> list[fmpq]:
        """The exact centroid of many vertices has thousands of digits, which would slow every step."""
        floats = self._listing.floats
        means = np.bincount(floats.indices.ravel(), floats.values.ravel()) / len(floats)
        return [fmpq(round(means[j] * _CENTRE_STEPS), _CENTRE_STEPS) for j in self._row_of]

    def _target(self, point: Sequence[Fraction], centre: Sequence[fmpq]) -> list[fmpq]:
        return [*(to_flint(point[j]) - middle for j, middle in zip(self._row_of, centre, strict=True)), ZERO]

    @staticmethod
    def _add_sigma(program: ExactProgram, centre: Sequence[fmpq]) -> int:
        return program.add_column({row: -value for row, value in enumerate([*centre, ONE]) if value}, cost=ONE)

    def sifter(self, centre: Sequence[float], penalty: int) -> sifting.Sifter:
        """The program in floats with this c, for a caller who sets x − c as the right side of all rows but the last."""
        kept = [fmpq(*centre[j].as_integer_ratio()) for j in self._row_of]
        return sifting.Sifter(self._with_slacks([ZERO] * (len(kept) + 1), kept, penalty), self._pool.floats())

    def facet_through(self, tight: Sequence[int], below: int) -> Facet | None:
        """The facet that exactly these vertices span, or None if they span none. The vertex `below` is not on it."""
        if len(tight) != self.affine.dimension:
            return None
        try:
            matrix = Factorisation([self._pool.column(vertex) for vertex in (*tight, below)])
        except ZeroDivisionError:
            return None
        facet, vertices = self._spanned(matrix.solve_transposed({len(tight): -ONE}), tight)
        highest, _ = self._listing.maximise(list(map(to_flint, facet.coefficients)))
        return (facet, vertices) if highest <= facet.rhs else None

    def _with_slacks(self, target: list[fmpq], centre: Sequence[fmpq], penalty: int) -> ExactProgram:
        """The program without any vertex. Costly slacks make it feasible."""
        program = ExactProgram(target)
        self._add_sigma(program, centre)
        for row in self._row_of.values():
            program.add_column({row: ONE}, fmpq(penalty))
            program.add_column({row: -ONE}, fmpq(penalty))
        return program

    def _by_sifting(self, point: Sequence[Fraction]) -> Facet | None:
        """The quick way for many vertices. If a slack stays in the basis, the duals need not be a facet: then None."""
        program = self._with_slacks(self._target(point, self._rounded_centroid), self._rounded_centroid, _PENALTY)
        optimum = sifting.solve(program, self._pool)
        tight = [optimum.pooled[j] for j in optimum.basis.members if j in optimum.pooled]
        return self._violated(point, optimum.basis, tight) if len(tight) == len(self._row_of) else None

    def _violated(self, point: Sequence[Fraction], basis: Basis, tight: Sequence[int]) -> Facet | None:
        facet, vertices = self._spanned(basis.duals, tight)
        return (facet, vertices) if facet.excess(point) > 0 else None

    def _spanned(self, duals: Sequence[fmpq], tight: Sequence[int]) -> Facet:
        *coefficients, constant = duals
        facet = self.affine.inequality(coefficients, -constant)
        return facet, tuple(self._listing.vertices[index] for index in sorted(tight))
