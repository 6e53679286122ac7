"""Listing and counting the vertices of P."""

import gc
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from polytri.deadline import check_deadline
from polytri.errors import TooManyVertices
from polytri.exact.numbers import whole_number
from polytri.exact.numerals import decimal
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries, Vertices
from polytri.polyhedra.vertices import flow_vertices
from polytri.polyhedra.vertices.levels import Levels
from polytri.progress import Task, task

VERTEX_LIMIT = 5_000_000
_KEPT_BATCHES = 200_000


def enumerate_vertices(junction: Junction, *, limit: int = VERTEX_LIMIT) -> Vertices:
    """The vertices of conv(P): the λ in P that are the only solution of A λ = b on their support.

    Raises `TooManyVertices`, before building any, if there are more than `limit`.

    >>> from polytri import pipe_junction
    >>> enumerate_vertices(pipe_junction(4, 10))
    <1,044 vertices in 80 coordinates>
    """
    limit = vertex_limit(limit)
    with _collector_paused(), task("listing vertices", unit="vertices") as work:
        if junction.flow_balance:
            return Vertices(_with_flow_row(junction, limit, work), junction.layout)
        levels = Levels(junction)
        if (count := levels.count()) > limit:
            amount = f"{count:,}" if count < 10**18 else f"about {decimal(count, 2)}"
            raise _too_many(f"{amount} vertices, above the limit of {limit:,}")
        work.total = count
        return Vertices(levels.vertices(work), junction.layout)


def _with_flow_row(junction: Junction, limit: int, work: Task) -> list[Entries]:
    """Count first, keeping few batches meanwhile, so that a refusal costs no memory. Then build."""
    kept: list[flow_vertices.Batch] = []
    total = 0
    for batch in _limited(junction, limit, work):
        total += batch[0]
        if len(kept) <= _KEPT_BATCHES:
            kept.append(batch)
    work.total = total
    vertices: list[Entries] = []
    for _, build in kept if len(kept) <= _KEPT_BATCHES else flow_vertices.batches(junction):
        check_deadline(work.activity)
        vertices += build()
        work.done = len(vertices)
    return vertices


def vertex_limit(limit: object) -> int:
    """A caller's limit on the number of vertices, which may be infinite."""
    return sys.maxsize if isinstance(limit, Real) and limit == math.inf else whole_number(limit, "limit", 0)


def count_vertices(junction: Junction, *, limit: int = VERTEX_LIMIT) -> int:
    """The number of vertices, without building them.

    Without the flow row this is a closed formula and `limit` plays no part. With it, counting
    takes time that grows with the answer, and raises `TooManyVertices` above `limit`.

    >>> from polytri import pipe_junction
    >>> count_vertices(pipe_junction(8, 20))
    9918
    """
    with task("counting vertices") as work:
        if junction.flow_balance:
            return sum(size for size, _ in _limited(junction, vertex_limit(limit), work))
        return Levels(junction).count()


def _limited(junction: Junction, limit: int, work: Task) -> Iterator[flow_vertices.Batch]:
    total = 0
    for index, batch in enumerate(flow_vertices.batches(junction)):
        total += batch[0]
        if total > limit:
            raise _too_many(f"more vertices than the limit of {limit:,}")
        if index % 1000 == 0:
            work.note = f"{total:,} counted"
        yield batch
    work.note = ""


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
