"""The order in which rays are inserted. It can change the running time greatly, but never the answer.

A good order stays within faces of low dimension for as long as it can, because the cones on the way then have few
facets. The pressure levels of `enumerate_vertices` do that best, and lexicographic order does it for any points.
"""

from flint import fmpq

from polytri.exact.linalg import Echelon
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.hull.rows import IntegerRows

_MOST_ENTRIES = 1_000_000
"""Larger matrices are not worth a second look."""

_CLEARLY_LATER = 1.5


def insertion_order(rays: IntegerRows) -> IntegerRows:
    """The rays that raise the rank, and then the others.

    Both keep the given order, unless the rank rises clearly later in lexicographic order, as for shuffled vertices.
    """
    basis = _rank_raisers(rays)
    if len(rays) * len(basis) <= _MOST_ENTRIES:
        lexicographic = sorted(rays, key=_point)
        other_basis = _rank_raisers(lexicographic)
        if sum(other_basis) > _CLEARLY_LATER * sum(basis):
            rays, basis = lexicographic, other_basis
    chosen = set(basis)
    return [rays[place] for place in basis] + [ray for place, ray in enumerate(rays) if place not in chosen]


def _point(ray: list[int]) -> list[fmpq]:
    check_deadline("ordering the points")
    return [fmpq(value, abs(ray[-1]) or 1) for value in ray]


def _rank_raisers(rays: IntegerRows) -> list[int]:
    """The places of the rays that are independent of those before them."""
    echelon, places = Echelon("ordering the points"), []
    for place, ray in enumerate(rays):
        if echelon.add({j: fmpq(value) for j, value in enumerate(ray) if value}):
            places.append(place)
        if len(places) == len(ray):
            break
    return places
