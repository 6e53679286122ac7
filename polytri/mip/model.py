"""The variables and rows that the methods share."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyscipopt import quicksum

from polytri.embedding.rows import LinearModel
from polytri.embedding.scip_model import add_rows
from polytri.embedding.set_condition import add_dichotomies, add_per_cell
from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Bounds
from polytri.gas.stating.problem import Problem
from polytri.mip.scip import Run
from polytri.mip.statement import Variable as Variable
from polytri.mip.statement import linear, load
from polytri.piecewise.tables import ArcTable
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.progress import task, tracked

_MOST_CUBOID_BINARIES = 100


class NetworkModel:
    """A network's problem in SCIP."""

    def __init__(self, run: Run, problem: Problem) -> None:
        self.run, self.scip, self.problem = run, run.scip, problem
        self.network, self.bounds = problem.network, problem.bounds
        self.variables = load(self.scip, problem)
        self.pressure, self.flow, self.power = (
            {name: self.variables[index] for name, index in found.items()}
            for found in (problem.pressures, problem.flow, problem.power)
        )

    def values(self, variables: Iterable[Variable]) -> list[float]:
        """The variables in the best solution."""
        best = self.scip.getBestSol()
        return [best[variable] for variable in variables]

    def pressures(self) -> list[float]:
        """The nodes' pressures in the best solution."""
        return self.values(self.pressure.values())

    def states(self) -> dict[str, str]:
        """The arcs' states in the best solution."""
        raise NotImplementedError


class PiecewiseModel(NetworkModel):
    """Each arc's pressures, flow and power are a convex combination of its table's points.

    Stations, valves and the like get their set condition here, from binaries. That of the
    `triangulated` arcs is left to the method.
    """

    def __init__(self, run: Run, network: Network, bounds: Bounds, tables: Mapping[str, ArcTable]) -> None:
        problem = Problem(network, bounds)
        shares = problem.state_shares(lambda name: (patch.state for patch in tables[name].patches))
        super().__init__(run, problem)
        self.tables = tables
        self.weights: dict[str, list[Variable]] = {}
        self.triangulated = [table for table in tables.values() if table.is_triangulated and len(table.cells) > 1]
        with task("building the model", unit="arcs") as work:
            for index, (name, table) in enumerate(tracked(tables.items(), work)):
                self._add_weights(index, table)
                if not table.is_triangulated and len(table.cells[0]) < len(table.points):
                    self.add_binaries(table, is_logarithmic=self._has_many_cuboids(table))
                for share, state in shares.get(name, {}).items():
                    self.scip.addCons(self._weight_in(table, state) == self.variables[share])

    def _weight_in(self, table: ArcTable, state: str) -> Any:
        """The sum of the λ that belong to one state of the arc."""
        blocks = (block for patch, block in zip(table.patches, table.blocks, strict=True) if patch.state == state)
        return quicksum(self.weights[table.arc.name][j] for block in blocks for j in block)

    def _add_weights(self, index: int, table: ArcTable) -> None:
        """Add the λ of the arc number `index`, and the rows that tie them to the network's variables."""
        arc, add = table.arc, self.scip.addCons
        weights = self.weights[arc.name] = []
        for j in range(len(table.points)):
            check_deadline("building the model")
            weights.append(self.scip.addVar(f"lambda_{index}_{j}", ub=1.0))
        add(quicksum(weights) == 1)
        *columns, powers = zip(*table.points, strict=True)
        tied = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        for column, variable in zip(columns, tied, strict=True):
            check_deadline("building the model")
            add(linear(column, weights) == variable)
        if arc.name in self.power:
            add(linear(powers, weights) <= self.power[arc.name])
        for patch, block in zip(table.patches, table.blocks, strict=True):
            for row in patch.limits:
                if min(row) < 0:
                    add(linear(row, weights[block.start : block.stop]) >= 0)

    def _has_many_cuboids(self, table: ArcTable) -> bool:
        """The paper has one binary per cuboid or state. A large grid or a ratio grid gets the logarithmic encoding."""
        return len(table.cells) > _MOST_CUBOID_BINARIES or (self.run.settings.rays is not None and bool(table.axes))

    def add_binaries(self, table: ArcTable, *, is_logarithmic: bool) -> None:
        """Enforce an arc's set condition: by a binary per cell, or by one per state and per dichotomy of its grid."""
        rows = LinearModel(len(table.points))
        if not is_logarithmic:
            add_per_cell(rows, range(rows.lambdas), table.cells)
        else:
            if not table.is_triangulated:
                add_per_cell(rows, range(rows.lambdas), table.blocks)
            for patch, block in zip(table.patches, table.blocks, strict=True):
                add_dichotomies(rows, block, patch.dichotomies)
        add_rows(self.scip, rows, self.weights[table.arc.name], is_named=False)

    def states(self) -> dict[str, str]:
        found = {}
        for name, table in self.tables.items():
            weights = self.values(self.weights[name]) if len(table.patches) > 1 else []
            shares = [sum(weights[block.start : block.stop]) for block in table.blocks]
            found[name] = table.patches[shares.index(max(shares))].state
        return found
