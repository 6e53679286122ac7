"""The other way round, for a cone with many rays and few facets (after Bremner, Fukuda and Marzetta, 1998).

The cones on the way to such a one can have hundreds of thousands of facets, in any simple order of its rays. So we
collect its facets one at a time, and keep the extreme rays of the cone that they bound. If one of those is not among
the given rays, a linear program finds a further facet that cuts it off. If all are, the two cones are equal.
"""

import numpy as np
from flint import fmpq, fmpz_mat

from polytri.exact import sifting, simplex
from polytri.exact.basis import ExactProgram
from polytri.exact.linalg import ONE, scaled
from polytri.exact.numbers import coprime
from polytri.plumbing.progress import task
from polytri.polyhedra.hull.engines.native.cone import Cone
from polytri.polyhedra.hull.engines.native.packed_rows import PackedRows
from polytri.polyhedra.hull.memory import MemoryBudget
from polytri.polyhedra.hull.rows import IntegerRow, IntegerRows

_RAYS_PER_FACET = 5
"""With fewer rays than this for each facet, the facets are not few."""

_MOST_FACETS = 500
_MOST_SIMPLICES = 20
"""Facets with no more rays than they need. A cone that has these tends to have a great many."""

_GROWTH = 30
"""The attempt ends if the cone of the facets so far has this many times as many extreme rays as were given."""


def few_facets(rays: IntegerRows, threads: int, budget: MemoryBudget) -> PackedRows | None:
    """The facets in lexicographic order, or None if they are not few. The first rays are a basis."""
    size, given = len(rays[0]), set(map(tuple, rays))
    finder = _Finder(rays)
    facets: IntegerRows = []
    bounded: Cone | None = None  # its "rays" are our facets, and its "facets" are extreme rays
    with task("looking for few facets") as work:
        while len(facets) < min(len(rays) // _RAYS_PER_FACET, _MOST_FACETS) and finder.simplices < _MOST_SIMPLICES:
            if bounded is None:
                facet = finder.independent_of(facets)
            elif len(bounded.rows) > _GROWTH * len(rays):
                break
            elif stranger := next((row for row in bounded.rows if row not in given), None):
                facet = finder.against(stranger)
            else:
                found = PackedRows.of(facets)
                found.sort(threads)
                return found
            if facet is None:
                break
            facets.append(facet)
            work.note = f"{len(facets)} so far"
            if bounded:
                bounded.insert(threads, budget)
            elif len(facets) == size:
                bounded = Cone.simplicial(facets)
                bounded.knows_all_rays = False
    return None


class _Finder:
    """min σ subject to Σ β_r·r − σ·c = x and β, σ ≥ 0, for a c inside the cone. The duals are a facet."""

    def __init__(self, rays: IntegerRows) -> None:
        self._basis, self._packed = rays[: len(rays[0])], PackedRows.of(rays)
        self._pool = sifting.ColumnPool.of(list(map(scaled, rays)))
        self.simplices = 0

    def independent_of(self, facets: IntegerRows) -> list[int] | None:
        """Take a vector on which all these facets are 0. The cone is pointed, so it misses that or its negative."""
        kernel, _ = fmpz_mat(facets or [[0] * len(self._basis)]).nullspace()
        vector = list(map(int, kernel.transpose().tolist()[0]))
        return self.against(vector) or self.against([-value for value in vector])

    def against(self, vector: IntegerRow | list[int]) -> list[int] | None:
        """A facet that cuts the vector off. It is None if there is none, or if a degenerate basis gives none."""
        largest = max(map(abs, vector))
        program = ExactProgram([fmpq(value, largest) for value in vector])
        program.add_column(scaled([-sum(entries) for entries in zip(*self._basis, strict=True)]), cost=ONE)
        for ray in self._basis:
            program.add_column(scaled(ray))
        optimum = sifting.solve(program, self._pool).basis
        if optimum.objective == 0:
            return None
        facet = coprime([-value for value in simplex.without_artificials(optimum).duals])
        signs = self._packed.sides(facet)
        self.simplices += int(np.count_nonzero(signs == 0) < len(facet))
        return facet if signs.min() == 0 else None
