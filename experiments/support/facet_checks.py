"""Checks of a long list of facets, in rational arithmetic and without any engine."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import mul

from flint import fmpq, fmpz_mat

import polytri
from polytri.exact.numbers import coprime
from polytri.polyhedra.affine import AffineHull, Constraint, primitive

Vector = list[int]


def _slack(row: Sequence[int], point: Sequence[int]) -> int:
    return sum(map(mul, row, point))


def _kernel(matrix: fmpz_mat) -> list[Vector]:
    basis, nullity = matrix.nullspace()
    return [list(map(int, vector)) for vector in basis.transpose().tolist()[:nullity]]


class FacetChecks:
    """A vertex v is held as a multiple of (−v, 1) and a facet as (a, rhs), on the coordinates of the normal form."""

    def __init__(self, vertices: polytri.Vertices) -> None:
        self._affine = AffineHull(vertices)
        dense = map(tuple, vertices)
        self._points = [coprime([*(-vertex[j] for j in self._affine.kept), 1]) for vertex in dense]

    def check_facet(self, facet: Constraint) -> None:
        """The inequality holds at every vertex, and its tight vertices span a hyperplane."""
        row = self._row(facet)
        if sum(map(bool, facet.coefficients)) != sum(map(bool, row[:-1])):
            raise AssertionError(f"{facet} is not in the normal form")
        if min(_slack(row, point) for point in self._points) != 0:
            raise AssertionError(f"{facet} is not valid, or nowhere tight")
        if fmpz_mat(self._tight(row)).rank() != self._affine.dimension:
            raise AssertionError(f"{facet} is no facet")

    def check_neighbours(self, facet: Constraint, hull: polytri.Hull) -> int:
        """Find some of the facet's neighbours anew, look each up in the sorted list, and return how many there were."""
        neighbours = list(self._neighbours(self._row(facet)))
        for neighbour in neighbours:
            place = bisect_left(range(hull.count), neighbour.coefficients, key=lambda i: hull.facet(i).coefficients)
            if place == hull.count or hull.facet(place) != neighbour:
                raise AssertionError(f"the facet {neighbour} is missing")
        return len(neighbours)

    def _row(self, facet: Constraint) -> Vector:
        return [*(facet.coefficients[j] for j in self._affine.kept), facet.rhs]

    def _tight(self, row: Vector) -> list[Vector]:
        return [point for point in self._points if _slack(row, point) == 0]

    def _neighbours(self, row: Vector) -> Iterator[Constraint]:
        """If a tight vertex is independent of the others, those span a ridge. Turn about it up to the next vertex."""
        tight = self._tight(row)
        others = [(point, slack) for point in self._points if (slack := _slack(row, point))]
        dependencies = _kernel(fmpz_mat(tight).transpose())
        for k, apex in enumerate(tight):
            if any(dependency[k] for dependency in dependencies):
                continue
            turned = next(h for h in _kernel(fmpz_mat(tight[:k] + tight[k + 1 :])) if _slack(h, apex))
            if _slack(turned, apex) < 0:
                turned = [-value for value in turned]
            step = min(fmpq(_slack(turned, point), slack) for point, slack in others)
            *coefficients, rhs = primitive([a - step * b for a, b in zip(turned, row, strict=True)])
            yield self._affine.inequality(coefficients, rhs)
