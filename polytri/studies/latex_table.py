"""Setting a table in LaTeX so that it fits the page of a default `article`, with one column or two.

The widths of the cells are estimated from their characters. Headers are broken into lines, the largest type
that fits is chosen, and if none does, the widest column of text becomes a paragraph. A table that is too wide for one
of two columns spans both.
"""

import re
import textwrap
from collections.abc import Sequence
from itertools import product

from polytri.plumbing.markup import Group, latex_text

PAGE_WIDTH = 345.0
"""The text width of a default article, in points."""

_COLUMN_WIDTH = 229.0
"""The width of a column, if that article has two."""

_PAGE_HEIGHT = 550.0

_GAP = 7.0
"""The least space between two columns, in points. If a table does not fit otherwise, it shrinks to `_TIGHT_GAP`."""

_TIGHT_GAP = 4.0

_SMALL, _FOOTNOTE, _SCRIPT = r"\small", r"\footnotesize", r"\scriptsize"
_EMS = {_SMALL: 9.25, _FOOTNOTE: 8.5, _SCRIPT: 7.97}
"""Each size of type, from the largest, and the width of its em in points."""

_NARROWEST_PARAGRAPH, _ONE_WORD = 70.0, 46.0
_LINE_HEIGHTS = {_SMALL: 11.0, _FOOTNOTE: 9.5, _SCRIPT: 8.0}
_CAPTION_HEIGHT = 45.0
_NOTE_LINE = 90
"""The characters in a line of a note."""


def _width(text: str) -> float:
    """About how many em the text takes. It errs on the wide side."""

    def character(letter: str) -> float:
        if letter in " ,.:;'()-fijlrt":
            return 0.34
        if latex_text(letter).startswith("(U+"):  # it is spelt out as its code point
            return 5.0
        return 0.8 if letter.isupper() or letter in "mw%×+=<>≤≥≈−" else 0.52

    return sum(map(character, text))


def _header_lines(title: str, cells: Sequence[str]) -> list[str]:
    """The title, broken so that it is hardly wider than its column. A unit in brackets gets a line of its own."""
    words, unit = re.fullmatch(r"(.*?)(?: (\([^()]*\)))?", title, re.DOTALL).groups()  # type: ignore[union-attr]
    room = max([8, *map(len, cells)])
    return textwrap.wrap(words, room, break_long_words=False) + ([unit] if unit else [])


def _size_in_a_column(widths: Sequence[float], headings: Sequence[str]) -> str | None:
    """The largest type in which columns of these widths in em fit one of a page's two columns; None if none does."""
    room = _COLUMN_WIDTH - _TIGHT_GAP * (len(widths) - 1)
    widest = max([sum(widths), *map(_width, headings)])
    return next((size for size in (_SMALL, _FOOTNOTE) if _EMS[size] * widest <= room), None)


