"""The paper's cuts on its own problem: the verdict's experiment on short days, in which pipes store gas."""

import math
import time
from collections.abc import Sequence
from statistics import fmean

import pandas as pd

import polytri
from polytri.studies.cases import shifted_geometric_mean
from polytri.studies.table import Column, Table

from support import sweep
from support.days import wave
from support.root_gap import closed
from support.run import Record, Run, launch, parser

TIME_LIMIT = 60
STEP_HOURS = 4
GRIDS: Record = {"pipe_grid": (3, 3), "compressor_grid": (2, 2, 3)}
BROKEN = 1e-3

NODES = {"source": (40, 52), "a": (40, 70), "b": (40, 70), "city": (54, 70)}
SHAPES: dict[str, tuple[list[str], Record]] = {
    "chain": (["source > a", "a - b", "b - c", "c - city"], {"c": (40, 70)}),
    "tree": (["source > a", "a - b", "b - city", "b - town"], {"town": (45, 70)}),
    "capped": (["source - b", "b > a", "a - city", "b - town"], {"source": (40, 70), "town": (40, 46)}),
}
"""The arcs, with `>` for a station, and further limits in bar. In `capped`, wasting pressure before the town pays."""

DEMANDS = {"city": 100, "town": 50}
VARIANTS: dict[str, Record] = {
    "relaxed": {"method": "relaxed"},
    "cuts": {"method": "cuts", "cut_rounds": "exhaustive", "flow_row": "never"},
    "cuts, flow row": {"method": "cuts", "cut_rounds": "exhaustive", "flow_row": "always"},
    "hull": {"method": "hull", "flow_row": "never"},
    "hull, flow row": {"method": "hull", "flow_row": "always"},
    "binary": {"method": "binary"},
    "branch": {"method": "branch"},
}
COLUMNS = (
    *(
        Column("variant", "method"),
        Column("bound", unit="MW", decimals=4),
        Column("closed", "gap closed", "%", scale=100),
    ),
    *(Column("broken", "broken pipes"), Column("cuts"), Column("nodes")),
    *(Column("cpu", "CPU time", "s", 2), Column("wall", "wall time", "s", 2), Column("solved")),
)


def small_network(shape: str) -> polytri.Network:
    """Three pipes of 60 km and a station. A pipe may carry up to 1.5 times its mean flow."""
    links, limits = SHAPES[shape]
    limits = NODES | limits
    supply = {name: -demand for name, demand in DEMANDS.items() if name in limits}
    supply["source"] = -sum(supply.values())
    nodes = [(name, *bars, supply.get(name, 0)) for name, bars in limits.items()]
    arcs = []
    for link in links:
        start, sign, end = link.split()
        is_branch = end in DEMANDS or (shape, end) == ("capped", "a")
        flow = DEMANDS.get(end, DEMANDS["city"]) if is_branch else supply["source"]
        sizes = {"kind": "pipe", "length_km": 60, "diameter_mm": 1000 * (flow / 200) ** 0.385, "roughness_mm": 0.05}
        flows = {"flow_min_kg_s": 0, "flow_max_kg_s": 1.5 * flow}
        arcs.append(
            {
                "name": link,
                "from": start,
                "to": end,
                **flows,
                **(sizes if sign == "-" else {"kind": "compressorStation"}),
            }
        )
    columns = ["name", "pressure_min_bar", "pressure_max_bar", "supply_kg_s"]
    return polytri.network_from_tables(pd.DataFrame(nodes, columns=columns), pd.DataFrame(arcs))


def trial(shape: str, steps: int, variant: str) -> Record:
    """One day by one variant."""
    day = polytri.over_time(small_network(shape), wave(steps, steps * STEP_HOURS, math.pi / 2))
    polytri.solve(small_network(shape), **GRIDS, **VARIANTS[variant])  # loads the libraries
    started = time.process_time()
    solution = polytri.solve(day, time_limit=TIME_LIMIT, **GRIDS, **VARIANTS[variant])
    cpu, is_solved = time.process_time() - started, solution.status == "optimal"
    if any("infeasible" in note for note in solution.notes):  # solve has then changed the model
        raise polytri.InputError(f"{shape} has no solution on these grids; choose others")
    broken = sum(size > BROKEN for size in solution.triangle_violation.values()) if is_solved else None
    work = {"cuts": solution.user_cuts, "nodes": solution.nodes, "cpu": cpu, "wall": solution.seconds}
    return {
        "shape": shape,
        "steps": steps,
        "variant": variant,
        "bound": solution.bound,
        "broken": broken,
        **work,
        "solved": is_solved,
    }


def with_gaps(runs: Sequence[Record]) -> list[Record]:
    """Each run with its day's gap, and the share of that which it closes."""
    bounds = {(run["shape"], run["steps"], run["variant"]): run["bound"] for run in runs}
    compared = []
    for run in runs:
        before, optimum = (bounds[run["shape"], run["steps"], variant] for variant in ("relaxed", "branch"))
        share, gap = closed(before, run["bound"], optimum), max(1 - before / optimum, 0.0)
        if run["bound"] > 1.0001 * optimum:
            raise AssertionError(f"a bound lies above the optimum: {run}")
        compared.append(
            run | {"day": f"{run['shape']}, {run['steps']} steps: gap {gap:.2%}", "gap": gap, "closed": share}
        )
    return compared


def conclusions(runs: Sequence[Record]) -> str:
    """The means over all days, and how often a method with cuts is quicker than the exact one without."""
    by_variant = {variant: [run for run in runs if run["variant"] == variant] for variant in VARIANTS}
    sentences = []
    for variant, own in by_variant.items():
        shares = [run["closed"] for run in own if run["closed"] is not None]
        gain = f"closes {fmean(shares):.0%} of the gap and " if shares and variant.startswith(("cuts", "hull")) else ""
        sentences.append(f"{variant} {gain}takes {shifted_geometric_mean((run['cpu'] for run in own), 1):.2f} s")
    pairs = [
        pair
        for variant in VARIANTS
        if "flow_row" in VARIANTS[variant]
        for pair in zip(by_variant[variant], by_variant["branch"], strict=True)
    ]
    wins = sum(run["cpu"] < exact["cpu"] for run, exact in pairs)
    return f"In the mean, {'; '.join(sentences)}. Cuts or hulls are quicker than branch in {wins} of {len(pairs)} runs."


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("day_cuts", args := options.parse_args())
    days = [("chain", 1)] if args.quick else [(shape, steps) for steps in (2, 4) for shape in SHAPES]
    cases = [{"shape": shape, "steps": steps, "variant": variant} for shape, steps in days for variant in VARIANTS]
    runs = with_gaps(sweep.sweep(run, trial, cases))
    pipes, stations = ("×".join(map(str, grid)) for grid in GRIDS.values())
    method = (
        f"Periodic days in steps of {STEP_HOURS} h, on invented networks of three pipes ({pipes}) and one station "
        f"({stations}), with tightened bounds. The exits follow 1 + 0.1·cos(2πt/T). The gap runs from relaxed to the "
        "piecewise-linear optimum. Cuts are separated at all junctions, whose segments include the linepack arcs, at "
        "every LP until none is violated; hull adds conv(P) at every junction. A pipe is broken if over "
        f"{BROKEN:g} of its weight lies outside its best triangle. The limit is {TIME_LIMIT} s of wall time, and a "
        f"run that reaches it counts with its bound. "
        "Mean times are shifted geometric means of CPU time (shift 1 s)."
    )
    run.table(Table("day_cuts", "Junction cuts on short days", COLUMNS, runs, [method, conclusions(runs)], "day"))


if __name__ == "__main__":
    launch(main)
