"""A *long* table has a row (p, q, value) per grid point."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from polytri.errors import InputError, brief, doubt
from polytri.exact.numerals import decimal
from polytri.formats.sheets.cells import CellRows, SheetCell, is_numbering, is_words
from polytri.formats.sheets.reading import FLOW_NAME, PressureTable, Reading

_PRESSURE_NAME = re.compile(r"(?i)(p|p_?(in|out|ein|aus)|inlet|outlet|pressures?|[a-z]*druck)(?![a-z])")
_VALUE_NAME = re.compile(r"(?i)value|out|wert|(?<![a-z])p?aus")


def long_grid(rows: CellRows, reading: Reading) -> PressureTable | None:
    """The grid of a long table, or None if the table is not long.

    A table is long if the caller or its header says so, or else if two of its three columns run through a grid.
    """
    has_pandas_header = len(rows[0]) == 4 and rows[0][0].is_unnamed and is_numbering(rows[0][1:])  # ",0,1,2"
    has_own_header = is_words(rows[0]) or has_pandas_header
    if reading.header and not has_own_header and reading.layout is None:
        return None  # a header of numbers holds the flows of a wide table
    has_header = has_own_header if reading.header is None else bool(reading.header)
    is_unnamed = not has_header or has_pandas_header
    rows = _without_numbering(rows, has_header)
    names = [cell.text for cell in rows[0]] if has_header else []
    body = rows[1:] if has_header else rows
    is_declared = reading.layout == "long" or _names_both_axes(names)

    if len(rows[0]) != 3 or not body:
        if not is_declared:
            return None
        raise InputError(
            f"{rows[0][0].row}: a long table needs three columns, p, q and the pressure at the junction, and a "
            "row per grid point; keep just those, or pass layout='wide'"
        )
    named_flow = _flow_column(names)
    order = _column_order(names, 1 if named_flow is None else named_flow)
    points = [[row[column] for column in order] for row in body]
    if not is_declared and not _crosses_axes(points):
        return None
    if is_unnamed and not is_declared:
        doubt("read as rows of p, q and value; pass layout='long' to confirm that, or layout='wide'")
    if named_flow is None:
        _check_usual_order(points, names)
    return _crossed(points)


def _without_numbering(rows: CellRows, has_header: bool) -> CellRows:
    """The table less the columns on its left that only number the rows."""
    while len(rows[0]) > 3 and (rows[0][0].is_unnamed if has_header else is_numbering([row[0] for row in rows])):
        rows = [row[1:] for row in rows]
    return rows


def _names_both_axes(names: Sequence[str]) -> bool:
    return sum(bool(FLOW_NAME.match(name)) for name in names) == 1 and any(map(_PRESSURE_NAME.match, names))


def _flow_column(names: Sequence[str]) -> int | None:
    """The one column that is named as a flow, or else the one that is not named as a pressure."""
    flows = [column for column, name in enumerate(names) if FLOW_NAME.match(name)]
    others = [column for column, name in enumerate(names) if not _names_a_pressure(name)]
    return next((found[0] for found in (flows, others) if len(found) == 1), None)


def _names_a_pressure(name: str) -> bool:
    return bool(_PRESSURE_NAME.match(name) or _VALUE_NAME.search(name))


def _column_order(names: Sequence[str], flow: int) -> tuple[int, int, int]:
    """The columns of p, q and the value. p stands before the value, unless their names say otherwise."""
    first, second = (column for column in range(3) if column != flow)
    if names and _VALUE_NAME.search(names[first]) and not _VALUE_NAME.search(names[second]):
        return second, flow, first
    return first, flow, second


def _check_usual_order(points: CellRows, names: Sequence[str]) -> None:
    """No name tells the flows, so the second column was taken for them. Object if the table speaks against that."""
    remedy = "name the columns p, q and value, in the order that they have"
    if names and _PRESSURE_NAME.match(names[1]):
        raise InputError(f"{brief(names[1])} names a pressure, and no column is named as the flow; {remedy}")
    pressures, flows, _ = zip(*points, strict=True)
    if min(cell.number() for cell in pressures) <= 0 < min(cell.number() for cell in flows):
        doubt(f"column {pressures[0].column} is read as pressures, but reaches 0 as flows do; {remedy}")


def _crosses_axes(points: CellRows) -> bool:
    """Whether the first two columns look like the pairs from two axes, with perhaps a few missing or repeated."""
    pairs = {(p.value, q.value) for p, q, _ in points}
    sizes = [len(set(axis)) for axis in zip(*pairs, strict=True)]
    return min(sizes) >= 2 and max(sizes) < len(pairs) and sizes[0] * sizes[1] <= 1.25 * len(pairs)


def _crossed(points: CellRows) -> PressureTable:
    """The grid of these rows of p, q and value, which must hold each pair of p and q once."""
    found: dict[tuple[Fraction, Fraction], SheetCell] = {}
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
    return PressureTable([[found[p, q].number() for q in flows] for p in pressures], flows)
