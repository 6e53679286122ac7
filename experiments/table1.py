"""Table 1 on seeded stand-in networks, beside the paper's rows; and Figures 10 and 11.

Every solve is a whole `polytri solve --no-tighten` process, timed from outside.
"""

import json
import subprocess
import sys
import time
from collections.abc import Sequence

from matplotlib.figure import Figure

import polytri
from polytri import plots
from polytri.mip.settings import METHODS, RELAXATIONS
from polytri.studies.cases import shifted_geometric_mean
from polytri.studies.paper import TABLE_1

from support import sweep
from support.run import Record, Run, launch, parser

TIME_LIMIT = 90
KEPT = ("status", "objective", "root_bound", "true_objective", "nodes", "solver_cuts", "user_cuts")
NOTE = (
    "Ours are stand-in networks, not the paper's, whose data are unknown; compressors are 3×3×7. A star marks a "
    "relaxation. Values (MW) and cuts are means; seconds (whole process, shift 1) and nodes (shift 10) are shifted "
    "geometric means. The error is against minlp. All methods share SCIP's settings, with its own separators off "
    "unless the row says otherwise; minlp's cuts then enforce its nonlinear laws. A run that hits the time limit of "
    f"{TIME_LIMIT} s counts at the limit."
)


def timed(seed: int, grid: str, method: str, separators: bool, limit: int) -> Record:
    """One process."""
    command = [
        sys.executable,
        "-m",
        "polytri",
        "solve",
        "--json",
        "--no-tighten",
        "--seed",
        str(seed),
        "--method",
        method,
    ]
    command += ["--time-limit", str(limit), *(["--pipe-grid", grid] if grid else []), *["--solver-cuts"] * separators]
    started = time.perf_counter()
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    case = {
        "seed": seed,
        "grid": grid,
        "method": method,
        "separators": separators,
        "seconds": time.perf_counter() - started,
    }
    return case | {key: answer[key] for key in KEPT} | {"broken_pipes": len(answer["broken_pipes"])}


def summary(source: str, runs: Sequence[Record], optimum: dict[int, float]) -> Record:
    """One row over these runs."""

    def mean(values: Sequence[float | None]) -> float | None:
        return None if None in values else sum(filter(None, values)) / len(values)

    method = runs[0]["method"]
    error = mean([r["objective"] and r["objective"] / optimum[r["seed"]] - 1 for r in runs])
    return {
        "source": source,
        "pipes": runs[0]["grid"],
        "method": method + "*" * (method in RELAXATIONS),
        "solver cuts": mean([r["solver_cuts"] for r in runs]),
        "user cuts": mean([r["user_cuts"] for r in runs]),
        "value": mean([r["objective"] for r in runs]),
        "seconds": round(shifted_geometric_mean((r["seconds"] for r in runs), 1), 2),
        "nodes": round(shifted_geometric_mean((r["nodes"] for r in runs), 10)),
        "root bound": mean([r["root_bound"] for r in runs]),
        "error": None if error is None else f"{round(error, 4) + 0.0:.2%}",  # adding 0.0 drops the sign of -0.0
        "solved": f"{sum(r['status'] == 'optimal' for r in runs)} of {len(runs)}",
    }


def findings(rows: Sequence[Record], runs: Sequence[Record], grid: str) -> list[str]:
    """Where the gain comes from, at the finest grid."""
    plain = {r["method"].rstrip("*"): r for r in rows if r["source"] == "ours" and r["pipes"] in (grid, "")}
    t, v = ({method: row[key] for method, row in plain.items()} for key in ("seconds", "value"))
    exact = [r for r in runs if r["grid"] and r["method"] not in RELAXATIONS and r["status"] == "optimal"]
    spread = max(
        abs(a["objective"] - b["objective"])
        for a in exact
        for b in exact
        if (a["seed"], a["grid"]) == (b["seed"], b["grid"])
    )
    gap = v["branch"] - v["relaxed"]

    def ratio(first: str, second: str) -> str:
        return f"{t[first] / t[second]:.2f} times"

    return [
        f"At {grid}, dropping the pipe binaries alone (relaxed) is {ratio('binary', 'relaxed')} as fast as binary, "
        f"and ends {gap / v['branch']:.2%} below its optimum. Cuts close {(v['cuts'] - v['relaxed']) / gap:.0%} of "
        f"that gap and take {ratio('cuts', 'relaxed')} relaxed's time. Set branching closes all of it and takes "
        f"{ratio('branch', 'relaxed')} relaxed's time.",
        f"branch-cut is {ratio('binary', 'branch-cut')} as fast as binary and {ratio('log', 'branch-cut')} as fast "
        f"as log. It takes {ratio('branch-cut', 'branch')} branch's time. minlp, which has no grid error, takes "
        f"{ratio('minlp', 'branch-cut')} branch-cut's time.",
        f"The optima of binary, log, branch and branch-cut differ by at most {spread:.1g} MW on any network and grid.",
    ]


def figures_10_and_11(seed: int) -> Figure:
    """Which pipes break the triangle condition without and with cuts."""
    figure = Figure(figsize=(10, 7), layout="constrained")
    for ax, method in zip(figure.subplots(2), RELAXATIONS[:2], strict=True):
        plots.plot_broken_pipes(polytri.solve(polytri.stand_in_network(seed), method=method, tighten=False), ax)
    figure.suptitle("The stand-in network at 4×10, before and after junction cuts")
    return figure


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("table1", args := options.parse_args())
    seeds, grids = range(args.seed, args.seed + (1 if args.quick else 5)), ["4x10"] if args.quick else ["4x10", "8x20"]
    # Per row: its label, pipe grid, method, SCIP's separators and networks.
    plan = [("ours", grid, method, False, seeds) for grid in grids for method in METHODS if method != "minlp"]
    plan.append(("ours", "", "minlp", False, seeds))
    if not args.quick:
        plan += [("ours, separators on", g, m, True, seeds[:1]) for g in grids for m in ("binary", "log", "cuts")]
        plan.append(("ours, separators on", "", "minlp", True, seeds))
    cases = [
        {"seed": s, "grid": g, "method": m, "separators": on, "limit": TIME_LIMIT}
        for _, g, m, on, some in plan
        for s in some
    ]
    runs = sweep.sweep(run, timed, cases)
    run.data("table1_runs", runs)
    optimum = {r["seed"]: r["objective"] for r in runs if r["method"] == "minlp" and not r["separators"]}
    rows: list[Record] = [
        {
            "source": "paper (reference)",
            "pipes": "{}x{}".format(*p.pipe_grid),
            "method": p.method + "*" * (p.method == "cuts"),
        }
        | {"solver cuts": p.solver_cuts, "user cuts": p.user_cuts, "value": p.value, "seconds": p.seconds}
        for p in TABLE_1
    ]
    for source, *key, _ in plan:
        rows.append(summary(source, [r for r in runs if [r["grid"], r["method"], r["separators"]] == key], optimum))
    run.table("table1", rows, [NOTE, *findings(rows, runs, grids[-1])])
    run.figure("figures_10_11", figures_10_and_11(args.seed))


if __name__ == "__main__":
    launch(main)
