"""Saving vertices, hulls and answers in the format that the file's extension names. Long lists are streamed."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from polytri.errors import InputError, brief
from polytri.exact.numerals import all_digits
from polytri.formats import cdd_files, latex_files, porta_files
from polytri.formats.answer_file import answer_json, sparse_json
from polytri.plumbing.files import FilePath, checked_suffix, write_atomically
from polytri.plumbing.markup import csv_table
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.hull.polytope import Hull
from polytri.polyhedra.hull.vertex_enumeration import Generators
from polytri.polyhedra.points import Vertices
from polytri.polyhedra.separation.answer import Separation

_CDD_FOR_PORTA = {".poi": ".ext", ".ieq": ".ine"}
"""The format of cddlib that holds the same as each of PORTA's."""

LineWriter = Callable[[Any], Iterable[str]]
"""Gives a file's text piece by piece."""


def vertices_json_lines(found: Vertices | Generators) -> Iterator[str]:
    """One object, with a line per vertex, and for generators also per ray and line. `count` counts the vertices."""
    lists = found._asdict() if isinstance(found, Generators) else {"vertices": found}
    opening = f'{{"count": {len(lists["vertices"])}, "size": {lists["vertices"].layout.size}'
    for key, vectors in lists.items():
        yield f'{opening}, "{key}": ['
        for index, entries in enumerate(vectors.entries, 1):
            yield json.dumps(sparse_json(entries)) + "," * (index < len(vectors))
        opening = "]"
    yield "]}"


def _row(constraint: Constraint) -> dict[str, Any]:
    return {"coefficients": constraint.coefficients, "rhs": constraint.rhs}


def core_json(core: CoreFacets) -> dict[str, Any]:
    """The object that `polytri facets --core N --json` prints."""
    return {
        "status": "core",
        **{key: getattr(core, key) for key in ("dimension", "max_coefficient", "share", "standard_error", "held_out")},
        "shares": core.shares,
        "equations": list(map(_row, core.equations)),
        "facets": list(map(_row, core.facets)),
        "proofs": list(map(answer_json, core.proofs)),
    }


def hull_json_pieces(hull: Hull, *, incidence: bool = False, volume: bool = False) -> Iterator[str]:
    """The line that `polytri facets --json` prints."""
    lists: dict[str, Iterable[Any]] = {"equations": map(_row, hull.equations), "facets": map(_row, hull.iter_facets())}
    if incidence:
        lists["incidence"] = hull.incidence
    yield f'{{"status": "complete", "dimension": {hull.dimension}, "max_coefficient": {hull.max_coefficient}'
    if volume:
        yield f', "volume": "{hull.volume}"'
    for key, items in lists.items():
        yield f', "{key}": ['
        for index, item in enumerate(items):
            yield (", " if index else "") + json.dumps(item)
        yield "]"
    yield "}\n"


def _vertices_csv(vertices: Vertices) -> Iterator[str]:
    yield csv_table(vertices.layout.labels, [])
    for vertex in vertices:
        yield ",".join(map(str, vertex)) + "\n"


def _hull_csv(hull: Hull | CoreFacets) -> Iterator[str]:
    yield csv_table(["kind", *hull.layout.labels, "rhs"], [])
    for row in chain(hull.equations, hull.iter_facets()):
        kind = "equation" if row.sense == "=" else "facet"
        yield ",".join(map(str, (kind, *row.coefficients, row.rhs))) + "\n"


def _by_line(lines: Callable[[Any], Iterable[str]]) -> LineWriter:
    return lambda result: (line + "\n" for line in lines(result))


WRITERS: dict[type, dict[str, LineWriter]] = {
    Vertices: {
        ".ext": _by_line(cdd_files.ext_lines),
        ".poi": _by_line(porta_files.poi_lines),
        ".csv": _vertices_csv,
        ".tex": _by_line(latex_files.vertices_lines),
        ".json": _by_line(vertices_json_lines),
    },
    Hull: {
        ".ine": _by_line(cdd_files.ine_lines),
        ".ieq": _by_line(porta_files.ieq_lines),
        ".csv": _hull_csv,
        ".tex": _by_line(latex_files.hull_lines),
        ".json": hull_json_pieces,
    },
    Separation: {".json": lambda answer: [json.dumps(answer_json(answer)), "\n"]},
}
WRITERS[Generators] = {suffix: WRITERS[Vertices][suffix] for suffix in (".ext", ".json")}
WRITERS[CoreFacets] = WRITERS[Hull] | {".json": lambda core: [json.dumps(core_json(core)), "\n"]}


@all_digits()
def export(result: Vertices | Generators | Hull | CoreFacets | Separation, path: FilePath) -> None:
    """Save vertices, facets or a separator's answer, exactly and in the format that the extension names.

    Parameters
    ----------
    result : Vertices, Generators, Hull, CoreFacets or Separation
        What to save.
    path : path
        Vertices go into .ext, .poi, .csv, .tex or .json, and with rays or lines only into .ext or .json. Facets go into
        .ine, .ieq, .csv, .tex or .json, and an answer into .json.

    Examples
    --------
    >>> import polytri
    >>> export(polytri.convex_hull([(0, 0), (1, 0), (0, 1)]), "triangle.ine")
    >>> polytri.read_inequalities("triangle.ine")
    [- x[0] <= 0, - x[1] <= 0, x[0] + x[1] <= 1]
    """
    if type(result) not in WRITERS:
        raise InputError(
            f"cannot export {brief(result)}; give vertices, a hull, core facets or the answer of a separator"
        )
    suffix = checked_suffix(path, WRITERS[type(result)])
    with task(f"writing {path}") as work:
        write_atomically(path, tracked(WRITERS[type(result)][suffix](result), work))
    if suffix in _CDD_FOR_PORTA:
        porta_files.warn_if_unreadable(path, _CDD_FOR_PORTA[suffix])
