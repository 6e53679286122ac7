"""Finding the grid in a spreadsheet. Files and frames follow the same rules, which docs/formats.md states.

A *wide* table has a row per inlet pressure and a column per flow, and a *transposed* one has them the other way
round. A *long* table has a row (p, q, value) per grid point.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

from polytri.errors import DataWarning, InputError, brief, unknown
from polytri.exact.numbers import decimal
from polytri.polyhedra.sheet import Cell, CellRows, is_numbering, values, without_remarks

LAYOUTS = ("wide", "transposed", "long")

_FLOW = re.compile(r"(?i)(q|(mass|volume)?[ _]?flows?|fluss|variable)(?![a-z])")
_PRESSURE = re.compile(r"(?i)(p|p_?in|inlet|pressures?|druck)(?![a-z])")
_VALUE = re.compile(r"(?i)value|out|wert")
_INLET = re.compile(r"(?i)p|p_?in|inlet|Unnamed: 0")
_SUMMARY = re.compile(r"(?i)total|sum|gesamt|mean|average|all$")


@dataclass(frozen=True)
class Grid:
    """The pressures, row by row, and the flow of each column if the table gives it."""

    pressure: list[list[Fraction]]
    flow: list[Fraction] | None


@dataclass(frozen=True)
class Reading:
    """What the caller says about the table. None leaves it to be detected."""

    layout: str | None = None
    header: bool | None = None
    row_labels: bool | None = None
    source: str = "the table"
    """Its name, for warnings."""
    flow_is_given: bool = False
    """If so, the caller has no use for the table's flows."""

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise unknown("layout", self.layout, LAYOUTS)

    def doubt(self, message: str) -> None:
        """Say which of two plausible readings was taken."""
        warnings.warn(f"{self.source}: {message}", DataWarning, stacklevel=4)


def first_disorder(axis: Sequence[Fraction]) -> int | None:
    """The index of the first value that goes against the direction of those before it; None for a sorted axis."""
    steps = [(index, after > before) for index, (before, after) in enumerate(pairwise(axis), 1) if after != before]
    return next((index for index, rising in steps if rising != steps[0][1]), None)


def find_grid(rows: CellRows, reading: Reading) -> Grid:
    """The grid that these cells hold."""
    if not any(cell.value is not None for row in rows for cell in row):
        raise InputError("there are no numbers; give a table of pressures, one cell per grid point")
    if _SUMMARY.match((last := rows[-1][0]).text):
        raise InputError(f"{last.row}: the row {brief(last.text)} is no grid row; remove it")
    rows = without_remarks(_with_one_header_row(rows))
    if reading.layout in (None, "long") and (grid := _long_grid(rows, reading)):
        return grid
    return _wide_grid(rows, reading)


def _with_one_header_row(rows: CellRows) -> CellRows:
    """Merge the rows that pandas writes above a pivot table: the values' name, the flows, and the index's name."""
    while len(rows) > 2 and len(rows[0]) > 1 and _is_words(rows[0]) and _heads_numbers(rows[1]) and _repeats(rows[0]):
        rows = rows[1:]
    if len(rows) > 2 and len(rows[0]) > 1 and _heads_numbers(rows[0]):
        name, *rest = rows[1]
        if name.text and name.is_label and not any(cell.text for cell in rest):
            return [[name, *rows[0][1:]], *rows[2:]]
    return rows


def _is_words(row: Sequence[Cell]) -> bool:
    return all(cell.is_label for cell in row)


def _heads_numbers(row: Sequence[Cell]) -> bool:
    return row[0].is_label and values(row[1:]) is not None


def _repeats(row: Sequence[Cell]) -> bool:
    """Whether one name spans all the columns."""
    return len(row) > 2 and len({cell.text for cell in row[1:]} - {""}) == 1


