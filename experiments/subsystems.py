"""The paper's last question: how much of the gap do the hulls of larger subsystems close, and at what cost?"""

import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from statistics import fmean
from typing import Any

import networkx as nx
from pyscipopt import SCIP_PARAMSETTING

import polytri
from polytri.piecewise.junctions import build_system
from polytri.polyhedra.grids import DIAGONALS
from polytri.solving.solver import new_solver
from polytri.studies.cases import shifted_geometric_mean
from polytri.studies.networks import invented_network
from polytri.studies.table import Column, Table

from support import sweep
from support.root_gap import closed
from support.run import Record, Run, launch, parser

GRIDS = ((4, 10), (3, 5))
"""The first is that of the verdict on cuts. On it, many sets of three nodes have too many vertices."""

STATION_GRID = (2, 2, 4)
SHAPES = ("chain", "tree", "capped")
MOST_VERTICES = 50_000
TIME_LIMIT = 60
SIZES = {0: "no hulls", 1: "one node", 2: "two nodes", 3: "three nodes", None: "exact, by branch"}
COLUMNS = (
    Column("hulls"),
    Column("gap closed", "mean gap closed", "%", scale=100),
    Column("least closed", "least", "%", scale=100),
    Column("listed", "sets listed", "%", scale=100),
    Column("variables"),
    Column("building", unit="s", decimals=1),
    Column("solving", unit="s", decimals=2),
    Column("solved"),
)


def connected_sets(network: polytri.Network, size: int) -> list[tuple[str, ...]]:
    """All sets of so many nodes that hang together."""
    graph = nx.Graph((arc.start, arc.end) for arc in network.arcs.values())
    sets = {frozenset([node]) for node in graph}
    for _ in range(size - 1):
        sets = {nodes | {other} for nodes in sets for node in nodes for other in graph[node] if other not in nodes}
    return sorted(tuple(sorted(nodes)) for nodes in sets)


def add_hulls(model: Any, size: int) -> Record:
    """The hull of every set of so many nodes. Where one has too many vertices, smaller sets take its place."""
    network, supply = model.network, model.bounds.supply
    added: list[set[str]] = []
    variables = 0
    for nodes in (nodes for count in range(size, 0, -1) for nodes in connected_sets(network, count)):
        if any(larger.issuperset(nodes) for larger in added):
            continue
        system = build_system(network, model.tables, {n: None if supply[n].width else supply[n].low for n in nodes})
        weights = {name: model.weights[name] for name in system.layout.names}
        with suppress(polytri.TooManyVertices):
            variables += len(polytri.add_junction(model.scip, system, weights, "hull", limit=MOST_VERTICES).variables)
            added.append(set(nodes))
    listed = sum(len(nodes) == size for nodes in added) / len(connected_sets(network, size))
    return {"variables": variables, "listed": listed}


def trial(shape: str, seed: int, diagonal: str, grids: Sequence[Sequence[int]], size: int | None) -> Record:
    """One network with the hulls of this size, or else exactly. Times are CPU seconds."""
    method = "branch" if size is None else "relaxed"
    settings = {"pipe_grid": grids[0], "compressor_grid": grids[1], "diagonal": diagonal, "tighten": False}
    # Hulls make every LP slow. Presolving, strong branching and heuristics then cost far more than they save.
    parameters = {"timing/clocktype": 1, "limits/time": TIME_LIMIT} | (
        {"branching/pscost/priority": 10**6} if size else {}
    )
    solver = new_solver(invented_network(shape, seed), settings | {"method": method, "scip_parameters": parameters})
    started = time.process_time()
    bounds = solver.bounds()
    model = solver.piecewise(bounds, solver.tables(bounds), method)
    record: Record = {"shape": shape, "seed": seed, "diagonal": diagonal, "grid": "×".join(map(str, grids[0]))}
    record |= {"size": size, "variables": 0, "listed": None}
    if size:
        record |= add_hulls(model, size)
        model.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.scip.setPresolve(SCIP_PARAMSETTING.OFF)
    built = time.process_time()
    solution = solver.run(model)
    times = {"building": built - started, "solving": time.process_time() - built}
    return record | times | {"status": solution.status, "bound": solution.bound}


def summary(runs: Sequence[Record]) -> list[Record]:
    """One row per grid, shape and size. A run that was cut off counts with its bound."""
    bound = {(r["grid"], r["shape"], r["diagonal"], r["size"]): r["bound"] for r in runs}
    rows = []
    for grid, shape, size in dict.fromkeys((r["grid"], r["shape"], r["size"]) for r in runs):
        some = [r for r in runs if (r["grid"], r["shape"], r["size"]) == (grid, shape, size)]
        ends = [(bound[grid, shape, r["diagonal"], 0], bound[grid, shape, r["diagonal"], None]) for r in some]
        found = (closed(before, r["bound"], exact) for r, (before, exact) in zip(some, ends, strict=True))
        shares = [share for share in found if share is not None]
        if max(shares, default=0) > 1.01:
            raise AssertionError(f"a bound lies above the optimum: {some}")
        gap = fmean(1 - before / exact for before, exact in ends)
        rows.append(
            {
                "networks": f"{shape} at {grid}: {len(some)} diagonals, mean gap {gap:.2%}",
                "hulls": SIZES[size],
                "gap closed": fmean(shares) if shares else None,
                "least closed": min(shares, default=None),
                "listed": fmean(r["listed"] for r in some) if size else None,
                "variables": round(fmean(r["variables"] for r in some)),
                "building": shifted_geometric_mean((r["building"] for r in some), 1),
                "solving": shifted_geometric_mean((r["solving"] for r in some), 1),
                "solved": f"{sum(r['status'] == 'optimal' for r in some)} of {len(some)}",
            }
        )
    return rows


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("subsystems", args := options.parse_args())
    networks = [("chain", "anti")] if args.quick else list(product(SHAPES, DIAGONALS))
    grids, stations = ([(2, 3)], (2, 2, 2)) if args.quick else (GRIDS, STATION_GRID)
    cases = [
        {"shape": shape, "seed": args.seed, "diagonal": diagonal, "grids": (grid, stations), "size": size}
        for grid, (shape, diagonal), size in product(grids, networks, SIZES)
    ]
    runs = sweep.sweep(run, trial, cases)
    run.data("subsystems_runs", runs)
    note = (
        "The first network of each shape in the verdict on cuts, not tightened, once with each diagonal. "
        f"The headings give the pipes' grid, and stations are on {'×'.join(map(str, stations))}. The "
        "gap runs from the model without the triangle condition to the piecewise-linear optimum. A row adds the hull "
        "of the arcs at every connected set of so many nodes, with the flow rows, as one variable per vertex. A set "
        f"with over {MOST_VERTICES:,} vertices is not listed, and smaller sets take its place. Times are CPU seconds, "
        f"as geometric means with a shift of 1 s. SCIP gets {TIME_LIMIT} s, and with hulls its "
        "presolving, heuristics and strong branching are off."
    )
    run.table(
        Table("subsystems", "What the hulls of larger subsystems achieve", COLUMNS, summary(runs), [note], "networks")
    )


if __name__ == "__main__":
    launch(main)
