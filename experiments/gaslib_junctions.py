"""The junctions of real networks: degrees, vertex counts, and how much of the root gap their cuts close."""

from collections import defaultdict
from statistics import median_low

import polytri
from polytri.mip.settings import JUNCTION_KINDS
from polytri.piecewise.junctions import junction_kind

from support import gaslib, sweep
from support.root_gap import closed, root
from support.run import Record, Run, launch, parser

GRID = (3, 5)
MOST_VERTICES = 20_000
"""The flow row's vertices are counted where the junction has at most this many without it."""


def sizes(folder: str, name: str, load: float) -> Record:
    """One row per kind and degree of junction."""
    network = gaslib.read(folder, name, load)
    plain, balanced = (polytri.extract_junctions(network, flow_balance=flow, pipe_grid=GRID) for flow in (False, True))
    groups = defaultdict(list)
    for node, junction in plain.items():
        if (degree := len(junction.segments)) > 1:
            count = polytri.count_vertices(junction)
            with_flow = polytri.count_vertices(balanced[node]) if node in balanced and count <= MOST_VERTICES else None
            groups[junction_kind(network, node), degree].append((count, with_flow))
    rows = []
    for (kind, degree), counts in sorted(groups.items()):
        row: Record = {"network": name, "load": load, "kind": kind, "degree": degree, "junctions": len(counts)}
        without, flows = [a for a, _ in counts], [b for _, b in counts if b is not None]
        row |= {"median vertices": median_low(without), "most": max(without), "counted with flow row": len(flows)}
        rows.append(
            row | {"their median": median_low(flows) if flows else None, "their most": max(flows, default=None)}
        )
    return {"rows": rows}


def gaps(folder: str, name: str, load: float, tighten: bool, flow_row: str) -> Record:
    """The gap closed by each kind of junction alone, and by all."""
    network, settings = gaslib.read(folder, name, load), {"pipe_grid": GRID, "tighten": tighten, "time_limit": 60}
    before, best = root(network, "relaxed", **settings).bound, polytri.solve(network, method="log", **settings)
    optimum = best.objective if best.status == "optimal" else None
    row = {
        "network": name,
        "load": load,
        "tightened": tighten,
        "flow row": flow_row,
        "root": before,
        "optimum": optimum,
    }
    for label, kinds in {**{kind: (kind,) for kind in JUNCTION_KINDS}, "all": JUNCTION_KINDS}.items():
        if closed(before, before, optimum) is None:
            row[label] = "no gap" if optimum is not None else "no optimum"
        else:
            share = closed(
                before, root(network, "cuts", cut_junctions=kinds, flow_row=flow_row, **settings).bound, optimum
            )
            row[label] = None if share is None else f"{share:.1%}"
    return row


def main() -> None:
    """Write and print the two tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    run = Run("gaslib_junctions", args := options.parse_args())
    counted = [("11", 1.7), ("24", 1), ("39", 1), ("40", 1), ("134", 1.25), ("582", 0.5), ("Integration", 1)]
    # The other networks need no compression, so their root gap is 0.
    with_gap = [("11", 1.7, True), ("11", 1.8, True), ("134", 1.25, True), ("134", 1.5, True), ("39", 2, True)]
    with_gap += [("stand-in 0", 1, True), ("stand-in 0", 1, False)]
    keep, folder = (1 if args.quick else None), str(args.gaslib)
    found = sweep.sweep(run, sizes, [{"folder": folder, "name": name, "load": load} for name, load in counted[:keep]])
    note = (
        f"Pipes {GRID[0]}×{GRID[1]}, compressors 3×3×7, after tightening. Vertices with the flow row are counted where "
        f"it is valid and the junction has at most {MOST_VERTICES:,} without it."
    )
    run.table("gaslib_junctions", [row for network in found for row in network["rows"]], [note, gaslib.CREDIT])
    cases = [
        {"folder": folder, "name": name, "load": load, "tighten": tighten, "flow_row": flow_row}
        for name, load, tighten in with_gap[:keep]
        for flow_row in ("never", "auto")
    ]
    note = (
        "The share of the gap from the root LP to the piecewise-linear optimum (MW) that the method cuts closes at the "
        "root, by kind of junction. auto adds the flow row where it is valid and listing is cheap. As nominated, "
        "GasLib-24, -39, -40 and -Integration have the optimum 0 and so no gap."
    )
    run.table("gaslib_root_gap", sweep.sweep(run, gaps, cases), [note, gaslib.CREDIT])


if __name__ == "__main__":
    launch(main)