def _size_of_notes(table_height: float, notes: Sequence[str], line: float) -> str | None:
    """The largest type in which the notes, in lines of so many characters, fit on the table's page; or None."""
    lines = sum(len(note) // line + 1.4 for note in notes)
    room = _PAGE_HEIGHT - _CAPTION_HEIGHT - table_height
    return next((size for size in (_FOOTNOTE, _SCRIPT) if lines * _LINE_HEIGHTS[size] <= room), None)


def _layout(widths: Sequence[float], numeric: Sequence[bool]) -> tuple[float, str, str]:
    """The gap, the size of type and the column specification, for columns of these widths in em."""
    alignments = ["r" if is_number else "l" for is_number in numeric]
    widest = max(range(len(widths)), key=lambda index: (not numeric[index], widths[index]))  # of text, if there is any
    for gap, size in product((_GAP, _TIGHT_GAP), _EMS):
        room = PAGE_WIDTH - gap * (len(widths) - 1)
        if _EMS[size] * sum(widths) <= room:
            break
        left = room - _EMS[size] * (sum(widths) - widths[widest])
        if size != _SMALL and not numeric[widest] and left >= _NARROWEST_PARAGRAPH:
            alignments[widest] = f"p{{{left:.0f}pt}}"
            break
    else:  # nothing fits
        if not numeric[widest] and _EMS[size] * widths[widest] > _NARROWEST_PARAGRAPH:
            alignments[widest] = f"p{{{_ONE_WORD:.0f}pt}}"
    return gap, size, "".join(alignments)


def _cell(text: str, is_number: bool) -> str:
    if is_number and text.startswith("-"):
        return "$-$" + latex_text(text[1:])
    if not is_number and " " in text:
        return rf"\raggedright {latex_text(text)}"
    return latex_text(text)


def _row(cells: Sequence[str], numeric: Sequence[bool]) -> str:
    # \raggedright acts only in a paragraph column. It redefines \\, so rows end in \tabularnewline.
    return " & ".join(map(_cell, cells, numeric)) + r" \tabularnewline"


def _head(headers: Sequence[Sequence[str]], numeric: Sequence[bool]) -> list[str]:
    """One row per line of the headers, which stand on a common last line."""
    height = max(map(len, headers))
    padded = [[""] * (height - len(lines)) + list(lines) for lines in headers]
    return [r"\toprule", *(_row(cells, numeric) for cells in zip(*padded, strict=True)), r"\midrule"]


def _body(groups: Sequence[Group], numeric: Sequence[bool]) -> list[str]:
    lines = []
    for index, (heading, rows) in enumerate(groups):
        if index:
            lines.append(r"\addlinespace")
        if heading:
            lines.append(rf"\multicolumn{{{len(numeric)}}}{{@{{}}l@{{}}}}{{\emph{{{latex_text(heading)}}}}} \\*")
        lines += [_row(row, numeric) for row in rows]
    return [*lines, r"\bottomrule"]


def typeset(
    caption: str,
    label: str,
    titles: Sequence[str],
    groups: Sequence[Group],
    numeric: Sequence[bool],
    notes: Sequence[str],
) -> str:
    """A floating table with booktabs rules and the notes below it; or a longtable, if one page is too short."""
    rows = [row for _, some in groups for row in some]
    columns = [[row[index] for row in rows] for index in range(len(titles))]
    headers = [_header_lines(title, cells) for title, cells in zip(titles, columns, strict=True)]
    widths = [max(map(_width, [*lines, *cells])) for lines, cells in zip(headers, columns, strict=True)]
    gap, size, specification = _layout(widths, numeric)
    environment, note_line = "table*", float(_NOTE_LINE)
    if narrow_size := _size_in_a_column(widths, [heading for heading, _ in groups]):
        size, environment, gap = narrow_size, "table", _TIGHT_GAP
        note_line *= _COLUMN_WIDTH / PAGE_WIDTH
    captioned = rf"\caption{{{latex_text(caption)}}}\label{{{label}}}"
    style = rf"{size}\setlength{{\tabcolsep}}{{{gap / 2}pt}}"
    spread = rf"{{@{{\extracolsep{{\fill}}}}{specification}@{{}}}}"
    head, body = _head(headers, numeric), _body(groups, numeric)
    footnotes = [latex_text(note) + r"\par\smallskip" for note in notes]
    rules = 3 + len(groups) - 1  # each takes about half a line
    height = (len(head) + len(body) - rules / 2) * _LINE_HEIGHTS[size]
    if note_size := _size_of_notes(height, notes, note_line):
        lines = [r"% Needs \usepackage{booktabs}.", rf"\begin{{{environment}}}[htbp]", captioned, r"\smallskip", style]
        lines += [rf"\begin{{tabular*}}{{\linewidth}}{spread}", *head, *body, r"\end{tabular*}", r"\par\medskip"]
        lines += [rf"{note_size}\raggedright", *footnotes, rf"\end{{{environment}}}"]
    else:
        lines = [r"% Needs \usepackage{booktabs,longtable}.", r"\begingroup", style]
        lines.append(r"\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}\setlength{\LTcapwidth}{\linewidth}")
        lines += [rf"\begin{{longtable}}{spread}", captioned + r"\\", *head, r"\endfirsthead", *head, r"\endhead"]
        lines += [*body, r"\end{longtable}", r"\footnotesize\raggedright", *footnotes, r"\endgroup"]
    return "\n".join(lines) + "\n"