def _long_grid(rows: CellRows, reading: Reading) -> Grid | None:
    """The grid of a long table, or None if the table is not long."""
    is_numbered = len(rows[0]) == 4 and rows[0][0].is_unnamed and is_numbering(rows[0][1:])
    has_header = bool(is_numbered or _is_words(rows[0]) if reading.header is None else reading.header)
    if reading.layout is None and has_header and not is_numbered and not _is_words(rows[0]):
        return None
    while len(rows[0]) > 3 and (rows[0][0].is_unnamed if has_header else is_numbering([row[0] for row in rows])):
        rows = [row[1:] for row in rows]
    names = [cell.text for cell in rows[0]] if has_header else []
    flow_columns = [index for index, name in enumerate(names) if _FLOW.match(name)]
    pressure_columns = [index for index, name in enumerate(names) if _PRESSURE.match(name)]
    is_declared = reading.layout == "long" or (len(flow_columns) == 1 and bool(pressure_columns))
    body = rows[has_header:]
    if len(rows[0]) != 3 or not body:
        if is_declared:
            raise InputError(
                f"{rows[0][0].row}: a long table needs three columns, p, q and the pressure at the junction, and a "
                "row per grid point; keep just those, or pass layout='wide'"
            )
        return None
    q_column = flow_columns[0] if len(flow_columns) == 1 else 1
    p_column, value_column = (index for index in range(3) if index != q_column)
    if names and _VALUE.search(names[p_column]) and not _VALUE.search(names[value_column]):
        p_column, value_column = value_column, p_column
    points = [(row[p_column], row[q_column], row[value_column]) for row in body]
    if not is_declared:
        if not _crosses_axes(points):
            return None
        if not has_header or is_numbered:
            reading.doubt("read as rows of p, q and value; pass layout='long' to confirm that, or layout='wide'")
    return _crossed(points)


def _crosses_axes(points: Sequence[tuple[Cell, Cell, Cell]]) -> bool:
    """Whether the first two columns look like the pairs from two axes, with perhaps a few missing or repeated."""
    pairs = {(p.value, q.value) for p, q, _ in points}
    sizes = [len(set(axis)) for axis in zip(*pairs, strict=True)]
    return min(sizes) >= 2 and max(sizes) < len(pairs) and sizes[0] * sizes[1] <= 1.25 * len(pairs)


def _crossed(points: Sequence[tuple[Cell, Cell, Cell]]) -> Grid:
    found: dict[tuple[Fraction, Fraction], Cell] = {}
    for p, q, value in points:
        if earlier := found.get(pair := (p.number(), q.number())):
            raise InputError(f"{p.row}: p = {p.text} and q = {q.text} stand in {earlier.row} too; keep one row")
        found[pair] = value
    pressures, flows = (sorted(set(axis)) for axis in zip(*found, strict=True))
    for pair in product(pressures, flows):
        if pair not in found:
            raise InputError(
                f"the long table has no row for p = {decimal(pair[0])} and q = {decimal(pair[1])}; "
                "add it, or pass layout='wide' if the table is not long"
            )
    return Grid([[found[p, q].number() for q in flows] for p in pressures], flows)


def _wide_grid(rows: CellRows, reading: Reading) -> Grid:
    header = rows[0] if _has_header(rows, reading) else None
    body = rows[1:] if header else rows
    if not body:
        raise InputError(f"{rows[0][0].row} is a header with no rows below it; add them, or pass header=False")
    skip = _label_columns(header, body, reading)
    if skip >= len(body[0]):
        raise InputError("there are labels but no pressures beside them; add them, or pass row_labels=False")
    column_labels = header[skip:] if header else []
    row_labels = [row[skip - 1] for row in body] if skip else []
    pressure = [[cell.number() for cell in row[skip:]] for row in body]
    if reading.layout == "transposed":
        pressure = [list(column) for column in zip(*pressure, strict=True)]
        row_labels, column_labels = column_labels, row_labels
    elif reading.layout is None and header and skip and _FLOW.match(header[skip - 1].text) and values(column_labels):
        reading.doubt(
            f"the corner {brief(header[skip - 1].text)} may name the left column, but the top row is read as the "
            "flows; pass layout='wide' to confirm that, or layout='transposed'"
        )
    return Grid(pressure, _flows(row_labels, column_labels, reading))


