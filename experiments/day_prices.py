"""Days by prices: the gap against the moments that are tied, whole solves, a proof, and stationary networks."""

import gzip
import json
import time
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

import polytri
from polytri.gas.days.day import at_step
from polytri.gas.reduction.rules import reduce_network
from polytri.gas.stating.bounds import Bounds, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.model.prices.least import END
from polytri.model.prices.relaxation import Degrees
from polytri.plumbing.clock import Clock
from polytri.solving.boxes.search import BoxSearch
from polytri.solving.lp_bounds import bounds_for_optimum
from polytri.solving.prices.search import PriceSearch
from polytri.studies.networks import invented_network
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.days import wave
from support.run import Record, Run, add_redraw, launch, parser

HOURS, SHORT_STEPS, ROUNDS, RIVAL_SECONDS, PROOF_GAP = 24, 6, 14, 20, 0.01
SHAPES = ("chain", "tree", "mesh", "capped")
MOMENTS = {
    "p, q (the paper's)": Degrees(0, 1),
    "and p²": Degrees(0, 2),
    "and q·p": Degrees(1, 2),
    "and p³, q·p² (ours)": Degrees(2, 3),
    "and p⁴, q·p³": Degrees(3, 4),
}
RIVALS: dict[str, Record] = {
    "junction hulls, on a grid": {
        "method": "hull",
        "flow_row": "never",
        "pipe_grid": (3, 3),
        "compressor_grid": (2, 2, 3),
    },
    "minlp": {"method": "minlp"},
}
SHORT_DAYS = ("stand-in 0", "mesh", "capped", "GasLib-11 at 1.7")
SOLVES = [
    *((label, 24, 0.005, 120) for label in (*instances.STAND_INS, "chain", "tree", "mesh")),
    ("stand-in 0", 96, 0.005, 300),
    ("GasLib-11 at 1.7", 24, 0.005, 240),
    ("GasLib-134 at 1.5", 24, 0.03, 420),
    ("capped", 24, 0.005, 60),
    ("GasLib-39 set01 at 1.7", 24, 0.005, 90),
]
"""Each with its steps, its gap and its time limit."""

STATIONARY = ("stand-in 0", "GasLib-39 set01 at 1.7", "GasLib-582 freezing_1", "GasLib-4197")
_BOUND, _CPU = Column("bound", unit="MW", decimals=3), Column("cpu", "CPU time", "s", 1)
_POWER, _GAP = Column("power", "mean power", "MW", 3), Column("gap", unit="%", decimals=2, scale=100)


def day_of(folder: str, label: str, steps: int) -> polytri.Network:
    """The periodic day of a network."""
    network = invented_network(label) if label in SHAPES else instances.read(folder, label)
    return polytri.over_time(network, wave(steps, HOURS))


def priced(network: polytri.Network, bounds: Bounds, degrees: Degrees) -> PriceSearch:
    """The search after a fixed number of rounds in its first box."""
    search = PriceSearch(network, bounds, degrees)
    for _ in range(ROUNDS):
        search.relaxation.improve(1e-4 * search.relaxation.cost_unit)
    return search


def warm_up() -> None:
    """Load the compiled loops, so that no measured time goes to that."""
    network = polytri.stand_in_network()
    PriceSearch(network, file_bounds(network)).relaxation.improve(1.0)


def gap_of(power: float | None, bound: float | None) -> float | None:
    """The power over the bound, less 1; None if there is no schedule, or the bound is as good as 0."""
    return power / bound - 1 if power and bound and bound > 1e-3 else None


def by_moments(folder: str, label: str, steps: int, limit: float) -> Record:
    """The rows of one day: its bound for each set of moments, and by each rival."""
    day, rows = day_of(folder, label, steps), []
    warm_up()
    power, bounds = polytri.solve(day, time_limit=RIVAL_SECONDS).true_objective, tighten(day, file_bounds(day))
    for way in (*MOMENTS, *RIVALS):
        started, status = time.process_time(), None
        if way in MOMENTS:
            bound: float | None = max(priced(day, bounds, MOMENTS[way]).relaxation.bound, 0.0)
        else:
            rival = polytri.solve(day, time_limit=limit, **RIVALS[way])
            bound, status = rival.bound, rival.status.replace("_", " ")
        found = {"way": way, "bound": bound, "gap": gap_of(power, bound), "cpu": time.process_time() - started}
        rows.append({"day": f"{label}: a schedule takes {power:.3f} MW", "network": label, "power": power, **found})
        rows[-1]["status"] = status
    return {"rows": rows}


