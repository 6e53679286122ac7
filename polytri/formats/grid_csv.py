"""A segment from a spreadsheet's table of grid pressures."""

import csv
import io
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from polytri.errors import InputError, brief, naming, unknown
from polytri.exact.numbers import rational
from polytri.files import FilePath, decode, read_bytes
from polytri.polyhedra.grids import grid_segment
from polytri.polyhedra.segment import Segment

Line = tuple[int, list[str]]
"""A line's number and its cells."""

_NUMERIC = re.compile(r"[-+−(]?[.,]?\d[\d\s.,'/eE+)-]*")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""1.234 and 1,234 may each be a decimal or a thousand."""


def read_grid(
    path: FilePath,
    flow: Any = None,
    *,
    diagonal: str = "main",
    decimal: str | None = None,
    row_labels: bool | None = None,
    name: str | None = None,
) -> Segment:
    """A triangulated segment from a CSV table of pressures, read exactly.

    If the top left cell is empty or text, the top row is a header. Numbers in it are the
    columns' flows, and the first column then holds labels. The delimiter and the `decimal`
    mark are detected; where the file leaves them or `row_labels` open, the error asks for them.
    """
    with naming(path):
        if decimal not in (None, ".", ","):
            raise unknown("decimal mark", decimal, ("'.'", "','"))
        lines, delimiter = _lines(_text(read_bytes(path)), decimal)
        header = None if _NUMERIC.fullmatch(lines[0][1][0]) else lines.pop(0)
        has_flows = header is not None and any(map(_NUMERIC.fullmatch, header[1][1:]))
        if row_labels is None:
            row_labels = has_flows or _has_labels(header, lines)
        if lines and re.match(r"(?i)total|sum|gesamt|mean|average", lines[-1][1][0]):
            raise InputError(f"line {lines[-1][0]}: the row {brief(lines[-1][1][0])} is no grid row; remove it")
        used = [header, *lines] if header and has_flows else lines
        skip = int(row_labels)
        mark = decimal or _decimal_mark((cell for _, cells in used for cell in cells[skip:]), delimiter)
        table = [
            [
                _number(cell, mark, f"line {number}, column {column + 1}")
                for column, cell in enumerate(cells)
                if column >= skip
            ]
            for number, cells in used
        ]
        flows = table.pop(0) if has_flows else None
        return grid_segment(table, flows if flow is None else flow, diagonal=diagonal, name=name)


def _text(data: bytes) -> str:
    try:
        return decode(data)
    except InputError:  # a legacy code page; it affects labels only, which are not kept
        return decode(data, "latin-1")


def _lines(text: str, decimal: str | None) -> tuple[list[Line], str]:
    """The table without titles, comments, empty rows and empty columns, and its delimiter."""
    last = next((line for line in reversed(text.split("\n")) if re.search(r"\d", line)), "")
    delimiter = next((mark for mark in ";\t|" if mark in last), ";" if decimal == "," and '"' not in last else ",")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; save the table as plain CSV") from None
    lines = [(n, cells) for n, cells in lines if any(cells) and not re.match(r"# |sep=", cells[0])]
    while lines and not any(lines[0][1][1:]) and not _NUMERIC.fullmatch(lines[0][1][0]):
        lines.pop(0)
    if not lines:
        raise InputError("there are no numbers; give a table of pressures, one cell per grid point")
    filled = [column for _, cells in lines for column, cell in enumerate(cells) if cell]
    columns = range(min(filled), max(filled) + 1)
    return [(n, [cells[c] if c < len(cells) else "" for c in columns]) for n, cells in lines], delimiter


def _has_labels(header: Line | None, lines: list[Line]) -> bool:
    if header is None:
        return False
    if not header[1][0] or not any(_NUMERIC.fullmatch(cells[0]) for _, cells in lines):
        return True
    raise InputError(
        f"line {header[0]}: the column {brief(header[1][0])} may hold labels or grid pressures; "
        "pass row_labels=True or row_labels=False"
    )


def _decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    marked = [cell for cell in cells if "." in cell or "," in cell]
    for cell in marked:
        mark = max(".,", key=cell.rfind)
        if not _EITHER.fullmatch(cell) and cell.count(mark) == 1:
            return mark
    usual = {",": ".", ";": ","}.get(delimiter)
    for cell in marked:
        if usual is None or usual not in cell:
            raise InputError(f"{brief(cell)} may be a decimal or thousands; pass decimal='.' or decimal=','")
    return usual or "."


def _number(cell: str, mark: str, place: str) -> Fraction:
    group = "[" + ".,".replace(mark, "") + "' \u00a0\u202f]"
    with naming(place):
        if re.fullmatch(rf"[-+−]?[1-9]\d{{0,2}}({group}\d{{3}})+([{mark}]\d*)?", cell):
            cell = re.sub(group, "", cell)
        elif re.search(group, cell) and _NUMERIC.fullmatch(cell):
            raise InputError(f"{brief(cell)} does not fit the decimal mark {mark!r}; use one mark throughout")
        return rational(cell.replace(mark, "."))
