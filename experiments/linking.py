"""Where does linking pay? Formulations of systems on hydropower and pooling models, in SCIP and HiGHS."""

import math
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import highspy
from pyscipopt import SCIP_PARAMSETTING

import polytri
from polytri.embedding.core_rows import objectives_over
from polytri.studies.cases import shifted_geometric_mean
from polytri.studies.table import Column, Table

from support import other_fields, sweep
from support.run import Record, Run, launch, parser

FAMILIES: dict[str, Callable[..., other_fields.Instance]] = {
    "hydropower": other_fields.hydropower,
    "pooling": other_fields.pooling,
}
EXTRAS = ("alone", "hull", "cuts", "core", "merged grid")
SOLVERS = ("SCIP", "HiGHS")
GAP = 1e-4
CORE_FACETS = 30
CUT_ROUNDS = 30
CUT_TOLERANCE = 1e-4


class Group(NamedTuple):
    """Instances of one size, the formulations of the set condition that they get, the seconds allowed, and how many."""

    name: str
    family: str
    size: tuple[int, ...]
    bases: tuple[str, ...]
    limit: float
    seeds: int


GROUPS = (
    Group("2 plants over 3 hours", "hydropower", (2, 3), ("binary", "log"), 15, 5),
    Group("2 plants over 8 hours", "hydropower", (2, 8), ("log",), 30, 5),
    Group("6 pools", "pooling", (6,), ("binary", "log"), 10, 3),
)
QUICK = (Group("1 hour", "hydropower", (1, 1), ("log",), 0.1, 1), Group("1 pool", "pooling", (1,), ("log",), 0.1, 1))

Added = list[tuple[polytri.System, list[str]]]
"""Each use's system, and the names of its λ."""


def build(family: str, seed: str, size: Sequence[int], base: str, extra: str, *, callback: bool) -> tuple[Any, Added]:
    """The SCIP model. Uses of the same functions share their system and its core facets."""
    instance = FAMILIES[family](seed, *size)
    instance.model.hideOutput()
    instance.model.setSeparating(SCIP_PARAMSETTING.OFF)  # before ours is added, which stays on
    formulation = [base, *([extra] if extra in ("hull", "core") or (extra == "cuts" and callback) else [])]
    prepared, added = {}, []
    for functions, variables in instance.uses:
        if functions not in prepared:
            system, quantities = functions.system(merged=extra == "merged grid")
            core = None
            if extra == "core":
                core = polytri.core_facets(system, CORE_FACETS, objectives=objectives_over(system, quantities.values()))
            prepared[functions] = system, quantities, core
        system, quantities, core = prepared[functions]
        tie = {quantities[name]: variable for name, variable in variables.items()}
        embedding = polytri.add_junction(instance.model, system, None, formulation, tie=tie, core=core)
        added.append((system, [weight.name for weight in embedding.lambdas]))
    return instance.model, added


def in_highs(model: Any) -> Any:
    """The same model in HiGHS, on one thread."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    with tempfile.TemporaryDirectory() as folder:
        model.writeProblem(path := str(Path(folder, "model.mps")), verbose=False)
        highs.readModel(path)
    return highs


def relaxation(highs: Any, added: Added, rounds: int) -> float:
    """The LP's value after up to so many rounds of cuts, which stay in the model."""
    separators = {system: polytri.Separator(system) for system, _ in added}
    columns = [[highs.getColByName(name)[1] for name in names] for _, names in added]
    highs.setOptionValue("solve_relaxation", True)
    highs.clearSolver()
    highs.run()
    for _ in range(rounds):
        values, rows = highs.getSolution().col_value, highs.getNumRow()
        for (system, _), own in zip(added, columns, strict=True):
            answer = separators[system].separate([values[j] for j in own], tolerance=CUT_TOLERANCE)
            if answer.status == "cut":
                cut = separators[system].round_cut(answer)
                indices = [own[j] for j in cut.coefficients]
                highs.addRow(-math.inf, cut.rhs, len(indices), indices, list(cut.coefficients.values()))
        if highs.getNumRow() == rows:
            break
        highs.run()
    value = float(highs.getInfo().objective_function_value)
    highs.setOptionValue("solve_relaxation", False)
    highs.clearSolver()
    return value


def trial(family: str, seed: str, size: Sequence[int], base: str, extra: str, solver: str, limit: float) -> Record:
    """One solve. Its time includes building the model, with any listing and cutting."""
    started = time.process_time()
    model, added = build(family, seed, size, base, extra, callback=solver == "SCIP")
    record: Record = {"family": family, "seed": seed, "base": base, "extra": extra, "solver": solver}
    if solver == "SCIP":
        building = time.process_time() - started
        model.setParams({"limits/gap": GAP, "limits/time": max(limit - building, 0), "timing/clocktype": 1})
        model.optimize()
        is_solved, nodes = model.getStatus() in ("optimal", "gaplimit"), model.getNTotalNodes()
        best = model.getPrimalbound() if model.getNSols() else None
    else:
        highs = in_highs(model)
        if extra == "cuts":
            relaxation(highs, added, CUT_ROUNDS)
        building = time.process_time() - started
        highs.setOptionValue("mip_rel_gap", GAP)
        highs.cbMipInterrupt += lambda event: event.interrupt(time.process_time() - started > limit)
        highs.run()
        info, is_solved = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        best, nodes = info.objective_function_value if info.primal_solution_status else None, info.mip_node_count
    record |= {"solved": is_solved, "best": best, "nodes": nodes, "seconds": time.process_time() - started}
    if solver == "HiGHS":  # the LP is the same for both solvers
        record["LP"] = relaxation(highs, added, 0)
    return record | {"building": building}