def solved(folder: str, label: str, steps: int, gap: float, limit: float) -> Record:
    """One whole solve. Its times include laying out the day."""
    warm_up()
    cpu, wall = time.process_time(), time.monotonic()
    solution = polytri.solve(day_of(folder, label, steps), gap=gap, time_limit=limit)
    times = {"cpu": time.process_time() - cpu, "wall": time.monotonic() - wall, "limit": limit}
    found = {"power": solution.true_objective, "bound": solution.bound, "boxes": solution.nodes, "asked": gap}
    status = {"status": solution.status.replace("_", " "), "gap": gap_of(solution.true_objective, solution.bound)}
    return {"network": label, "steps": steps, **found, **status, **times}


def proved(folder: str, steps: int) -> Record:
    """The proof of the stand-in's day."""
    started = time.process_time()
    proof = polytri.prove(day_of(folder, "stand-in 0", steps), gap=PROOF_GAP)
    text = json.dumps(proof.data, separators=(",", ":")).encode()
    sizes = {"size": len(text) / 1000, "compressed": len(gzip.compress(text)) / 1000}
    return {
        "bound": float(proof.bound or 0),
        "power": float(proof.power or 0),
        **sizes,
        "cpu": time.process_time() - started,
    }


def stationary(folder: str, label: str) -> Record:
    """The first bound of a reduced stationary network, by the box search's LP and by prices."""
    network = reduce_network(instances.read(folder, label, "nodes", has_decisions=label == "GasLib-4197")).network
    bounds = bounds_for_optimum(network, Clock())
    warm_up()
    started, boxes = time.process_time(), BoxSearch(network, bounds)
    boxes.first_guess(np.inf)
    between = time.process_time()
    bound = max(priced(network, bounds, Degrees()).relaxation.bound, 0.0)
    times = {"lp cpu": between - started, "cpu": time.process_time() - between}
    return {"network": label, "lp": max(boxes.tree.bound, 0.0), "bound": bound, **times}


def price_figure(folder: str, steps: int, node: str) -> Figure:
    """A node's price against its pressure in each step, less the price at the source, with the best schedule on it."""
    day = day_of(folder, "stand-in 0", steps)
    best, search = polytri.solve(day), priced(day, tighten(day, file_bounds(day)), Degrees())
    polynomials, scales = search.relaxation.polynomials(search.relaxation.prices), search.relaxation.terms.scales

    def price(name: str, pressure: Any) -> Any:
        """In kJ/kg. A step's cost is its share of the mean power."""
        link = len(day.arcs) + list(day.nodes).index(name)
        slope, offset = scales[link, END]
        return -1000 * steps * np.polyval(polynomials[link, END, 0, ::-1], slope * pressure + offset)

    figure, ax = plt.subplots(figsize=(6.5, 4), layout="constrained")
    names, hours = [at_step(node, step) for step in day.steps], wave(steps, HOURS)["hour"]
    pressures = np.array([best.pressure[name] for name in names])
    base = np.mean([price(at_step("source", step), best.pressure[at_step("source", step)]) for step in day.steps])
    around, colours = np.linspace(pressures.min() - 1, pressures.max() + 1), plt.get_cmap("viridis")
    for name, hour in zip(names, hours, strict=True):
        ax.plot(around, price(name, around) - base, color=colours(hour / HOURS), linewidth=0.8)
    taken = [price(name, pressure) - base for name, pressure in zip(names, pressures, strict=True)]
    dots = ax.scatter(pressures, taken, c=hours, cmap=colours, vmin=0, vmax=HOURS, edgecolors="black", zorder=3)
    figure.colorbar(dots, label="hour", ticks=range(0, HOURS + 1, 6))
    ax.set(xlabel=f"pressure at {node} (bar)", ylabel="price above the source's mean (kJ/kg)")
    ax.set_title("The stand-in's day: a price for each hour, and the best schedule", fontsize=11)
    return figure


