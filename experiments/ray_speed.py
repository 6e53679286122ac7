"""Two races: the box search against minlp, and a ray grid against a rectangular one."""

import statistics

import polytri
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.run import Record, Run, launch, parser

GAP, TIME_LIMIT = 0.001, 60
WAYS: dict[str, Record] = {
    "box search": {"physics": "true", "gap": GAP},
    "minlp": {"method": "minlp", "gap": GAP},
    "rays": {"rays": 20, "tighten": False},
    "rectangles": {"pipe_grid": (8, 20), "tighten": False},
}
SEARCH_COLUMNS = (
    Column("network"),
    Column("box search MW", "power", "MW", 4),
    Column("box search bound", "bound", "MW", 4),
    Column("minlp MW", "minlp", "MW", 4),
    Column("box search seconds", "time", "s", 2),
    Column("minlp seconds", "minlp", "s", 2),
    Column("speed-up", decimals=1),
)
GRID_COLUMNS = (
    Column("network"),
    Column("rays error", "rays", "bar", 4),
    Column("rectangles error", "8×20", "bar", 4),
    Column("rays seconds", "rays", "s", 2),
    Column("rectangles seconds", "8×20", "s", 2),
    Column("speed-up", decimals=1),
)


def race(folder: str, label: str, ours: str, theirs: str, repeats: int) -> Record:
    """One network, solved in two ways in turn. Each time is the median of the repeats."""
    network = instances.read(folder, label)
    instances.warm_up()
    solutions: dict[str, list[polytri.Solution]] = {ours: [], theirs: []}
    for _ in range(repeats):
        for way, found in solutions.items():
            found.append(polytri.solve(network, time_limit=TIME_LIMIT, **WAYS[way]))
    record: Record = {"network": label}
    for way, found in solutions.items():
        last = found[-1]
        values = {"status": last.status, "MW": last.objective, "bound": last.bound, "true MW": last.true_objective}
        values |= {"error": last.max_pressure_error, "flow error": last.max_flow_error, "nodes": last.nodes}
        values["seconds"] = statistics.median(solution.seconds for solution in found)
        record |= {f"{way} {key}": value for key, value in values.items()}
    return record | {"speed-up": record[f"{theirs} seconds"] / record[f"{ours} seconds"]}


def _outcome(rows: list[Record], ours: str, theirs: str) -> str:
    solved = sum(row[f"{ours} status"] == row[f"{theirs} status"] == "optimal" for row in rows)
    slower = ", ".join(row["network"] for row in rows if row["speed-up"] < 1) or "none"
    mean = statistics.geometric_mean(row["speed-up"] for row in rows)
    return (
        f"Both ways solve {solved} of the {len(rows)}. The geometric mean of the speed-ups is {mean:.1f}. "
        f"Networks with a speed-up under 1: {slower}."
    )


def search_table(rows: list[Record], repeats: int) -> Table:
    """The first race."""
    notes = [
        _outcome(rows, "box search", "minlp"),
        f"The box search runs with --physics true, and both ways with gap {GAP}, on one thread and on the same reduced "
        f"and tightened network. Times include the reductions, and are medians of {repeats} runs. "
        f"'At' gives the factor on all nominated flows. The stand-ins are not the paper's network. {instances.MINLP}",
        f"Its states miss the true laws by at most {max(row['box search error'] or 0 for row in rows):.0e} bar "
        f"and {max(row['box search flow error'] or 0 for row in rows):.0e} kg/s.",
        gaslib.CREDIT,
    ]
    return Table("ray_speed", "The box search against the nonlinear model in SCIP", SEARCH_COLUMNS, rows, notes)


def grid_table(rows: list[Record], repeats: int) -> Table:
    """The second race."""

    def power_error(way: str) -> str:
        return f"{max(abs(row[f'{way} MW'] / row[f'{way} true MW'] - 1) for row in rows):.1%}"

    notes = [
        _outcome(rows, "rays", "rectangles"),
        "Both are solved by branch-cut without tightening, with the default station grids: 2×6×5 ratio grids "
        f"beside rays, and 3×3×7 boxes beside rectangles. Times are medians of {repeats} runs. The error is the most "
        "by which an arc misses its true law. The stand-ins are not the paper's network.",
        f"The models' power differs from the true power of their own states by up to {power_error('rays')} on rays "
        f"and {power_error('rectangles')} on rectangles.",
    ]
    return Table("ray_grids", "20 rays against an 8×20 grid: pressure error and time", GRID_COLUMNS, rows, notes)


def main() -> None:
    """Write and print both tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    run = Run("ray_speed", args := options.parse_args())
    stand_ins, loaded, repeats = (instances.STAND_INS, instances.LOADED, 3)
    if args.quick:
        stand_ins, loaded, repeats = stand_ins[1:2], [], 1
    for label in loaded:  # a missing file stops the run now
        instances.read(args.gaslib, label)

    def raced(labels: list[str], ours: str, theirs: str) -> list[Record]:
        common = {"folder": str(args.gaslib), "ours": ours, "theirs": theirs, "repeats": repeats}
        return sweep.sweep(run, race, [{"label": label, **common} for label in labels])

    run.table(search_table(raced([*stand_ins, *loaded], "box search", "minlp"), repeats))
    run.table(grid_table(raced(stand_ins, "rays", "rectangles"), repeats))


if __name__ == "__main__":
    launch(main)
