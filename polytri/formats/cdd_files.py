"""The files of cddlib and lrs: a V-representation (.ext) lists points, and an H-representation (.ine) inequalities."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, takewhile
from typing import NamedTuple

from polytri.errors import InputError, brief, naming
from polytri.exact.numbers import rational
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.hull.inequalities import constraint, nonnegativity
from polytri.polyhedra.hull.polytope import Hull
from polytri.polyhedra.hull.vertex_enumeration import Generators
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.points import Vertices, sparse

TextLine = tuple[int, str]
"""A line's number and its text."""

ONLY_POLYTOPES = "polytri takes the hull of points only, so remove it, or use cdd, lrs or PORTA itself"
_COMMENT = re.compile(r"[#%]|\s\*(?!\*)")
_LRS_REMARK = re.compile(r"\*(?!\*+\s+\d)|[VF]#\d")
"""lrs starts a remark with a star and a cobasis with V#. A row of stars before a number is an unknown row count."""


def line_numbers(line: TextLine) -> list[Fraction]:
    """The numbers on a line. A sign or a fraction's stroke may stand apart."""
    check_deadline("reading the points")
    number, text = line
    text = re.sub(r"\s*/\s*", "/", text)
    text = re.sub(r"(?<!\S)([-+])\s+", r"\1", text)
    with naming(f"line {number}"):
        return [rational(word) for word in text.split()]


class _Matrix(NamedTuple):
    """The content of a file of cdd or lrs."""

    options: list[TextLine]
    """The lines before `begin` and after `end`."""
    width: int
    rows: list[tuple[int, list[Fraction]]]
    """Each with the number of the line on which it ends."""


def ext_points(text: str) -> Vertices:
    """The points of a V-representation. Each row is 1 and then a point."""
    matrix, points = _read_matrix(text), []
    for number, line in matrix.options:
        if line.lower() == "h-representation":
            raise InputError(f"line {number}: this is an H-representation, of inequalities; give a V-representation")
        if re.match(r"(?i)(linearity|equality|partial_enum)\s+0*[1-9]", line):
            raise InputError(f"line {number}: `linearity` makes rows into lines; {ONLY_POLYTOPES}")
    for number, (scale, *point) in matrix.rows:
        if scale == 0:
            raise InputError(f"line {number}: a row that starts with 0 is a ray; {ONLY_POLYTOPES}")
        if scale < 0:
            raise InputError(f"line {number}: the row starts with {brief(scale)}; start a point with 1")
        points.append(sparse(point if scale == 1 else [value / scale for value in point]))
    return Vertices(points, Layout.plain(matrix.width - 1))


def ine_rows(text: str) -> list[Constraint]:
    """A row (b, c) means b + c·x ≥ 0, or = 0 if `linearity` names it."""
    matrix = _read_matrix(text)
    layout = Layout.plain(matrix.width - 1)
    is_equation, bounds = set(), []
    for index, (number, line) in enumerate(matrix.options):
        keyword, *words = line.lower().split()
        if keyword == "v-representation":
            raise InputError(f"line {number}: this is a V-representation, of points; give an H-representation")
        if keyword == "nonnegative":
            bounds = nonnegativity(layout)
        if keyword in ("linearity", "equality", "partial_enum"):
            if index == 0 and words and not words[0].isdigit():  # the first line may be the polyhedron's name
                continue
            continued = takewhile(lambda text: text[0].isdigit(), (text for _, text in matrix.options[index + 1 :]))
            places = line_numbers((number, " ".join([*words, *continued])))
            if not places or places[0] != len(places) - 1 or not set(places[1:]) <= set(range(1, len(matrix.rows) + 1)):
                raise InputError(f"line {number}: give the number of equations, and then their rows, counted from 1")
            is_equation.update(places[1:])
    return [
        constraint(row[1:], "=" if place in is_equation else ">=", -row[0], layout)
        for place, (_, row) in enumerate(matrix.rows, 1)
    ] + bounds


def _read_matrix(text: str) -> _Matrix:
    """The options and the rows. A row may run over several lines."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if not _LRS_REMARK.match(line.strip()) and (content := _COMMENT.split(line)[0].strip()):
            lines.append((number, content))
    words = [line.split()[0].lower() for _, line in lines]
    if "begin" not in words:
        raise InputError("there is no line `begin`; put the rows between `begin` and `end`, as cdd and lrs do")
    if "end" not in words[words.index("begin") :]:
        raise InputError("there is no line `end` after `begin`, so the file may be cut short; check it")
    end = words.index("end", words.index("begin"))
    begin = max(index for index in range(end) if words[index] == "begin")  # lrs begins anew after an overflow
    opening = lines[begin][0], lines[begin][1][len("begin") :].strip()
    body = [line for line in (opening, *lines[begin + 1 : end]) if line[1]]
    return _Matrix([*lines[:begin], *lines[end:]], *_rows(body, opening[0]))


def _rows(lines: Sequence[TextLine], begin: int) -> tuple[int, list[tuple[int, list[Fraction]]]]:
    """The width, and the rows between `begin` and `end`. The first line there gives the size."""
    size = re.fullmatch(r"(\d{1,12}|\*+)\s+(\d{1,7})(?:\s+[A-Za-z]+(\s.*)?)?", lines[0][1]) if lines else None
    if not size or int(size[2]) < 1:
        raise InputError(f"line {begin}: the size is missing after `begin`; write it like `8 4 rational`")
    width, rows = int(size[2]), []
    pending: list[Fraction] = []
    for line in [(lines[0][0], size[3] or ""), *lines[1:]]:
        found = line_numbers(line)
        if pending and len(pending) + len(found) > width and len(found) == width:
            raise InputError(f"line {line[0]}: the row above has {len(pending)} numbers, not {width}; complete it")
        pending += found
        while len(pending) >= width:
            rows.append((line[0], pending[:width]))
            pending = pending[width:]
    if pending:
        raise InputError(f"line {lines[-1][0]}: the last row has {len(pending)} numbers, not {width}; check the rows")
    if size[1].isdigit() and int(size[1]) != len(rows):
        raise InputError(f"line {lines[0][0]}: {size[1]} rows are announced, but there are {len(rows)}; correct it")
    return width, rows


def _representation(kind: str, rows: Iterable[Iterable[object]], count: int, size: int, linear: int) -> Iterator[str]:
    """A file of `count` rows for `size` coordinates. The first `linear` rows are lines, or equations."""
    yield from ("polytri", f"{kind}-representation")
    if linear:
        yield " ".join(map(str, ["linearity", linear, *range(1, linear + 1)]))
    yield from ("begin", f"{count} {size + 1} rational")
    yield from (" ".join(map(str, row)) for row in rows)
    yield "end"


def ext_lines(found: Vertices | Generators) -> Iterator[str]:
    """Each row is 1 and then a vertex, or 0 and then a direction. The lines come first, as `linearity`."""
    vertices, rays, lines = found if isinstance(found, Generators) else (found, found[:0], found[:0])
    rows = ((scale, *vector) for scale, part in ((0, lines), (1, vertices), (0, rays)) for vector in part)
    return _representation("V", rows, len(lines) + len(vertices) + len(rays), vertices.layout.size, len(lines))


def ine_lines(hull: Hull | CoreFacets) -> Iterator[str]:
    """Each row is (rhs, −a), for rhs − a·λ ≥ 0. The equations come first, as `linearity`."""
    rows = ([row.rhs, *[-a for a in row.coefficients]] for row in chain(hull.equations, hull.iter_facets()))
    return _representation("H", rows, len(hull.equations) + hull.count, hull.layout.size, len(hull.equations))
