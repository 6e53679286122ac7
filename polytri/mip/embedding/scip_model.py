"""Rows and cuts in a PySCIPOpt model."""

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any
from weakref import WeakKeyDictionary

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
from pyscipopt.scip import Term

from polytri.errors import DataWarning, InputError
from polytri.mip.embedding.rows import LinearModel
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import Separator
from polytri.progress import task, tracked

_NUMBERS: WeakKeyDictionary[Any, Iterator[int]] = WeakKeyDictionary()
"""For each model, the numbers that are still free for our names."""

_NODE_ROUNDS = 1
"""Rounds of cuts at a node below the root."""

_NOISE = 1e-5
"""A λ of up to this size counts as 0. It is ten times SCIP's feasibility tolerance."""

_NOT_ENFORCED = (
    "SCIP accepted a solution outside conv(P): the formulation cuts only tightens a model that enforces the set "
    "condition, and SCIP asks for no cut where the solution meets all constraints. Add the formulation binary, or hull"
)


def is_variable(thing: Any) -> bool:
    """Whether it is a single variable."""
    return isinstance(thing, pyscipopt.Variable)


def as_container(thing: Any) -> Any:
    """PySCIPOpt's indexed variables are dicts and arrays, which need no special care."""
    return thing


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
    prefix = _new_prefix(model)
    constraints: list[Any] = []

    def add(relation: Any) -> None:
        constraints.append(model.addCons(relation, name=f"{prefix}_row{len(constraints)}"))

    with task("adding a junction", len(rows.is_binary) + len(rows.rows)) as work:
        kinds = ("B" if is_binary else "C" for is_binary in tracked(rows.is_binary, work))
        new = [model.addVar(f"{prefix}_x{j}", vtype=kind, ub=1.0) for j, kind in enumerate(kinds)]
        terms = [Term(variable) for variable in (*lambdas, *new)]
        for variable in lambdas:
            if variable.getLbOriginal() < 0:
                add(variable >= 0)
        for row in tracked(rows.rows, work):
            coefficients: dict[Any, float] = defaultdict(float)
            for j, coefficient in row.coefficients.items():
                coefficients[terms[j]] += coefficient  # one variable may stand for several λ
            form = pyscipopt.Expr(dict(coefficients))
            add(form == row.rhs if row.is_equation else form <= row.rhs)
    return new, constraints


def _new_prefix(model: Any) -> str:
    """A start for names that none in the model has. SCIP's own names may be taken, which a file would then merge."""
    if model not in _NUMBERS:
        matches = (re.match(r"junction(\d+)_", item.name) for item in (*model.getVars(), *model.getConss()))
        _NUMBERS[model] = itertools.count(1 + max((int(match[1]) for match in matches if match), default=0))
    return f"junction{next(_NUMBERS[model])}"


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
    name = _new_prefix(model)
    plugin = _Cuts(separator, lambdas, method, tolerance, cuts)
    model.includeSepa(plugin, name, "exact junction cuts", priority=1000, freq=1, maxbounddist=1.0)
    model.setParam(f"separating/{name}/expbackoff", 1)  # by default, SCIP calls it only at the depths 1, 4, 16, ...
    model.includeEventhdlr(_Watch(separator, lambdas, tolerance), name, "warns of a solution outside conv(P)")


class _Watch(pyscipopt.Eventhdlr):
    """SCIP asks no separator about a solution that meets all constraints. If the model relies on that, say so once."""

    def __init__(self, separator: Separator, lambdas: Sequence[Any], tolerance: Fraction) -> None:
        self._separator, self._lambdas, self._tolerance = separator, lambdas, tolerance
        self._has_warned = False

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, _: Any) -> None:
        if self._has_warned:
            return
        solution = self.model.getBestSol()
        point = [self.model.getSolVal(solution, variable) for variable in self._lambdas]
        if not self._separator.junction.set_violations([int(value > _NOISE) for value in point]):
            return
        if (
            self._separator.separate(point, tolerance=max(self._tolerance, Fraction(_NOISE) * len(point))).status
            == "cut"
        ):
            self._has_warned = True
            warnings.warn(_NOT_ENFORCED, DataWarning, stacklevel=1)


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
