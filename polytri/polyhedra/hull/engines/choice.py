"""Which engine computes a hull, and whether in this process."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from polytri.deadline import deadline, seconds_left
from polytri.errors import TimeLimitReached
from polytri.files import FilePath
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.rows import FacetRows, ListedRows, Matrix

_CDD_POINTS = 50
"""Up to here cddlib answers at once; above, Normaliz is quicker."""

_SURELY_QUICK = 2000
"""A hull that cannot have more facets than this is worth neither a child process nor loading numba."""

_SHORT_BITS = 1000
"""With longer numbers no hull is surely quick."""

_SMALL_POINTS = 100
"""So few points mostly give few facets. A library then gets a head start before numba is loaded."""

_LOADING_SECONDS, _COMPILING_SECONDS = 1.0, 15.0
"""The head start is about as long as the native engine would take to get ready."""


@dataclass(frozen=True)
class Settings:
    """The checked arguments of `convex_hull`."""

    engine: str | None
    threads: int
    memory_limit: float | None = None
    checkpoint: FilePath | None = None


def facet_rows(rays: Matrix, settings: Settings) -> FacetRows:
    """The facets of the cone in lexicographic order, from the chosen engine or else from the one that suits."""
    if settings.engine:
        return _run(settings.engine, rays, settings)
    library = "cdd" if len(rays) <= _CDD_POINTS else "normaliz"
    if _is_surely_quick(rays):
        return _run(engines.first_installed(library), rays, settings)
    if len(rays) <= _SMALL_POINTS and not engines.is_loaded("native"):
        with suppress(TimeLimitReached, ChildProcessError), deadline(_head_start()):
            return _run(engines.first_installed(library), rays, settings)
    return _run(engines.first_installed("native"), rays, settings)


def _run(engine: str, rays: Matrix, settings: Settings) -> FacetRows:
    compute = engines.load(engine)
    if engine == "native":
        packed: FacetRows = compute(rays, settings.threads, settings.memory_limit, settings.checkpoint)
        return packed
    if seconds_left() == math.inf and _is_surely_quick(rays):
        return ListedRows(sorted(compute(rays, 1)))
    from polytri.polyhedra.hull.engines.worker import run_apart

    return ListedRows(sorted(run_apart(engine, rays, settings.threads)))


def _head_start() -> float:
    """Looks for numba's index files without importing numba. A cache in the user's own folder goes unnoticed."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("native"))
    is_compiled = any(cache.glob("*/neighbour_search.find_neighbours*.nbi"))
    return _LOADING_SECONDS if is_compiled else _COMPILING_SECONDS


def _is_surely_quick(rays: Matrix) -> bool:
    if _most_facets(len(rays), len(rays[0]) - 1) > _SURELY_QUICK or len(rays) > _SURELY_QUICK:
        return False
    return all(value.bit_length() <= _SHORT_BITS for ray in rays for value in ray)


def _most_facets(points: int, dimension: int) -> int:
    """McMullen's upper bound theorem."""
    up, down = (dimension + 1) // 2, dimension // 2
    return math.comb(points - up, down) + math.comb(points - down - 1, up - 1)
