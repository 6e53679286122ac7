"""One pipe, compressor or valve, as a junction sees it."""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, brief
from polytri.exact.numbers import as_list, rationals, whole_number
from polytri.exact.numerals import abridged
from polytri.markup import html_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, init=False, repr=False)
class Segment:
    """Grid points, each with a pressure at the junction and perhaps a flow, and cells.

    A cell is a set of grid points, numbered from 0, whose λ may be positive together.

    >>> Segment([15, 10, "21/2"], cells=[[0, 1, 2]])
    <Segment: 3 points, 1 cells>
    """

    pressure: tuple[Fraction, ...]
    cells: tuple[tuple[int, ...], ...]
    flow: tuple[Fraction, ...] | None
    name: str | None
    positions: tuple[tuple[Fraction, ...], ...] | None = field(compare=False)
    """Where each grid point lies, if the builder knew. It plays no part in P, and files do not hold it."""

    def __init__(
        self,
        pressure: Iterable[Any],
        cells: Iterable[Iterable[int]],
        flow: Iterable[Any] | None = None,
        name: str | None = None,
        *,
        positions: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        pressures = rationals(pressure, "pressure")
        flows = None if flow is None else rationals(flow, "flow")
        if not pressures:
            raise InputError("pressure is empty; give at least one grid point")
        if flows is not None and len(flows) != len(pressures):
            raise InputError(
                f"flow has {len(flows)} entries but pressure has {len(pressures)}; give one of each per grid point"
            )
        checked = tuple(_cell(cell, f"cells[{k}]", len(pressures)) for k, cell in enumerate(as_list(cells, "cells")))
        if unused := set(range(len(pressures))).difference(*checked):
            raise InputError(f"point {min(unused)} is in no cell; add it to a cell or remove it")
        vars(self).update(pressure=pressures, cells=checked, flow=flows, name=checked_name(name))
        vars(self)["positions"] = None if positions is None else _positions(positions, len(pressures))

    def __len__(self) -> int:
        return len(self.pressure)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Segment{name}: {len(self)} points, {len(self.cells)} cells>"

    def subsets(self, size: int) -> list[tuple[int, ...]]:
        """All sets of `size` grid points that share a cell, each once, in order."""
        return list(self._pairs) if size == 2 else self._subsets(size)

    @cached_property
    def _pairs(self) -> list[tuple[int, ...]]:
        return self._subsets(2)

    def _subsets(self, size: int) -> list[tuple[int, ...]]:
        return sorted({subset for cell in self.cells for subset in combinations(sorted(cell), size)})

    def admits(self, support: Iterable[int]) -> bool:
        """Whether these grid points lie in one cell."""
        points = set(support)
        return not points or any(points.issubset(cell) for cell in self._cells_at[min(points)])

    @cached_property
    def _cells_at(self) -> list[list[tuple[int, ...]]]:
        found: list[list[tuple[int, ...]]] = [[] for _ in self.pressure]
        for cell in self.cells:
            for point in cell:
                found[point].append(cell)
        return found

    def to_pandas(self) -> "pd.DataFrame":
        """One row per grid point, with exact entries."""
        import pandas as pd

        return pd.DataFrame({"pressure": self.pressure} | ({"flow": self.flow} if self.flow else {}))

    def _repr_html_(self) -> str:
        rows = ((j, abridged(p), abridged(self.flow[j]) if self.flow else "") for j, p in enumerate(self.pressure))
        return html_table(repr(self)[1:-1], ["point", "pressure", "flow"], rows, len(self))


def checked_name(name: object) -> str | None:
    """The name, if it is text or absent."""
    if name is not None and not isinstance(name, str):
        raise InputError(f"name is {brief(name)}; give a string")
    return name


def _positions(positions: object, size: int) -> tuple[tuple[Fraction, ...], ...]:
    found = tuple(rationals(place, f"positions[{j}]") for j, place in enumerate(as_list(positions, "positions")))
    if len(found) != size or len(set(map(len, found))) != 1 or not found[0]:
        raise InputError(f"positions does not fit the {size} grid points; give each the same number of coordinates")
    return found


def _cell(cell: object, item: str, size: int) -> tuple[int, ...]:
    indices = []
    for index in sorted(cell, key=str) if isinstance(cell, Set) else as_list(cell, item):
        try:
            point = index if type(index) is int else whole_number(index, item)
        except InputError:
            raise InputError(f"{item} holds {brief(index)}; give whole-number indices of grid points") from None
        if not 0 <= point < size:
            raise InputError(f"{item} holds index {brief(point)}, which is out of range; use 0 to {size - 1}")
        indices.append(point)
    if not indices:
        raise InputError(f"{item} is empty; list its grid points or remove it")
    if len(set(indices)) < len(indices):
        raise InputError(f"{item} repeats an index; list each grid point once")
    return tuple(indices)
