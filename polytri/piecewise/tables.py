"""Every arc as one segment: grid points (p_start, p_end, q, power) and cells, in dyadic numbers.

Each state of an arc is a patch with points and cells of its own. So an arc's λ always sum to 1
and give its pressures and flow, and junction cuts hold at valves and switched stations too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product

from polytri.gas.interval import Interval, dyadic
from polytri.gas.network import Arc
from polytri.gas.tolerances import FINEST_STEP
from polytri.piecewise.points import GridPoint
from polytri.polyhedra.grids import Cells, box_cells

Axes = tuple[tuple[float, ...], ...]
"""The grid lines of each axis."""


@dataclass(frozen=True)
class Patch:
    """The points of one state. If they lie on `axes`, a band repeats the grid: lower values, then upper ones."""

    state: str
    points: Sequence[GridPoint]
    cells: Cells
    axes: Axes = ()
    limits: Sequence[Sequence[float]] = ()
    """Rows a with a·λ ≥ 0."""
    diagonal: str | None = None
    """How the rectangles of a grid with two axes are cut into triangles; None if they are whole cells."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of grid lines per axis."""
        return tuple(map(len, self.axes))

    @cached_property
    def coordinates(self) -> list[tuple[int, ...]]:
        """Each point's grid line on each axis."""
        return list(product(*map(range, self.shape))) * (len(self.points) // math.prod(self.shape))

    @cached_property
    def families(self) -> list[list[int]]:
        """Per family of parallel lines, the line of each point: the axes, then any parallel diagonals."""
        found = [list(places) for places in zip(*self.coordinates, strict=True)]
        if self.diagonal == "main" and min(self.shape) > 1:
            found.append([column - row + self.shape[0] - 1 for row, column in self.coordinates])
        if self.diagonal == "anti" and min(self.shape) > 1:
            found.append([column + row for row, column in self.coordinates])
        return found

    @property
    def is_union_jack(self) -> bool:
        """Whether the cells are triangles whose diagonals alternate."""
        return self.diagonal == "union-jack" and min(self.shape) > 1


@dataclass(frozen=True)
class Table:
    """An arc's patches. Its λ are numbered through them in turn."""

    arc: Arc
    patches: Sequence[Patch]

    @cached_property
    def blocks(self) -> list[range]:
        """The λ of each patch."""
        return [range(*ends) for ends in pairwise(accumulate((len(p.points) for p in self.patches), initial=0))]

    @cached_property
    def points(self) -> list[GridPoint]:
        """All points."""
        return [point for patch in self.patches for point in patch.points]

    @cached_property
    def cells(self) -> Cells:
        """All cells."""
        return [
            tuple(block[j] for j in cell)
            for patch, block in zip(self.patches, self.blocks, strict=True)
            for cell in patch.cells
        ]

    def outside_best_cell(self, weights: Sequence[float], noise: float) -> float:
        """By how much the λ break the set condition: the weight that the best cell leaves out."""
        support = {j: weight for j, weight in enumerate(weights) if weight > noise}
        touched = (cell for cell in self.cells if not support.keys().isdisjoint(cell))
        return sum(support.values()) - max((sum(support.get(j, 0) for j in cell) for cell in touched), default=0)

    @property
    def axes(self) -> Axes:
        """The grid of the nonlinear patch, if there is one."""
        return next((patch.axes for patch in self.patches if patch.axes), ())

    @property
    def is_triangulated(self) -> bool:
        """Whether the arc is a pipe or a drag resistor: the ones that the methods treat differently."""
        return len(self.axes) == 2


def axis(interval: Interval, count: int) -> tuple[float, ...]:
    """Up to `count` even steps; one for a fixed value. The law changes curvature at 0, so 0 is a grid line."""
    if interval.width <= 0:
        return (interval.low,)
    count = max(2, min(count, int(interval.width / FINEST_STEP) + 1))
    lines = [dyadic(interval.low + interval.width * step / (count - 1)) for step in range(count)]
    if interval.low < 0 < interval.high:
        if count > 2:
            lines.remove(min(lines[1:-1], key=abs))
        lines.append(0.0)
    return tuple(sorted(lines))


def boxes_within(axes: Axes, limits: Sequence[Sequence[float]]) -> Cells:
    """The boxes that do not lie wholly beyond one limit. One is always kept, so that the patch stays well formed."""
    boxes = box_cells([len(line) for line in axes])
    return [box for box in boxes if all(max(row[j] for j in box) >= 0 for row in limits)] or boxes[:1]
