"""Tables as plain text, Markdown, LaTeX, HTML and CSV. Users' text stays text in each."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

Rows = Iterable[Sequence[object]]

SHOWN = 12
"""Rows or terms that a notebook displays before it shortens the rest."""

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "λ": r"$\lambda$",
    "×": r"$\times$",
    "–": "--",
}
_LATEX_LETTERS = set("ÀÁÂÄÅÆÇÈÉÊËÍÎÏÑÓÔÖØÚÜßàáâäåæçèéêëíîïñóôöøùúûü")
_NUMBER = re.compile(r"[+-]?(\d+(/\d+)?|\d*\.\d+)(e[+-]?\d+)?%?", re.IGNORECASE)


def latex_text(text: object) -> str:
    """Escape for LaTeX. A character that pdfLaTeX cannot set appears as its code point."""

    def escape(character: str) -> str:
        if character in _LATEX:
            return _LATEX[character]
        if " " <= character <= "~" or character in _LATEX_LETTERS:
            return character
        return " " if character.isspace() else f"(U+{ord(character):04X})"

    return "".join(map(escape, str(text)))


def text_table(header: Sequence[str], rows: Rows) -> str:
    """Aligned columns for a terminal."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells
    )


def markdown_table(header: Sequence[str], rows: Rows) -> str:
    """A pipe table."""

    def line(row: Sequence[object]) -> str:
        cells = (re.sub(r"([\\|*<`\[])", r"\\\1", " ".join(str(cell).split())) for cell in row)
        return "| " + " | ".join(cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def latex_table(header: Sequence[str], rows: Rows) -> str:
    """A `tabular` that needs no package."""

    def line(row: Sequence[object]) -> str:
        return " & ".join(map(latex_text, row)) + r" \\"

    opening = r"\begin{tabular}{l" + "r" * (len(header) - 1) + "}"
    body = [r"\hline", line(header), r"\hline", *map(line, rows), r"\hline"]
    return "\n".join([opening, *body, r"\end{tabular}"])


def html_table(caption: str, header: Sequence[str], rows: Rows, total: int) -> str:
    """The first `SHOWN` of `total` rows, for a notebook."""

    def escape(cell: object) -> str:
        # Jupyter's MathJax typesets $...$ inside HTML unless the dollar stands in its own element.
        return html.escape(str(cell)).replace("$", "<span>$</span>")

    def line(row: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    lines = [line(header, "th"), *(line(row, "td") for _, row in zip(range(SHOWN), rows, strict=False))]
    if total > SHOWN:
        lines.append(f'<tr><td colspan="{len(header)}">… and {total - SHOWN:,} more</td></tr>')
    return f"<p>{escape(caption)}</p><table>{''.join(lines)}</table>"


def csv_table(header: Sequence[str], rows: Rows) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""

    def defuse(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if risky and not _NUMBER.fullmatch(str(cell)) else cell

    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(defuse, header))
    writer.writerows(map(defuse, row) for row in rows)
    return stream.getvalue()
