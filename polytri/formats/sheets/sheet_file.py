"""The cells of a spreadsheet file: text with any usual delimiter and decimal mark, or an Excel workbook."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from polytri.errors import InputError, brief, doubt, unknown
from polytri.exact.numbers import MAX_DIGITS, rational
from polytri.formats.sheets.cells import CellRows, SheetCell, is_date, marks_missing, refuse_dates
from polytri.formats.sheets.workbook import ZIP, column_letter, workbook_rows
from polytri.plumbing.files import decode
from polytri.plumbing.markup import some

SplitLine = tuple[int, list[Any]]
"""A line's number and its entries: text, or a workbook's own numbers."""

_NUMERIC = re.compile(r"[-+−(]?[.,]?\d[\d\s.,'/eE+)-]*%?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""1.234 and 1,234 may each be a decimal or a thousand."""

_RULE = re.compile(r"[-:=+| ]*-{3}[-:=+| ]*")
"""A line that only draws a rule, as in Markdown."""

_COMMENT = re.compile(r"#( |$)")
_SAMPLE = 200
"""So many lines show how a table is divided."""


def sheet_cells(
    data: bytes,
    decimal: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    admits_thousands: Callable[[str], bool] = bool,
) -> CellRows:
    """The table in a file's bytes, without titles, comments, empty rows and empty columns around it.

    The `decimal` mark and the `delimiter` are detected unless they are given. `sheet` names a workbook's sheet.
    1.025 and 1,025 can be a thousand only if the text of some cell, such as a header, `admits_thousands`.
    """
    if decimal not in (None, ".", ","):
        raise unknown("decimal mark", decimal, ("'.'", "','"))
    if delimiter is not None and not (isinstance(delimiter, str) and re.fullmatch(r'[^\w"\r\n]', delimiter)):
        raise InputError(f"the delimiter is {brief(delimiter)}; give one character such as ';', or ' ' for any spaces")
    if is_workbook := data.startswith(ZIP):
        lines, delimiter = list(enumerate(workbook_rows(data, sheet), 1)), "\t"
    else:
        text = decode(data, fallback="latin-1")  # a legacy code page affects labels only
        delimiter = delimiter or _delimiter_of_header(text) or _detected_delimiter(text, decimal)
        lines = _spaced_lines(text) if delimiter == " " else _delimited_lines(text, delimiter)
    lines = _without_titles(_without_comments([line for line in lines if _has_content(line[1])], is_workbook))
    texts = [entry for _, entries in lines for entry in entries if isinstance(entry, str)]
    rows = _cells(lines, decimal or _decimal_mark(texts, delimiter, admits_thousands), is_workbook)
    refuse_dates(rows)
    return rows


def _delimiter_of_header(text: str) -> str | None:
    """The mark that divides a line of names and most lines below it alike. In the cells, any other may occur."""
    sample = "\n".join(line for line in text.split("\n", _SAMPLE)[:_SAMPLE] if not _COMMENT.match(line))
    widths: dict[int, str] = {}
    for mark in ";\t|,":
        try:
            rows = [entries for _, entries in _delimited_lines(sample, mark) if _has_content(entries)]
        except InputError:  # the wrong mark can make one overlong cell of a line
            continue
        for start, header in enumerate(rows):
            is_names = len(header) > 1 and not any(re.match(r"[-+−.]?\d", name) for name in header)
            alike = [len(row) == len(header) for row in rows[start + 1 :]]
            if is_names and 2 * sum(alike) > len(alike):
                widths.setdefault(len(header), mark)
    return widths[max(widths)] if widths else None


def _detected_delimiter(text: str, decimal: str | None) -> str:
    """The delimiter, by the last line that has digits: the lines above may be titles."""
    lines = (line.strip(" ") for line in reversed(text.split("\n")))
    last = next((line for line in lines if re.search(r"\d", line) and not line.startswith("#")), "")
    for mark in ";\t|":
        if mark in last.strip() or (mark in last and "," not in last):
            return mark
    if '"' in last and "," in re.sub(r'"[^"]*"', "", last):
        return ","
    if re.search(r"[^\s,] +[-+−.\d]", last) and not re.search(r",\D|[^\d],", last):
        parts = last.split(",")
        by_commas = len(parts) > 1 and all(_parse(part, ".")[0] is not None for part in parts[1:])
        by_spaces = all(_parse(part, ",")[0] is not None for part in last.split()[1:])
        if by_commas and by_spaces and decimal is None:
            raise InputError(
                f"the line {brief(last)} may be divided by commas or by spaces; pass delimiter=',' or delimiter=' '"
            )
        if not by_commas or decimal == ",":
            return " "
    return ";" if decimal == "," and '"' not in last else ","


def _delimited_lines(text: str, delimiter: str) -> list[SplitLine]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    usual_limit = csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_DIGITS + 10))
    try:
        return [(reader.line_num, [entry.strip() for entry in entries]) for entries in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; save the table as plain CSV") from None
    finally:
        csv.field_size_limit(usual_limit)


def _spaced_lines(text: str) -> list[SplitLine]:
    """Columns that are divided by spaces. The corner may then be several words, or be left blank."""
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _has_content([line.strip()])]
    width = next((len(line.split()) for _, line in reversed(numbered) if not _COMMENT.match(line.strip())), 0)
    lines: list[SplitLine] = []
    is_first = True
    for number, line in numbered:
        entries = [entry.strip('"') for entry in line.split()]
        words = next((index for index, entry in enumerate(entries) if _is_numeric(entry)), len(entries))
        is_indented = line.startswith((" ", "\t"))
        starts_with_words = words > 0 and not marks_missing(entries[0])
        words_then_numbers = all(map(_is_numeric, entries[words:]))
        if entries[0] == "#":
            lines.append((number, ["# " + "".join(entries[1:2]), *entries[2:]]))  # as a delimiter would leave it
            continue
        if words and words_then_numbers and len(entries) - words == width - 1:
            entries = [" ".join(entries[:words]), *entries[words:]]
        elif is_first and len(entries) == width - 1 and is_indented:
            entries = ["", *entries]
        elif is_first and starts_with_words and (len(entries) != width or not words_then_numbers):
            continue  # a title
        lines.append((number, entries))
        is_first = False
    return lines


