"""The longest list of facets that we have made, with its checks. It is a long run, and needs several GB."""

import random
import time
from pathlib import Path

import polytri
from polytri.polyhedra.hull import engines
from polytri.studies.table import Column, Table

from support import growth, sweep
from support.facet_checks import FacetChecks
from support.run import Record, Run, launch, parser
from support.timing import in_fresh_process, peak_megabytes

MEMORY_LIMIT = 15
"""In GB. Python and the compiled code come on top."""

SAMPLE, SAMPLE_FOR_NEIGHBOURS = 1000, 50


def one_order(rows: int, columns: int, decimals: int, seed: int, is_reversed: bool, checkpoint: str) -> Record:
    """List the facets. The first order also computes every coefficient, sorts the list and checks it."""
    vertices = polytri.enumerate_vertices(polytri.pipe_junction(rows, columns, decimals=decimals))
    engines.load("native")
    found: Record = {"vertices": len(vertices), "resumed": Path(checkpoint).exists()}
    megabytes, wall, cpu = peak_megabytes(), time.perf_counter(), time.process_time()

    def note(stage: str, facets: int) -> None:
        found[stage] = {
            "facets": facets,
            "seconds": time.perf_counter() - wall,
            "CPU seconds": time.process_time() - cpu,
            "MB": peak_megabytes(),
            "bytes per facet": (peak_megabytes() - megabytes) * 2**20 / facets,
        }

    ordered = vertices[::-1] if is_reversed else vertices
    hull = polytri.convex_hull(ordered, memory_limit=MEMORY_LIMIT, checkpoint=checkpoint)
    note("listed", hull.count)
    if not is_reversed:
        found["max_coefficient"] = hull.max_coefficient
        note("sorted", hull.count)
        sample = [hull.facet(i) for i in random.Random(seed).sample(range(hull.count), min(SAMPLE, hull.count))]
        checks = FacetChecks(vertices)
        for facet in sample:
            checks.check_facet(facet)
        found["facets checked"] = len(sample)
        found["neighbours found"] = sum(checks.check_neighbours(one, hull) for one in sample[:SAMPLE_FOR_NEIGHBOURS])
    return found


def record_hull(**case: object) -> Record:
    """`one_order` in a fresh process, whose peak memory is then its own."""
    return in_fresh_process(one_order, *case.values())


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    options.add_argument("--grid", type=int, nargs=2, default=(4, 6), help="grid lines for p_in and q (default: 4 6)")
    options.add_argument("--one-order", action="store_true", help="leave out the check in reverse order")
    options.add_argument("--decimals", type=int, default=0, help="of the pressures (default: 0)")
    options.add_argument("--shared", action="store_true", help="say in the table that other work was running")
    options.set_defaults(jobs=1, scheduler=None)
    run = Run("facet_record", args := options.parse_args())
    rows, columns = (3, 4) if args.quick else args.grid
    cases = [
        {"rows": rows, "columns": columns, "decimals": args.decimals, "seed": args.seed, "is_reversed": is_reversed}
        | {"checkpoint": str(run.cases / f"{rows}x{columns}-{args.decimals}-{name}.checkpoint")}
        for name, is_reversed in [("up", False), ("down", True)][: 1 if args.one_order else 2]
    ]
    up, *down = sweep.sweep(run, record_hull, cases)
    if any(other["listed"]["facets"] != up["listed"]["facets"] for other in down):
        raise AssertionError("the two insertion orders give different counts")
    common = {"grid": f"{rows}×{columns}", "decimals": args.decimals, "vertices": up["vertices"]}
    checked = {key: up[key] for key in ("max_coefficient", "facets checked", "neighbours found")}
    records = [
        {"work": "finding the facets", **common, **up["listed"]},
        {"work": "that, all coefficients, and sorting", **common, **up["sorted"], **checked},
        *({"work": "finding them in reverse order", **common, **other["listed"]} for other in down),
    ]
    shown = [
        *map(Column, ("work", "facets")),
        Column("seconds", "time", "s"),
        Column("CPU seconds", "processor time", "s"),
        Column("MB", "memory", "MB"),
        Column("bytes per facet"),
    ]
    notes = [
        growth.PIPES_NOTE,
        f"Here they are rounded to {10**-args.decimals:g} bar. "
        f"The polytope has {up['vertices']} vertices, and its maximal coefficient is {up['max_coefficient']:.1e}. "
        "The native engine ran on all cores, with a checkpoint. Memory is the whole process's peak, and the bytes per "
        "facet leave out what it held before the work began.",
        f"A seeded sample of {up['facets checked']:,} facets is valid at every "
        f"vertex and has tight vertices of full rank. From some of those, {up['neighbours found']:,} neighbours were "
        "found by turning about a ridge, and a binary search found each in the list. Both checks use rational "
        "arithmetic outside the engine.",
    ]
    if down:
        notes.append("Inserting the vertices from the highest pressure down gave the same count.")
    if args.shared:
        notes.append("The machine was shared with other work of higher priority, so go by the processor time.")
    if any(found["resumed"] for found in (up, *down)):
        notes.append("A run was resumed from its checkpoint, and its figures cover only the last part.")
    run.table(Table("facet_record", f"The facets of two pipes at {rows}×{columns}", shown, records, notes))


if __name__ == "__main__":
    launch(main)
