"""From points to their hull."""

import math
import os
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from polytri.errors import DataWarning, InputError, brief
from polytri.exact.numbers import real_number, whole_number
from polytri.plumbing.deadline import deadline
from polytri.plumbing.files import FilePath, check_writable
from polytri.plumbing.progress import task, tracked
from polytri.plumbing.threads import usable_cores
from polytri.polyhedra.affine import AffineHull
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.engines.choice import HullSettings, facet_rows
from polytri.polyhedra.hull.facet_list import FacetList, ray_of
from polytri.polyhedra.hull.flatness import warn_if_flat
from polytri.polyhedra.hull.polytope import Hull
from polytri.polyhedra.hull.rows import IntegerRows, ListedRows
from polytri.polyhedra.points import Vertices
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import enumerate_vertices

__all__ = ["HOPELESS", "Hull", "checked_settings", "convex_hull", "volume_of", "warn_if_hopeless"]

HOPELESS = "this hull is very unlikely to finish"
"""How the warning about a hopeless size begins."""

_HOPELESS_POINTS = 500
_HOPELESS_COORDINATES = 50
_MOST_THREADS = 1024


def convex_hull(
    vertices: Iterable[Iterable[Any]] | System,
    *,
    engine: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    checkpoint: FilePath | None = None,
) -> Hull:
    """The equations and facets of the convex hull of any rational points.

    Parameters
    ----------
    vertices
        The points, or a junction or a system for its vertices. They are inserted in the order given, and that of
        `enumerate_vertices` is a good one. The native engine sorts them first if they look shuffled.
    engine
        `native`, `cdd` or `normaliz`. The default is the quickest, and the answer is the same.
    time_limit
        Raise `TimeLimitReached` after so many seconds.
    threads
        The default is all cores.
    memory_limit
        Use the native engine, and raise `MemoryLimitReached` when its arrays need more GB than this. The default is
        half of the machine's memory.
    checkpoint
        Use the native engine, and save its work in this file every minute and when it stops. It resumes from there.

    Returns
    -------
    Hull
        The equations and facets, exactly and in the normal form.

    Examples
    --------
    >>> convex_hull([(0, 0), (1, 0), (0, "1/2")]).facets
    (- x[0] <= 0, - x[1] <= 0, x[0] + 2 x[1] <= 1)
    """
    with deadline(None if time_limit is None else real_number(time_limit, "time_limit", least=0)):
        settings = checked_settings(engine, threads, memory_limit, checkpoint)
        points = enumerate_vertices(vertices) if isinstance(vertices, System) else Vertices.of(vertices, repeats=True)
        warn_if_hopeless(len(points), points.layout.size)
        affine = AffineHull(points)
        warn_if_flat(points, affine.dimension)
        equations = tuple(affine.equations())
        rows = facet_rows(_distinct_rays(points, affine), settings) if affine.dimension > 0 else ListedRows([])
    return Hull(affine.dimension, equations, FacetList(rows, affine.columns, points.layout), points.layout, points)


def volume_of(points: Vertices) -> Fraction:
    """`Hull.volume` of the points' hull, which needs none of its facets."""
    from polytri.polyhedra.hull.engines.worker import run_apart

    affine = AffineHull(points)
    if affine.dimension <= 0:
        return Fraction(affine.dimension + 1)
    if engines.first_installed("normaliz") != "normaliz":
        raise InputError(f"a volume needs Normaliz, which is not installed; {engines.ENGINES['normaliz']}")
    rays = _distinct_rays(points, affine)
    ((numerator, denominator),) = run_apart("normaliz", rays, usable_cores(), job="volume")
    return Fraction(numerator, denominator * math.factorial(affine.dimension))


def checked_settings(engine: str | None, threads: Any, memory_limit: Any, checkpoint: Any) -> HullSettings:
    """The arguments of `convex_hull`, or an error before any long work."""
    if memory_limit is not None or checkpoint is not None:
        if engine in ("cdd", "normaliz"):
            raise InputError(f"the engine {engine} has no memory limit and no checkpoints; use the engine native")
        engine = engine or "native"
    if memory_limit is not None:
        memory_limit = real_number(memory_limit, "memory_limit", least=0)
    if checkpoint is not None:
        if not isinstance(checkpoint, str | os.PathLike):
            raise InputError(f"checkpoint is {brief(checkpoint)}; give a file name")
        check_writable(checkpoint)
    wanted_threads = 0 if threads is None else whole_number(threads, "threads", least=0)
    if engine and engine != "native":  # loading numba can wait until there is work for it
        engines.load(engine)
    return HullSettings(engine, min(wanted_threads or usable_cores(), _MOST_THREADS), memory_limit, checkpoint)


def warn_if_hopeless(points: int, coordinates: int) -> None:
    """Warn of a size at which junctions have far more facets than can be listed. See docs/guides/facets.md."""
    if points > _HOPELESS_POINTS and coordinates >= _HOPELESS_COORDINATES:
        warnings.warn(
            f"{HOPELESS}: it has {points:,} points in {coordinates:,} coordinates, and two pipes reach a million "
            "facets at about 230 vertices. Coarsen the grids, find the few that matter with "
            "core_facets (--core N), or project the vertices on a few quantities",
            DataWarning,
            stacklevel=3,
        )


def _distinct_rays(points: Vertices, affine: AffineHull) -> IntegerRows:
    rays: dict[tuple[int, ...], list[int]] = {}
    with task("scaling the points to integers", unit="points") as work:
        for point in tracked(points.entries, work):
            ray = ray_of(point, affine.columns)
            rays.setdefault(tuple(ray), ray)
    return list(rays.values())
