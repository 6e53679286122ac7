"""A table of results, fit to publish as LaTeX or Markdown, and complete as CSV."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from polytri.plumbing import markup
from polytri.plumbing.files import FilePath, checked_suffix, write_atomically
from polytri.studies import latex_table

if TYPE_CHECKING:
    import pandas as pd

Record = dict[str, Any]
"""One row of results, by key. None stands for a value that does not exist."""

SUFFIXES = (".csv", ".md", ".tex", ".txt")
MISSING = "–"


@dataclass(frozen=True)
class Column:
    """How one key of the records is shown to a reader."""

    key: str
    header: str = ""
    """Plain words. The default is the key."""
    unit: str = ""
    decimals: int = 0
    scale: float = 1
    """A factor for display only, such as 100 for a share that is shown in %."""
    scientific: bool = False
    """Whether to write 1.2e-07, for values of very different sizes."""

    @property
    def title(self) -> str:
        """The header with its unit."""
        header = self.header or self.key
        return f"{header} ({self.unit})" if self.unit else header

    def show(self, value: Any) -> str:
        """The value with this column's decimals, and with commas between thousands.

        >>> Column("share", unit="%", decimals=1, scale=100).show(0.0312), Column("facets").show(10492)
        ('3.1', '10,492')
        """
        if value is None:
            return MISSING
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, Real):
            return str(value)
        if self.scientific:
            return f"{float(value) * self.scale:.{self.decimals}e}"
        if isinstance(value, Integral) and self.decimals == 0 and self.scale == 1:
            return f"{int(value):,}"  # exact, however large
        rounded = round(float(value) * self.scale, self.decimals) + 0.0  # adding 0.0 drops the sign of -0.0
        return f"{rounded:,.{self.decimals}f}"


@dataclass(frozen=True)
class Table:
    """Records with a caption and notes. Readers see `columns`; the CSV and the frame have every key, unrounded."""

    name: str
    """The stem of its files. Its LaTeX label is `tab:` and this name."""
    caption: str
    columns: Sequence[Column]
    records: Sequence[Mapping[str, Any]]
    notes: Sequence[str] = ()
    group: str | None = None
    """A key whose value heads each run of records that share it."""

    def _shown(self) -> tuple[list[str], list[markup.Group], list[bool]]:
        """What every format shows: the titles, the groups of rows, and for each column whether it holds numbers."""

        def is_number(value: Any) -> bool:
            return isinstance(value, Real) and not isinstance(value, bool)

        groups: list[markup.Group] = []
        for heading, records in groupby(self.records, lambda record: str(record[self.group]) if self.group else ""):
            rows = [[column.show(record.get(column.key)) for column in self.columns] for record in records]
            groups.append((heading, rows))
        numeric = [any(is_number(record.get(column.key)) for record in self.records) for column in self.columns]
        return [column.title for column in self.columns], groups, numeric

    def text(self) -> str:
        """Aligned columns for a terminal."""
        body = markup.grouped_text_table(*self._shown())
        return "\n\n".join([self.caption, body, *(textwrap.fill(note, 100) for note in self.notes)]) + "\n"

    def markdown(self) -> str:
        """A heading, a pipe table and the notes."""
        heading = f"### {markup.markdown_text(self.caption)}"
        body = markup.markdown_table(*self._shown())
        return "\n\n".join([heading, body, *map(markup.markdown_text, self.notes)]) + "\n"

    def latex(self) -> str:
        r"""A table for `\input`. The document needs the packages booktabs and, for a long table, longtable."""
        label = "tab:" + self.name.replace("_", "-")
        return latex_table.typeset(self.caption, label, *self._shown(), self.notes)

    def csv(self) -> str:
        """Every key of the records."""
        return records_csv(self.records)

    def to_pandas(self) -> "pd.DataFrame":
        """Every key of the records. The frame's `attrs` hold the caption and the notes."""
        import pandas as pd

        frame = pd.DataFrame(list(self.records))
        frame.attrs = {"caption": self.caption, "notes": list(self.notes)}
        return frame

    def save(self, path: FilePath) -> None:
        """Write the table in the format that the extension names."""
        writers = dict(zip(SUFFIXES, (self.csv, self.markdown, self.latex, self.text), strict=True))
        write_atomically(path, writers[checked_suffix(path, SUFFIXES)]())


def records_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """The records as CSV, with floats at full precision."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    return markup.csv_table(keys, ([record.get(key) for key in keys] for record in records))
