"""Saving vertices, hulls and answers in the format that the file's extension names."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from polytri.errors import InputError, brief
from polytri.files import FilePath, checked_suffix, write_atomically
from polytri.formats import cdd_files, latex_files, porta_files
from polytri.formats.answer_file import answer_json, sparse_json
from polytri.markup import csv_table
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.hull.hull import Hull
from polytri.polyhedra.points import Vertices
from polytri.polyhedra.separation.answer import Separation

Writer = Callable[[Any], Iterable[str]]


def vertices_json_lines(vertices: Vertices) -> Iterator[str]:
    """One object, with a line per vertex so that a long list can be streamed."""
    yield f'{{"count": {len(vertices)}, "vertices": ['
    for index, entries in enumerate(vertices.entries, 1):
        yield json.dumps(sparse_json(entries)) + "," * (index < len(vertices))
    yield "]}"


def hull_json(hull: Hull) -> dict[str, Any]:
    """The object that `polytri facets --json` prints."""

    def rows(constraints: Iterable[Constraint]) -> list[dict[str, Any]]:
        return [{"coefficients": row.coefficients, "rhs": row.rhs} for row in constraints]

    counts = {"status": "complete", "dimension": hull.dimension, "max_coefficient": hull.max_coefficient}
    return counts | {"equations": rows(hull.equations), "facets": rows(hull.facets)}


def _hull_csv(hull: Hull) -> list[str]:
    rows = (("equation" if c.sense == "=" else "facet", *c.coefficients, c.rhs) for c in hull.equations + hull.facets)
    return [csv_table(["kind", *hull.layout.labels, "rhs"], rows).removesuffix("\n")]


WRITERS: dict[type, dict[str, Writer]] = {
    Vertices: {
        ".ext": cdd_files.ext_lines,
        ".poi": porta_files.poi_lines,
        ".csv": lambda vertices: [csv_table(vertices.layout.labels, vertices).removesuffix("\n")],
        ".tex": latex_files.vertices_lines,
        ".json": vertices_json_lines,
    },
    Hull: {
        ".ine": cdd_files.ine_lines,
        ".ieq": porta_files.ieq_lines,
        ".csv": _hull_csv,
        ".tex": latex_files.hull_lines,
        ".json": lambda hull: [json.dumps(hull_json(hull))],
    },
    Separation: {".json": lambda answer: [json.dumps(answer_json(answer))]},
}


def writer_for(kind: type, path: FilePath) -> Writer:
    """The writer for this file, which must be writable. Ask before a long computation."""
    return WRITERS[kind][checked_suffix(path, WRITERS[kind])]


def export(result: Vertices | Hull | Separation, path: FilePath) -> None:
    """Save vertices (.ext .poi .csv .tex .json), a hull (.ine .ieq .csv .tex .json) or an answer (.json)."""
    if type(result) not in WRITERS:
        raise InputError(f"cannot export {brief(result)}; give vertices, a hull or the answer of a separator")
    write_atomically(path, "".join(line + "\n" for line in writer_for(type(result), path)(result)))
