"""Names for the coordinates, and linear forms written with them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from polytri.exact.numerals import readable
from polytri.plumbing.markup import SHOWN, latex_text

_MOST_TERMS = 60
_LATEX_LINE = 200
"""Characters of LaTeX source that fill about one line of a notebook."""


@dataclass(frozen=True)
class Layout:
    """The blocks of a vector: one per segment, or a single unnamed one for plain points."""

    names: tuple[str, ...]
    sizes: tuple[int, ...]
    pressures: tuple[Fraction, ...] | None = field(default=None, compare=False, repr=False)
    """For a junction's λ, the pressure of each grid point."""
    form: Callable[[Any], dict[int, Fraction]] | None = field(default=None, compare=False, repr=False)
    """For a system's λ, `System.form`, which turns named quantities into linear functions."""
    titles: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """For plain points whose coordinates have names of their own, those names."""

    @classmethod
    def plain(cls, size: int) -> "Layout":
        """Coordinates x[0], x[1], ..."""
        return cls(("x",), (size,))

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return sum(self.sizes)

    @cached_property
    def labels(self) -> list[str]:
        """`name[j]` for grid point j of each segment."""
        if self.titles:
            return list(self.titles)
        return [f"{name}[{j}]" for name, size in zip(self.names, self.sizes, strict=True) for j in range(size)]

    @cached_property
    def latex(self) -> list[str]:
        """The paper's λ, with the segment (from 1) above and the grid point (from 0) below."""
        if self.titles:
            return [rf"\textrm{{{latex_text(title)}}}" for title in self.titles]
        if self.names == ("x",):
            return [f"x_{{{j}}}" for j in range(self.size)]
        return [rf"\lambda^{{{i}}}_{{{j}}}" for i, size in enumerate(self.sizes, 1) for j in range(size)]


def signed_terms(factors: Iterable[tuple[str, Fraction | int]], spell: Callable[[Fraction | int], str]) -> list[str]:
    """The nonzero terms of a sum of names with factors; join them with spaces. `spell` writes a number."""
    found = []
    for name, value in factors:
        if value:
            size = -value if value < 0 else value
            factor = "" if size == 1 else f"{spell(size)} "
            found.append(f"{'-' if value < 0 else '+'} {factor}{name}")
    return [found[0].removeprefix("+ "), *found[1:]] if found else ["0"]


def terms(coefficients: Sequence[Fraction | int], layout: Layout, *, latex: bool = False) -> list[str]:
    """The `signed_terms` of a linear form in the layout's coordinates."""
    names = layout.latex if latex else layout.labels
    return signed_terms(zip(names, coefficients, strict=True), partial(readable, latex=latex))


def _shortened(parts: list[str], most: int) -> list[str]:
    if len(parts) <= most:
        return parts
    return [*parts[: most - 1], rf"+ \cdots \text{{({len(parts) - most} more)}}", parts[-1]]


def short_latex(coefficients: Sequence[Fraction | int], layout: Layout) -> str:
    """A linear form for one line, with at most `SHOWN` terms written out."""
    return " ".join(_shortened(terms(coefficients, layout, latex=True), SHOWN))


def wrapped_latex(coefficients: Sequence[Fraction | int], layout: Layout) -> list[str]:
    """A linear form over several lines. Only one with very many terms is shortened."""
    lines = [""]
    for part in _shortened(terms(coefficients, layout, latex=True), _MOST_TERMS):
        if lines[-1] and len(lines[-1]) + len(part) > _LATEX_LINE:
            lines.append(r"\quad")
        lines[-1] += " " + part
    return lines


def assignment(entries: Iterable[tuple[int, Fraction]], layout: Layout) -> str:
    """A sparse point as `in1[0] = 1, out1[2] = 1/2`."""
    return ", ".join(f"{layout.labels[index]} = {readable(value)}" for index, value in entries)


def relation(coefficients: Sequence[Fraction | int], sense: str, rhs: Fraction | int, layout: Layout) -> Any:
    """coefficients·λ `<=` or `=` rhs in sympy, with one symbol per λ."""
    import sympy

    names = layout.titles or layout.latex
    form = sympy.Add(*(a * sympy.Symbol(name) for a, name in zip(coefficients, names, strict=True) if a))
    return (sympy.Eq if sense == "=" else sympy.Le)(form, rhs)
