"""polytri against the obvious baselines, side by side in one run. Use an otherwise idle machine.

Each side runs in a fresh process, which reports its answer, its time and its peak memory.
"""

import math
import multiprocessing
import random
import resource
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import polytri
from polytri.exact.numbers import coprime
from polytri.polyhedra.affine import AffineHull

from support import baselines
from support.run import ROOT, Record, Run, launch, parser, progress
from support.samples import lp_point

Work = Callable[[], Any]
POINTS = 5


def prepare(side: str, shape: Record, support: int, seed: int) -> Work:
    """The call to time. What both sides of a job may have ready beforehand is made here."""
    junction = polytri.pipe_junction(**shape)
    if side in ("list", "cddlib per cells"):
        return lambda: (
            polytri.enumerate_vertices(junction).entries if side == "list" else baselines.vertices_per_cells(junction)
        )
    vertices, rng = polytri.enumerate_vertices(junction), random.Random(seed)
    points = [lp_point(rng, junction, support) for _ in range(POINTS if support else 0)]
    if side == "separate":  # a new separator each time, so its preparation is timed too
        return lambda: [polytri.Separator(junction).separate(x).violation for x in points]
    if side == "cddlib's exact LP":
        dense = list(map(tuple, vertices))
        return lambda: [baselines.exact_distance(dense, x) for x in points]
    if side == "HiGHS in floats":
        floats = baselines.FloatSeparator(vertices)
        return lambda: [floats.cut(x)[2] for x in points]
    if side == "hull":
        return lambda: len(polytri.convex_hull(vertices).facets)
    if side == "cddlib's defaults":
        return lambda: baselines.facet_count(vertices)
    import PyNormaliz_cpp as normaliz

    kept = AffineHull(vertices).kept  # it stalls without full-dimensional coordinates
    rays = [coprime([*(vertex[j] for j in kept), 1]) for vertex in map(tuple, vertices)]
    return lambda: len(normaliz.NmzResult(normaliz.NmzCone(cone=rays), "SupportHyperplanes"))


def best_time(work: Work) -> tuple[Any, float]:
    """The answer, and the least time over up to ten calls within about two seconds."""
    times: list[float] = []
    while len(times) < 10 and sum(times) < 2:
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return answer, min(times)


def measure(side: str, shape: Record, support: int, seed: int) -> tuple[Any, float, int]:
    """The answer, the seconds per call or point, and the peak MB of this process or its child."""
    answer, seconds = best_time(prepare(side, shape, support, seed))
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return answer, seconds / (POINTS if support else 1), peak // (2**20 if sys.platform == "darwin" else 2**10)


def apart(*arguments: Any) -> tuple[Any, float, int]:
    """`measure` in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def job(name: str, ours: str, baseline: str, shape: Record, support: int, target: int | None, seed: int) -> Record:
    """One row. Unequal answers stop the run."""
    progress(f"benchmark: {name} against {baseline}")
    (mine, seconds, memory), (theirs, their_seconds, their_memory) = (
        apart(s, shape, support, seed) for s in (ours, baseline)
    )
    if baseline == "HiGHS in floats":
        equal = all(math.isclose(a, b, abs_tol=1e-6) for a, b in zip(mine, theirs, strict=True))
    else:
        equal = sorted(mine) == sorted(theirs) if ours == "list" else mine == theirs
    if not equal:
        raise AssertionError(f"{name}: polytri and {baseline} disagree")
    row = {
        "job": f"{name}, pipes {shape['rows']}×{shape['columns']}",
        "baseline": baseline,
        "baseline s": their_seconds,
    }
    row |= {"polytri s": seconds, "ratio": round(their_seconds / seconds, 2), "target": target}
    return row | {"baseline MB": their_memory, "polytri MB": memory}


def alone(name: str, work: Work, count: int) -> Record:
    """A row without a baseline. Its memory is what Python allocates during the call."""
    progress(f"benchmark: {name}")
    seconds = best_time(work)[1]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"job": name, "vertices": count, "seconds": seconds, "allocated MB": round(peak / 2**20, 1)}


def scaling(quick: bool, seed: int) -> list[Record]:
    """Listing at growing sizes, separation far beyond listing, and start-up."""

    def listing(rows: int, columns: int) -> Record:
        junction = polytri.pipe_junction(rows, columns)
        return alone(
            f"list {rows}×{columns}", lambda: polytri.enumerate_vertices(junction), polytri.count_vertices(junction)
        )

    def separation(support: int) -> Record:
        junction = polytri.pipe_junction(4, 10, ingoing=4, outgoing=4)
        point, name = (
            lp_point(random.Random(seed), junction, support),
            f"4 in, 4 out, 4×10: cut, {support} λ per segment",
        )
        return alone(name, lambda: polytri.Separator(junction).separate(point), polytri.count_vertices(junction))

    command = [sys.executable, "-m", "polytri", "vertices", str(ROOT / "tests" / "cases" / "example-9.json")]
    startup = best_time(lambda: subprocess.run(command, capture_output=True, check=True))[1]
    rows = [listing(*shape) for shape in ([(4, 10)] if quick else [(8, 20), (17, 42), (36, 90)])]
    rows += map(separation, (3,) if quick else (3, 40))
    return [*rows, {"job": "polytri vertices, whole process", "vertices": 6, "seconds": startup}]


def main() -> None:
    """Write and print the two tables."""
    run = Run("benchmark", args := parser(__doc__).parse_args())

    def pipes(rows: int, columns: int, **more: Any) -> Record:
        return {"rows": 2 if args.quick else rows, "columns": 3 if args.quick else columns, **more}

    jobs: list[tuple[str, str, str, Record, int, int | None]] = [
        ("vertices", "list", "cddlib per cells", pipes(4, 10), 0, 100),
        ("deepest cut, 3 λ per pipe", "separate", "cddlib's exact LP", pipes(4, 10), 3, 20),
        ("deepest cut, 3 λ per pipe", "separate", "HiGHS in floats", pipes(8, 20), 3, 1),
        ("facets", "hull", "cddlib's defaults", pipes(4, 4), 0, 10),
        ("facets", "hull", "Normaliz alone", pipes(4, 4), 0, None),
        ("vertices", "list", "cddlib per cells", pipes(8, 20), 0, 100),
        ("vertices, flow row", "list", "cddlib per cells", pipes(4, 10, flow_balance=True), 0, 20),
        ("vertices, flow row, two in", "list", "cddlib per cells", pipes(4, 6, flow_balance=True, ingoing=2), 0, 20),
        ("deepest cut, all λ positive", "separate", "HiGHS in floats", pipes(8, 20), 160, None),
    ]
    note = (
        "Times are the best of up to ten calls; a cut's is per point, and includes polytri's preparation but not the "
        "baselines'. The two answers were equal (HiGHS's within 1e-6). MB is the whole process's peak."
    )
    run.table("benchmark", [job(*details, args.seed) for details in jobs[: 5 if args.quick else None]], [note])
    run.table("benchmark_scaling", scaling(args.quick, args.seed), ["Memory counts Python's allocations only."])


if __name__ == "__main__":
    launch(main)
