"""Each network's status, value, error and time: on the default grids, refined, and by minlp."""

import polytri

from support import gaslib, sweep
from support.run import Record, Run, launch, parser

INSTANCES = [
    *((f"stand-in {seed}", 1.0) for seed in range(5)),
    *(("11", load) for load in (1.0, 1.7, 1.8, 2.0)),
    *(("134", load) for load in (1.0, 1.25, 1.5)),
    *((name, 1.0) for name in ("24", "39", "40", "Integration", "582")),
    ("582", 0.5),
    *(("39", load) for load in (1.7, 2.0)),
]
WAYS: dict[str, Record] = {"minlp": {"method": "minlp"}, "4×10": {}, "0.01 bar": {"tolerance": 0.01}}


def solved(folder: str, name: str, load: float, way: str) -> Record:
    """One solve with tightening."""
    limit = 20 if name == "582" else 60
    solution = polytri.solve(gaslib.read(folder, name, load), time_limit=limit, **WAYS[way])

    def rounded(value: float | None, digits: int = 4) -> float | None:
        return value and round(value, digits)

    return {
        **{"network": name, "load": load, "solve": way, "status": solution.status, "MW": rounded(solution.objective)},
        **{"bound": rounded(solution.bound), "true MW": rounded(solution.true_objective)},
        **{"error (bar)": rounded(solution.max_pressure_error, 6), "seconds": round(solution.seconds, 2)},
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    run = Run("gaslib_instances", args := options.parse_args())
    instances = [("11", 1.8), ("Integration", 1.0)] if args.quick else INSTANCES
    for name, load in instances:  # a missing file stops the run now
        gaslib.read(args.gaslib, name, load)
    cases = [{"folder": str(args.gaslib), "name": n, "load": load, "way": way} for n, load in instances for way in WAYS]
    rows = sweep.sweep(run, solved, cases)
    pairs = list(zip(rows[:: len(WAYS)], rows[len(WAYS) - 1 :: len(WAYS)], strict=True))
    both = [(exact, ours) for exact, ours in pairs if exact["status"] == ours["status"] == "optimal"]
    worst = max(abs(ours["MW"] / exact["MW"] - 1) for exact, ours in both if exact["MW"])
    notes = [
        "4×10 and 0.01 bar are branch-cut on the default grids and with that tolerance. The time limit is 60 s, "
        "and 20 s for GasLib-582. The error is the most by which an arc misses its true law.",
        f"Refined values are within {worst:.3%} of minlp. minlp is the quicker of the two on "
        f"{sum(exact['seconds'] < ours['seconds'] for exact, ours in both)} of the {len(both)} that both solve.",
        gaslib.CREDIT,
    ]
    run.table("gaslib_instances", rows, notes)


if __name__ == "__main__":
    launch(main)
