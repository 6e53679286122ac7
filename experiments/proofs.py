"""The time and size of proofs, beside minlp, which proves nothing."""

import gzip
import json
import statistics
import time

import polytri
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.run import Record, Run, launch, parser

GAP, LARGE_GAP = 0.001, 0.005
SMALL = [*instances.STAND_INS, *instances.LOADED, "GasLib-11 at 2", "GasLib-40 at 1.18"]
LARGE = "GasLib-582 freezing_1"
COLUMNS = (
    Column("network"),
    Column("claim"),
    Column("bound", unit="MW", decimals=4),
    Column("state", unit="MW", decimals=4),
    Column("steps"),
    Column("size", unit="kB"),
    Column("search", unit="s", decimals=2),
    Column("check", unit="s", decimals=2),
    Column("minlp", unit="s", decimals=2),
)


def proved(folder: str, label: str, limit: float, valve_limits: str | None = None) -> Record:
    """One proof, and on a small network minlp's time for the same gap."""
    network = instances.read(folder, label, valve_limits)
    for _ in range(2):  # so that no time goes to imports, or to loading compiled loops
        polytri.prove(gap=0.01)
    polytri.solve(method="minlp", gap=1)
    started = time.process_time()
    proof = polytri.prove(network, gap=GAP if label in SMALL else LARGE_GAP, time_limit=limit)
    has_proved = time.process_time()
    proof.verify()
    has_checked = time.process_time()
    rival = polytri.solve(network, method="minlp", gap=GAP, time_limit=limit) if label in SMALL else None
    return {
        "network": label + f", {valve_limits}" * bool(valve_limits),
        "claim": proof.claim + " so far" * bool(proof.notes),
        "bound": None if proof.bound is None else float(proof.bound),
        "state": None if proof.power is None else float(proof.power),
        "search": has_proved - started,
        "check": has_checked - has_proved,
        "minlp": rival and time.process_time() - has_checked,
        "minlp status": rival and rival.status,
        "steps": len(proof.data["steps"]),
        "size": round(len(gzip.compress(json.dumps(proof.data, separators=(",", ":")).encode(), 6)) / 1000),
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    options.add_argument("--time-limit", type=float, default=600, help="seconds for each proof (default: 600)")
    run = Run("proofs", args := options.parse_args())
    common = {"folder": str(args.gaslib), "limit": args.time_limit}
    cases = [common | {"label": label} for label in (SMALL[:1] if args.quick else SMALL)]
    if not args.quick:
        cases += [common | {"label": LARGE, "valve_limits": reading} for reading in ("inside", "nodes")]
    rows = sweep.sweep(run, proved, cases)
    ratios = {row["network"]: row["search"] / row["minlp"] for row in rows if row["minlp"]}
    notes = [
        f"The gap is {GAP:.1%}, and {LARGE_GAP:.1%} on GasLib-582. The limit is {args.time_limit:g} s by the clock, "
        "but the table has CPU times. The search includes a solve and a first check. Sizes are compressed. "
        "Bounds are rounded here, and exact in the proofs. GasLib-582 is given with both values of --valve-limits.",
        f"Where minlp ran, the search takes {statistics.geometric_mean(ratios.values()):.1f} times as long in the "
        f"geometric mean, and at worst {max(ratios.values()):.1f} times. {instances.MINLP}",
        gaslib.CREDIT,
    ]
    run.table(Table("proofs", "Proofs in the true physics", COLUMNS, rows, notes))


if __name__ == "__main__":
    launch(main)
