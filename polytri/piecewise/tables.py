"""Every arc as one segment: grid points (p_start, p_end, q, power) and cells, in dyadic numbers.

Each state of an arc is a patch with points and cells of its own. So an arc's λ always sum to 1
and give its pressures and flow, and junction cuts hold at valves and switched stations too.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product

from polytri.gas.bounds import Bounds
from polytri.gas.interval import Interval, dyadic
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Pipe, Station
from polytri.piecewise import surfaces
from polytri.piecewise.points import GridPoint, corners
from polytri.piecewise.surfaces import Axes
from polytri.polyhedra.grids import Cells, box_cells, triangle_cells

FINEST_STEP = 1e-3
"""Grid lines closer than this, in bar or kg/s, would only trouble the LP solver."""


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


def even_grids(network: Network, bounds: Bounds, pipe: Sequence[int], station: Sequence[int]) -> dict[str, Axes]:
    """Axes for every arc with a nonlinear law: (p_start, q) or, for a station, (p_start, p_end, q)."""
    grids = {}
    for name, arc in network.arcs.items():
        for mode in bounds.possible(arc):
            if mode.nonlinear and isinstance(arc, Station):
                grids[name] = tuple(map(axis, (mode.start, mode.end, mode.flow), station))
            elif mode.nonlinear:
                grids[name] = tuple(map(axis, (mode.start, mode.flow), pipe))
    return grids


def build_tables(
    network: Network, bounds: Bounds, grids: Mapping[str, Axes], *, banded: bool = False, diagonal: str = "union-jack"
) -> dict[str, Table]:
    """Interpolate the laws on the grids or, if `banded`, enclose them, which gives a relaxation of the true model."""
    tables = {}
    for name, arc in network.arcs.items():
        patches = []
        for mode in bounds.possible(arc):
            if not mode.nonlinear:
                patches.append(_polytope(mode))
            elif isinstance(arc, Station):
                patches.append(_boxes(network, arc, grids[name], banded))
            else:
                patches.append(_triangles(network, arc, mode, grids[name], banded, diagonal))
        tables[name] = Table(arc, patches)
    return tables


def _polytope(mode: Mode) -> Patch:
    """A linear mode as one cell."""
    points = corners(mode)
    return Patch(mode.state, points, [tuple(range(len(points)))])


def _triangles(network: Network, arc: Arc, mode: Mode, axes: Axes, banded: bool, diagonal: str) -> Patch:
    law, grid = surfaces.end_pressure(network, arc), list(product(*axes))
    cells = triangle_cells(len(axes[0]), len(axes[1]), diagonal)
    ends = [law(*point) for point in grid]
    # Interpolating towards a point that cannot carry its flow would cut off feasible states, so that takes a band too.
    if banded or min(ends) <= 0:
        lower, upper = surfaces.band(law, axes, curved_one_way=isinstance(arc, Pipe), allowed=mode.end)
        ends = [*lower.tolist(), *upper.tolist()]
        cells = [(*cell, *(j + len(grid) for j in cell)) for cell in cells]
        grid *= 2
    return Patch(
        mode.state,
        [GridPoint(p, dyadic(end), q) for (p, q), end in zip(grid, ends, strict=True)],
        cells,
        axes,
        diagonal=diagonal,
    )


def _boxes(network: Network, station: Station, axes: Axes, banded: bool) -> Patch:
    (power, limits), grid = surfaces.station_laws(network, station), list(product(*axes))
    rows = [[limit(*point) for point in grid] for limit in limits]
    if banded and (station.inlet_loss.drag or station.outlet_loss.drag):
        rows = [surfaces.band(limit, axes)[1].tolist() for limit in limits]
    powers = surfaces.band(power, axes)[0].tolist() if banded else [max(power(*point), 0.0) for point in grid]
    points = [GridPoint(start, end, q, dyadic(value)) for (start, end, q), value in zip(grid, powers, strict=True)]
    # A box that lies wholly beyond one limit needs no binary. One is kept so that the patch stays well formed.
    boxes = box_cells([len(line) for line in axes])
    cells = [box for box in boxes if all(max(row[j] for j in box) >= 0 for row in rows)] or boxes[:1]
    return Patch("active", points, cells, axes, rows)