def _is_numeric(entry: Any) -> bool:
    return not isinstance(entry, str) or bool(_NUMERIC.fullmatch(entry))


def _has_content(entries: Sequence[Any]) -> bool:
    """False for an empty line, a rule, and one that tells a program how to read the others."""
    text = "".join(map(str, entries))
    return bool(text) and not re.match(r"sep=|```", str(entries[0])) and not _RULE.fullmatch(text)


def _without_comments(lines: list[SplitLine], is_workbook: bool) -> list[SplitLine]:
    """A comment begins with `# `. One that fills the table's columns may be a row, such as that of the arc `# 4`.

    In a workbook it is that row, and a `#` alone heads the rows' numbers. In text it may be a row that was put aside.
    """
    width = max((len(entries) for _, entries in lines if not _COMMENT.match(str(entries[0]))), default=0)
    kept: list[SplitLine] = []
    put_aside = []
    for number, (first, *others) in lines:
        filled = [entry for entry in others if entry != ""]
        has_numbers = any(map(_is_numeric, filled))
        is_like_a_row = len(filled) < width <= len(others) + 1 and (has_numbers or (len(filled) > 2 and bool(kept)))
        is_header = first == "#" and len(filled) > 1 and not has_numbers
        if not _COMMENT.match(str(first)) or is_header or (is_workbook and is_like_a_row):
            kept.append((number, [first, *others]))
        elif is_like_a_row:
            put_aside.append(f"line {number}")
    if put_aside:
        doubt(f"{some(put_aside)}: left out as a comment; if `# ` only begins a name, put an apostrophe before it")
    return kept


def _without_titles(lines: list[SplitLine]) -> list[SplitLine]:
    """A title is a line above the table that has words in its first column and nothing else."""
    filled_columns = [[column for column, entry in enumerate(entries) if entry != ""] for _, entries in lines]
    is_one_column = all(len(columns) == 1 for columns in filled_columns)
    margin = min((columns[0] for columns in filled_columns), default=0)
    for start, ((_, entries), columns) in enumerate(zip(lines, filled_columns, strict=True)):
        if columns != [margin] or _is_numeric(alone := entries[margin]) or marks_missing(alone):
            return lines[start:]
        if is_one_column and is_date(alone):  # which may once have been a number
            return lines[start:]
    return []


def _decimal_mark(texts: Sequence[str], delimiter: str, admits_thousands: Callable[[str], bool]) -> str:
    marked = [text for text in texts if ("." in text or "," in text) and _NUMERIC.fullmatch(text)]
    is_unclear = bool(marked) and all(map(_EITHER.fullmatch, marked))
    is_small = is_unclear and not any(map(admits_thousands, dict.fromkeys(texts)))
    for text in marked:
        mark = max(".,", key=text.rfind)
        if (is_small or not _EITHER.fullmatch(text)) and text.count(mark) == 1:
            return mark
    usual = {",": ".", ";": ","}.get(delimiter)
    for text in marked:
        if usual is None or usual not in text:
            raise InputError(f"{brief(text)} may be a decimal or thousands; pass decimal='.' or decimal=','")
    return usual or "."


def _parse(entry: Any, mark: str) -> tuple[Fraction | None, str]:
    """The entry's value; or None and, if it looks like a number, why it is none."""
    if not _is_numeric(entry):
        return None, ""
    if isinstance(entry, str) and entry.endswith("%"):
        value, problem = _parse(entry[:-1].strip(), mark)
        return value and value / 100, problem
    if isinstance(entry, str):
        group = "[" + ".,".replace(mark, "") + "' \u00a0\u202f]"
        if re.fullmatch(rf"[-+−]?[1-9]\d{{0,2}}({group}\d{{3}})+([{mark}]\d*)?", entry):
            entry = re.sub(group, "", entry)
        elif re.search(group, entry) and "/" not in entry:
            return None, f"{brief(entry)} does not fit the decimal mark {mark!r}; use one mark throughout"
        entry = entry.replace(mark, ".")
    try:
        return rational(entry), ""
    except InputError as error:
        return None, str(error)


def _cells(lines: Sequence[SplitLine], mark: str, is_workbook: bool) -> CellRows:
    filled = {column for _, entries in lines for column, entry in enumerate(entries) if entry != ""}
    columns = range(min(filled, default=0), max(filled, default=-1) + 1)
    row_word, column_name = ("row", column_letter) if is_workbook else ("line", str)
    parse = cache(_parse)
    rows = []
    for number, entries in lines:
        row = []
        for column in columns:
            entry = entries[column] if column < len(entries) else ""
            value, problem = parse(entry, mark)
            row.append(SheetCell(str(entry), value, f"{row_word} {number}", column_name(column + 1), problem))
        rows.append(row)
    return rows
