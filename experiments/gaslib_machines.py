"""Real compressors: the ideal optimum beside the real one and the least fuel, and a real unit's junction."""

import threading
import time
from typing import Any

import numpy as np

import polytri
from polytri.gas.arcs.machines import chosen_units
from polytri.plumbing.deadline import deadline
from polytri.solving.api import solved
from polytri.solving.solver import new_solver
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.run import Record, Run, add_redraw, launch, parser

GAP, LARGE_GAP = 0.001, 0.01
SECONDS, FUEL_SECONDS = 120, 20
SMALL = [
    *("GasLib-11 at 1.7", "GasLib-11 at 1.7, recycling"),
    *(f"GasLib-39 set01 at {load}" for load in (1.7, 1.8, 2)),
    *(f"GasLib-39 set03 at {load}" for load in (1, 1.2, 1.4, 1.6)),
    *(f"GasLib-39 set05 at {load}" for load in (1.4, 1.7, 2)),
]
LARGE = [*(f"GasLib-582 freezing_1 at {load}" for load in (0.8, 0.9, 1)), "GasLib-582 cold_5 at 0.7"]
COLUMNS = (
    Column("case"),
    Column("ideal MW", "ideal", "MW", 3),
    Column("ideal runs", "machines can run it"),
    Column("status"),
    Column("MW", "real", "MW", 3),
    Column("bound", "bound", "MW", 3),
    Column("its fuel", "its fuel", "MW", 2),
    Column("least fuel", "least fuel found", "MW", 2),
    Column("fuel bound", "bound", "MW", 2),
    Column("seconds", "solve", "s", 1),
    Column("minlp seconds", "minlp", "s", 1),
    Column("proof seconds", "prove", "s", 1),
)
JUNCTION_COLUMNS = (
    Column("station"),
    Column("flow row"),
    Column("size", "λ"),
    Column("vertices"),
    Column("core", "core facets"),
    Column("share", "gap closed", "%", 1, 100),
)
SHARE = 0.95


def _timed(limit: float, function: Any, *arguments: Any, **settings: Any) -> tuple[Any, float]:
    """The result and its processor time, which is limited. So other work on the machine does not cut a run short."""
    started, is_done = time.process_time(), threading.Event()
    with deadline(None) as own:

        def watch() -> None:
            while not is_done.wait(0.2):
                if time.process_time() - started > limit:
                    own.expire()

        threading.Thread(target=watch, daemon=True).start()
        try:
            return function(*arguments, time_limit=10 * limit, **settings), time.process_time() - started
        finally:
            is_done.set()


def _without_conflict(network: polytri.Network, **settings: Any) -> polytri.Solution:
    return solved(new_solver(network, settings), find_conflict=False)[0]


def compared(folder: str, label: str) -> Record:
    """One case with ideal stations, and with its machines for the least power and for the least fuel."""
    name, is_large = label.removesuffix(", recycling"), label in LARGE
    ideal = instances.read(folder, name, has_decisions=is_large)
    real = instances.read(folder, name, has_decisions=is_large, has_machines=True, recycle=name != label)
    settings = {"gap": LARGE_GAP if is_large else GAP}
    instances.warm_up()
    plan, _ = _timed(SECONDS, polytri.solve, ideal, physics="true", **settings)
    row, seconds = _timed(SECONDS, _without_conflict, real, physics="true", **settings)
    record: Record = dict.fromkeys(column.key for column in COLUMNS)
    record |= {"case": label, "ideal MW": plan.objective, "status": row.status.replace("_", " "), "seconds": seconds}
    record |= {"MW": row.objective, "bound": row.bound}
    if plan.check:
        record["ideal runs"] = polytri.check_state(real, plan.pressure, plan.flow, {}).is_true
    if row.check:
        frugal, _ = _timed(FUEL_SECONDS, polytri.solve, real, objective="fuel", **settings)
        record["its fuel"] = sum(unit["fuel"] for unit in row.records("machines"))
        record |= {"least fuel": frugal.objective, "fuel bound": frugal.bound}
    if not is_large:
        found, seconds = _timed(SECONDS, _without_conflict, real, method="minlp", **settings)
        record["minlp seconds"] = seconds if found.status == row.status else None
    if not is_large or row.status == "infeasible":
        proof, seconds = _timed(SECONDS, polytri.prove, real, **settings)
        record["proof seconds"] = None if proof.notes else seconds
    return record


