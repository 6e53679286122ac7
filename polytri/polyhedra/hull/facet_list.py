"""A hull's facets as bare rows, from which `Constraint` objects are made only when they are asked for."""

from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter

from polytri.exact.numbers import scale_to_integers
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.hull.rows import FacetRows
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.points import Entries


def ray_of(point: Entries, columns: Mapping[int, int]) -> list[int]:
    """The multiple of (−point, 1) in coprime integers. The point meets a·λ ≤ rhs if (a, rhs)·ray ≥ 0.

    `columns` has the coordinates on which facets are written, each with its place in a row.
    """
    kept = [(columns[j], value) for j, value in point if j in columns]
    numerators, denominator = scale_to_integers([value for _, value in kept])
    ray = [0] * len(columns) + [denominator]
    for (column, _), numerator in zip(kept, numerators, strict=True):
        ray[column] = -numerator
    return ray


class FacetList:
    """The facets in order. Each row holds the coefficients in `columns`, as for `ray_of`, and then the right side."""

    def __init__(self, rows: FacetRows, columns: Mapping[int, int], layout: Layout) -> None:
        self.rows, self.columns, self._layout = rows, columns, layout
        rhs_column, zero_column = len(columns), len(columns) + 1
        self._spread = itemgetter(*(columns.get(j, zero_column) for j in range(layout.size)), rhs_column)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> Constraint:
        return self._constraint(self.rows[index])

    def __iter__(self) -> Iterator[Constraint]:
        return map(self._constraint, self.rows)

    def _constraint(self, row: Sequence[int]) -> Constraint:
        """The inequality on all coordinates."""
        dense = self._spread((*row, 0))
        return Constraint(dense[:-1], dense[-1], "<=", self._layout)
