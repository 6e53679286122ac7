"""The LP over the cells that are left of each grid, and its multipliers as a step of a proof."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from polytri.model.envelope import Reason
from polytri.model.interval import ZERO
from polytri.model.linear import LinearProgram, Matrix
from polytri.model.propagation import Array
from polytri.model.statement import LinearRow, Statement, Switch
from polytri.piecewise.tables import ArcTable
from polytri.proofs import check
from polytri.proofs.document import Json, text
from polytri.proofs.grids import Masks, incidence
from polytri.proofs.statement import TracedModel, converted, outward
from polytri.proofs.steps import ProofStep, written_multipliers

_TOLERANCES = (1e-9, 1e-7)
"""Of the LP solver. A millionth of the optimum leaves no room for its usual one, which is tried if the first fails."""


class Solved(NamedTuple):
    """An LP's value, which is infinite if it has no solution; that solution; and its duals, or else its ray."""

    value: float
    values: Array
    duals: Array


def _add_grid(statement: Statement, grid: check.Grid) -> range:
    """Make the grid's variables a convex combination of all its points, and return the new λ."""
    weights = statement.shares(len(grid.points))
    for variable, column in zip(grid.variables, zip(*grid.points, strict=True), strict=True):
        terms = {weight: -float(value) for weight, value in zip(weights, column, strict=True) if value}
        statement.require({variable: 1, **terms}, ZERO)
    return weights


class CellProgram:
    """It has the variables of the checker's model, with next to no slack, and a λ for every point."""

    def __init__(self, stored: Json, tables: Iterable[ArcTable]) -> None:
        self.model = model = TracedModel(stored, Decimal("1e-13"))
        self.incidences = list(map(incidence, tables))
        self.grids: list[check.Grid] = [found for found in model.constraints if isinstance(found, check.Grid)]
        self.switches: dict[int, int] = {}
        """For each indicator of a decision, the place of its switch."""
        self.weights: list[range] = []
        """For each grid, the variables of its λ."""
        statement, origins = Statement(), list[int]()
        for extent in model.box:
            statement.variable(outward(extent) if isinstance(extent, check.Range) else ZERO)
        for place, constraint in enumerate(model.constraints):
            if isinstance(constraint, check.Grid):
                self.weights.append(_add_grid(statement, constraint))
            elif isinstance(row := converted(constraint, 0.0), Switch):
                statement.constraints += statement.switch_rows(row)
                self.switches |= dict.fromkeys(row.indicators, place)
            elif isinstance(row, LinearRow):  # the squared pressures play no part on a grid
                statement.constraints.append(row)
            origins += [place] * (len(statement.constraints) - len(origins))
        self._origins = np.array(origins)
        """For each row of the LP, the place of the model's constraint that it stands for."""
        self._matrix = Matrix.of([row for row in statement.constraints if isinstance(row, LinearRow)])
        self._low, self._high = np.array(statement.low), np.array(statement.high)
        self._program = LinearProgram()
        self._program.load(self._matrix, self._low, self._high)

    def solve(self, cells: Sequence[Masks], fixed: Mapping[int, float]) -> Solved:
        """The least power with these cells of each grid, and with these indicators fixed."""
        low, high, highs = self._low.copy(), self._high.copy(), self._program.highs
        for weights, has_point, left in zip(self.weights, self.incidences, cells, strict=True):
            high[weights.start : weights.stop] = has_point[left].any(axis=0)
        low[list(fixed)] = high[list(fixed)] = list(fixed.values())
        highs.changeColsBounds(len(low), np.arange(len(low), dtype=np.int32), low, high)
        for tolerance in _TOLERANCES:
            for side in ("primal", "dual"):
                highs.setOptionValue(f"{side}_feasibility_tolerance", tolerance)
            value = self._program.least({self.model.total: 1.0})
            if value > -math.inf:
                break
        duals = highs.getDualRay()[2] if value == math.inf else highs.getSolution().row_dual  # type: ignore[attr-defined]
        return Solved(value, self._program.values(), np.array(duals))

    def multipliers(self, duals: Array) -> list[ProofStep]:
        """The duals as a step lists them. One that leans on an infinite side of its row is noise, and is left out."""
        sides = np.where(duals < 0, self._matrix.high, self._matrix.low)
        rows = np.flatnonzero((duals != 0) & np.isfinite(sides))
        return written_multipliers(self.model, Reason(rows, duals[rows], self._matrix, self._origins), digits=12)

    def state(self, values: Array) -> Json:
        """A solution whose λ lie in one cell of each grid, as the checker takes it."""
        model = self.model
        state: Json = {model.names[v]: text(values[v]) for v in (*model.p.values(), *model.q.values())}
        indicators = (v for modes in model.modes.values() for v in modes.values())
        state |= {model.names[v]: str(round(values[v])) for v in indicators}
        for name, grid, weights, has_point in zip(model.q, self.grids, self.weights, self.incidences, strict=True):
            cell = int(np.argmax(has_point @ values[weights]))
            shares = [Decimal(f"{max(values[weights[j]], 0.0):.15f}") for j in grid.cells[cell]]
            shares[shares.index(max(shares))] += 1 - sum(shares)
            state[f"weights of {name}"] = [cell, *(f"{share:f}" for share in shares)]
        return state
