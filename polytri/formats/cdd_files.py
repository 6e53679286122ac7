"""The V- and H-representations that cddlib and lrs read."""

from collections.abc import Iterable, Iterator
from itertools import chain

from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.hull.polytope import Hull
from polytri.polyhedra.points import Vertices


def _matrix(rows: Iterable[Iterable[object]], count: int, size: int) -> Iterator[str]:
    yield from ("begin", f"{count} {size + 1} rational")
    yield from (" ".join(map(str, row)) for row in rows)
    yield "end"


def ext_lines(vertices: Vertices) -> Iterator[str]:
    """Each row is 1 and then a vertex."""
    yield from ("polytri", "V-representation")
    yield from _matrix(((1, *vertex) for vertex in vertices), len(vertices), vertices.layout.size)


def ine_lines(hull: Hull | CoreFacets) -> Iterator[str]:
    """Each row is (rhs, −a), for rhs − a·λ ≥ 0. The equations come first, as `linearity`."""
    yield from ("polytri", "H-representation")
    if count := len(hull.equations):
        yield " ".join(map(str, ["linearity", count, *range(1, count + 1)]))
    rows = ([row.rhs, *[-a for a in row.coefficients]] for row in chain(hull.equations, hull.iter_facets()))
    yield from _matrix(rows, count + hull.count, hull.layout.size)
