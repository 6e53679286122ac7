"""The command that solves many cases."""

import argparse
import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import polytri
from polytri.cli.common import Commands, Options, add_command, amount, print_json, say, whole
from polytri.cli.network import NETWORK_HELP, chosen_network, holds_table, reading_options, with_reading_options
from polytri.cli.solve import add_solve_options, given_settings, stdout_to_stderr
from polytri.errors import InputError
from polytri.model.tolerances import SLACK
from polytri.plumbing.files import PICTURES, checked_suffix, write_atomically
from polytri.plumbing.markup import text_table
from polytri.studies.table import records_csv

_EXAMPLE = """\
polytri example valley -o valley.xlsx
polytri sweep valley.xlsx --loads 0.6:1.4:0.2 --physics true --jobs 1 -o loads.csv -o loads.png"""

_MOST_LOADS = 100_000
_MOST_ROWS_SHOWN = 60
"""If a longer table is saved, it is not printed too."""

SweepRows = Sequence[dict[str, Any]]


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, sweep, example=_EXAMPLE)
    add = parser.add_argument
    add("net", nargs="?", metavar="N.net", help=NETWORK_HELP)
    add("scenarios", nargs="*", metavar="S.scn", help="its nominations or folders of them, or the table of arcs")
    add("--loads", "--load", type=_loads, default=[1.0], help="factors such as 1,1.2, or FIRST:LAST:STEP; default: 1")
    add("--jobs", type=whole, metavar="N", help="cases at once; default: one per core")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster whose workers have polytri")
    add("--conflicts", action="store_true", help="explain each infeasible case, which may take 30 s each")
    formats = "save the table as .csv, or the plot as .png, .svg or .pdf; a killed sweep with a file resumes"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=formats)
    add_solve_options(with_reading_options(parser))


def _loads(text: str) -> list[float]:
    """Numbers and ranges, divided by commas. A range's steps are decimal ones, so that it meets its end."""
    loads: list[float] = []
    for part in text.split(","):
        first, *others = (Decimal(repr(amount(number))) for number in part.split(":"))
        if not others:
            loads.append(float(first))
            continue
        last, step = others[0], others[-1]
        if len(others) != 2 or not step or last < first:
            raise argparse.ArgumentTypeError(f"{part!r} is not a rising range such as 0.5:1.5:0.1")
        if (last - first) / step >= _MOST_LOADS:
            raise argparse.ArgumentTypeError(f"{part!r} has too many values, over {_MOST_LOADS:,}; take a larger step")
        loads += [float(first + count * step) for count in range(int((last - first) / step) + 1)]
    return loads


def sweep(options: Options) -> None:
    """Solve a network for many nominations and loads, on all cores or a cluster, and give one table."""
    from polytri.studies.batches.batch import WorkersLost
    from polytri.studies.batches.store import Store
    from polytri.studies.many import Sweep

    outputs = {path: checked_suffix(path, (".csv", *PICTURES)) for path in options.output}
    plan = Sweep(options.loads, given_settings(options), options.jobs, options.scheduler, options.conflicts)
    scenarios = _scenarios(options)
    store = Store(_beside(Path(options.output[0]))) if outputs else None
    try:
        with stdout_to_stderr():
            rows = plan.rows(scenarios, store)
    except (KeyboardInterrupt, WorkersLost) as reason:
        if store:
            say(f"the finished cases are kept in {store.folder}; run the same command again to resume")
        elif isinstance(reason, WorkersLost) and reason.finished:
            _show(reason.finished, options.json, is_saved=False)
        raise
    has_answer = any(row["status"] != "error" for row in rows)
    for path, suffix in outputs.items() if has_answer else ():
        if suffix == ".csv":
            write_atomically(path, records_csv(rows))
        else:
            polytri.plots.save(polytri.plots.plot_sweep(rows, objective=options.objective or "power"), path)
    if store:
        shutil.rmtree(store.folder, ignore_errors=True)
    if not has_answer:
        raise InputError(rows[0]["notes"])
    if store and store.reused:
        say(f"resumed after {store.reused:,} of {len(rows):,} cases")
    _show(rows, options.json, is_saved=".csv" in outputs.values())
    for path in outputs:
        say(f"wrote {path}")


def _beside(output: Path) -> Path:
    """The folder that holds the finished cases until the output is written."""
    return output.with_name(f".{output.name}.cases")


def _scenarios(options: Options) -> Iterable[Any]:
    from polytri.studies.many import gaslib_scenarios, given_scenarios

    if options.net is not None and not holds_table(options.net) and not options.seed:
        return gaslib_scenarios(options.net, options.scenarios, reading_options(options))
    arcs, *others = options.scenarios or [None]
    if others and not options.seed:
        raise InputError(f"{others[0]}: tables hold their one nomination; give only the nodes and the arcs")
    return given_scenarios(chosen_network(Options(**vars(options), scenario=arcs, load=1.0)))


def _show(rows: SweepRows, as_json: bool, is_saved: bool) -> None:
    if as_json:
        print_json({"rows": rows})
        return
    if len(rows) <= _MOST_ROWS_SHOWN or not is_saved:
        body = []
        for row in rows:
            powers = ("" if row[key] is None else f"{row[key]:.4f}" for key in ("objective", "bound"))
            body.append([row["scenario"], f"{row['load']:g}", row["status"], *powers])
        print(text_table(["scenario", "load", "status", "objective (MW)", "bound (MW)"], body) + "\n")
        for row in (row for row in rows if row["conflict"]):
            print(f"{row['scenario']} at {row['load']:g}: {row['conflict']}")
    print(", ".join(f"{count:,} {status}" for status, count in Counter(row["status"] for row in rows).items()))
    if worst := max(row["max_pressure_error"] or 0.0 for row in rows):
        print(f"the states miss the true laws by at most {worst:.2g} bar")
    if worst > SLACK:
        print("optimal means optimal on the grid; --physics true solves the true laws")
