"""GasLib-4197 with its combined decisions, by the box search and by minlp. It takes about 12 minutes."""

import time
from dataclasses import replace
from pathlib import Path

import polytri
from polytri.gas.arcs import ControlValve
from polytri.gas.data.decisions import Decision, Setting
from polytri.gas.data.network import Network
from polytri.studies.table import Column, Table

from support import gaslib, instances, sweep
from support.run import Record, Run, launch, parser

GAP = 0.005
WAYS: dict[str, Record] = {"box search": {"physics": "true"}, "minlp": {"method": "minlp"}}
AS_GIVEN, MAY_SHUT = "as given", "may shut"
CASES = (
    (AS_GIVEN, 1.0, "box search", 300),
    (AS_GIVEN, 1.0, "minlp", 100),
    (AS_GIVEN, 1.1, "box search", 150),
    (MAY_SHUT, 1.0, "box search", 120),
)
"""The decisions, the load, the way to solve and the time limit."""

COLUMNS = (
    Column("decisions"),
    Column("load", decimals=2),
    Column("solve"),
    Column("time limit", "limit", "s"),
    Column("status"),
    Column("MW", "best", "MW", 4),
    Column("bound", unit="MW", decimals=4),
    Column("gap", unit="%", decimals=1, scale=100),
    Column("seconds to a state", "first state", "s"),
    Column("seconds", "time", "s"),
    Column("CPU seconds", "CPU", "s"),
)
NOTES = (
    f"The box search is --physics true. Both ways have the same reductions, --gap {GAP} and --valve-limits nodes. "
    "The gap is (best − bound)/best, and the bound is computed in floats. Each best state is a true state of the whole "
    f"network. {instances.MINLP}",
    f"The row '{MAY_SHUT}' is a different problem, with weaker decisions than the file's: a control valve that they "
    "want active may be closed instead.",
    "The times leave out reading the files. The limits are by the clock.",
    gaslib.CREDIT,
)


def may_shut(network: Network) -> Network:
    """The network in which a decision that lets a control valve be active lets it be closed too."""

    def weaker(name: str, setting: Setting) -> Setting:
        is_regulating = isinstance(network.arcs[name], ControlValve) and "active" in setting.states
        return replace(setting, states=(*setting.states, "closed")) if is_regulating else setting

    def weakened(decision: Decision) -> Decision:
        return replace(decision, settings={name: weaker(name, own) for name, own in decision.settings.items()})

    groups = (replace(group, decisions=tuple(map(weakened, group.decisions))) for group in network.decisions)
    return replace(network, decisions=tuple(groups))


def solved(folder: str, name: str, decisions: str, load: float, way: str, limit: float) -> Record:
    """One solve."""
    path = gaslib.files(Path(folder), name)[0].with_suffix(".cdf")
    network = gaslib.read(folder, name, load, valve_limits="nodes", decisions=path)
    started = time.process_time()
    solution = polytri.solve(
        may_shut(network) if decisions == MAY_SHUT else network, time_limit=limit, gap=GAP, **WAYS[way]
    )
    best = solution.true_objective if solution.check and solution.check.is_true else None
    return {
        "decisions": decisions,
        "load": load,
        "solve": way,
        "time limit": limit,
        "status": solution.status.replace("_", " "),
        "MW": best,
        "bound": solution.bound,
        "gap": None if best is None else 1 - (solution.bound or 0.0) / best if best > 1e-4 else 0.0,
        "seconds to a state": next((at for at, power, _ in solution.history if power is not None), None),
        "seconds": solution.seconds,
        "CPU seconds": time.process_time() - started,
        "stations": " ".join(arc for arc, power in solution.check.power.items() if power > 1e-4)
        if solution.check
        else "",
    }


def main() -> None:
    """Write and print the table. A quick run gives GasLib-582 one second instead."""
    options = parser(__doc__)
    sweep.add_options(options)
    gaslib.add_option(options)
    run = Run("gaslib_4197", args := options.parse_args())
    name, cases = ("582", [(MAY_SHUT, 1.0, "box search", 1)]) if args.quick else ("4197", CASES)
    keys, files = ("decisions", "load", "way", "limit"), {"folder": str(args.gaslib), "name": name}
    rows = sweep.sweep(run, solved, [files | dict(zip(keys, case, strict=True)) for case in cases])
    run.table(Table("gaslib_4197", f"GasLib-{name} with its combined decisions", COLUMNS, rows, list(NOTES)))


if __name__ == "__main__":
    launch(main)
