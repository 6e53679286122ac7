"""The double description method: a cone's facets, kept up to date as its rays are inserted one by one."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from flint import fmpq

from polytri.exact.linalg import ONE, Echelon, integer_row
from polytri.polyhedra.hull.engines.native import row_lists
from polytri.polyhedra.hull.engines.native.adjacency import neighbour_pairs
from polytri.polyhedra.hull.engines.native.arrays import Integers, Serials, Signs, Words
from polytri.polyhedra.hull.engines.native.lineage import Lineage
from polytri.polyhedra.hull.engines.native.packed_rows import PackedRows, Ray
from polytri.polyhedra.hull.engines.native.traced_rows import TracedRows
from polytri.polyhedra.hull.engines.native.workers import pieces
from polytri.polyhedra.hull.memory import MemoryBudget
from polytri.polyhedra.hull.rows import FacetRows, IntegerRows

WHOLE_BYTES = 2**25
"""Once the rows take more than this, or an eighth of the memory limit, the cone keeps only their live columns."""

_PAIRS_PER_COPY = 2**16

_WORKING_BYTES = 60
"""Per facet, during a step: its sign, flags and indices, and its share of a tree's nodes."""


@dataclass
class Cone:
    """The cone of the first rays of a list.

    A column is *live* while a ray that is still to come is nonzero there. The other columns decide nothing any more.
    """

    rays: IntegerRows
    rows: PackedRows
    """One row h per facet, with h·ray ≥ 0 for every ray so far. With a lineage, only its live columns."""
    tight: Words
    """Per facet, one bit for each ray with h·ray = 0. A ray that lay in the cone when it came has no bit."""
    bits: int
    """The number of rays that have a bit."""
    inserted: int
    """The number of rays inserted."""
    lineage: Lineage | None = None
    serials: Serials = field(default_factory=lambda: np.empty(0, np.uint32))
    """With a lineage, each facet's serial number in it."""
    knows_all_rays: bool = True
    """False if `rays` may still grow. Every column then stays live."""
    is_whole: bool = True
    """False while the arrays are being rewritten. A cone that is interrupted then must not be saved."""

    @classmethod
    def simplicial(cls, rays: IntegerRows) -> "Cone":
        """The cone of the first d rays in d dimensions, which are independent. Its facets come from their inverse."""
        size = len(rays[0])
        echelon = Echelon("computing facets")  # of ray_k·h = slack_k, with the slacks in the columns from `size` on
        for k, ray in enumerate(rays[:size]):
            echelon.add({column: fmpq(value) for column, value in enumerate(ray) if value} | {size + k: -ONE})
        rows = [integer_row(echelon.solution({size + k: ONE}), range(size)) for k in range(size)]
        tight = np.zeros((size, (size + 63) // 64), np.uint64)
        for k in range(size):
            tight[np.arange(size) != k, k // 64] |= np.uint64(1 << k % 64)
        return cls(rays, PackedRows.of(rows), tight, bits=size, inserted=size)

    def insert(self, threads: int, budget: MemoryBudget) -> None:
        """Replace the facets that cut the next ray off: each ridge on their rim spans a new facet with the ray."""
        if self.knows_all_rays and not self.lineage and self.rows.nbytes > min(WHOLE_BYTES, budget.nbytes / 8):
            self._start_lineage()
        ray = self._next_ray()
        history = self.lineage.nbytes + self.serials.nbytes if self.lineage else 0
        budget.start(history + self.rows.nbytes + 2 * self.tight.nbytes + _WORKING_BYTES * len(self.rows))
        signs = self.rows.signs(ray, threads)
        if signs.min() >= 0:
            self._advance()
            return
        pairs = neighbour_pairs(self.tight, signs < 0, signs > 0, len(self.rays[0]), threads, budget)
        budget.take(2 * len(pairs) * self.tight[0].nbytes)
        new_rows = self.rows.combined_in_parts(pairs, ray, threads, budget)

        self.is_whole = False
        if self.lineage:
            born = self.lineage.add(self.inserted, self.serials[pairs])
            self.serials = np.concatenate([self.serials[signs >= 0], born])
        new_tight = self._mark_tight(signs, pairs)
        kept = row_lists.move_to_front(self.rows.words, self.rows.starts, self.tight, signs >= 0)
        self.tight.resize((kept + len(pairs), self.tight.shape[1]), refcheck=False)
        self.tight[kept:] = new_tight
        del new_tight
        self.rows.replace_from(kept, new_rows)
        self._advance()

    def facets(self, threads: int, budget: MemoryBudget) -> FacetRows:
        """The facets in lexicographic order, once all rays are in."""
        if self.lineage:
            return TracedRows(self.lineage, self.serials, threads, room=budget.nbytes / 4)
        self.rows.sort(threads)
        return self.rows

    @cached_property
    def _last_uses(self) -> Integers:
        """Per column, the place of the last ray that is nonzero there."""
        places = range(len(self.rays) - 1, -1, -1)
        return np.array([next(k for k in places if self.rays[k][column]) for column in range(len(self.rays[0]))])

    def _live_columns(self, inserted: int) -> Integers:
        """Those that are live once so many rays are in. At the end, those of the last ray."""
        return np.flatnonzero(self._last_uses >= min(inserted, len(self.rays) - 1))

    def _next_ray(self) -> Ray:
        dense = self.rays[self.inserted]
        return Ray.of([dense[column] for column in self._live_columns(self.inserted)] if self.lineage else dense)

    def _start_lineage(self) -> None:
        """Keep today's rows as the roots, and go on with the live columns, unless most columns are live."""
        live = self._live_columns(self.inserted)
        if 2 * len(live) > self.rows.size:
            return
        self.is_whole = False
        places = np.arange(len(self.rows))
        self.lineage, self.serials = Lineage(self.rows, self.rays), places.astype(np.uint32)
        self.rows = self.rows.take(places)
        self.rows.keep_columns(live)
        self.is_whole = True

    def _advance(self) -> None:
        """Count the ray as inserted, and drop the columns that were live for its sake alone."""
        self.is_whole = False
        self.inserted += 1
        if self.lineage and len(live := self._live_columns(self.inserted)) < self.rows.size:
            self.rows.keep_columns(np.searchsorted(self._live_columns(self.inserted - 1), live))
        self.is_whole = True

    def _mark_tight(self, signs: Signs, pairs: Integers) -> Words:
        """Give the ray a bit, set it for the old facets through the ray, and return the new facets' tight sets."""
        word, mask = self.bits // 64, np.uint64(1 << self.bits % 64)
        self.bits += 1
        if word == self.tight.shape[1]:
            self.tight = np.pad(self.tight, ((0, 0), (0, 1)))
        new_tight = np.empty((len(pairs), self.tight.shape[1]), np.uint64)
        for piece in pieces(len(pairs), _PAIRS_PER_COPY):
            new_tight[piece] = self.tight.take(pairs[piece, 0], axis=0) & self.tight.take(pairs[piece, 1], axis=0)
        new_tight[:, word] |= mask
        self.tight[:, word] |= mask * (signs == 0)
        return new_tight
