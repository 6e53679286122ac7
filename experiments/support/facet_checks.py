"""Checks of a long list of facets, in rational arithmetic and without any engine."""

from collections.abc import Iterator, Sequence
from operator import mul

from flint import fmpq, fmpz_mat

import polytri
from polytri.exact.numbers import coprime
from polytri.polyhedra.affine import AffineHull, Constraint

Vector = list[int]


def slack(row: Sequence[int], point: Sequence[int]) -> int:
    """By how much the point meets the inequality."""
    return sum(map(mul, row, point))


def _kernel(matrix: fmpz_mat) -> list[Vector]:
    basis, nullity = matrix.nullspace()
    return [list(map(int, vector)) for vector in basis.transpose().tolist()[:nullity]]


class FacetChecks:
    """A vertex v is held as a multiple of (−v, 1) and a facet as (a, rhs), on the coordinates of the normal form."""

    def __init__(self, vertices: polytri.Vertices) -> None:
        self._affine = AffineHull(vertices)
        dense = map(tuple, vertices)
        self.points = [coprime([*(-vertex[j] for j in self._affine.kept), 1]) for vertex in dense]

    def check_facet(self, facet: Constraint) -> None:
        """The inequality is in the normal form, and passes `check_row`."""
        row = self.row(facet)
        if sum(map(bool, facet.coefficients)) != sum(map(bool, row[:-1])):
            raise AssertionError(f"{facet} is not in the normal form")
        self.check_row(row)

    def check_row(self, row: Vector) -> None:
        """The row holds at every vertex, and its tight vertices span a hyperplane."""
        if min(slack(row, point) for point in self.points) != 0:
            raise AssertionError(f"{row} is not valid, or nowhere tight")
        if fmpz_mat(self._tight(row)).rank() != self._affine.dimension:
            raise AssertionError(f"{row} is no facet")

    def row(self, facet: Constraint) -> Vector:
        """The inequality as (a, rhs)."""
        return [*(facet.coefficients[j] for j in self._affine.kept), facet.rhs]

    def _tight(self, row: Vector) -> list[Vector]:
        return [point for point in self.points if slack(row, point) == 0]

    def neighbours(self, row: Vector) -> Iterator[Vector]:
        """If a tight vertex is independent of the others, those span a ridge. Turn about it up to the next vertex."""
        tight = self._tight(row)
        others = [(point, room) for point in self.points if (room := slack(row, point))]
        dependencies = _kernel(fmpz_mat(tight).transpose())
        for k, apex in enumerate(tight):
            if any(dependency[k] for dependency in dependencies):
                continue
            turned = next(h for h in _kernel(fmpz_mat(tight[:k] + tight[k + 1 :])) if slack(h, apex))
            if slack(turned, apex) < 0:
                turned = [-value for value in turned]
            step = min(fmpq(slack(turned, point), room) for point, room in others)
            yield coprime([a - step * b for a, b in zip(turned, row, strict=True)])
