"""How the polytope of two pipes grows on rectangles and on rays, at equal approximation error."""

import itertools
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import LinearTriInterpolator, Triangulation

import polytri
from polytri.plots import plot_pressure_loss
from polytri.polyhedra.grids import evenly
from polytri.polyhedra.rays import covering_rays, ray_segment
from polytri.studies.table import Column, Table

from support import sweep
from support.run import Record, Run, launch, parser

INLET, FLOW, FRICTION = (40, 70), (0, 350), Fraction(1, 125)
GRIDS = [(2, 3), (3, 3), (3, 4), (4, 4), (3, 5), (4, 10), (8, 20)]
PICTURED = (4, 10)
MOST_VERTICES = 200
"""The facets of a junction with more vertices are not counted."""

COLUMNS = (
    Column("grid"),
    Column("error", unit="bar", decimals=3),
    Column("cells"),
    Column("lambdas", "λ"),
    Column("vertices"),
    Column("facets"),
)
NOTES = (
    "One pipe into another, both over 40–70 bar and flow 0–350 with ff = 0.008, without the flow row. Each "
    "rectangular grid is followed by the fewest even rays whose error is no larger. The error is the largest "
    "difference in p_out from the true law on 241 × 281 even samples of that range.",
    "The rectangles' pressures are rounded to 2 decimals. The rays' points lie exactly on the surface, at 40 and "
    "70 bar inlet pressure, so their cells also reach flows beyond 350. The counts are exact. A dash stands for "
    f"facets that were not counted, as the junction has over {MOST_VERTICES} vertices.",
)


def fan_junction(count: int) -> polytri.Junction:
    """The two pipes of `pipe_junction`, on rays."""
    rays = covering_rays(INLET, FLOW, FRICTION, count)
    ingoing, outgoing = (ray_segment(INLET, rays, FRICTION, end=end) for end in ("outlet", "inlet"))
    return polytri.Junction([ingoing], [outgoing])


def error(junction: polytri.Junction) -> float:
    """The most by which the pipe's interpolated p_out misses the law. Its two segments give its two ends."""
    outlet, inlet = junction.segments
    triangles = [cell[k : k + 3] for cell in outlet.cells for k in range(len(cell) - 2)]
    mesh = Triangulation(np.array(inlet.pressure, float), np.array(inlet.flow, float), triangles)
    p, q = np.meshgrid(np.linspace(*INLET, 241), np.linspace(*FLOW, 281))
    interpolated = LinearTriInterpolator(mesh, np.array(outlet.pressure, float))(p, q)
    return float(np.abs(interpolated - np.sqrt(p**2 - float(FRICTION) * q**2)).filled(np.inf).max())


def rays_as_good_as(rows: int, columns: int) -> int:
    """The fewest rays with no larger error than this grid."""
    allowed = error(polytri.pipe_junction(rows, columns))
    return next(count for count in itertools.count(2) if error(fan_junction(count)) <= allowed)


def measured(rows: int, columns: int, on_rays: bool) -> Record:
    """The counts of one rectangular grid, or of the rays that match it."""
    rays = rays_as_good_as(rows, columns) if on_rays else None
    junction = fan_junction(rays) if rays else polytri.pipe_junction(rows, columns)
    vertices = polytri.count_vertices(junction)
    hull = polytri.convex_hull(polytri.enumerate_vertices(junction)) if vertices <= MOST_VERTICES else None
    return {
        "grid": f"{rays} rays" if rays else f"{rows}×{columns}",
        "as accurate as": f"{rows}×{columns}",
        "error": round(error(junction), 6),
        "cells": sum(len(segment.cells) for segment in junction.segments),
        "lambdas": junction.size,
        "vertices": vertices,
        "facets": len(hull.facets) if hull else None,
    }


def picture(rows: int, columns: int) -> Figure:
    """A rectangular grid beside the rays that match it."""
    figure = Figure(figsize=(12, 5.2), layout="constrained")
    for place, rays in enumerate((None, rays_as_good_as(rows, columns)), 1):
        ax = figure.add_subplot(1, 2, place, projection="3d")
        plot_pressure_loss(evenly(*INLET, rows), evenly(*FLOW, columns), FRICTION, ax, rays=rays)
        junction = fan_junction(rays) if rays else polytri.pipe_junction(rows, columns)
        name = f"{rays} rays" if rays else f"{rows}×{columns} grid"
        ax.set_title(f"{name}: {junction.size // 2} points, error {error(junction):.2f} bar")
    return figure


def main() -> None:
    """Write the table and the picture."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("ray_growth", args := options.parse_args())
    grids = GRIDS[:1] if args.quick else GRIDS
    cases = [{"rows": r, "columns": c, "on_rays": on_rays} for r, c in grids for on_rays in (False, True)]
    caption = "The polytope of two pipes on rectangles and on rays, at equal error"
    run.table(Table("ray_growth", caption, COLUMNS, sweep.sweep(run, measured, cases), NOTES))
    run.figure("ray_growth", picture(*(grids[0] if args.quick else PICTURED)))


if __name__ == "__main__":
    launch(main)
