"""Listing and separating systems of functions that share x and y, against cddlib and HiGHS."""

import math
import random
import statistics
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import polytri
from polytri.studies.table import Column, Table

from support import baselines
from support.run import Record, Run, launch, parser
from support.timing import best_time

CASES = ((2, 8, False), (2, 20, False), (2, 8, True), (2, 20, True), (3, 4, False), (3, 20, False))
"""The number of functions, the lines per axis, and whether the first two values are linked too."""

MOST_CHOICES = 10_000
POINTS = 10
COLUMNS = (
    Column("system"),
    Column("vertices"),
    Column("listing", unit="s", decimals=3),
    Column("cddlib", unit="s", decimals=1),
    Column("ratio", "times as fast"),
    Column("cut", unit="ms", decimals=1, scale=1000),
    Column("HiGHS", unit="ms", decimals=1, scale=1000),
)


def system_of(rng: random.Random, count: int, lines: int, equal_values: bool) -> polytri.System:
    """Functions on the unit square, each on a seeded grid of its own."""

    def axis() -> list[Fraction]:
        return [Fraction(k, 1000) for k in (0, *sorted(rng.sample(range(1, 1000), lines - 2)), 1000)]

    def wave(phase: int, x: Fraction, y: Fraction) -> float:
        return math.sin(3 * x + phase) * float(y * y) + float(x)

    segments = {
        name: polytri.function_segment(partial(wave, phase), {"x": axis(), "y": axis()}, decimals=4, diagonal=diagonal)
        for phase, (name, diagonal) in enumerate([("f", "main"), ("g", "anti"), ("h", "union-jack")][:count])
    }
    return polytri.System(segments, ["f.value = g.value"] * equal_values, share=["x", "y"])


def lp_points(rng: random.Random, system: polytri.System) -> list[list[Fraction]]:
    """Vertices of the relaxation, A λ = b and λ ≥ 0, for Gaussian objectives. Most lie outside conv(P)."""
    from scipy.optimize import linprog

    rows = system.rows()
    matrix = [[float(row.coefficients.get(j, 0)) for j in range(system.size)] for row in rows]
    objectives = ([rng.gauss(0, 1) for _ in range(system.size)] for _ in range(POINTS))
    optima = (linprog(objective, A_eq=matrix, b_eq=[float(row.rhs) for row in rows]).x for objective in objectives)
    return [list(map(Fraction, optimum.tolist())) for optimum in optima]


def measure(rng: random.Random, count: int, lines: int, equal_values: bool) -> Record:
    """One row of the table."""
    system = system_of(rng, count, lines, equal_values)
    vertices, listing = best_time(lambda: polytri.enumerate_vertices(system))
    name = f"{count} functions on {lines}×{lines}" + ", equal values" * equal_values
    record: Record = {"system": name, "vertices": len(vertices), "listing": listing, "cddlib": None, "ratio": None}
    if math.prod(len(segment.cells) for segment in system.segments) <= MOST_CHOICES:
        expected, seconds = best_time(lambda: baselines.vertices_per_cells(system))
        if expected != set(vertices.entries):
            raise AssertionError(f"{name}: cddlib finds other vertices")
        record |= {"cddlib": seconds, "ratio": seconds / listing}

    def median_seconds(cut: Callable[[list[Fraction]], object]) -> float:
        times = []
        for point in [points[0], *points]:  # the first call prepares
            started = time.perf_counter()
            cut(point)
            times.append(time.perf_counter() - started)
        return statistics.median(times[1:])

    points, floats = lp_points(rng, system), baselines.FloatSeparator(vertices)
    record["cut"] = median_seconds(partial(polytri.Separator(system).separate, tolerance=1e-6))
    record["HiGHS"] = min(median_seconds(partial(floats.cut, setting=setting)) for setting in baselines.HIGHS_SETTINGS)
    return record


def main() -> None:
    """Write and print the table."""
    run = Run("system_speed", args := parser(__doc__).parse_args())
    cases = [(2, 3, True)] if args.quick else CASES
    rows = [measure(random.Random(f"{args.seed}/{case}"), *case) for case in cases]
    notes = [
        "Each function has a seeded grid of its own, and all share x and y. cddlib, in exact arithmetic, gets every "
        f"choice of one cell per function, where those are at most {MOST_CHOICES:,}; it finds the same vertices.",
        f"A cut is the exact deepest cut, after the listing; its time is the median over {POINTS} optima of the "
        "relaxation. HiGHS solves the same LP over the same vertices in floats, with the best of four settings.",
    ]
    run.table(Table("system_speed", "Listing and separating systems", COLUMNS, rows, notes))


if __name__ == "__main__":
    launch(main)