def _flows(row_labels: Sequence[Cell], column_labels: Sequence[Cell], reading: Reading) -> list[Fraction] | None:
    """The flows that the labels give, after checking that both axes are sorted."""
    inlet = values(row_labels) or []
    rows_are_numbered = sorted(inlet) == list(range(len(inlet)))
    if not rows_are_numbered:
        _check_sorted(row_labels, "rows")
    if all(cell.is_label for cell in column_labels) or reading.flow_is_given:
        return None
    if is_numbering(column_labels):
        if rows_are_numbered:
            return None
        reading.doubt("the labels 0, 1, ... are read as flows, but may only number the columns; pass flow=")
    _check_sorted(column_labels, "columns")
    return [cell.number() for cell in column_labels]


def _check_sorted(labels: Sequence[Cell], kind: str) -> None:
    if (index := first_disorder(values(labels) or [])) is not None:
        raise InputError(
            f"{labels[index].place}: the axis is not sorted at {labels[index].text}, so cells would overlap; "
            f"sort the {kind}"
        )


def _has_header(rows: CellRows, reading: Reading) -> bool:
    """Whether the top row holds labels. It does if its first cell is empty or words."""
    if reading.header is not None:
        return bool(reading.header)
    corner, top = rows[0][0], rows[0]
    if corner.is_label:
        if not corner.text and _continues_the_table(rows):
            raise InputError(
                f"{corner.place}: the cell is empty, but its row looks like pressures; fill it in, "
                "or pass header=True if the row holds flows"
            )
        return True
    first, below = values(top), values([cell for row in rows[1:] for cell in row])
    if first and below and len(first) > 1 and _rises(first[len(first) > 2 :]):
        question = f"{corner.row} may hold the flows or a row of pressures"
        if _stands_apart(first, below):
            raise InputError(f"{question}; pass header=True or header=False")
        if _rises(first) and len(first) > 2 and len(rows) > 2 and all(_falls(values(row)) for row in rows[1:]):
            reading.doubt(f"{question}, and is read as pressures; pass header=False to confirm that, or header=True")
    return False


def _rises(numbers: Sequence[Fraction]) -> bool:
    return all(before < after for before, after in pairwise(numbers))


def _falls(numbers: Sequence[Fraction] | None) -> bool:
    return numbers is not None and all(before >= after for before, after in pairwise(numbers))


def _stands_apart(edge: Sequence[Fraction], rest: Sequence[Fraction]) -> bool:
    """Whether an outer row or column is unlike the positive pressures beside it: it reaches 0, or is far larger."""
    return min(rest) > 0 and (min(edge) <= 0 or max(edge) > 2 * max(rest))


def _continues_the_table(rows: CellRows) -> bool:
    """Whether the top row, less its corner, falls along the row and fits each column as the rows below it do."""
    table = [values(row[1:]) or [] for row in rows]
    if len(rows) < 2 or not all(table) or len(table[0]) < 2 or not _falls(table[0]):
        return False
    below = [value for row in table[1:] for value in row]
    return not _stands_apart(table[0], below) and all(first_disorder(c) is None for c in zip(*table, strict=True))


def _label_columns(header: Sequence[Cell] | None, body: CellRows, reading: Reading) -> int:
    """The number of columns on the left that hold labels. The last of them is the axis."""
    if reading.row_labels is not None and not reading.row_labels:
        return 0
    left = [row[0] for row in body]
    if header is None:
        rest = values([cell for row in body for cell in row[1:]])
        is_index = len(left) > 1 and is_numbering(left) and rest and _stands_apart([Fraction(0)], rest)
        if reading.row_labels is None and is_index:
            raise InputError("column 1 may number the rows or hold pressures; pass row_labels=True or row_labels=False")
        return int(bool(reading.row_labels))
    words = next((index for index, cell in enumerate(header) if not cell.is_label), len(header))
    if words == 2 and header[0].is_unnamed and header[1].text and words < len(header):
        return 2  # pandas' numbering, and then the axis
    if header[0].is_unnamed and len(header) > 2 and _INLET.fullmatch(header[1].text):
        return 2
    if reading.row_labels or 0 < words < len(header):
        return 1
    if words == 0:  # the caller says that this row of numbers is a header
        return 0
    if header[0].is_unnamed or _is_words(left):
        return 1
    raise InputError(
        f"{header[0].row}: the column {brief(header[0].text)} may hold labels or grid pressures; "
        "pass row_labels=True or row_labels=False"
    )
