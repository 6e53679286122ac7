"""Laying grids over a network's bounds: one table per arc."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from polytri.errors import InputError
from polytri.gas.bounds import Bounds, Infeasible
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Pipe, Station
from polytri.piecewise import fans, rectangles
from polytri.piecewise.points import corners
from polytri.piecewise.tables import Patch, Table
from polytri.progress import task, tracked

MOST_POINTS = 400_000
"""Over all arcs. A model of this size takes about a gigabyte."""


@dataclass(frozen=True)
class Layout:
    """The sizes and the kind of the grids."""

    pipe_grid: Sequence[int]
    station_grid: Sequence[int]
    diagonal: str
    rays: int | None
    """If given, pipes get this many rays, stations get ratio grids, and drag resistors get this many flows."""

    def sizes(self, arc: Arc) -> Sequence[int]:
        """The most lines on each axis of a nonlinear arc's grid."""
        if isinstance(arc, Station):
            return self.station_grid
        if self.rays is None:
            return self.pipe_grid
        return (2 if isinstance(arc, Pipe) else self.pipe_grid[0], self.rays)


def build_tables(network: Network, bounds: Bounds, layout: Layout) -> dict[str, Table]:
    """Interpolate the laws on grids over the bounds. Raises `Infeasible` if an arc has no state within them."""
    modes = {name: bounds.possible(arc) for name, arc in network.arcs.items()}
    total = sum(_most_points(arc, mode, layout) for name, arc in network.arcs.items() for mode in modes[name])
    if total > MOST_POINTS:
        raise InputError(
            f"the grids of {network.name} would have {total:,} points in all, and {MOST_POINTS:,} is the limit; "
            "take coarser grids, rays, or --physics true"
        )
    tables = {}
    with task("laying the grids", unit="arcs") as work:
        for name, arc in tracked(network.arcs.items(), work):
            patches = [patch for mode in modes[name] if (patch := _patch(network, arc, mode, layout))]
            if not patches:
                raise Infeasible(f"no state of {arc.kind} {name} fits the bounds on its flow and pressures")
            tables[name] = Table(arc, patches)
    return tables


def _most_points(arc: Arc, mode: Mode, layout: Layout) -> int:
    """A fixed value collapses its axis."""
    if not mode.nonlinear:
        return len(corners(mode))
    if layout.rays is not None:
        return math.prod(layout.sizes(arc))
    ranges = (mode.start, mode.end, mode.flow) if isinstance(arc, Station) else (mode.start, mode.flow)
    return math.prod(size for size, extent in zip(layout.sizes(arc), ranges, strict=True) if extent.width > 0)


def _patch(network: Network, arc: Arc, mode: Mode, layout: Layout) -> Patch | None:
    if not mode.nonlinear:
        points = corners(mode)
        return Patch(mode.state, points, [tuple(range(len(points)))])
    if isinstance(arc, Station):
        grid = rectangles.boxes if layout.rays is None else fans.station_fan
        return grid(network, arc, mode, layout.station_grid)
    if isinstance(arc, Pipe) and layout.rays is not None:
        return fans.pipe_fan(network, arc, mode, layout.rays)
    return rectangles.triangles(network, arc, mode, layout.sizes(arc), layout.diagonal)
