"""Deepest, facet and lifted cuts inside branch-and-cut: gap closed, density and time."""

import polytri
from polytri.polyhedra.separation.separator import METHODS
from polytri.studies.cases import shifted_geometric_mean

from support import sweep
from support.root_gap import closed, root
from support.run import Record, Run, launch, parser

NOTE = (
    "Stand-in networks without tightening. The gap runs from the root LP without cuts to the piecewise-linear optimum. "
    "It and the nonzeros per cut are those of the method cuts at the root; seconds and nodes are those of a whole "
    "branch-cut solve, as shifted geometric means. The row none is the method branch."
)


def compare(seed: int, grid: list[int], cut_method: str) -> Record:
    """The root with many cuts, and a whole solve with the default few."""
    network = polytri.stand_in_network(seed)
    settings: Record = {"pipe_grid": tuple(grid), "tighten": False}
    cutting = cut_method != "none"
    if cutting:
        settings["cut_method"] = cut_method
    top = root(network, "cuts" if cutting else "relaxed", flow_row="never", **settings)
    whole = polytri.solve(network, method="branch-cut" if cutting else "branch", **settings)
    return {
        **{
            "seed": seed,
            "pipes": "{}×{}".format(*grid),
            "cut": cut_method,
            "root": top.bound,
            "root cuts": top.user_cuts,
            "nonzeros": top.cut_nonzeros,
        },
        **{"root seconds": top.seconds, "optimum": whole.objective, "seconds": whole.seconds, "nodes": whole.nodes},
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("cut_comparison", args := options.parse_args())
    seeds, grids = range(args.seed, args.seed + (1 if args.quick else 3)), [[2, 3]] if args.quick else [[3, 7], [8, 20]]
    cases = [
        {"seed": s, "grid": grid, "cut_method": kind} for grid in grids for kind in ("none", *METHODS) for s in seeds
    ]
    runs = sweep.sweep(run, compare, cases)
    run.data("cut_comparison_runs", runs)
    uncut, rows = {(r["seed"], r["pipes"]): r for r in runs if r["cut"] == "none"}, []
    for start in range(0, len(runs), len(seeds)):
        some = runs[start : start + len(seeds)]
        cuts, bases = sum(r["root cuts"] for r in some), [uncut[r["seed"], r["pipes"]] for r in some]
        shares = [closed(base["root"], r["root"], base["optimum"]) or 0 for r, base in zip(some, bases, strict=True)]
        row = {"pipes": some[0]["pipes"], "cut": some[0]["cut"], "gap closed": f"{sum(shares) / len(some):.2%}"}
        row["root cuts"] = round(cuts / len(some))
        row["nonzeros per cut"] = round(sum(r["nonzeros"] for r in some) / cuts, 1) if cuts else None
        for key, shift in (("root seconds", 1), ("seconds", 1), ("nodes", 10)):
            row[key] = round(shifted_geometric_mean((r[key] for r in some), shift), 2)
        rows.append(row)
    run.table("cut_comparison", rows, [f"Means over {len(seeds)} networks. {NOTE}"])


if __name__ == "__main__":
    launch(main)
