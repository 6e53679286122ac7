"""The junctions of real networks: degrees, vertex counts, and how much of the root gap their cuts close."""

from collections import defaultdict
from statistics import median_low

import polytri
from polytri.piecewise.junctions import junction_kind
from polytri.settings import JUNCTION_KINDS
from polytri.studies.table import Column, Table

from support import gaslib, sweep
from support.root_gap import closed, root
from support.run import Record, Run, launch, parser

GRID = (3, 5)
MOST_VERTICES = 20_000
"""The flow row's vertices are counted where the junction has at most this many without it."""

SIZE_COLUMNS = (
    Column("kind"),
    Column("degree", "arcs"),
    Column("junctions"),
    Column("median vertices"),
    Column("most", "most vertices"),
    Column("counted with flow row"),
    Column("their median"),
    Column("their most"),
)
GAP_COLUMNS = (
    Column("flow row"),
    Column("root", "root LP", "MW", 3),
    Column("optimum", "optimum", "MW", 3),
    *(Column(kind, kind, "%", 1, scale=100) for kind in (*JUNCTION_KINDS, "all")),
)


def title(name: str, load: float) -> str:
    """The heading of a network's rows."""
    return name if name.startswith("stand-in") else f"GasLib-{name} at load {load:g}"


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
        row["instance"] = title(name, load)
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
        "instance": title(name, load) + ("" if tighten else ", not tightened"),
    }
    for label, kinds in {**{kind: (kind,) for kind in JUNCTION_KINDS}, "all": JUNCTION_KINDS}.items():
        row[label] = None
        if closed(before, before, optimum) is not None:
            after = root(network, "cuts", cut_junctions=kinds, flow_row=flow_row, **settings).bound
            row[label] = closed(before, after, optimum)
    return row


def main() -> None:
    """Write and print the two tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    run = Run("gaslib_junctions", args := options.parse_args())
    counted = [("11", 1.7), ("24", 1), ("39", 1), ("40", 1), ("134", 1.25), ("582", 0.5), ("Integration", 1)]
    # As nominated, GasLib-24, -39, -40 and -Integration need no compression, so they have no root gap.
    with_gap = [("11", 1.7, True), ("11", 1.8, True), ("134", 1.25, True), ("134", 1.5, True), ("39", 2, True)]
    with_gap += [("stand-in 0", 1, True), ("stand-in 0", 1, False)]
    keep, folder = (1 if args.quick else None), str(args.gaslib)
    found = sweep.sweep(run, sizes, [{"folder": folder, "name": name, "load": load} for name, load in counted[:keep]])
    note = (
        f"Pipes {GRID[0]}×{GRID[1]}, compressors 3×3×7, after tightening. Vertices with the flow row are counted where "
        f"it is valid and the junction has at most {MOST_VERTICES:,} without it."
    )
    rows = [row for network in found for row in network["rows"]]
    caption = "The junctions of GasLib networks, and their numbers of vertices"
    run.table(Table("gaslib_junctions", caption, SIZE_COLUMNS, rows, [note, gaslib.CREDIT], group="instance"))
    cases = [
        {"folder": folder, "name": name, "load": load, "tighten": tighten, "flow_row": flow_row}
        for name, load, tighten in with_gap[:keep]
        for flow_row in ("never", "auto")
    ]
    note = (
        "The share of the gap from the root LP to the piecewise-linear optimum (MW) that the method cuts closes at the "
        "root, by kind of junction. auto adds the flow row where it is valid and listing is cheap. A dash means "
        f"that there is no gap or no optimum. Pipes have {GRID[0]}×{GRID[1]} grids, and stations 3×3×7."
    )
    rows = sweep.sweep(run, gaps, cases)
    caption = "The share of the root gap that junction cuts close, by kind of junction"
    run.table(Table("gaslib_root_gap", caption, GAP_COLUMNS, rows, [note, gaslib.CREDIT], group="instance"))


if __name__ == "__main__":
    launch(main)
