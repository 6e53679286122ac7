"""The double description method: a cone's facets, kept up to date as its rays are inserted one by one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from polytri.deadline import check_deadline
from polytri.exact.linalg import ONE, ZERO, Echelon
from polytri.polyhedra.affine import primitive
from polytri.polyhedra.hull.engines.native import row_lists
from polytri.polyhedra.hull.engines.native.adjacency import neighbour_pairs
from polytri.polyhedra.hull.engines.native.arrays import Integers, Signs, Words
from polytri.polyhedra.hull.engines.native.packed_rows import PackedRows, Ray
from polytri.polyhedra.hull.engines.native.workers import pieces, run_jobs
from polytri.polyhedra.hull.memory import Budget

_PAIRS_PER_JOB = 256

_WORKING_BYTES = 80
"""Per facet, during a step: its sign, flags and indices, and its share of a tree's nodes."""


@dataclass
class Cone:
    """The cone of the rays inserted so far."""

    rows: PackedRows
    """One row h per facet, with h·ray ≥ 0 for every ray."""
    tight: Words
    """Per facet, one bit for each ray with h·ray = 0. A ray that lay in the cone when it came has no bit."""
    bits: int
    """The number of rays that have a bit."""
    inserted: int
    """The number of rays inserted."""
    is_whole: bool = True
    """False while the arrays are being rewritten. A cone that is interrupted then must not be saved."""

    @classmethod
    def simplicial(cls, rays: Sequence[Sequence[int]]) -> "Cone":
        """The cone of d independent rays in d dimensions. Its facets are the columns of their inverse."""
        size = len(rays)
        echelon = Echelon()
        for k, ray in enumerate(rays):
            check_deadline("computing facets")
            echelon.add({column: fmpq(value) for column, value in enumerate(ray) if value} | {size + k: ONE})
        rows = []
        for k in range(size):
            check_deadline("computing facets")
            rows.append(primitive([echelon.rows[column].get(size + k, ZERO) for column in range(size)]))
        tight = np.zeros((size, (size + 63) // 64), np.uint64)
        for k in range(size):
            tight[np.arange(size) != k, k // 64] |= np.uint64(1 << k % 64)
        return cls(PackedRows.of(rows), tight, bits=size, inserted=size)

    def insert(self, dense_ray: Sequence[int], threads: int, budget: Budget) -> None:
        """Replace the facets that cut the ray off: each ridge on their rim spans a new facet with the ray."""
        ray = Ray.of(dense_ray)
        budget.start(self.rows.nbytes + 3 * self.tight.nbytes + _WORKING_BYTES * len(self.rows))
        signs = self.rows.signs(ray, threads)
        if signs.min() >= 0:
            self.inserted += 1
            return
        pairs = neighbour_pairs(self.tight, signs < 0, signs > 0, self.rows.size, threads, budget)

        def combine(piece: slice) -> PackedRows:
            part = self.rows.combined(pairs[piece], ray)
            budget.take(2 * (part.nbytes + len(part) * self.tight[0].nbytes))  # here, and in the cone's arrays
            return part

        self._rewrite(signs, pairs, run_jobs(combine, pieces(len(pairs), _PAIRS_PER_JOB), threads))

    def _rewrite(self, signs: Signs, pairs: Integers, new_rows: Sequence[PackedRows]) -> None:
        self.is_whole = False
        word, mask = self.bits // 64, np.uint64(1 << self.bits % 64)
        if word == self.tight.shape[1]:
            self.tight = np.pad(self.tight, ((0, 0), (0, 1)))
        new_tight = self.tight.take(pairs[:, 0], axis=0) & self.tight.take(pairs[:, 1], axis=0)
        new_tight[:, word] |= mask
        self.tight[:, word] |= mask * (signs == 0)
        kept = row_lists.move_to_front(self.rows.words, self.rows.starts, self.tight, signs >= 0)
        self.rows.replace_from(kept, new_rows)
        self.tight = np.concatenate([self.tight[:kept], new_tight])
        self.bits += 1
        self.inserted += 1
        self.is_whole = True
