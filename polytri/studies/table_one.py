"""The paper's Table 1 on invented networks of several shapes, beside the paper's printed rows."""

import functools
import math
import subprocess
import sys
import time
import timeit
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from polytri.exact.numbers import whole_number
from polytri.proofs.api import prove
from polytri.settings import RELAXATIONS
from polytri.solving.api import solve
from polytri.studies.cases import Runner, run_cases, shifted_geometric_mean
from polytri.studies.networks import TOPOLOGIES, invented_network
from polytri.studies.paper import TABLE_1
from polytri.studies.table import Column, Record, Table

if TYPE_CHECKING:
    import pandas as pd

TIME_LIMIT, PROOF_TIME_LIMIT = 90, 30
GRIDS = ("4x10", "8x20")
METHODS = ("binary", "log", "relaxed", "cuts", "branch", "branch-cut")
EXACT_METHODS = ("binary", "log", "branch", "branch-cut", "minlp")
SEEDS_PER_SHAPE = 2

_PROVEN_WITHIN = 3e-6
"""A proof's own gap, and twice as much for the tolerances of a solver in floats."""

_PAPER = "paper (reference)"
_OURS = "ours"
_AS_IN_THE_PAPER = "ours, cuts as in the paper"
_SEPARATORS = "ours, separators on"

_SETTINGS: dict[str, Record] = {
    _OURS: {},
    _AS_IN_THE_PAPER: {"cut_rounds": "exhaustive", "cut_junctions": ("pipe-pipe",), "flow_row": "never"},
    _SEPARATORS: {"solver_cuts": True},
}
_KEPT = ("status", "objective", "root_bound", "true_objective", "nodes", "solver_cuts", "user_cuts", "seconds")

_COLUMNS = (
    Column("pipes", "pipe grid"),
    Column("method"),
    Column("solver cuts"),
    Column("user cuts", "junction cuts"),
    Column("value", unit="MW", decimals=3),
    Column("error", unit="%", decimals=2, scale=100),
    Column("nodes"),
    Column("seconds", "time", "s", 2),
    Column("solved"),
    Column("proven"),
)


class Study(NamedTuple):
    """Table 1, its times by the networks' shape, and the single solves behind both."""

    table: Table
    by_shape: list[Record]
    runs: list[Record]


def table_one(quick: bool = False, *, seed: int = 0) -> "pd.DataFrame":
    """The paper's Table 1: its printed rows, and ours as solved on this machine, which takes about six minutes.

    Parameters
    ----------
    quick : bool
        Solve one network on the coarse grid only, in a few seconds.
    seed : int
        The seed of the invented networks.

    Returns
    -------
    pandas.DataFrame
        A row per method and grid, with its value, cuts, nodes and seconds. The frame's `attrs` hold the notes.

    Examples
    --------
    >>> table = table_one(quick=True)
    >>> table[table["source"] == "ours"]["method"].tolist()
    ['binary', 'log', 'relaxed*', 'cuts*', 'branch', 'branch-cut', 'minlp']
    """
    return table_one_study(quick, seed).table.to_pandas()


def table_one_study(quick: bool = False, seed: int = 0, runner: Runner = run_cases) -> Study:
    """The `Study` behind `table_one`."""
    seed = whole_number(seed, "seed")
    first = [("stand-in", seed)]
    networks = first if quick else [(shape, seed + step) for shape in TOPOLOGIES for step in range(SEEDS_PER_SHAPE)]
    grids = GRIDS[:1] if quick else GRIDS
    plan = [(_OURS, grid, method, networks) for grid in grids for method in METHODS]
    plan.append((_OURS, "", "minlp", networks))
    if not quick:
        plan += [(_AS_IN_THE_PAPER, grid, method, first) for grid in grids for method in ("binary", "cuts")]
        plan += [(_SEPARATORS, grids[0], method, first) for method in ("binary", "log")]
        plan.append((_SEPARATORS, "", "minlp", first))
    cases = [
        {"source": source, "grid": grid, "method": method, "shape": shape, "seed": number}
        for source, grid, method, some in plan
        for shape, number in some
    ]
    runs = runner(timed_solve, cases)
    models = [{"grid": grid, "shape": shape, "seed": number} for grid in grids for shape, number in networks]
    proofs = runner(timed_proof, models)
    runs = [run | {"is_proven": _is_proven(run, proofs)} for run in runs]
    ours = [run for run in runs if run["source"] == _OURS]
    references = _matching(ours, method="minlp", status="optimal")
    optimum = {(run["shape"], run["seed"]): run["objective"] for run in references}

    records = _paper_records()
    for source, grid, method, _ in plan:
        records.append(_summary(_matching(runs, source=source, grid=grid, method=method), optimum))
    shapes = _by_shape(ours, grids[-1])
    notes = [_method_note(len(networks)), _error_note(ours, grids, optimum), _speed_note(ours, shapes, grids[-1])]
    notes += [_agreement_note(ours), _proof_note(proofs)]
    caption = "The paper's Table 1, beside the same comparison on invented networks"
    return Study(Table("table1", caption, _COLUMNS, records, notes, group="group"), shapes, runs)


