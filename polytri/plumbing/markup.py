"""Tables as plain text, Markdown, LaTeX, HTML and CSV. Users' text stays text in each."""

import csv
import html
import io
import re
from collections.abc import Collection, Iterable, Sequence

TableBody = Iterable[Sequence[object]]

Group = tuple[str, Sequence[Sequence[str]]]
"""A heading, which may be empty, and the rows under it."""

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
    "π": r"$\pi$",
    "×": r"$\times$",
    "°": r"$^\circ$",
    "–": "--",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\ldots{}",
    '"': r"\texttt{\char34}",
    **{
        character: f"${command}$"
        for character, command in zip(
            "−≤≥≈±·→σΔ²³⁴",
            ("-", r"\le", r"\ge", r"\approx", r"\pm", r"\cdot", r"\to", r"\sigma", r"\Delta", "^2", "^3", "^4"),
            strict=True,
        )
    },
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

    escaped = [escape(part) if part != "--" else "-{}-" for part in re.findall(r"--|.", str(text), re.DOTALL)]
    return "".join(escaped)  # two hyphens, as in an option, would otherwise be set as a dash


def text_table(header: Sequence[str], rows: TableBody) -> str:
    """Aligned columns for a terminal."""
    body = [[str(cell) for cell in row] for row in rows]
    return grouped_text_table(header, [("", body)], [column > 0 for column in range(len(header))])


def grouped_text_table(header: Sequence[str], groups: Sequence[Group], numeric: Sequence[bool]) -> str:
    """Aligned columns for a terminal, with numbers on the right and a line for each group's heading."""
    every_row = [header, *(row for _, rows in groups for row in rows)]
    widths = [max(map(len, column)) for column in zip(*every_row, strict=True)]

    def line(row: Sequence[str]) -> str:
        cells = zip(row, widths, numeric, strict=True)
        return "  ".join(text.rjust(width) if right else text.ljust(width) for text, width, right in cells).rstrip()

    lines = [line(header)]
    for heading, rows in groups:
        if heading:
            lines.append(f"-- {heading}")
        lines += map(line, rows)
    return "\n".join(lines)


def listed(clauses: Sequence[str]) -> str:
    """The clauses in one sentence: "a, b and c"."""
    *first, last = clauses
    return f"{', '.join(first)} and {last}" if first else last


def some(names: Collection[str]) -> str:
    """The first few names, for a message."""
    return ", ".join(list(names)[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def markdown_text(text: str) -> str:
    """Escape for Markdown, on one line."""
    return re.sub(r"([\\|*<`\[$]|\b_|_\b)", r"\\\1", " ".join(text.split()))


def markdown_table(header: Sequence[str], groups: Sequence[Group], numeric: Sequence[bool]) -> str:
    """A pipe table, with numbers on the right and a bold row for each group's heading."""

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    lines = [line(map(markdown_text, header)), line("---:" if right else ":---" for right in numeric)]
    for heading, rows in groups:
        if heading:
            lines.append(line([f"**{markdown_text(heading)}**", *[""] * (len(header) - 1)]))
        lines += [line(map(markdown_text, row)) for row in rows]
    return "\n".join(lines)


def html_table(caption: str, header: Sequence[str], rows: TableBody, total: int) -> str:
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


def csv_table(header: Sequence[str], rows: TableBody) -> str:
    """CSV in which text that would be taken for a formula or a comment starts with an apostrophe."""

    def defuse(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@", "# "))
        return f"'{cell}" if risky and not _NUMBER.fullmatch(str(cell)) else cell

    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(defuse, header))
    writer.writerows(map(defuse, row) for row in rows)
    return stream.getvalue()
