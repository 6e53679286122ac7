"""Where each facet came from, which takes eight bytes and gives its whole row back on demand.

Every new facet is the combination of two older ones that is 0 on the inserted ray. So a facet's row follows from
the rows of its ancestors, and only the oldest of them need to be stored.
"""

from typing import NamedTuple

import numpy as np

from polytri.errors import MemoryLimitReached
from polytri.polyhedra.hull.engines.native.arrays import Integers, Serials
from polytri.polyhedra.hull.engines.native.packed_rows import PackedRows, Ray


class Generation(NamedTuple):
    """The facets that one ray brought."""

    ray: int
    """The ray's place in the list of all rays."""
    first: int
    """The serial number of the first of them."""
    parents: Serials
    """Two serial numbers per facet."""


class Lineage:
    """All facets since some step, with serial numbers in the order of their birth. The `roots` come first."""

    def __init__(self, roots: PackedRows, rays: list[list[int]]) -> None:
        self.roots = roots
        self.generations: list[Generation] = []
        self._rays = rays
        self._count = len(roots)

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.roots.nbytes + 8 * (self._count - len(self.roots))

    def add(self, ray: int, parents: Serials) -> Serials:
        """Note the children of these pairs of facets, and return their serial numbers."""
        first = self._count
        if first + len(parents) > np.iinfo(np.uint32).max:
            raise MemoryLimitReached("the engine can number no more facets")
        self.generations.append(Generation(ray, first, parents))
        self._count += len(parents)
        return np.arange(first, self._count, dtype=np.uint32)

    def rows(self, serials: Serials, threads: int) -> PackedRows:
        """The whole rows of these facets, computed from the roots once more."""
        ancestors = self._ancestors(serials)
        known = self.roots.take(ancestors[: np.searchsorted(ancestors, len(self.roots))])
        for ray, first, parents in self.generations:
            born = ancestors[len(known) : np.searchsorted(ancestors, first + len(parents))]
            if len(born):
                pairs = np.searchsorted(ancestors, parents[born - first])
                known.replace_from(len(known), known.combined_in_parts(pairs, Ray.of(self._rays[ray]), threads))
        return known.take(np.searchsorted(ancestors, serials))

    def _ancestors(self, serials: Serials) -> Integers:
        """These facets and all that they descend from, by rising serial number."""
        is_needed = np.zeros(self._count, np.bool_)
        is_needed[serials] = True
        for _, first, parents in reversed(self.generations):
            is_needed[parents[np.flatnonzero(is_needed[first : first + len(parents)])]] = True
        return np.flatnonzero(is_needed)
