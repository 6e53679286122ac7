"""The growth table far past the paper's last row, with checks and timings. Use an otherwise idle machine.

Each hull is computed twice, from the lowest pressure up and from the highest down, in a fresh process each time.
"""

import hashlib
import random
import time

import polytri
from polytri.polyhedra.hull import engines
from polytri.studies.growth import counts
from polytri.studies.table import Column, Table

from support import growth, sweep
from support.facet_checks import FacetChecks
from support.run import Record, Run, launch, parser
from support.timing import in_fresh_process, peak_megabytes

CASES = ((4, 4, 2), (3, 5, 2), (5, 4, 2), (3, 6, 0), (6, 4, 2), (3, 6, 2), (7, 4, 2), (4, 5, 2))
"""Grid lines for the inlet pressure and for the flow, and the pressures' decimals."""

SAMPLE = 200


def one_order(rows: int, columns: int, decimals: int, seed: int, is_reversed: bool) -> Record:
    """The counts, the time, the memory, and a digest of the sample that was checked."""
    junction = polytri.pipe_junction(rows, columns, decimals=decimals)
    vertices = polytri.enumerate_vertices(junction)
    engines.load("native")
    started = time.perf_counter()
    hull = polytri.convex_hull(vertices[::-1] if is_reversed else vertices, engine="native")
    found = counts(junction, hull)
    seconds, megabytes = time.perf_counter() - started, peak_megabytes()  # before reading facets unpacks them all
    sample = [hull.facet(index) for index in random.Random(seed).sample(range(hull.count), min(SAMPLE, hull.count))]
    checks = FacetChecks(vertices)
    for facet in sample:
        checks.check_facet(facet)
    found |= {"facets checked": len(sample), "sample digest": hashlib.sha256(repr(sample).encode()).hexdigest()[:16]}
    return {"answer": found, "seconds": seconds, "MB": megabytes}


def long_hull(rows: int, columns: int, decimals: int, seed: int, is_reversed: bool) -> Record:
    """`one_order` in a fresh process, whose peak memory is then its own."""
    return in_fresh_process(one_order, rows, columns, decimals, seed, is_reversed)


def joined(case: Record, upwards: Record, downwards: Record) -> Record:
    """One row from the two orders, which must agree."""
    grid = f"{case['rows']}×{case['columns']}"
    if upwards["answer"] != downwards["answer"]:
        raise AssertionError(f"pipes {grid}: the two insertion orders give different hulls")
    junction = polytri.pipe_junction(case["rows"], case["columns"], decimals=case["decimals"])
    return {
        "grid": grid,
        "decimals": case["decimals"],
        "flow row": "no",
        **upwards["answer"],
        "Lemma 12": polytri.lemma_12_bound(junction),
        "Lemma 16": polytri.lemma_16_bound(junction),
        "facets, second order": downwards["answer"]["facets"],
        "seconds": upwards["seconds"],
        "seconds per facet": upwards["seconds"] / upwards["answer"]["facets"],
        "seconds, second order": downwards["seconds"],
        "MB": upwards["MB"],
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    options.add_argument("--grid", type=int, nargs=2, help="grid lines for p_in and q, in place of the usual rows")
    options.add_argument("--decimals", type=int, default=0, help="of the pressures, with --grid (default: 0)")
    run = Run("growth_long", args := options.parse_args())
    shapes = [(*args.grid, args.decimals)] if args.grid else [(3, 3, 2)] if args.quick else CASES
    cases = [
        {"rows": rows, "columns": columns, "decimals": decimals, "seed": args.seed, "is_reversed": is_reversed}
        for rows, columns, decimals in shapes
        for is_reversed in (False, True)
    ]
    found = sweep.sweep(run, long_hull, cases)
    records = list(map(joined, cases[::2], found[::2], found[1::2]))
    shown = [
        Column("grid"),
        Column("decimals"),
        Column("vertices"),
        Column("facets"),
        Column("max_coefficient", "maximal coefficient", decimals=1, scientific=True),
        Column("seconds", "time", "s", decimals=1),
        Column("seconds per facet", "per facet", "ms", decimals=3, scale=1000),
        Column("MB", "memory", "MB"),
    ]
    notes = [
        growth.PIPES_NOTE,
        "The native engine ran on all cores, with numba already loaded. The time includes sorting the facets and "
        "finding the maximal coefficient, which the CSV file has in full. Memory is the process's peak until then.",
        f"Each row was checked in two ways. A seeded sample of up to {SAMPLE} facets is valid at every vertex and has "
        "tight vertices of full rank, in rational arithmetic outside the engine. Inserting the vertices in reverse "
        "order gave the same count, the same maximal coefficient and the same sample.",
    ]
    run.table(Table("growth_long", "Long facet lists of two pipes without the flow row", shown, records, notes))


if __name__ == "__main__":
    launch(main)
