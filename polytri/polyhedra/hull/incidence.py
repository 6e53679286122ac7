"""Which points lie on which facets, and what follows from that."""

from functools import reduce
from operator import and_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.facet_list import FacetList, ray_of
from polytri.polyhedra.points import Entries, Vertices

_MANY_FACETS = 5000
"""From here on the native engine's search for neighbours repays loading it."""


class Incidence:
    """A table of bits with one row per facet and one column per point. It comes from exact inner products."""

    def __init__(self, facets: FacetList, points: Vertices) -> None:
        self._facets, self._points = facets, points
        self._table = np.zeros((len(facets), 8 * (len(points) // 64 + 1)), np.uint8)
        start = 0
        for block in facets.rows.blocks():
            part, start = self._table[start : start + len(block)], start + len(block)
            with task("finding the points on each facet", unit="points") as work:
                for index, point in enumerate(tracked(points.entries, work)):
                    is_tight = np.asarray(block.sides(ray_of(point, facets.columns))) == 0
                    part[:, index // 8] |= is_tight.view(np.uint8) << (index % 8)

    def as_tuples(self) -> tuple[tuple[int, ...], ...]:
        """Per facet, the indices of its points."""
        with task("listing the points on each facet", unit="facets") as work:
            return tuple(tuple(self._points_on(row)) for row in tracked(self._table, work))

    def summary(self) -> Any:
        """The frame of `Hull.summary`, which describes each facet in four numbers."""
        import pandas as pd

        supports, largest = [], []
        with task("summarising the facets", unit="facets") as work:
            for *coefficients, _ in tracked(self._facets.rows, work):
                supports.append(len(coefficients) - coefficients.count(0))
                largest.append(max(map(abs, coefficients)))
        columns = {
            "nonnegativity": self._nonnegativity(),
            "tight_vertices": sum(map(self._facets_at, self._distinct()), np.zeros(len(self._table), np.int64)),
            "support": pd.Series(supports, dtype="int64"),
            "max_coefficient": pd.Series(largest, dtype="int64" if max(largest, default=0) < 2**63 else object),
        }
        return pd.DataFrame(columns).rename_axis("facet")

    def _nonnegativity(self) -> NDArray[np.bool_]:
        """Per facet, whether it is λ_j ≥ 0 for some j: no point has λ_j < 0, and just its own have λ_j = 0."""
        is_zero = np.zeros((self._points.layout.size, 8 * self._table.shape[1]), np.bool_)
        is_zero[:, : len(self._points)] = True
        never_negative = np.ones(len(is_zero), np.bool_)
        for index, point in enumerate(self._points.entries):
            for j, value in point:
                is_zero[j, index] = False
                never_negative[j] &= value > 0
        zero_sets = {row.tobytes() for row in np.packbits(is_zero[never_negative], axis=1, bitorder="little")}
        return np.array([row.tobytes() in zero_sets for row in self._table], np.bool_)

    def neighbours(self, facet: int, dimension: int) -> tuple[int, ...]:
        """The facets that share with this one a set of points that no third facet holds."""
        if len(self._table) >= _MANY_FACETS and engines.first_installed("native") == "native":
            return self._compiled_neighbours(facet, dimension)
        holders = {index: _as_integer(self._facets_at(index)) for index in self._points_on(self._table[facet])}
        all_facets = (1 << len(self._table)) - 1

        def is_neighbour(other: int) -> bool:
            shared = self._points_on(self._table[facet] & self._table[other])
            return reduce(and_, (holders[index] for index in shared), all_facets).bit_count() == 2

        return tuple(other for other in range(len(self._table)) if other != facet and is_neighbour(other))

    def _compiled_neighbours(self, facet: int, dimension: int) -> tuple[int, ...]:
        from polytri.polyhedra.hull.engines.native.adjacency import neighbour_pairs
        from polytri.polyhedra.hull.memory import MemoryBudget

        tight, is_chosen = self._table.view(np.uint64), np.arange(len(self._table)) == facet
        with task("finding a facet's neighbours"):
            pairs = neighbour_pairs(tight, is_chosen, ~is_chosen, dimension + 1, 1, MemoryBudget(None))
        return tuple(np.sort(pairs[pairs != facet]).tolist())

    def vertices(self) -> tuple[int, ...]:
        """The points that are alone in lying on all of their facets."""
        distinct = self._distinct()
        is_distinct = np.zeros(8 * self._table.shape[1], np.bool_)
        is_distinct[distinct] = True
        all_distinct = np.packbits(is_distinct, bitorder="little")

        def is_alone(index: int) -> bool:
            on_all = np.bitwise_and.reduce(self._table[self._facets_at(index) == 1], axis=0)
            return int.from_bytes((on_all & all_distinct).tobytes(), "little").bit_count() == 1

        with task("finding the vertices", unit="points") as work:
            return tuple(filter(is_alone, tracked(distinct, work)))

    def _distinct(self) -> list[int]:
        """The index at which each point first occurs."""
        first: dict[Entries, int] = {}
        for index, point in enumerate(self._points.entries):
            first.setdefault(point, index)
        return list(first.values())

    def _facets_at(self, index: int) -> NDArray[np.uint8]:
        return np.right_shift(self._table[:, index // 8], index % 8, dtype=np.uint8) & np.uint8(1)

    @staticmethod
    def _points_on(row: NDArray[np.uint8]) -> list[int]:
        indices: list[int] = np.unpackbits(row, bitorder="little").nonzero()[0].tolist()
        return indices


def _as_integer(bits: NDArray[np.uint8]) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