def junction(folder: str, station: str, has_flow_row: bool, size: int) -> Record:
    """The junction of a station's outlet and a pipe. The ideal station has even boxes over the real one's ranges."""
    network = instances.read(folder, "GasLib-11", has_machines=True)
    ((arc, unit), *_) = chosen_units(network, None, None)
    segment = polytri.machine_segment(network, arc.name, unit.name, [45, 55], heads=2, flows=size, decimals=0)
    real_values = segment.quantities

    def lines(quantity: str, count: int) -> Any:
        values = real_values[quantity]
        return np.linspace(float(min(values)), float(max(values)), count).round()

    if station == "ideal":
        segment = polytri.box_segment([45, 55], lines("pressure", 2), lines("flow", len(segment) // 4), end="outlet")
    pipe = polytri.pipe_segment(lines("pressure", 3), lines("flow", 3), 0.008, end="inlet")
    found = polytri.Junction([segment], [pipe], flow_balance=has_flow_row)
    core = polytri.core_facets(found, share=SHARE)
    counts = {"size": len(segment) + len(pipe), "vertices": polytri.count_vertices(found), "core": core.count}
    return {"station": station, "flow row": has_flow_row, **counts, "share": core.share}


def _notes(rows: list[Record]) -> list[str]:
    planned = [row for row in rows if row["ideal runs"] is not None]
    raced = [row for row in rows if row["case"] in SMALL]
    losses = [row["case"] for row in raced if (row["minlp seconds"] or float("inf")) < row["seconds"] - 0.1]
    return [
        f"Shaft power at 15 °C. The gap is {GAP}, and for GasLib-582 {LARGE_GAP}; a run has {SECONDS} s of "
        f"processor time, and one for fuel {FUEL_SECONDS} s. The times are those "
        "for the real optimum, without the search for a conflict; that of prove "
        "includes its solve and the exact check. A dash is a run that was not made, or did not finish. Bounds are "
        f"computed in floats. {instances.READING} It has its decisions, and the real fuel curves of a second copy.",
        f"The machines can run {sum(row['ideal runs'] for row in planned)} of the {len(planned)} ideal optima. "
        f"minlp is quicker by over 0.1 s on: {'; '.join(losses) or 'none'}. {instances.MINLP}",
        gaslib.CREDIT,
    ]


def main() -> None:
    """Write and print the tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    add_redraw(options)
    run = Run("gaslib_machines", args := options.parse_args())
    if args.redraw:
        for name in ("gaslib_machines", "machine_junctions"):
            run.typeset_stored(name)
        return
    common, labels = {"folder": str(args.gaslib)}, SMALL[:2] if args.quick else SMALL + LARGE
    rows = sweep.sweep(run, compared, [common | {"label": label} for label in labels])
    run.table(Table("gaslib_machines", "Ideal stations and real machines", COLUMNS, rows, _notes(rows)))
    cases = [
        common | {"station": station, "has_flow_row": has_flow_row, "size": 2 if args.quick else 4}
        for has_flow_row in (False, True)[: 2 - args.quick]
        for station in ("ideal", "real")
    ]
    notes = [
        "The outlet of GasLib-11's turbo compressor meets a pipe with a 3×3 grid. The real segment has two inlet "
        "pressures, two heads, and volume flows that include the diagram's corners. The ideal one has as many points, "
        "in even boxes over the same ranges. The station's values are rounded to whole bar and kg/s. The core facets "
        f"are those that close about {SHARE:.0%} of the gap of Gaussian objectives.",
        gaslib.CREDIT,
    ]
    rows = sweep.sweep(run, junction, cases)
    run.table(Table("machine_junctions", "The junction of a real compressor", JUNCTION_COLUMNS, rows, notes))


if __name__ == "__main__":
    launch(main)