@functools.cache
def _warm_up() -> None:
    """Load every library once, so that the first timed solve does not pay for it."""
    solve(method="branch-cut", pipe_grid=(2, 3), compressor_grid=(2, 2, 2), tighten=False)


def timed_solve(source: str, grid: str, method: str, shape: str, seed: int) -> Record:
    """One solve, with its case."""
    _warm_up()
    settings = {} if (source, method) == (_AS_IN_THE_PAPER, "binary") else dict(_SETTINGS[source])
    if grid:
        settings["pipe_grid"] = tuple(map(int, grid.split("x")))
    solution = solve(invented_network(shape, seed), method=method, tighten=False, time_limit=TIME_LIMIT, **settings)
    case = {"source": source, "shape": shape, "seed": seed, "grid": grid, "method": method}
    results = {key: getattr(solution, key) for key in _KEPT}
    return case | {"separators": source == _SEPARATORS} | results | {"broken_pipes": len(solution.broken_pipes)}


def timed_proof(grid: str, shape: str, seed: int) -> Record:
    """What `prove` establishes about the optimum of one network on one grid."""
    started, pipe_grid = time.perf_counter(), tuple(map(int, grid.split("x")))
    proof = prove(invented_network(shape, seed), pipe_grid=pipe_grid, tighten=False, time_limit=PROOF_TIME_LIMIT)
    is_closed = proof.power is not None and not proof.notes
    bound = float(proof.bound) if is_closed and proof.bound is not None else None
    return {"grid": grid, "shape": shape, "seed": seed, "bound": bound, "seconds": time.perf_counter() - started}


def _is_proven(run: Record, proofs: Sequence[Record]) -> bool | None:
    """Whether a closed proof confirms the run's value. It is None for a run that claims no optimum on a grid."""
    if not run["grid"] or run["method"] in RELAXATIONS:
        return None
    (proof,) = _matching(proofs, grid=run["grid"], shape=run["shape"], seed=run["seed"])
    if proof["bound"] is None or run["objective"] is None:
        return False
    return math.isclose(run["objective"], proof["bound"], rel_tol=_PROVEN_WITHIN)


def _proof_note(proofs: Sequence[Record]) -> str:
    closed = [proof for proof in proofs if proof["bound"] is not None]
    longest = f" The longest took {max(proof['seconds'] for proof in closed):.1f} s." if closed else ""
    return (
        f"A value counts as proven if it is within {_PROVEN_WITHIN:g} of its size from a bound that the exact checker "
        f"has confirmed to be the grid's optimum, to a millionth. With {PROOF_TIME_LIMIT} s each, {len(closed)} of the "
        f"{len(proofs)} proofs were finished.{longest} Their time is not in the table."
    )


def _matching(runs: Sequence[Record], **wanted: object) -> list[Record]:
    return [run for run in runs if all(run[key] == value for key, value in wanted.items())]


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if len(known) == len(values) else None


def _seconds(runs: Sequence[Record]) -> float:
    return shifted_geometric_mean((run["seconds"] for run in runs), 1)


def _relative_error(run: Record, key: str, optimum: dict[tuple[str, int], float]) -> float | None:
    true_optimum = optimum.get((run["shape"], run["seed"]))
    return run[key] / true_optimum - 1 if run[key] is not None and true_optimum else None


def _paper_records() -> list[Record]:
    return [
        {
            "source": _PAPER,
            "pipes": "{}x{}".format(*row.pipe_grid),
            "method": row.method + "*" * (row.method in RELAXATIONS),
            "solver cuts": row.solver_cuts,
            "user cuts": row.user_cuts,
            "value": row.value,
            "seconds": row.seconds,
            **dict.fromkeys(("nodes", "root bound", "error", "solved", "proven")),
            "group": "The paper's printed values, for its own network, solver and machine",
        }
        for row in TABLE_1
    ]


def _summary(runs: Sequence[Record], optimum: dict[tuple[str, int], float]) -> Record:
    """One row over these runs, which differ only in their network."""
    source, method = runs[0]["source"], runs[0]["method"]
    groups = {
        _OURS: f"Ours: means of {len(runs)} networks" if len(runs) > 1 else "Ours: one network",
        _AS_IN_THE_PAPER: "Ours, one network: pipe–pipe cuts until none is violated, as in the paper",
        _SEPARATORS: "Ours, one network: with SCIP's own separators",
    }
    return {
        "source": source,
        "pipes": runs[0]["grid"] or None,
        "method": method + "*" * (method in RELAXATIONS),
        "solver cuts": _mean([run["solver_cuts"] for run in runs]),
        "user cuts": _mean([run["user_cuts"] for run in runs]),
        "value": _mean([run["objective"] for run in runs]),
        "seconds": _seconds(runs),
        "nodes": shifted_geometric_mean((run["nodes"] for run in runs), 10),
        "root bound": _mean([run["root_bound"] for run in runs]),
        "error": _mean([_relative_error(run, "objective", optimum) for run in runs]),
        "solved": f"{len(_matching(runs, status='optimal'))} of {len(runs)}",
        "proven": None if runs[0]["is_proven"] is None else f"{len(_matching(runs, is_proven=True))} of {len(runs)}",
        "group": groups[source],
    }


