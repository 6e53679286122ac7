"""Finding the grid in a spreadsheet. Files and frames follow the same rules, which docs/reference/formats.md states."""

import re
from collections.abc import Sequence

from polytri.errors import InputError, brief
from polytri.formats.sheets.cells import CellRows, SheetCell, is_words, values, without_remarks
from polytri.formats.sheets.long_table import long_grid
from polytri.formats.sheets.reading import PressureTable, Reading
from polytri.formats.sheets.wide_table import wide_grid

_SUMMARY = re.compile(r"(?i)total|sum|gesamt|mean|average|all$")


def find_grid(rows: CellRows, reading: Reading) -> PressureTable:
    """The grid that these cells hold."""
    if not any(cell.value is not None for row in rows for cell in row):
        raise InputError("there are no numbers; give a table of pressures, one cell per grid point")
    if _SUMMARY.match((last := rows[-1][0]).text):
        raise InputError(f"{last.row}: the row {brief(last.text)} is no grid row; remove it")
    rows = without_remarks(_with_one_header_row(rows))
    if reading.layout in (None, "long") and (grid := long_grid(rows, reading)):
        return grid
    return wide_grid(rows, reading)


def _with_one_header_row(rows: CellRows) -> CellRows:
    """Merge the rows that pandas writes above a pivot table: the values' name, the flows, and the index's name."""
    while len(rows) > 2 and len(rows[0]) > 1 and is_words(rows[0]) and _heads_numbers(rows[1]) and _repeats(rows[0]):
        rows = rows[1:]
    if len(rows) > 2 and len(rows[0]) > 1 and _heads_numbers(rows[0]):
        name, *rest = rows[1]
        if name.text and name.is_label and not any(cell.text for cell in rest):
            return [[name, *rows[0][1:]], *rows[2:]]
    return rows


def _heads_numbers(row: Sequence[SheetCell]) -> bool:
    return row[0].is_label and values(row[1:]) is not None


def _repeats(row: Sequence[SheetCell]) -> bool:
    """Whether one name spans all the columns."""
    return len(row) > 2 and len({cell.text for cell in row[1:]} - {""}) == 1
