"""Days: how soon there is a true schedule, the gap at a time limit beside minlp's, and the growth with the steps."""

import math
import time
from collections.abc import Sequence
from typing import Any

import polytri
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.days import wave
from support.run import Record, Run, launch, parser

HOURS = 24
GASLIB = ["GasLib-11 at 1.7", "GasLib-40 at 1.1", "GasLib-134 at 1.5"]
GROWTH = {"stand-in 0": (24, 96, 240), "GasLib-11 at 1.7": (24, 96, 240), "GasLib-134 at 1.5": (24, 96)}
WAYS: dict[str, Record] = {
    "refinement": {"physics": "true"},
    "minlp": {"method": "minlp"},
    "minlp, energy cut": {"method": "minlp", "energy_cut": True},
}

_FIRST_LIMIT = 600
_TIMES = (Column("cpu", "CPU time", "s", 1), Column("wall", "wall time", "s", 1))
FIRST_COLUMNS = (
    *(Column("network"), Column("steps"), Column("arcs"), Column("power", "mean power", "MW", 3)),
    *(*_TIMES, Column("cpu per step", "CPU per step", "ms", 0, scale=1000)),
)
GAP_COLUMNS = (
    *(Column("way", "method"), Column("first", "first schedule", "s", 1), Column("power", "mean power", "MW", 3)),
    *(Column("bound", unit="MW", decimals=3), Column("gap", unit="%", decimals=1, scale=100), *_TIMES),
)


def timed(folder: str, network: str, steps: int, **settings: Any) -> Record:
    """One solve. The times include laying out the day, and a schedule counts only if it is true."""
    given = instances.read(folder, network)
    polytri.solve(given, physics="true", gap=math.inf)  # loads the libraries
    cpu, wall = time.process_time(), time.monotonic()
    day = polytri.over_time(given, wave(steps, HOURS))
    solution = polytri.solve(day, **settings)
    cpu, wall = time.process_time() - cpu, time.monotonic() - wall
    power = solution.true_objective if solution.check and solution.check.is_true else None
    first = next((milestone.seconds for milestone in solution.history if milestone.best is not None), None)
    found = {"status": solution.status, "power": power, "bound": solution.bound, "first": first}
    return {"network": network, "steps": steps, "arcs": len(day.arcs), **found, "cpu": cpu, "wall": wall}


def first_schedule(**case: Any) -> Record:
    """A solve that stops at its first true schedule."""
    record = timed(**case, gap=math.inf, time_limit=_FIRST_LIMIT)
    return record | {"cpu per step": record["cpu"] / record["steps"]}


def at_the_limit(way: str, limit: float, **case: Any) -> Record:
    """A solve that goes on to the limit, or to a gap of 0.5%."""
    record = timed(**case, **WAYS[way], gap=0.005, time_limit=limit)
    power, bound = record["power"], record["bound"]
    is_closed = power is not None and record["status"] == "optimal" and not bound
    gap = 0.0 if is_closed else power / bound - 1 if power is not None and bound else None
    return record | {"way": way, "gap": gap, "case": f"{record['network']}, at most {limit:g} s"}


def growth(rows: Sequence[Record]) -> str:
    """By what factor the time grows with the steps."""
    sentences = []
    for network in dict.fromkeys(row["network"] for row in rows):
        solved = [row for row in rows if row["network"] == network and row["power"] is not None]
        if len(solved) > 1:
            steps, cpu = (solved[-1][key] / solved[0][key] for key in ("steps", "cpu"))
            sentences.append(f"On {network}, {steps:g} times the steps take {cpu:.1f} times the CPU time.")
    return " ".join(sentences)


def main() -> None:
    """Write and print the tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    add = options.add_argument
    add("--limit", type=float, default=120, help="seconds for each solve of the gaps' table (default: 120)")
    add("--variants", type=int, default=5, help="of the stand-in, in the gaps' table (default: 5)")
    args = options.parse_args()
    run = Run("day_schedules", args)
    sizes = dict.fromkeys([*instances.STAND_INS, *GASLIB], (HOURS,)) | GROWTH
    networks, steps, limit = [*instances.STAND_INS[: args.variants], *GASLIB], HOURS, args.limit
    if args.quick:
        sizes, networks, steps, limit = {"stand-in 0": (2, 4)}, ["stand-in 0"], 2, 0.3
    folder = {"folder": str(args.gaslib)}
    method = (
        f"Periodic days of {HOURS} h in equal steps, with the exits at 1 + 0.1·sin(2πt/{HOURS} h) times the nomination "
        "and constant entries."
    )

    cases = [folder | {"network": network, "steps": count} for network, counts in sizes.items() for count in counts]
    rows = sweep.sweep(run, first_schedule, cases)
    notes = [f"{method} Each solve stops at its first true schedule, which later ones improve on.", growth(rows)]
    run.table(Table("day_schedules", "The time to a true schedule", FIRST_COLUMNS, rows, [*notes, gaslib.CREDIT]))

    cases = [
        folder | {"network": name, "steps": steps, "way": way, "limit": limit} for name in networks for way in WAYS
    ]
    terms = (
        f"There are {steps} steps, and the limit is on the wall time. The gap is the power over the bound, less 1, and "
        "is missing where there is no true schedule or the bound is 0. Bounds are computed in floats. Refinement has "
        "the energy cut, and starts from stationary states. SCIP's minlp gets the same propagated bounds, but no start."
        " With the energy cut it gets all of its rows, with 12 tangents to each convex bound."
    )
    rows, notes = sweep.sweep(run, at_the_limit, cases), [f"{method} {terms}", gaslib.CREDIT]
    run.table(Table("day_gaps", "The gap of a day at the time limit", GAP_COLUMNS, rows, notes, "case"))


if __name__ == "__main__":
    launch(main)
