"""Deepest, facet, lifted and Hall cuts inside branch-and-cut: gap closed, density and time."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from statistics import fmean

import polytri
from polytri.settings import CUT_METHODS
from polytri.studies.cases import shifted_geometric_mean
from polytri.studies.table import Column, Table

from support import sweep
from support.root_gap import closed, root
from support.run import Record, Run, launch, parser

NOTE = (
    "Stand-in networks, not tightened, with stations of 3×3×7 and without the flow row. The gap runs from the root LP "
    "without cuts to the piecewise-linear optimum. The columns on the root are those of the method cuts. The last "
    "three are those of a whole solve by branch-cut; the row none is the method branch. Times (shift 1 s) and nodes "
    "(shift 10) are shifted geometric means."
)
COLUMNS = (
    Column("cut"),
    Column("gap closed", "root gap closed", "%", 1, scale=100),
    Column("root cuts"),
    Column("nonzeros per cut", "terms per cut", decimals=1),
    Column("root seconds", "root time", "s", 2),
    Column("cuts", "solve's cuts"),
    Column("nodes", "solve's nodes"),
    Column("seconds", "solve's time", "s", 2),
)


def compare(seed: int, grid: list[int], cut_method: str) -> Record:
    """The root with many cuts, and a whole solve with as many as pay."""
    network = polytri.stand_in_network(seed)
    settings: Record = {"pipe_grid": tuple(grid), "tighten": False}
    cutting = cut_method != "none"
    if cutting:
        settings |= {"cut_method": cut_method, "flow_row": "never"}
    top = root(network, "cuts" if cutting else "relaxed", **settings)
    whole = polytri.solve(network, method="branch-cut" if cutting else "branch", **settings)
    return {
        "seed": seed,
        "pipes": "{}×{}".format(*grid),
        "cut": cut_method,
        "root": top.bound,
        "root cuts": top.user_cuts,
        "nonzeros": top.cut_nonzeros,
        "root seconds": top.seconds,
        "optimum": whole.objective,
        "seconds": whole.seconds,
        "nodes": whole.nodes,
        "cuts": whole.user_cuts,
    }


def summary(runs: Sequence[Record], uncut: Sequence[Record]) -> Record:
    """One row over the runs of one grid and kind of cut. `uncut` holds the same networks without cuts."""
    shares = [closed(base["root"], r["root"], base["optimum"]) or 0 for r, base in zip(runs, uncut, strict=True)]
    root_cuts = sum(r["root cuts"] for r in runs)
    return {
        "pipes": runs[0]["pipes"],
        "cut": runs[0]["cut"],
        "gap closed": fmean(shares),
        "root cuts": root_cuts / len(runs),
        "nonzeros per cut": sum(r["nonzeros"] for r in runs) / root_cuts if root_cuts else None,
        "root seconds": shifted_geometric_mean((r["root seconds"] for r in runs), 1),
        "seconds": shifted_geometric_mean((r["seconds"] for r in runs), 1),
        "nodes": shifted_geometric_mean((r["nodes"] for r in runs), 10),
        "cuts": fmean(r["cuts"] for r in runs),
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("cut_comparison", args := options.parse_args())
    seeds, grids = range(args.seed, args.seed + (1 if args.quick else 3)), [[2, 3]] if args.quick else [[3, 7], [8, 20]]
    cases = [
        {"seed": s, "grid": grid, "cut_method": kind}
        for grid in grids
        for kind in ("none", *CUT_METHODS)
        for s in seeds
    ]
    runs = sweep.sweep(run, compare, cases)
    run.data("cut_comparison_runs", runs)
    groups = {key: list(some) for key, some in groupby(runs, itemgetter("pipes", "cut"))}
    rows = [summary(some, groups[pipes, "none"]) for (pipes, _), some in groups.items()]
    notes = [f"Means over {len(seeds)} networks, grouped by the pipes' grid. {NOTE}"]
    run.table(Table("cut_comparison", "Deepest, facet, lifted and Hall cuts in a solve", COLUMNS, rows, notes, "pipes"))


if __name__ == "__main__":
    launch(main)
