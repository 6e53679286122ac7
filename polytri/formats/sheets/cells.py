"""A spreadsheet's cells, whether they come from a file or from a pandas frame."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from polytri.errors import InputError, brief, doubt
from polytri.exact.numbers import as_list, rational

_MISSING = re.compile(r"(?i)|-?nan|na|n/a|n\.a\.|#n/a|<na>|nat|null|none|[-+]?inf(inity)?|#[a-z/0]+[!?]")
_UNNAMED = re.compile(r"|#|Unnamed: \d+|index|level_\d+")
"""What pandas calls a column that had no name, and people one that numbers the rows."""

_MONTH = r"(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)"
_DATE = re.compile(
    rf"(\d{{4}}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d[\d.]*|\d\d?[-. ]+{_MONTH}([-. ]+\d\d)?|{_MONTH}[-. ]+\d\d", re.IGNORECASE
)
"""What becomes of 24.5 or 1/2 in Excel: 2026-05-24 00:00:00 in a workbook, and 24-May or Jan 02 in its CSV."""
_DATE_NAME = re.compile(r"(?i)(?<![a-z])(day|tag|when|on|at|am)(?![a-z])|date|datum|time|hour|stunde|zeit|month|monat")


def is_date(text: str) -> bool:
    """Whether the text is a date or a time of day, as a spreadsheet makes of some numbers."""
    return bool(_DATE.fullmatch(text))


def marks_missing(text: str) -> bool:
    """Whether the text is empty, or one of the ways in which programs write a missing value."""
    return bool(_MISSING.fullmatch(text))


class SheetCell(NamedTuple):
    """One cell, and where to find it."""

    text: str
    value: Fraction | None
    """None unless the text is a number. That of 80% is 4/5."""
    row: str
    """Such as "line 3"."""
    column: str
    problem: str = ""
    """Why the text is no number, if there is more to say than that."""

    @property
    def place(self) -> str:
        """Its row and column, for a message."""
        return f"{self.row}, column {self.column}"

    @property
    def is_missing(self) -> bool:
        """Whether it is empty or holds a mark for a missing value, such as NaN."""
        return self.value is None and marks_missing(self.text)

    @property
    def is_unnamed(self) -> bool:
        """Whether, as a header, it gives its column no name."""
        return self.value is None and bool(_UNNAMED.fullmatch(self.text))

    @property
    def is_label(self) -> bool:
        """Whether it is empty or holds words, so that it is not meant as a number."""
        return self.value is None and not self.problem and not (self.text and self.is_missing)

    @property
    def is_percent(self) -> bool:
        """Whether it is a number that is written in percent."""
        return self.value is not None and self.text.endswith("%")

    @property
    def name(self) -> str:
        """Its text as the name of a node or an arc. One that a spreadsheet has made a number of is 7, not 7.0."""
        text = unicodedata.normalize("NFC", self.text)
        if whole := re.fullmatch(r"(\d+)[.,]0", text):
            return whole[1]
        return re.sub(r"^'(?=\s*[-=+@#])", "", text)  # the apostrophe kept it from being a formula or a comment

    def number(self) -> Fraction:
        """Its value, or an error that names the cell."""
        if self.value is not None:
            return self.value
        if self.is_missing:
            content = f"holds {brief(self.text)}" if self.text else "is empty"
            raise InputError(f"{self.place}: the cell {content}, so a value is missing; fill it in")
        problem = self.problem or f"{brief(self.text)} is not a number; write an integer, a decimal or a fraction"
        raise InputError(f"{self.place}: {problem}")


CellRows = list[list[SheetCell]]
"""A rectangle of cells."""


def values(cells: Sequence[SheetCell]) -> list[Fraction] | None:
    """The cells' values, or None unless all of them are numbers."""
    found = [cell.value for cell in cells if cell.value is not None]
    return found if len(found) == len(cells) else None


def is_words(cells: Sequence[SheetCell]) -> bool:
    """Whether every cell is a label."""
    return all(cell.is_label for cell in cells)


def is_numbering(cells: Sequence[SheetCell]) -> bool:
    """Whether the cells just count up, as the default labels of pandas do."""
    return all(cell.value == index for index, cell in enumerate(cells))


def is_frame(table: object) -> bool:
    """Whether this is a pandas frame, or a series with two levels of labels, which is a long table."""
    levels = getattr(getattr(table, "index", None), "nlevels", 0)
    return levels >= 2 or (levels == 1 and hasattr(table, "columns"))


def frame_rows(frame: Any, *, is_grid: bool = False) -> CellRows:
    """The cells that the frame's `to_csv` would write: the header first, and the index on the left.

    In a grid, a cell's place also gives its indices in the table of pressures.
    """
    if not hasattr(frame, "columns"):
        frame = frame.to_frame(frame.name or "value")
    index_levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    names = [*(level.name for level in index_levels), *as_list(frame.columns.get_level_values(-1), "the columns")]
    columns = [as_list(column, "the frame") for column in (*index_levels, *(column for _, column in frame.items()))]
    rows = [[frame_cell(name, "the header", brief(str(name))) for name in names]]
    for r, (label, entries) in enumerate(zip(frame.index, zip(*columns, strict=True), strict=True)):
        row = []
        for c, (name, entry) in enumerate(zip(names, entries, strict=True), -len(index_levels)):
            column = brief(str(name)) if c >= 0 else "of labels"
            if is_grid and c >= 0:
                column += f", that is pressure[{r}][{c}]"
            row.append(frame_cell(entry, f"row {brief(str(label))}", column))
        rows.append(row)
    refuse_dates(rows)
    return rows


def frame_cell(entry: object, row: str, column: str) -> SheetCell:
    """The cell for one entry of a frame."""
    if entry is None:
        return SheetCell("", None, row, column)
    text = brief(entry) if isinstance(entry, int | Fraction) else str(entry).strip()  # `str` refuses long integers
    try:
        value = rational(text[:-1]) / 100 if text.endswith("%") else rational(entry)
    except InputError:
        value = None
    return SheetCell(text, value, row, column)


def refuse_dates(rows: CellRows) -> None:
    """A date would pass for a label, and its row or column be dropped. So it may stand only where dates are meant.

    That is below a name such as `date`, and as the labels of all rows below an empty corner.
    """
    for index, column in enumerate(zip(*rows, strict=True)):
        dates = [cell for cell in column if cell.value is None and is_date(cell.text)]
        is_index = index == 0 and column[0].is_unnamed and len(dates) == len(column) - 1
        if dates and not is_index and not _DATE_NAME.search(column[0].text):
            raise InputError(
                f"{dates[0].place}: the cell holds the date or time {brief(dates[0].text)}, as Excel makes of 24.5 or "
                "1/2; format the cell as text and type the number again, or name the column `date` if that is meant"
            )


def pass_over(remarks: Sequence[SheetCell]) -> None:
    """Warn if a column that is left out as words holds something like `36 bar`, which may be meant as a number."""
    for cell in remarks:
        if re.fullmatch(r"[-+−~<>≈$€]? ?\d+([.,]\d+)? ?([^\d\s.,:-]+\d?\S*)?", cell.text):
            doubt(f"{cell.place}: {brief(cell.text)} is no plain number, so its column is left out as remarks")
            return


def without_remarks(rows: CellRows) -> CellRows:
    """The table below a header, less the named columns on its right that hold only words."""
    while len(rows) > 1 and len(rows[0]) > 1:
        column = [row[-1] for row in rows]
        if not is_words(column) or not any(cell.text for cell in column[1:]):
            break
        pass_over(column[1:])
        rows = [row[:-1] for row in rows]
    return rows
