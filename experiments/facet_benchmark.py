"""The native facet engine against Normaliz and cddlib, side by side in one run. Use an otherwise idle machine.

Each side runs in a fresh process, which reports its answer, its time and its peak memory.
"""

import hashlib

import polytri
from polytri.studies.table import Column, Table

from support import baselines, sweep
from support.polytopes import POINTS
from support.run import Record, Run, launch, parser
from support.timing import best_time, in_fresh_process, peak_megabytes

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


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    options.set_defaults(jobs=1, scheduler=None)  # timings need one case at a time
    run = Run("facet_benchmark", options.parse_args())
    run.table(ratio_table(run))


if __name__ == "__main__":
    launch(main)
