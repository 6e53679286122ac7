"""GasLib-582: two nominations at six loads, with and without the combined decisions."""

import time

import polytri
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.run import Record, Run, launch, parser

GAP, TARGET_SECONDS = 0.005, 10
LOADS = (0.7, 0.76, 0.82, 0.88, 0.94, 1)
MINLP_LOADS = (1,)
WAYS: dict[str, Record] = {"box search": {"physics": "true"}, "minlp": {"method": "minlp"}}
COLUMNS = (
    Column("load", decimals=2),
    *(
        column
        for way in WAYS
        for column in (
            Column(f"{way} status", way),
            Column(f"{way} MW", "best", "MW", 2),
            Column(f"{way} bound", "bound", "MW", 2),
            Column(f"{way} seconds", "CPU time", "s", 1),
        )
    ),
)


def solved(folder: str, nomination: str, load: float, has_decisions: bool, limit: float) -> Record:
    """One case, in both ways."""
    network = instances.read(folder, f"GasLib-582 {nomination} at {load}", has_decisions=has_decisions)
    instances.warm_up()
    record: Record = {"case": f"{nomination}, {'with' if has_decisions else 'without'} decisions", "load": load}
    for way, settings in WAYS.items():
        if way == "minlp" and load not in MINLP_LOADS:
            record |= dict.fromkeys(f"{way} {key}" for key in ("status", "MW", "bound", "seconds"))
            continue
        started = time.process_time()
        solution = polytri.solve(network, gap=GAP, time_limit=limit, **settings)
        values = {"status": solution.status.replace("_", " "), "MW": solution.objective, "bound": solution.bound}
        values["seconds"] = time.process_time() - started
        record |= {f"{way} {key}": value for key, value in values.items()}
    return record


def _seconds(row: Record, way: str) -> float:
    """The time to an answer."""
    return float(row[f"{way} seconds"] if row[f"{way} status"] in ("optimal", "infeasible") else "inf")


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    options.add_argument("--time-limit", type=float, default=40, help="seconds for each solve (default: 40)")
    run = Run("gaslib_582", args := options.parse_args())
    common = {"folder": str(args.gaslib), "limit": 1 if args.quick else args.time_limit}
    cases = [
        common | {"nomination": nomination, "load": load, "has_decisions": has_decisions}
        for has_decisions in (False, True)
        for nomination in ("freezing_1", "cold_5")
        for load in LOADS
    ]
    rows = sweep.sweep(run, solved, cases[-1:] if args.quick else cases)
    quick = {way: sum(_seconds(row, way) <= TARGET_SECONDS for row in rows) for way in WAYS}
    raced = [row for row in rows if row["minlp status"]]
    losses = [
        f"{row['case']} at {row['load']}" for row in raced if _seconds(row, "minlp") < _seconds(row, "box search")
    ]
    notes = [
        f"The box search is --physics true. Both ways have the same reductions, --gap {GAP}, one core, and a limit of "
        f"{common['limit']:g} s by the clock. Bounds and infeasibility are computed in floats. {instances.READING} "
        f"{instances.MINLP}",
        f"Of the {len(rows)} cases, the box search answers {quick['box search']} within {TARGET_SECONDS} s, and minlp "
        f"{quick['minlp']} of the {len(raced)} on which it ran. It is quicker on: {'; '.join(losses) or 'none'}.",
        gaslib.CREDIT,
    ]
    run.table(Table("gaslib_582", "GasLib-582 at six loads", COLUMNS, rows, notes, group="case"))


if __name__ == "__main__":
    launch(main)
