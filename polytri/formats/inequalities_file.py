"""Lists of inequalities, as cdd, lrs, PORTA, PANDA and polytri write them, and their vertices."""

import os
import re
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from polytri.errors import InputError, naming
from polytri.exact.numbers import real_number
from polytri.formats.cdd_files import ine_rows
from polytri.formats.porta_files import section_rows, sections
from polytri.plumbing.deadline import deadline
from polytri.plumbing.files import FilePath, read_text
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.hull.engines.choice import HullSettings
from polytri.polyhedra.hull.hull import checked_settings
from polytri.polyhedra.hull.inequalities import common_layout, constraints, nonnegativity
from polytri.polyhedra.hull.vertex_enumeration import Generators, generators
from polytri.polyhedra.points import Vertices

_NORMALIZ = re.compile(r"(?m)^\s*amb_space\b")


def vertices_of(
    inequalities: Any,
    *,
    equations: Any = (),
    nonnegative: bool = False,
    engine: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> Vertices:
    """The vertices of a bounded set of inequalities, exactly and in lexicographic order.

    Parameters
    ----------
    inequalities
        A pair `(A, b)` for A·x ≤ b, a list of rows, the name of an `.ine` or `.ieq` file, a `Hull`, or core facets.
        A row is a facet or an equation of a hull, or `(a, rhs)` or `[*a, rhs]` for a·x ≤ rhs. A relation such as ">="
        or "==" may stand before the right side.
    equations
        Further rows, or a pair `(A, b)`, which mean a·x = rhs.
    nonnegative
        Add x ≥ 0. Core facets always get that.
    engine, time_limit, threads, memory_limit
        As for `convex_hull`.

    Returns
    -------
    Vertices
        An empty set has none. An unbounded set is an `InputError` that names a direction; see `generators_of`.

    Examples
    --------
    >>> triangle = vertices_of([([1, 2], 1), ([1, 0], ">=", 0), [0, -1, 0]])
    >>> [tuple(map(str, vertex)) for vertex in triangle]
    [('0', '0'), ('0', '1/2'), ('1', '0')]
    >>> triangle == vertices_of(([[1, 2]], [1]), nonnegative=True)
    True
    """
    with deadline(None if time_limit is None else real_number(time_limit, "time_limit", least=0)):
        settings = checked_settings(engine, threads, memory_limit, None)
        return _generators(inequalities, equations, nonnegative, settings, only_bounded=True).vertices


def generators_of(
    inequalities: Any,
    *,
    equations: Any = (),
    nonnegative: bool = False,
    engine: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
) -> Generators:
    """The vertices, rays and lines of a set of inequalities, which may be unbounded.

    Each point of the set is a convex combination of the vertices, plus positive multiples of the rays, plus any
    multiples of the lines. If there are lines, the vertices and rays are those of the section at right angles to them.

    Parameters
    ----------
    inequalities, equations, nonnegative, engine, time_limit, threads, memory_limit
        As for `vertices_of`.

    Returns
    -------
    Generators
        A named tuple of `vertices`, `rays` and `lines`, each a `Vertices` in lexicographic order. Rays and lines are
        in coprime integers. An empty set has none of the three.

    Examples
    --------
    >>> found = generators_of([([1, 2], ">=", 2)], nonnegative=True)
    >>> [[tuple(map(int, vector)) for vector in part] for part in found]
    [[(0, 1), (2, 0)], [(0, 1), (1, 0)], []]
    """
    with deadline(None if time_limit is None else real_number(time_limit, "time_limit", least=0)):
        settings = checked_settings(engine, threads, memory_limit, None)
        return _generators(inequalities, equations, nonnegative, settings, only_bounded=False)


def irredundant(
    inequalities: Any, *, equations: Any = (), nonnegative: bool = False, time_limit: float | None = None
) -> list[int]:
    """The rows that are needed: they describe the same set as all rows, and none of them can be left out.

    Of rows that say the same, the first stays, and an equation stays in preference to inequalities. If the set is
    empty, the result is a least group of rows that contradict each other. It takes one exact linear program per row.

    Parameters
    ----------
    inequalities, time_limit
        As for `vertices_of`.
    equations, nonnegative
        As for `vertices_of`. These rows hold throughout, and are neither tested nor listed.

    Returns
    -------
    list of int
        Rising indices into `inequalities`, counted from 0. A hull's equations come before its facets.

    Examples
    --------
    >>> irredundant(([[1, 1], [1, 0], [2, 2]], [1, 5, 2]), nonnegative=True)
    [0]
    """
    from polytri.polyhedra.hull.redundancy import needed_rows  # which loads numpy and HiGHS

    with deadline(None if time_limit is None else real_number(time_limit, "time_limit", least=0)):
        return needed_rows(*_given_rows(inequalities, equations, nonnegative))


def _given_rows(inequalities: Any, equations: Any, nonnegative: bool) -> tuple[list[Constraint], list[Constraint]]:
    """The rows of `inequalities`, and those that the other arguments add."""
    if isinstance(inequalities, str | os.PathLike):
        rows = read_inequalities(inequalities)
    else:
        rows = constraints(inequalities, "inequalities", "<=")
    further = constraints(equations, "equations", "=")
    layout = common_layout(rows + further)
    if nonnegative or isinstance(inequalities, CoreFacets):
        further = nonnegativity(layout) + further
    return rows, further


def _generators(
    inequalities: Any, equations: Any, nonnegative: bool, settings: HullSettings, *, only_bounded: bool
) -> Generators:
    own, further = _given_rows(inequalities, equations, nonnegative)
    rows = further + own  # x ≥ 0 is the best start for an engine
    with naming(inequalities) if isinstance(inequalities, str | os.PathLike) else nullcontext():
        found = generators(rows, common_layout(own + further), settings, only_bounded=only_bounded)
    if any(row.noise for row in rows):
        from polytri.polyhedra.hull.near_ties import warn_of_near_ties

        warn_of_near_ties(rows, found.vertices)
    return found


def read_inequalities(path: FilePath) -> list[Constraint]:
    """Read linear inequalities and equations, exactly.

    Parameters
    ----------
    path : path
        An .ine file of cdd or lrs, or a file of PORTA (.ieq) or PANDA.

    Returns
    -------
    list of Constraint
        The rows in the file's order, each with its `coefficients`, `sense` and `rhs`.

    Examples
    --------
    >>> import polytri
    >>> polytri.export(polytri.convex_hull([(0, 0), (2, 0), (0, 1)]), "triangle.ieq")
    >>> read_inequalities("triangle.ieq")
    [- x[0] <= 0, - x[1] <= 0, x[0] + 2 x[1] <= 2]
    """
    with naming(path):
        text = read_text(path, fallback="latin-1")
        if _NORMALIZ.search(text):
            remedy = "give an .ine or .ieq file, or points as .ext, .poi, .csv or .json"
            raise InputError(f"this is an input file of Normaliz, which we do not read; {remedy}")
        is_cdd = Path(path).suffix.lower() == ".ine" or re.search(r"(?im)^\s*begin\b", text)
        rows = ine_rows(text) if is_cdd else section_rows(text)
        if not rows:
            raise InputError("there are no inequalities; give some that bound a polytope")
        return rows


def holds_inequalities(path: FilePath) -> bool:
    """Whether the file is for `read_inequalities`. PANDA's files have no extension of their own."""
    suffix = Path(path).suffix.lower()
    if suffix in (".ine", ".ieq"):
        return True
    if suffix in (".json", ".xlsx") or not Path(path).is_file():  # a pipe can be read only once
        return False
    with naming(path):
        text = read_text(path, fallback="latin-1")
    kinds = {section.kind for section in sections(text)}
    is_named = re.search(r"(?im)^\s*H-representation", text) or _NORMALIZ.search(text)
    return ("inequalities" in kinds and "points" not in kinds) or bool(is_named)
