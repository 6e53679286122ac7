"""A primal heuristic for set branching, which SCIP's own heuristics cannot serve: they see only binaries."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT

from polytri.mip.model import PiecewiseModel, Variable
from polytri.mip.scip import guarded

_FIRST_NODE = 500
"""Small trees find their solutions unaided. After this node, the pauses between attempts grow with the tree."""

_STEPS = 12
_ODD_COST = 0.2


class TrianglePump(pyscipopt.Heur):
    """With the binaries fixed, pull each pipe's λ together around their mean until they lie in one triangle.

    A λ costs its squared distance from the mean, in grid steps. A little extra on the points off
    the diagonals makes the cheapest way to write any mean the Union Jack triangle that holds it.
    """

    def __init__(self, model: PiecewiseModel) -> None:
        self.run, self._model, self._next = model.run, model, _FIRST_NODE
        self._places = [np.array(table.patches[0].coordinates) for table in model.triangulated]
        model.scip.includeHeur(self, "pump", "pulls λ into triangles", "T", timingmask=SCIP_HEURTIMING.AFTERLPNODE)

    @guarded(result=SCIP_RESULT.DIDNOTRUN)
    def heurexec(self, _: Any, infeasible: bool) -> dict[str, Any]:
        scip = self.model
        due = scip.getNTotalNodes() >= self._next and not infeasible
        if not due or scip.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL or scip.getNLPBranchCands():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._next = scip.getNTotalNodes() * 1.2
        pipes = [list(map(scip.getTransformedVar, self._model.weights[t.arc.name])) for t in self._model.triangulated]
        scip.startDive()
        try:
            found = self._pump(pipes)
        finally:
            scip.endDive()
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}

    def _solved(self) -> bool:
        error, _ = self.model.solveDiveLP()
        return not error and self.model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL

    def _pump(self, pipes: list[list[Variable]]) -> bool:
        scip, tables = self.model, self._model.triangulated
        values = [[weight.getLPSol() for weight in weights] for weights in pipes]
        columns = [(column.getVar(), column.getPrimsol()) for column in scip.getLPColsData()]
        for variable, value in columns:  # the tree's branches are undone, but for the binaries
            low, high = (round(value),) * 2 if variable.vtype() == "BINARY" else (variable.getLbGlobal(), variable.getUbGlobal())
            scip.chgVarLbDive(variable, min(low, variable.getLbLocal()))
            scip.chgVarUbDive(variable, high)
            scip.chgVarLbDive(variable, low)
        emphasis = [0.01] * len(pipes)
        for _ in range(_STEPS):
            for weights, places, current, factor in zip(pipes, self._places, values, emphasis, strict=True):
                costs = ((places - np.array(current) @ places) ** 2).sum(axis=1) + _ODD_COST * (places.sum(axis=1) % 2)
                for weight, cost in zip(weights, costs.tolist(), strict=True):
                    if weight.isInLP():
                        scip.chgVarObjDive(weight, factor * cost)
            if not self._solved():
                return False
            values = [[weight.getLPSol() for weight in weights] for weights in pipes]
            broken = [table.outside_best_cell(current, 1e-6) > 1e-6 for table, current in zip(tables, values, strict=True)]
            if not any(broken):
                return bool(scip.trySol(scip.createSol(self, initlp=True), printreason=False))
            emphasis = [factor * (3 if wrong else 1) for factor, wrong in zip(emphasis, broken, strict=True)]
        return False