def summary(sample: Sequence[Record]) -> list[Record]:
    """One row per group and method. A gap is measured from the best value that any method found on the same grids."""

    def problem(record: Record) -> tuple[str, str, bool]:
        return record["group"], record["seed"], record["extra"] == "merged grid"

    best: dict[tuple[str, str, bool], float] = {}
    for record in sample:
        best[problem(record)] = max(best.get(problem(record), -math.inf), record["best"] or -math.inf)
    rows = []
    for group, base, extra in dict.fromkeys((r["group"], r["base"], r["extra"]) for r in sample):
        some = [r for r in sample if (r["group"], r["base"], r["extra"]) == (group, base, extra)]
        gaps = [r["LP"] / best[problem(r)] - 1 for r in some if "LP" in r and best[problem(r)] > 0]
        method = base if extra == "alone" else f"{base}, {extra}"
        row: Record = {"group": group, "method": method, "gap": statistics.mean(gaps) if gaps else None}
        for solver in SOLVERS:
            runs = [r for r in some if r["solver"] == solver]
            row[f"{solver} solved"] = sum(r["solved"] for r in runs)
            row[f"{solver} nodes"] = round(shifted_geometric_mean([r["nodes"] for r in runs], 10))
            row[f"{solver} seconds"] = shifted_geometric_mean([r["seconds"] for r in runs], 1)
        rows.append(row)
    return rows


def quickest(rows: Sequence[Record]) -> str:
    """A sentence on the winner for each group and solver."""
    parts = []
    for group, solver in product(dict.fromkeys(row["group"] for row in rows), SOLVERS):
        seconds = {row["method"]: row[f"{solver} seconds"] for row in rows if row["group"] == group}
        winner = min(seconds, key=seconds.__getitem__)
        lead = "" if winner == "log" else f" ({seconds['log'] / seconds[winner]:.1f} times as fast as log alone)"
        parts.append(f"{group} in {solver}: {winner}{lead}")
    return f"The quickest method is, for {'; '.join(parts)}."


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("linking", args := options.parse_args())
    groups = QUICK if args.quick else GROUPS
    cases, names = [], []
    for group in groups:
        for base, extra, seed, solver in product(group.bases, EXTRAS, range(group.seeds), SOLVERS):
            method = {"base": base, "extra": extra, "solver": solver, "limit": group.limit}
            cases.append({"family": group.family, "size": group.size, "seed": f"{args.seed}/{seed}"} | method)
            names.append(group.name)
    sample = [{"group": name} | record for name, record in zip(names, sweep.sweep(run, trial, cases), strict=True)]
    run.data("linking_sample", sample)
    columns = [Column("method"), Column("gap", "root gap", "%", decimals=1, scale=100)]
    for solver in SOLVERS:
        columns += [Column(f"{solver} solved"), Column(f"{solver} nodes", "nodes")]
        columns += [Column(f"{solver} seconds", "time", "s", decimals=1)]
    sizes = "; ".join(f"{group.seeds} seeds of {group.name}, with a limit of {group.limit:g} s" for group in groups)
    notes = [
        f"Invented models: {sizes}. "
        "Hydropower: a plant's power (on a 7×3 grid) and wear (5×4) share its "
        "flow and head. Pooling: a pool's two products of quality and flow (5×4 each) share its quality and its "
        "capacity. A merged grid has the lines of both grids, and holds both functions; it is a finer model, with "
        "an optimum of its own, and in pooling it has three axes.",
        "The root gap is the mean excess of the plain LP over the best known value, without the solvers' own cuts. "
        f"With cuts it follows up to {CUT_ROUNDS} rounds of deepest cuts. HiGHS gets just those rows, and SCIP a "
        f"callback at every node. Core is up to {CORE_FACETS} facets per system, chosen for objectives in the "
        "tied quantities.",
        f"The solvers run on one thread, to a gap of {GAP:.2%}. HiGHS has its defaults. SCIP's own cuts are off, "
        "as they slowed it on these models, with and without linking. Nodes and times are geometric means, shifted by "
        "10 and by 1. Times are CPU seconds, and include building the model. "
        "A run that is cut off counts with what it had reached.",
        quickest(rows := summary(sample)),
    ]
    run.table(Table("linking", "Where linking functions pays", columns, rows, notes, group="group"))


if __name__ == "__main__":
    launch(main)