def ladder(rows: Sequence[Record]) -> str:
    """The range of the bound's share of the power, for each way."""
    sentences = []
    for way in (*MOMENTS, *RIVALS):
        shares = [(row["bound"] or 0.0) / row["power"] for row in rows if row["way"] == way]
        sentences.append(f"{way}: {min(shares):.1%} to {max(shares):.1%}")
    return f"The bound as a share of the schedule's power is, for {'; '.join(sentences)}."


def main() -> None:
    """Write and print the tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    add_redraw(options)
    run = Run("day_prices", args := options.parse_args())
    if args.redraw:
        for name in ("day_moments", "day_proof", "day_solves", "stationary_prices"):
            run.typeset_stored(name)
        return
    folder: Record = {"folder": str(args.gaslib)}
    first = slice(1 if args.quick else None)
    short, steps, limit = (2, 2, 0.5) if args.quick else (SHORT_STEPS, HOURS, RIVAL_SECONDS)
    days = (
        f"The days are periodic, with the exits at 1 + 0.1·sin(2πt/{HOURS} h) of the nomination and constant entries."
    )
    clocks = "The gap is the power over the bound, less 1. Limits are by the clock."

    rows = sweep.sweep(run, stationary, [folder | {"label": label} for label in STATIONARY[first]])
    by_lp = Column("lp", "by the LP", "MW", 3), Column("lp cpu", "CPU time", "s", 1)
    note = (
        "The first bound after the reductions and the tightening, by the box search's LP with the energy cut, and by "
        f"{ROUNDS} rounds of prices. GasLib-4197 has its decisions, which prices ignore. Valve limits hold at nodes."
    )
    columns: Sequence[Column] = (*by_lp, Column("bound", "by prices", "MW", 3), _CPU)
    caption = "Prices in stationary networks"
    run.table(Table("stationary_prices", caption, (Column("network"), *columns), rows, [note, gaslib.CREDIT]))

    cases = [folder | {"label": label, "steps": short, "limit": limit} for label in SHORT_DAYS[first]]
    rows = [row for found in sweep.sweep(run, by_moments, cases) for row in found["rows"]]
    method = (
        f"{days} They have {short} steps. Each set of moments gets {ROUNDS} rounds, in the first box alone. The "
        f"schedule, the hulls and minlp get {limit:g} s each. The hulls have no flow row, 3×3 points a pipe and 2×2×3 "
        f"a station; they bound that grid's model, not the true one, and SCIP branches on the stations. "
        f"{instances.MINLP} {clocks}"
    )
    columns = (Column("way", "moments, or method"), _BOUND, _GAP, _CPU, Column("status"))
    caption = "The bound of a day, by the moments that are tied"
    run.table(Table("day_moments", caption, columns, rows, [method, ladder(rows), gaslib.CREDIT], "day"))
    run.figure("day_prices", price_figure(str(args.gaslib), steps, "fork"))

    solves = [("stand-in 0", 4, 0.05, 60)] if args.quick else SOLVES
    cases = [folder | dict(zip(("label", "steps", "gap", "limit"), case, strict=True)) for case in solves]
    asked = Column("asked", "gap asked", "%", 1, 100), Column("limit", unit="s"), Column("status")
    times = Column("boxes"), _CPU, Column("wall", "wall time", "s", 1)
    solve_columns = (Column("network"), Column("steps"), *asked, _POWER, _BOUND, _GAP, *times)
    notes = [f"{days} {clocks} The times leave out compiling the loops, which is done once.", gaslib.CREDIT]
    run.table(Table("day_solves", "Solving a day", solve_columns, sweep.sweep(run, solved, cases), notes))

    columns = (_BOUND, _POWER, Column("size", unit="kB"), Column("compressed", unit="kB"))
    note = (
        f"The stand-in's day of {steps} steps, to {PROOF_GAP:.0%}. The time includes the search and two whole checks."
    )
    rows = sweep.sweep(run, proved, [folder | {"steps": 1 if args.quick else steps}])
    run.table(Table("day_proof", "A proof by prices", (*columns, _CPU), rows, [note]))


if __name__ == "__main__":
    launch(main)
