"""Our own engine: the double description method in exact integers, compiled by numba and run on all cores.

`cone` is the method. It finds neighbouring facets with `adjacency`, and keeps its numbers in `packed_rows`.
Of a long list it keeps only some columns, and the `lineage` from which the others follow. docs/facets.md explains
all three. Importing this package compiles its loops, or loads them from numba's cache.
"""

from polytri.errors import MemoryLimitReached, TimeLimitReached
from polytri.files import FilePath
from polytri.polyhedra.hull.engines.native.checkpoint import Checkpoint
from polytri.polyhedra.hull.engines.native.cone import Cone
from polytri.polyhedra.hull.engines.native.order import insertion_order
from polytri.polyhedra.hull.memory import Budget
from polytri.polyhedra.hull.rows import FacetRows, Matrix
from polytri.progress import task


def facets(
    rays: Matrix, threads: int, memory_limit: float | None = None, checkpoint: FilePath | None = None
) -> FacetRows:
    """The facets of the cone in lexicographic order. The last entry of every ray is positive."""
    ordered = insertion_order(rays)
    budget = Budget(memory_limit)
    store = Checkpoint(checkpoint, ordered) if checkpoint is not None else None
    cone = (store and store.load()) or Cone.simplicial(ordered)
    if store:
        store.save(cone)  # a file that cannot be written shows now, not after a minute
    try:
        with task("computing facets", len(ordered), "vertices") as work:
            while cone.inserted < len(ordered):
                work.done, work.note = cone.inserted, f"{len(cone.rows):,} facets so far"
                cone.insert(threads, budget)
                if store:
                    store.save_if_due(cone)
            work.done, work.note = cone.inserted, f"sorting {len(cone.rows):,} facets"
            return cone.facets(threads, budget)
    except TimeLimitReached as error:
        raise TimeLimitReached(f"{error}, {_state(cone, len(ordered))}") from None
    except MemoryError as error:
        reason = error if isinstance(error, MemoryLimitReached) else "the machine's memory ran out"
        raise MemoryLimitReached(
            f"{reason}, {_state(cone, len(ordered))}; coarsen the grids, or allow more memory "
            "(--memory-limit, or memory_limit= in Python)"
        ) from None
    finally:
        if store:
            store.save(cone)


def _state(cone: Cone, total: int) -> str:
    return f"with {len(cone.rows):,} facets after {cone.inserted:,} of {total:,} vertices"
