"""The paper's grids: triangles over (p_start, q) for pipes and resistors, and boxes for stations."""

from collections.abc import Sequence
from itertools import product

from polytri.gas.interval import dyadic
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Station
from polytri.piecewise import surfaces
from polytri.piecewise.points import GridPoint
from polytri.piecewise.tables import Patch, axis, boxes_within
from polytri.polyhedra.grids import triangle_cells


def triangles(network: Network, arc: Arc, mode: Mode, sizes: Sequence[int], diagonal: str) -> Patch:
    """p_end, interpolated on an even grid over (p_start, q)."""
    axes = tuple(map(axis, (mode.start, mode.flow), sizes))
    law, grid = surfaces.end_pressure(network, arc), list(product(*axes))
    cells = triangle_cells(len(axes[0]), len(axes[1]), diagonal)
    ends = [law(*point) for point in grid]
    # Interpolating towards a point that cannot carry its flow would cut off feasible states, so that takes a band.
    if min(ends) <= 0:
        lower, upper = surfaces.band(network, arc, mode, axes)
        ends = [*lower.tolist(), *upper.tolist()]
        cells = [(*cell, *(j + len(grid) for j in cell)) for cell in cells]
        grid *= 2
    points = [GridPoint(p, dyadic(end), q) for (p, q), end in zip(grid, ends, strict=True)]
    return Patch(mode.state, points, cells, axes, diagonal=diagonal)


def boxes(network: Network, station: Station, mode: Mode, sizes: Sequence[int]) -> Patch:
    """The power, interpolated on an even grid over (p_start, p_end, q)."""
    axes = tuple(map(axis, (mode.start, mode.end, mode.flow), sizes))
    power, limits = surfaces.station_laws(network, station)
    grid = list(product(*axes))
    rows = [[limit(*point) for point in grid] for limit in limits]
    points = [GridPoint(start, end, q, dyadic(max(power(start, end, q), 0.0))) for start, end, q in grid]
    return Patch(mode.state, points, boxes_within(axes, rows), axes, rows)
