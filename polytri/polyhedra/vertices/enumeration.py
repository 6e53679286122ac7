"""Listing and counting the vertices of P."""

import gc
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING

from polytri.exact.numbers import whole_number
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.progress import Task, task
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries, Vertices
from polytri.polyhedra.special_case import as_junction
from polytri.polyhedra.system import System, checked_system
from polytri.polyhedra.vertices import flow_vertices
from polytri.polyhedra.vertices.levels import Levels
from polytri.polyhedra.vertices.refusal import too_many

if TYPE_CHECKING:
    from polytri.polyhedra.vertices.linked import Linked

VERTEX_LIMIT = 5_000_000
_KEPT_BATCHES = 200_000


def enumerate_vertices(junction: System, *, limit: int = VERTEX_LIMIT) -> Vertices:
    """The vertices of conv(P): the λ in P that are the only solution of A λ = b on their support.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    limit : int
        Raise `TooManyVertices`, before building any, if there are more than this.

    Returns
    -------
    Vertices
        The exact vertices, in an order that suits `convex_hull`.

    Examples
    --------
    >>> from polytri import pipe_junction
    >>> enumerate_vertices(pipe_junction(4, 10))
    <1,044 vertices in 80 coordinates>
    """
    limit = vertex_limit(limit)
    with _collector_paused(), task("listing vertices", unit="vertices") as work:
        special = as_junction(checked_system(junction))
        if special is None:
            entries = _linked(junction, limit, work).vertices()
        elif special.flow_balance:
            entries = _with_flow_row(special, limit, work)
        else:
            entries = _by_levels(special, limit, work)
    return Vertices(entries, junction.layout)


def _linked(system: System, limit: int, work: Task) -> "Linked":
    from polytri.polyhedra.vertices.linked import Linked  # numpy takes 0.1 s to import

    return Linked(system, limit, work)


def _by_levels(junction: Junction, limit: int, work: Task) -> list[Entries]:
    levels = Levels(junction)
    if (count := levels.count()) > limit:
        raise too_many(limit, count)
    work.total = count
    return levels.vertices(work)


def _with_flow_row(junction: Junction, limit: int, work: Task) -> list[Entries]:
    """Count first, keeping few batches meanwhile, so that a refusal costs no memory. Then build."""
    batches = _limited(junction, limit, work)
    kept = list(islice(batches, _KEPT_BATCHES))
    not_kept = sum(size for size, _ in batches)
    work.total = sum(size for size, _ in kept) + not_kept
    vertices: list[Entries] = []
    for _, build in flow_vertices.batches(junction) if not_kept else kept:
        check_deadline(work.activity)
        vertices += build()
        work.done = len(vertices)
    return vertices


def vertex_limit(limit: object) -> int:
    """A caller's limit on the number of vertices, which may be infinite."""
    return sys.maxsize if isinstance(limit, Real) and limit == math.inf else whole_number(limit, "limit", 0)


def count_vertices(junction: System, *, limit: int = VERTEX_LIMIT) -> int:
    """The number of vertices of conv(P), without building them.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    limit : int
        If the segments share just one quantity, as at a junction without the flow row, the count is a closed formula
        and this plays no part. Otherwise counting takes longer, and raises `TooManyVertices` above it.

    Returns
    -------
    int
        The exact number.

    Examples
    --------
    >>> from polytri import pipe_junction
    >>> count_vertices(pipe_junction(8, 20))
    9918
    """
    with task("counting vertices") as work:
        special = as_junction(checked_system(junction))
        if special is None:
            return _linked(junction, vertex_limit(limit), work).count
        if special.flow_balance:
            return sum(size for size, _ in _limited(special, vertex_limit(limit), work))
        return Levels(special).count()


def _limited(junction: Junction, limit: int, work: Task) -> Iterator[flow_vertices.VertexBatch]:
    total = 0
    for index, batch in enumerate(flow_vertices.batches(junction)):
        total += batch[0]
        if total > limit:
            raise too_many(limit)
        if index % 1000 == 0:
            work.note = f"{total:,} counted"
        yield batch
    work.note = ""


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
