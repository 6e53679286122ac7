"""Rows and cuts in a PySCIPOpt model."""

import itertools
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import pyscipopt
from pyscipopt import SCIP_RESULT
from pyscipopt.scip import Term

from polytri.errors import InputError
from polytri.mip.embedding.rows import LinearModel
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import Separator
from polytri.progress import task, tracked

_SEPARATOR_NUMBERS = itertools.count(1)
"""SCIP wants a name of its own for each separator."""

_NODE_ROUNDS = 1
"""Rounds of cuts at a node below the root."""


def is_variable(thing: Any) -> bool:
    """Whether it is a single variable."""
    return isinstance(thing, pyscipopt.Variable)


def is_indexed(_: Any) -> bool:
    """PySCIPOpt's indexed variables are dicts and arrays, which need no special care."""
    return False


def check(model: Any, lambdas: Sequence[Any], formulation: str) -> None:  # noqa: ARG001 (SCIP takes all three)
    """Raise `InputError` unless rows on these variables can be added."""
    if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
        raise InputError("the model has been solved or presolved; call its freeTransform() before adding a junction")
    own = {variable.ptr() for variable in model.getVars()}
    for j, variable in enumerate(lambdas):
        if variable.ptr() not in own:
            raise InputError(f"the variable for λ number {j} belongs to another model; give this model's variables")


def add_rows(model: Any, rows: LinearModel, lambdas: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The new variables and constraints."""
    with task("adding a junction", len(rows.is_binary) + len(rows.rows)) as work:
        new = [model.addVar(vtype="B" if binary else "C", ub=1.0) for binary in tracked(rows.is_binary, work)]
        terms = [Term(variable) for variable in (*lambdas, *new)]
        constraints = [model.addCons(variable >= 0) for variable in lambdas if variable.getLbOriginal() < 0]
        for row in tracked(rows.rows, work):
            coefficients: dict[Any, float] = defaultdict(float)
            for j, coefficient in row.coefficients.items():
                coefficients[terms[j]] += coefficient  # one variable may stand for several λ
            form = pyscipopt.Expr(dict(coefficients))
            constraints.append(model.addCons(form == row.rhs if row.is_equation else form <= row.rhs))
    return new, constraints


def add_cut(plugin: Any, variables: Sequence[Any], coefficients: Mapping[int, float], rhs: float) -> bool:
    """From a plugin's callback, hand SCIP a cut on transformed variables. True if it empties the tree's node."""
    model = plugin.model
    if isinstance(plugin, pyscipopt.Sepa):
        row = model.createEmptyRowSepa(plugin, "junction", lhs=None, rhs=rhs, local=False, removable=True)
    else:
        row = model.createEmptyRowUnspec("junction", lhs=None, rhs=rhs, local=False, removable=True)
    model.cacheRowExtensions(row)
    for j, coefficient in coefficients.items():
        model.addVarToRow(row, variables[j], coefficient)  # SCIP resolves fixed and aggregated variables
    model.flushRowExtensions(row)
    is_infeasible = bool(model.addCut(row, forcecut=True))
    model.releaseRow(row)
    return is_infeasible


def add_separator(
    model: Any, separator: Separator, lambdas: Sequence[Any], method: str, tolerance: Fraction, cuts: list[RoundedCut]
) -> None:
    """Have SCIP separate this junction, and append each cut to `cuts`."""
    # Whatever must be listed is listed now, so that a refusal reaches the caller and not a callback.
    separator.separate([0] * len(lambdas), method, tolerance=tolerance)
    name = f"junction_{next(_SEPARATOR_NUMBERS)}"
    plugin = _Cuts(separator, lambdas, method, tolerance, cuts)
    model.includeSepa(plugin, name, "exact junction cuts", priority=1000, freq=1, maxbounddist=1.0)


class _Cuts(pyscipopt.Sepa):
    """Separates one junction: at the root for as long as SCIP asks, and once at other nodes."""

    def __init__(
        self, separator: Separator, lambdas: Sequence[Any], method: str, tolerance: Fraction, cuts: list[RoundedCut]
    ) -> None:
        self._separator, self._lambdas, self._method, self._tolerance = separator, lambdas, method, tolerance
        self._cuts = cuts

    def sepaexeclp(self) -> dict[str, Any]:
        if self.model.getDepth() > 0 and self.model.getNSepaRounds() >= _NODE_ROUNDS:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        try:
            return {"result": self._separate()}
        except KeyboardInterrupt:
            self.model.interruptSolve()
        except Exception as error:  # SCIP would turn it into an "unspecified error" and lose the solve
            warnings.warn(f"a junction's separator failed, and gave no cut: {error!r}", RuntimeWarning, stacklevel=1)
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def _separate(self) -> Any:
        variables = [self.model.getTransformedVar(variable) for variable in self._lambdas]
        point = [variable.getLPSol() for variable in variables]
        answer = self._separator.separate(point, self._method, tolerance=self._tolerance)
        if answer.status != "cut":
            return SCIP_RESULT.DIDNOTFIND
        self._cuts.append(cut := self._separator.round_cut(answer))
        return SCIP_RESULT.CUTOFF if add_cut(self, variables, cut.coefficients, cut.rhs) else SCIP_RESULT.SEPARATED
