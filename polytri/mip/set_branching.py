"""A constraint handler that enforces the triangle condition by branching on sets of λ.

A branch picks a grid line, or in one rectangle the two corners off its diagonal, and each child sets the λ on one side
to 0. The branch is taken whose lighter side, times the pipe's pseudo-cost, is heaviest.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pyscipopt
from pyscipopt import SCIP_RESULT

from polytri.gas.arcs.patches import Patch
from polytri.gas.tolerances import WEIGHT_NOISE
from polytri.mip.model import PiecewiseModel, Variable
from polytri.mip.pseudo_costs import PseudoCosts
from polytri.mip.scip import guarded, include_constraint, lock_both_ways
from polytri.polyhedra.dichotomies import Dichotomy, across, parity

TOLERANCE = 2 * WEIGHT_NOISE
"""Just above what SCIP lets a variable that is fixed to 0 be."""

GridLine = tuple[int, int]
"""A family of parallel lines and one of its lines; or `_PARITY`."""
_PARITY = (-1, 0)


@dataclass
class _BranchedPatch:
    patch: Patch
    original: list[Variable]
    variables: list[Variable] = field(default_factory=list)

    def splits(self, support: dict[int, float]) -> list[tuple[float, float, GridLine]]:
        """Dichotomies that the weights break, each after the weight on its two sides.

        Per family that is the line nearest their mean. Parity comes only once they lie in one cuboid.
        """
        found: list[tuple[float, float, GridLine]] = []
        for family, places in enumerate(self.patch.families):
            sums: dict[int, float] = {}
            for j, weight in support.items():
                sums[places[j]] = sums.get(places[j], 0.0) + weight
            first, last = min(sums, default=0), max(sums, default=0)
            if last - first > 1:
                mean = sum(line * weight for line, weight in sums.items()) / sum(sums.values())
                line = min(max(round(mean), first + 1), last - 1)
                before = sum(weight for other, weight in sums.items() if other < line)
                after = sum(weight for other, weight in sums.items() if other > line)
                found.append((before, after, (family, line)))
        if found or not self.patch.is_union_jack:
            return found
        sides = [0.0, 0.0]
        for j, weight in support.items():
            row, column = self.patch.coordinates[j]
            if (row + column) % 2:
                sides[row % 2] += weight
        return [(sides[0], sides[1], _PARITY)] if min(sides) > 0 else []

    def dichotomy(self, split: GridLine) -> Dichotomy:
        family, line = split
        return parity(self.patch.coordinates) if split == _PARITY else across(self.patch.families[family], line)


class SetBranching(pyscipopt.Conshdlr):
    """One constraint for all pipes. It acts after SCIP has settled the stations' binaries, which matter more."""

    def __init__(self, model: PiecewiseModel) -> None:
        self.run, scip = model.run, model.scip
        self._grids = [_BranchedPatch(table.patches[0], model.weights[table.arc.name]) for table in model.triangulated]
        self._costs = PseudoCosts(model.run)
        include_constraint(scip, self, "triangles", "the triangle condition", priority=-10)
        for grid in self._grids:
            for variable in grid.original:  # a branch sets bounds, which a substituted variable no longer has
                scip.markDoNotAggrVar(variable)
                scip.markDoNotMultaggrVar(variable)

    @guarded()
    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        for grid in self._grids:
            lock_both_ways(self.model, constraint, grid.original, kind, positive + negative)

    @guarded()
    def consinitsol(self, _: Any) -> None:
        for grid in self._grids:
            grid.variables = [self.model.getTransformedVar(variable) for variable in grid.original]

    @guarded(result=SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, Any]:
        for grid in self._grids:
            values = (self.model.getSolVal(solution, weight) for weight in grid.original)
            if grid.splits({j: value for j, value in enumerate(values) if value > TOLERANCE}):
                return {"result": SCIP_RESULT.INFEASIBLE}
        return {"result": SCIP_RESULT.FEASIBLE}

    @guarded(result=SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self._enforce(pyscipopt.Variable.getLPSol)

    @guarded(result=SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self._enforce(lambda _: 1.0)  # with no LP solution to go by, split the λ that are still free

    def _enforce(self, value_of: Callable[[Variable], float]) -> dict[str, Any]:
        """Branch on the dichotomy whose lighter side, times the pipe's pseudo-cost, is heaviest.

        Each child sets one side to 0.
        """
        broken = []
        for pipe, grid in enumerate(self._grids):
            values = enumerate(map(value_of, grid.variables))
            support = {j: value for j, value in values if value > TOLERANCE and grid.variables[j].getUbLocal() > 0}
            broken += [(pipe, *found) for found in grid.splits(support)]
        if not broken:
            return {"result": SCIP_RESULT.FEASIBLE}
        costs = self._costs.estimates(len(self._grids))
        pipe, *weights, split = max(broken, key=lambda entry: costs[entry[0]] * min(entry[1], entry[2]))
        grid = self._grids[pipe]
        for weight, side in zip(weights, grid.dichotomy(split), strict=True):
            free = [grid.variables[j] for j in side if grid.variables[j].getUbLocal() > 0]
            if all(variable.getLbLocal() < TOLERANCE / 2 for variable in free):
                child = self.model.createChild(-weight, self.model.getLocalEstimate())
                self._costs.expect(child, pipe, weight)
                for variable in free:
                    self.model.chgVarUbNode(child, variable, 0.0)
        return {"result": SCIP_RESULT.BRANCHED if self.model.getNChildren() else SCIP_RESULT.CUTOFF}
