"""The rows of one table, with their cells under the names of what they hold."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from polytri.errors import InputError, brief, doubt
from polytri.formats.network_tables.headers import ARC_WORDS, Meaning, WordColumns, is_remark, meaning_of, word_named
from polytri.formats.sheets.cells import CellRows, SheetCell
from polytri.gas.data.network import ColumnRead
from polytri.gas.data.quantities import Quantity
from polytri.gas.data.units import label
from polytri.plumbing.markup import some

_EMPTY = re.compile(r"(?i)|[-–—]|nan|na|n/a|<na>|null|none")
"""Not a spreadsheet's errors, such as #DIV/0!, which must not pass for a default."""

_UNBOUNDED = re.compile(r"(?i)[-+−]?(inf(inity)?|∞)")
_LARGEST = 10**12


class Sheet(NamedTuple):
    """A table's cells from its header on, its name for messages, and its title if it is a sheet of a workbook."""

    label: str
    cells: CellRows
    title: str = ""


def lists_arcs(header: Sequence[SheetCell]) -> bool:
    """Whether this row names the two columns that only arcs have."""
    named = (word_named(cell.text, ARC_WORDS) for cell in header)
    return {meaning.name for meaning in named if meaning} >= {"from", "to"}


class SheetColumn(NamedTuple):
    """Where a column is, what it is called, and what it holds."""

    position: int
    header: str
    meaning: Meaning


@dataclass(frozen=True)
class Row:
    """One node or arc. Errors name the column, and the caller adds the row's `place`."""

    sheet: Sheet
    cells: Sequence[SheetCell]
    columns: Mapping[str, SheetColumn]
    asked: set[str] = field(default_factory=set)
    """The columns whose numbers have been read."""

    @property
    def place(self) -> str:
        """Such as "arcs.csv: line 3"."""
        return f"{self.sheet.label}: {self.cells[0].row}"

    def has(self, name: str) -> bool:
        """Whether the column is there and its cell is filled."""
        return name in self.columns and not _EMPTY.fullmatch(self.cells[self.columns[name].position].text)

    def word(self, name: str) -> str:
        """The cell as text, which must be there."""
        if not (text := self.cells[self.columns[name].position].name):
            raise InputError(f"{self.columns[name].header} is empty; fill it in, or remove the row")
        return text

    def number(self, name: str, density: float) -> float | None:
        """The cell in our unit; None if it is empty. `density` is the gas's, for normal volumes."""
        if not self.has(name):
            return None
        self.asked.add(name)
        position, header, meaning = self.columns[name]
        try:
            return in_our_unit(self.cells[position], meaning, density)
        except InputError as error:
            raise InputError(f"column {header}: {error}") from None

    @property
    def unused(self) -> list[str]:
        """The headers of the numbers that nobody has asked for."""
        unasked = (column for name, column in self.columns.items() if name not in self.asked)
        return [header for position, header, meaning in unasked if meaning.quantity and self.cells[position].value]


def in_our_unit(cell: SheetCell, meaning: Meaning, density: float) -> float:
    """The number in a column of this meaning. A cell that shows 80% is 0.8, whether or not its header says %."""
    assert meaning.quantity is not None
    units = meaning.quantity.units
    if _UNBOUNDED.fullmatch(cell.text):
        return -math.inf if cell.text.startswith(("-", "−")) else math.inf
    if cell.value is not None and abs(cell.value) > _LARGEST:
        raise InputError(f"{brief(cell.text)} is no usable number, as it is beyond 1e12; for no limit, write inf")
    if cell.value is None or (cell.is_percent and "" not in units):
        remedy = "write one such as 12.5, without a unit"
        raise InputError(cell.problem or f"{brief(cell.text)} is no usable number; {remedy}")
    return units["" if cell.is_percent else meaning.unit].to_ours(cell.value, density)


def column_read(table: str, header: str, meaning: Meaning, cells: Sequence[SheetCell]) -> ColumnRead:
    """What a column was taken for, with the range of the numbers in its cells."""
    if meaning.quantity is None:
        return ColumnRead(table, header, meaning.name)
    per_share = 100 if meaning.unit == "percent" else 1
    values = [cell.value * (per_share if cell.is_percent else 1) for cell in cells if cell.value is not None]
    numbers = [float(value) for value in values if abs(value) <= _LARGEST]
    extremes = (min(numbers), max(numbers)) if numbers else ()
    return ColumnRead(table, header, meaning.name, label(meaning.unit), *extremes)


def rows_of(sheet: Sheet, words: WordColumns, quantities: Sequence[Quantity]) -> list[Row]:
    """The sheet's rows, of which there must be some."""
    columns = _columns(sheet, words, quantities)
    filled = (cells for cells in sheet.cells[1:] if any(cells[column.position].text for column in columns.values()))
    if not (rows := [Row(sheet, cells, columns) for cells in filled]):
        raise InputError("the table has no rows below its header; add them")
    return rows


def _columns(sheet: Sheet, words: WordColumns, quantities: Sequence[Quantity]) -> dict[str, SheetColumn]:
    """The sheet's columns by what they hold. A column that is none of ours gets a warning."""
    header, *body = sheet.cells
    last_named = max(position for position, cell in enumerate(header) if cell.text)
    for cells in body:
        if any(cell.value is not None for cell in cells[last_named + 1 :]):
            raise InputError(
                f"{cells[0].row} has a number beyond the last named column; "
                "name that column, or quote a cell that holds the delimiter"
            )
    understood, foreign = [], []
    for position, cell in enumerate(header):
        if is_remark(cell.text):
            if position and not cell.text and any(cells[position].value for cells in body):
                foreign.append(f"{cell.column}, which has no name")
        elif meaning := meaning_of(cell.text, words, quantities):
            understood.append(SheetColumn(position, cell.text, meaning))
        else:
            foreign.append(brief(cell.text))
    columns: dict[str, SheetColumn] = {}
    for column in sorted(understood, key=lambda column: not column.meaning.is_our_name):
        if (first := columns.setdefault(column.meaning.name, column)) is not column:
            if column.meaning.is_our_name:
                raise InputError(f"the columns {first.header} and {column.header} hold the same; keep one")
            foreign.append(brief(column.header))
    if foreign:
        doubt(f"these columns are not used: {some(foreign)}")
    return columns
