"""Lists of points, as cdd, lrs, PORTA, PANDA, polytri and people write them."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any

from polytri.errors import InputError, brief, doubt, fields, naming
from polytri.exact.numbers import as_list, whole_number
from polytri.formats.answer_file import read_sparse
from polytri.formats.cdd_files import ext_points
from polytri.formats.json_values import read_json
from polytri.formats.porta_files import is_sectioned, section_points, sections
from polytri.formats.sheets.cells import CellRows, is_numbering, is_words, pass_over, without_remarks
from polytri.formats.sheets.sheet_file import sheet_cells
from polytri.formats.sheets.workbook import ZIP
from polytri.plumbing.files import FilePath, decode, read_bytes, read_text
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.points import Vertices, sparse

_SHEETS = (".csv", ".tsv", ".txt", ".xlsx")
_FORMATS = (
    "points are read from .ext (cdd, lrs), .poi (PORTA, PANDA), .csv, .tsv, .txt, .xlsx and .json files, "
    "and a junction or a system from JSON"
)
_MOST_COORDINATES = 10_000_000


def read_points(path: FilePath, *, header: bool | None = None, decimal: str | None = None) -> Vertices:
    """Read points for `convex_hull`, exactly. Rays and lines are refused, as that is for polytopes.

    Parameters
    ----------
    path : path
        An .ext file of cdd or lrs, a .poi file of PORTA or PANDA, or a .csv or .json file.
    header : bool, optional
        For a CSV file, whether the first row holds names. By default that is detected.
    decimal : {".", ","}, optional
        For a CSV file, the decimal mark. By default it is detected.

    Returns
    -------
    Vertices
        The points in the file's order.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("points.csv").write_text("x,y\\n0,0\\n1,0\\n0,1/2\\n")
    >>> read_points("points.csv")
    <3 vertices in 2 coordinates>
    """
    with naming(path):
        suffix = Path(path).suffix.lower()
        if suffix == ".ext":
            return ext_points(read_text(path, fallback="latin-1"))
        if suffix == ".json":
            return _json_points(read_json(path))
        if suffix in (".ine", ".ieq"):
            raise InputError(
                f"a {suffix} file holds inequalities, which `polytri vertices` and vertices_of take; {_FORMATS}"
            )
        if suffix == ".poi":
            return section_points(read_text(path, fallback="latin-1"))
        data = read_bytes(path)
        text = "" if data.startswith(ZIP) else decode(data, fallback="latin-1")
        if suffix in _SHEETS and not is_sectioned(text):
            return _sheet_points(sheet_cells(data, decimal), header)
        if any(section.kind not in ("other", "end") for section in sections(text)):  # PANDA has no extension of its own
            return section_points(text)
        problem = f"unknown extension {suffix!r}" if suffix else "the name has no extension"
        raise InputError(f"{problem}; {_FORMATS}")


def holds_points(path: FilePath) -> bool:
    """Whether the file is for `read_points` rather than for `read_junction`, which takes JSON under any name."""
    suffix = Path(path).suffix.lower()
    if suffix in (".ext", ".poi", ".ine", ".ieq", *_SHEETS):
        return True
    with naming(path):
        if suffix != ".json":  # a pipe is not looked into, as it can be read only once
            return Path(path).is_file() and not read_text(path, fallback="latin-1").lstrip().startswith("{")
        data = read_json(path)
    return isinstance(data, list) or (isinstance(data, dict) and "vertices" in data)


def _json_points(data: Any) -> Vertices:
    """A list of dense points, or the object that `polytri vertices --json` prints."""
    if isinstance(data, list):
        return Vertices.of(data, repeats=True)
    if isinstance(data, dict) and ("ingoing" in data or "segments" in data):
        raise InputError("this is a junction or a system, not a list of points; use read_system and enumerate_vertices")
    fields(data, ("vertices",), ("count", "size"))
    points = as_list(data["vertices"], "vertices")
    if whole_number(data.get("count", len(points)), "count") != len(points):
        raise InputError(f"count is {brief(data['count'])}, but there are {len(points)} vertices; correct it")
    if points and not any(isinstance(point, dict) for point in points):
        return Vertices.of(points, repeats=True)  # type: ignore[arg-type]
    entries = []
    for index, point in enumerate(points):
        with naming(f"vertices[{index}]"):
            entries.append(read_sparse(point))
    needed = max((index + 1 for point in points for index in map(int, point)), default=0)  # type: ignore[call-overload]
    size = whole_number(data.get("size", needed), "size", least=needed)
    if size > _MOST_COORDINATES:
        raise InputError(f"the points have over {_MOST_COORDINATES:,} coordinates; check size and the indices")
    return Vertices(entries, Layout.plain(size))


def _sheet_points(rows: CellRows, header: bool | None) -> Vertices:
    """A point per row, below a header if there is one, and beside pandas' numbering if there is that."""
    if not rows:
        raise InputError("there are no numbers; give one point per row")
    rows = without_remarks(rows)
    top = rows[0]
    if [top[0].text, top[-1].text] == ["kind", "rhs"]:
        raise InputError("this file holds facets, not points; give the vertices")
    if header is None:
        header = is_words(top) or (top[0].is_unnamed and is_numbering(top[1:]))
        if not header and len(top) > 1 and is_numbering(top):
            remedy = "name the columns, or pass header=True or header=False"
            doubt(f"{top[0].row} is read as a point, but may only number the columns; {remedy}")
    body = rows[1:] if header else rows
    has_row_names = bool(body) and all(row[0].text and row[0].is_label for row in body)
    skip = int(bool(header) and len(top) > 1 and (top[0].is_unnamed or has_row_names))
    if skip and not top[0].is_unnamed:
        pass_over([row[0] for row in body])
    points: list[list[Fraction]] = [[cell.number() for cell in row[skip:]] for row in body]
    labels = [cell.name for cell in top[skip:]] if header else []
    layout = _layout(labels) if labels else None
    if labels and not layout and all(re.search(r"\[\d+\]$", label) for label in labels):
        doubt("the columns' names are out of order, and the columns are read as they stand; check them")
    return Vertices(list(map(sparse, points)), layout or Layout.plain(len(top) - skip))


def _layout(labels: Sequence[str]) -> Layout | None:
    """The segments behind labels such as `in1[0]`, `in1[1]`, `out1[0]`; None for other labels."""
    blocks = [(name, len(list(block))) for name, block in groupby(label.rpartition("[")[0] for label in labels)]
    layout = Layout(tuple(name for name, _ in blocks), tuple(size for _, size in blocks))
    return layout if layout.labels == labels else None
