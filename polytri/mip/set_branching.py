"""A constraint handler that enforces the triangle condition by branching on sets of λ.

A branch picks a grid line, or in one rectangle the two corners off its diagonal, and each child sets the λ on one side
to 0. The branch is taken whose lighter side, times the pipe's pseudo-cost, is heaviest.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pyscipopt
from pyscipopt import SCIP_RESULT

from polytri.gas.arcs.patches import Patch
from polytri.gas.tolerances import WEIGHT_NOISE
from polytri.mip.model import PiecewiseModel, Variable
from polytri.mip.pseudo_costs import PseudoCosts
from polytri.mip.scip import guarded
from polytri.mip.weights_constraint import WeightsConstraint
from polytri.polyhedra.dichotomies import Dichotomy, across, parity

TOLERANCE = 2 * WEIGHT_NOISE
"""Just above what SCIP lets a variable that is fixed to 0 be."""


class _Split(NamedTuple):
    """A dichotomy that an LP point breaks, and the point's weight on its two sides."""

    weights: Sequence[float]
    sides: Callable[[], Dichotomy]
    """It lists the λ of the two sides, which is worth doing only for the split that is taken."""


class _BranchedPatch(NamedTuple):
    """A pipe's grid, and the variables of its λ."""

    patch: Patch
    variables: list[Variable]

    def splits(self, support: dict[int, float]) -> list[_Split]:
        """Per family of lines that these weights spread over, the line nearest their mean.

        Parity comes only once they lie in one cuboid.
        """
        found = []
        for places in self.patch.families:
            sums: dict[int, float] = {}
            for j, weight in support.items():
                sums[places[j]] = sums.get(places[j], 0.0) + weight
            first, last = min(sums, default=0), max(sums, default=0)
            if last - first > 1:
                mean = sum(line * weight for line, weight in sums.items()) / sum(sums.values())
                line = min(max(round(mean), first + 1), last - 1)
                before = sum(weight for other, weight in sums.items() if other < line)
                after = sum(weight for other, weight in sums.items() if other > line)
                found.append(_Split((before, after), partial(across, places, line)))
        if found or not self.patch.is_union_jack:
            return found
        sides = [0.0, 0.0]
        for j, weight in support.items():
            row, column = self.patch.coordinates[j]
            if (row + column) % 2:
                sides[row % 2] += weight
        return [_Split(sides, partial(parity, self.patch.coordinates))] if min(sides) > 0 else []


class SetBranching(WeightsConstraint):
    """One constraint for all pipes. It acts after SCIP has settled the stations' binaries, which matter more."""

    def __init__(self, model: PiecewiseModel) -> None:
        self._grids = [_BranchedPatch(table.patches[0], model.weights[table.arc.name]) for table in model.triangulated]
        self._costs = PseudoCosts(model.run)
        weights = [weight for grid in self._grids for weight in grid.variables]
        super().__init__(model.run, weights, "triangles", "the triangle condition", priority=-10)
        for weight in weights:  # a branch sets bounds, which a substituted variable no longer has
            model.scip.markDoNotAggrVar(weight)
            model.scip.markDoNotMultaggrVar(weight)

    @guarded(result=SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, Any]:
        for grid in self._grids:
            values = (self.model.getSolVal(solution, weight) for weight in grid.variables)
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
        broken, in_search = [], self.model.getTransformedVar  # only these variables have the node's bounds
        for pipe, grid in enumerate(self._grids):
            positive = {j: value for j, value in enumerate(map(value_of, grid.variables)) if value > TOLERANCE}
            support = {j: value for j, value in positive.items() if in_search(grid.variables[j]).getUbLocal() > 0}
            broken += [(pipe, split) for split in grid.splits(support)]
        if not broken:
            return {"result": SCIP_RESULT.FEASIBLE}
        costs = self._costs.estimates(len(self._grids))
        pipe, split = max(broken, key=lambda entry: costs[entry[0]] * min(entry[1].weights))
        for weight, side in zip(split.weights, split.sides(), strict=True):
            variables = (in_search(self._grids[pipe].variables[j]) for j in side)
            free = [variable for variable in variables if variable.getUbLocal() > 0]
            if all(variable.getLbLocal() < TOLERANCE / 2 for variable in free):
                child = self.model.createChild(-weight, self.model.getLocalEstimate())
                self._costs.expect(child, pipe, weight)
                for variable in free:
                    self.model.chgVarUbNode(child, variable, 0.0)
        return {"result": SCIP_RESULT.BRANCHED if self.model.getNChildren() else SCIP_RESULT.CUTOFF}
