"""Listing and counting the vertices of P."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from polytri.errors import TooManyVertices
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Vertices
from polytri.polyhedra.vertices import flow_vertices
from polytri.polyhedra.vertices.levels import Levels

VERTEX_LIMIT = 5_000_000
_KEPT_BATCHES = 200_000


def enumerate_vertices(junction: Junction, *, limit: int = VERTEX_LIMIT) -> Vertices:
    """The vertices of conv(P): the λ in P that are the only solution of A λ = b on their support.

    Raises `TooManyVertices`, before building any, if there are more than `limit`.

    >>> from polytri import pipe_junction
    >>> enumerate_vertices(pipe_junction(4, 10))
    <1,044 vertices in 80 coordinates>
    """
    with _collector_paused():
        if not junction.flow_balance:
            levels = Levels(junction)
            if (count := levels.count()) > limit:
                raise _too_many(f"{count:,} vertices, above the limit of {limit:,}")
            return Vertices(levels.vertices(), junction.layout)
        # Keep few batches while the total is unknown, so that a refusal costs no memory.
        kept = [batch for index, batch in enumerate(_limited(junction, limit)) if index <= _KEPT_BATCHES]
        batches = kept if len(kept) <= _KEPT_BATCHES else flow_vertices.batches(junction)
        return Vertices([vertex for _, build in batches for vertex in build()], junction.layout)


def count_vertices(junction: Junction, *, limit: int = VERTEX_LIMIT) -> int:
    """The number of vertices, without building them.

    Without the flow row this is a closed formula and `limit` plays no part. With it, counting
    takes time that grows with the answer, and raises `TooManyVertices` above `limit`.

    >>> from polytri import pipe_junction
    >>> count_vertices(pipe_junction(8, 20))
    9918
    """
    if junction.flow_balance:
        return sum(size for size, _ in _limited(junction, limit))
    return Levels(junction).count()


def _limited(junction: Junction, limit: int) -> Iterator[flow_vertices.Batch]:
    total = 0
    for batch in flow_vertices.batches(junction):
        total += batch[0]
        if total > limit:
            raise _too_many(f"more vertices than the limit of {limit:,}")
        yield batch


def _too_many(amount: str) -> TooManyVertices:
    return TooManyVertices(
        f"the junction has {amount}; coarsen the grids, or raise the limit (--max-vertices, or limit= in Python)"
    )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Vertices hold no reference cycles, and scanning them for some would dominate a long listing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
