"""Which engine computes a hull, and whether in this process.

A polygon needs no engine, and Normaliz takes a hull that is surely small. For any other hull, Normaliz starts alone,
the native engine joins a little later, and the first answer counts. A library runs in a child process unless the hull
is surely small and has no time limit, because its C code cannot be stopped otherwise.
"""

import importlib
import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from polytri.plumbing.deadline import check_deadline, seconds_left
from polytri.plumbing.files import FilePath
from polytri.plumbing.progress import task
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.engines import polygon
from polytri.polyhedra.hull.rows import FacetRows, IntegerRows, ListedRows

_SURELY_QUICK = 2000
"""A hull that cannot have more facets than this is worth neither a child process nor loading numba."""

_SHORT_BITS = 1000
"""With longer numbers no hull is surely quick."""

_FEW_POINTS = 200
"""The native engine has a fixed cost for each point. For so few, that is less than starting a child process."""

_LOADING_HEAD_START, _COMPILING_HEAD_START = 0.1, 15.0
"""Seconds for which the library runs alone: enough for a small hull, or for compiling the native engine."""

_SECONDS_PER_POINT = 1e-4
"""The native engine takes at least about this long, so the head start is longer by as much."""

_MANY_RAYS = 10
"""Per dimension. For so many, Normaliz takes its own order, which can be far better than the given one."""

_MANY_FACETS = 30_000
"""With so many facets the native engine is the quicker one, and the library is stopped."""


class _Overtaken(Exception):
    """The library has finished first."""


@dataclass(frozen=True)
class HullSettings:
    """The checked arguments of `convex_hull`."""

    engine: str | None
    threads: int
    memory_limit: float | None = None
    checkpoint: FilePath | None = None


def facet_rows(rays: IntegerRows, settings: HullSettings) -> FacetRows:
    """The facets of the cone in lexicographic order, from the chosen engine or else from the one that suits."""
    if settings.engine:
        return _run(settings.engine, rays, settings)
    if polygon.is_polygon(rays):
        return ListedRows(sorted(polygon.facets(rays)))
    if _is_surely_quick(rays):
        return _run(engines.first_installed("normaliz"), rays, settings)
    if engines.is_loaded("native") and len(rays) <= _FEW_POINTS:
        return _run("native", rays, settings)
    if (library := engines.first_installed("normaliz")) != "native":
        with suppress(ChildProcessError):  # none could be started
            return _race(library, rays, settings)
    return _run(engines.first_installed("native"), rays, settings)


def _race(library: str, rays: IntegerRows, settings: HullSettings) -> FacetRows:
    """Start the library, and a little later the native engine. Few signs tell which will finish first."""
    from polytri.polyhedra.hull.engines.worker import ChildProcess

    tries_own_order = library == "normaliz" and len(rays) >= _MANY_RAYS * len(rays[0])
    options = {"keeps_order": False} if tries_own_order else {}
    threads = max(settings.threads - 1, 1)
    with task("computing facets"), ChildProcess(library, rays, threads, "facets", **options) as child:
        child.has_ended(within=min(_head_start() + _SECONDS_PER_POINT * len(rays), seconds_left()))

        def after_step(facets: int) -> None:
            if child.has_answered:
                raise _Overtaken
            if facets > _MANY_FACETS:
                child.stop()

        with suppress(_Overtaken):
            after_step(0)
            check_deadline("computing facets")
            for package in ("numpy", "numba"):  # most of the loading, during which the library may finish
                with suppress(ImportError):
                    importlib.import_module(package)
                after_step(0)
            if engines.first_installed("native") == "native":
                after_step(0)
                found: FacetRows = engines.load("native")(rays, settings.threads, after_step=after_step)
                return found
        return ListedRows(sorted(child.answer()))


def _run(engine: str, rays: IntegerRows, settings: HullSettings) -> FacetRows:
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
    if engines.is_loaded("native"):
        return 0.0
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("native"))
    is_compiled = any(cache.glob("*/neighbour_search.find_neighbours*.nbi"))
    return _LOADING_HEAD_START if is_compiled else _COMPILING_HEAD_START


def _is_surely_quick(rays: IntegerRows) -> bool:
    if _most_facets(len(rays), len(rays[0]) - 1) > _SURELY_QUICK or len(rays) > _SURELY_QUICK:
        return False
    return all(value.bit_length() <= _SHORT_BITS for ray in rays for value in ray)


def _most_facets(points: int, dimension: int) -> int:
    """McMullen's upper bound theorem."""
    up, down = (dimension + 1) // 2, dimension // 2
    return math.comb(points - up, down) + math.comb(points - down - 1, up - 1)
