"""The native facet engine against Normaliz and cddlib, side by side in one run. Use an otherwise idle machine.

Each side runs in a fresh process, which reports its answer, its time and its peak memory.
"""

import hashlib
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import Any

import polytri
from polytri.studies.table import Column, Table

from support import baselines, sweep
from support.run import Record, Run, launch, parser
from support.timing import best_time, in_fresh_process, peak_megabytes


def pipes(rows: int, columns: int, **options: Any) -> polytri.Vertices:
    """The vertices of a junction of pipes."""
    return polytri.enumerate_vertices(polytri.pipe_junction(rows, columns, **options))


def cuts(nodes: int) -> list[list[int]]:
    """The vertices of the cut polytope of the complete graph."""
    sides = ((0, *rest) for rest in product((0, 1), repeat=nodes - 1))
    return [[a ^ b for a, b in combinations(side, 2)] for side in sides]


def paraboloid(count: int, dimension: int) -> list[list[int]]:
    """Random points in convex position."""
    rng = random.Random(0)
    ground = ([rng.randint(-(10**6), 10**6) for _ in range(dimension - 1)] for _ in range(count))
    return [[*point, sum(x * x for x in point)] for point in ground]


POINTS: dict[str, Callable[[], Iterable[Iterable[Any]]]] = {
    "pipes 2×3": partial(pipes, 2, 3),
    "pipes 4×4": partial(pipes, 4, 4),
    "pipes 3×5": partial(pipes, 3, 5),
    "pipes 5×4": partial(pipes, 5, 4),
    "pipes 3×6, whole bar": partial(pipes, 3, 6, decimals=0),
    "fourth stand-in": lambda: polytri.enumerate_vertices(polytri.example("stand-in-4")),
    "cut polytope, 7 nodes": partial(cuts, 7),
    "cyclic, 30 points in 10-D": lambda: [[t**power for power in range(1, 11)] for t in range(30)],
    "cube in 10-D": lambda: list(product((0, 1), repeat=10)),
    "3,000 points in 2-D": partial(paraboloid, 3000, 2),
    "3,000 points in 3-D": partial(paraboloid, 3000, 3),
}

JOBS = (
    ("pipes 4×4", "cddlib", 10),
    ("pipes 4×4", "Normaliz", None),
    ("fourth stand-in", "Normaliz", 8),
    ("pipes 3×5", "Normaliz", 8),
    ("pipes 5×4", "Normaliz", 20),
    ("pipes 3×6, whole bar", "Normaliz", 20),
    ("pipes 2×3", "Normaliz", None),
    ("cut polytope, 7 nodes", "Normaliz", None),
    ("cyclic, 30 points in 10-D", "Normaliz", None),
    ("cube in 10-D", "Normaliz", None),
    ("3,000 points in 2-D", "Normaliz", None),
    ("3,000 points in 3-D", "Normaliz", None),
)
"""The points, the baseline, and the ratio that we aim for."""


def measure(job: str, side: str) -> Record:
    """One side's answer, time and memory. The answer holds a digest of all facets, except for cddlib's."""
    points = polytri.Vertices.of(POINTS[job]())
    if side == "cddlib":
        count, seconds = best_time(lambda: baselines.facet_count(points))
        return {"facets": count, "seconds": seconds, "MB": peak_megabytes()}
    if side == "native":
        polytri.convex_hull([[0], [1]], engine="native")
    facets, seconds = best_time(lambda: polytri.convex_hull(points, engine=side.lower()).facets)
    memory, digest = peak_megabytes(), hashlib.sha256(repr(facets).encode()).hexdigest()
    return {"facets": len(facets), "digest": digest, "seconds": seconds, "MB": memory}


def side_by_side(job: str, baseline: str, target: int | None) -> Record:
    """One row. Unequal answers stop the run."""
    ours, theirs = (in_fresh_process(measure, job, side) for side in ("native", baseline))
    if any(ours[key] != theirs[key] for key in ("facets", "digest") if key in theirs):
        raise AssertionError(f"{job}: the native engine and {baseline} disagree")
    return {
        "job": job,
        "facets": ours["facets"],
        "baseline": baseline,
        "baseline s": theirs["seconds"],
        "native s": ours["seconds"],
        "ratio": theirs["seconds"] / ours["seconds"],
        "target": target,
        "baseline MB": theirs["MB"],
        "native MB": ours["MB"],
    }


def whole_command(rows: int, columns: int, engine: str | None, is_first: bool) -> Record:
    """The time of `polytri facets --count` as a process. A first run gets an empty cache, so it has to compile."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "junction.json")
        polytri.write_junction(polytri.pipe_junction(rows, columns), file)
        command = [sys.executable, "-m", "polytri", "facets", str(file), "--count"]
        command += ["--engine", engine] if engine else []
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if is_first else {})
        call = partial(subprocess.run, command, env=environment, capture_output=True, check=True)
        started = time.perf_counter()
        call()
        seconds = time.perf_counter() - started if is_first else best_time(call)[1]
    name = (engine or "default") + (", first run after installing" if is_first else "")
    return {"job": f"pipes {rows}×{columns}", "engine": name, "seconds": seconds}


def ratio_table(run: Run) -> Table:
    """The engines' own times."""
    jobs = [("pipes 2×3", "cddlib", None)] if run.options.quick else JOBS
    cases = [{"job": job, "baseline": baseline, "target": target} for job, baseline, target in jobs]
    columns = [
        Column("job", "points"),
        Column("facets"),
        Column("baseline"),
        Column("baseline s", "baseline", "s", decimals=3),
        Column("native s", "native", "s", decimals=3),
        Column("ratio", decimals=2),
        Column("target"),
    ]
    notes = [
        "A time is the best of up to ten calls within about two seconds, with numba already loaded. For Normaliz and "
        "the native engine it covers convex_hull on all cores and building hull.facets, and their facets were equal. "
        "Normaliz gets full-dimensional coordinates and the points in the given order, and its time includes "
        "starting its process. cddlib runs in exact arithmetic with its own defaults, and its count was "
        "equal.",
        "A ratio below 1 means that the baseline wins. The CSV file also has each side's peak memory.",
    ]
    records = sweep.sweep(run, side_by_side, cases)
    return Table("facet_benchmark", "The native facet engine against Normaliz and cddlib", columns, records, notes)


def start_up_table(run: Run) -> Table:
    """What a user of the command waits for."""
    jobs: list[tuple[int, int, str | None, bool]] = [(2, 3, None, False)]
    if not run.options.quick:
        jobs += [(2, 3, "native", False), (2, 3, "native", True)]
        jobs += [(*shape, engine, False) for shape in ((3, 4), (4, 4)) for engine in (None, "normaliz", "native")]
    cases = [dict(zip(("rows", "columns", "engine", "is_first"), job, strict=True)) for job in jobs]
    columns = [Column("job", "points"), Column("engine"), Column("seconds", "time", "s", decimals=2)]
    note = "The whole process of polytri facets --count, with starting Python and loading or compiling the engine."
    records = sweep.sweep(run, whole_command, cases)
    return Table("facet_start_up", "The cost of starting a facet engine", columns, records, [note])


def main() -> None:
    """Write and print the two tables."""
    options = parser(__doc__)
    options.set_defaults(jobs=1, scheduler=None)  # timings need one case at a time
    run = Run("facet_benchmark", options.parse_args())
    run.table(ratio_table(run))
    run.table(start_up_table(run))


if __name__ == "__main__":
    launch(main)