def _by_shape(ours: Sequence[Record], grid: str) -> list[Record]:
    """For each shape of network, the seconds of each exact method on this grid."""
    records = []
    for shape in dict.fromkeys(run["shape"] for run in ours):
        runs = [run for run in _matching(ours, shape=shape) if run["grid"] in (grid, "")]
        seconds = {method: _seconds(_matching(runs, method=method)) for method in EXACT_METHODS}
        records.append({"shape": shape, **seconds})
    return records


def _method_note(networks: int) -> str:
    family = f"There are {SEEDS_PER_SHAPE} of each of {len(TOPOLOGIES)} shapes; the one network is the stand-in. "
    return (
        "Our networks are invented, with ten pipes and three stations like the paper's, whose data are unknown. "
        + family * (networks > 1)
        + "Bounds are not tightened (--no-tighten), stations are 3×3×7, and SCIP's own separators are off unless "
        "the group says otherwise; minlp's cuts then enforce its nonlinear laws, and it never presolves. "
        "A star marks a relaxation, whose value is no optimum. "
        "The error is against minlp. Times (shift 1 s) and nodes (shift 10) are shifted "
        f"geometric means. A time covers building and solving the model, and is at most {TIME_LIMIT} s."
    )


def _error_note(ours: Sequence[Record], grids: Sequence[str], optimum: dict[tuple[str, int], float]) -> str:
    """The error on each grid, split at the true power of the state that was found."""
    errors, of_states = [], []
    for grid in grids:
        runs = _matching(ours, grid=grid, method="branch")
        error = _mean([_relative_error(run, "objective", optimum) for run in runs])
        of_state = _mean([_relative_error(run, "true_objective", optimum) for run in runs])
        if error is None or of_state is None:
            return "Some solves found no state or no optimum, so the error cannot be split into its parts."
        errors.append(error)
        of_states.append(of_state)
    of_stations = [error - of_state for error, of_state in zip(errors, of_states, strict=True)]

    def by_grid(shares: Sequence[float]) -> str:
        return " and ".join(f"{share:+.1%} at {grid}" for share, grid in zip(shares, grids, strict=True))

    trend = ""
    if len(grids) > 1:
        trend = f", so it {'falls' if abs(errors[-1]) < abs(errors[0]) else 'does not fall'} on the finer pipe grid"
    return (
        f"The error of branch is {by_grid(errors)}{trend}. It is the sum of two parts. The stations' grid misjudges "
        f"the power of the state found by {by_grid(of_stations)}, and the state's true power differs from the "
        f"optimum by {by_grid(of_states)}."
    )


def _start_up_seconds() -> float:
    """What a fresh process needs to load the solver: the best of three."""
    command = [sys.executable, "-c", "import polytri.solving.api, polytri.polyhedra.separation.methods"]
    return min(timeit.repeat(lambda: subprocess.run(command, capture_output=True, check=False), number=1, repeat=3))


def _speed_note(ours: Sequence[Record], shapes: Sequence[Record], grid: str) -> str:
    seconds = {method: _seconds(_matching(ours, grid=grid, method=method)) for method in METHODS}
    start_up = _start_up_seconds()

    def spread(rival: str, overhead: float = 0.0) -> str:
        ratios = [(shape[rival] + overhead) / (shape["branch-cut"] + overhead) for shape in shapes]
        return f"{min(ratios):.1f}" if len(ratios) == 1 else f"{min(ratios):.1f} to {max(ratios):.1f}"

    quicker = [shape["shape"] for shape in shapes if shape["minlp"] < shape["branch-cut"]]
    stopped = len(ours) - len(_matching(ours, status="optimal"))
    return (
        f"At {grid}, branch-cut is {spread('binary')} times as fast as binary and {spread('log')} times as fast as "
        f"log{', by shape' * (len(shapes) > 1)}. With the {start_up:.1f} s that a process needs to start, the "
        f"first figure is {spread('binary', start_up)}. It takes {seconds['branch-cut'] / seconds['branch']:.2f} "
        "times as long as branch, which has no cuts. Dropping the pipes' binaries alone (relaxed) is "
        f"{seconds['binary'] / seconds['relaxed']:.1f} times as fast as binary. "
        f"Shapes on which minlp is quicker than branch-cut: {', '.join(quicker) or 'none'}."
        + f" {stopped} of the solves reached no optimum, and count with the time that they took."
        * bool(stopped)
    )


def _agreement_note(ours: Sequence[Record]) -> str:
    optima: dict[tuple[object, ...], list[float]] = {}
    for run in _matching(ours, status="optimal"):
        if run["grid"] and run["method"] not in RELAXATIONS:
            optima.setdefault((run["shape"], run["seed"], run["grid"]), []).append(run["objective"])
    spreads = [max(values) - min(values) for values in optima.values() if len(values) > 1]
    if not spreads:
        return "No two exact methods reached an optimum on the same network and grid, so none are compared."
    return f"The optima of binary, log, branch and branch-cut differ by at most {max(spreads):.1g} MW on any network."
