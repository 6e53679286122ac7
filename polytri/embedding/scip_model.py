"""Rows and cuts in a PySCIPOpt model."""

import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any
from weakref import WeakKeyDictionary

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
from pyscipopt.scip import Term

from polytri.embedding.rows import Added, CellSets, LinearModel
from polytri.errors import DataWarning, InputError
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import Separator

_NODE_ROUNDS = 1
"""Rounds of cuts at a node below the root."""

_NOISE = 1e-5
"""A λ of up to this size counts as 0. It is ten times SCIP's feasibility tolerance."""

_NOT_ENFORCED = (
    "SCIP accepted a solution outside conv(P): the formulation cuts only tightens a model that enforces the set "
    "condition, and SCIP asks for no cut where the solution meets all constraints. Add the formulation binary or log"
)


@dataclass
class _Additions:
    """What we have added to one model."""

    numbers: Iterator[int]
    """Those that are still free for our names."""
    enforced: dict[tuple[tuple[int, ...], CellSets], list[Any]] = field(default_factory=dict)
    """By a segment's variables and cells, the rows among which its set condition stands."""


_RECORDS: WeakKeyDictionary[Any, _Additions] = WeakKeyDictionary()


def _record(model: Any) -> _Additions:
    if model not in _RECORDS:  # it may have been read from a file that holds our names
        matches = (re.match(r"junction(\d+)_", item.name) for item in (*model.getVars(), *model.getConss()))
        _RECORDS[model] = _Additions(itertools.count(1 + max((int(match[1]) for match in matches if match), default=0)))
    return _RECORDS[model]


def is_variable(thing: Any) -> bool:
    """Whether it is a single variable."""
    return isinstance(thing, pyscipopt.Variable)


def as_container(thing: Any) -> Any:
    """PySCIPOpt's indexed variables are dicts and arrays, which need no special care."""
    return thing


def variables_in(thing: Any) -> list[Any] | None:
    """The variables of a single variable or a polynomial; None for anything else."""
    return [variable for term in thing.terms for variable in term] if isinstance(thing, pyscipopt.Expr) else None


def check(model: Any, variables: Mapping[str, Sequence[Any]], _formulations: Sequence[str]) -> None:
    """Raise `InputError` unless rows can be added. `variables` holds the user's, by what they are for."""
    if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
        raise InputError("the model has been solved or presolved; call its freeTransform() before adding a junction")
    own = {variable.ptr() for variable in model.getVars()}
    for item, group in variables.items():
        if any(variable.ptr() not in own for variable in group):
            raise InputError(f"the variable for {item} belongs to another model; give this model's variables")


def is_enforced(model: Any, lambdas: Sequence[Any], cells: CellSets) -> bool:
    """Whether an earlier call added binaries for this set condition, and its rows have not been deleted."""
    rows = _record(model).enforced.get((tuple(variable.ptr() for variable in lambdas), cells), ())
    return bool(rows) and all(row.ptr() for row in rows)


def add_rows(model: Any, rows: LinearModel, given: Sequence[Any], *, is_named: bool = True) -> Added:
    """Add the rows, and a variable for each λ that is given as None. Unless `is_named`, SCIP chooses the names."""
    name = f"{_new_prefix(model)}_{{}}{{}}" if is_named else ""
    lambdas = [model.addVar(name.format("w", j), ub=1.0) if old is None else old for j, old in enumerate(given)]
    constraints: list[Any] = []

    def add(relation: Any) -> None:
        constraints.append(model.addCons(relation, name=name.format("row", len(constraints))))

    with task("adding rows", len(rows.is_binary) + len(rows.rows)) as work:
        kinds = ("B" if is_binary else "C" for is_binary in tracked(rows.is_binary, work))
        new = [model.addVar(name.format("x", j), vtype=kind, ub=1.0) for j, kind in enumerate(kinds)]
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
    for points, cells in rows.enforced:
        _record(model).enforced[tuple(lambdas[j].ptr() for j in points), cells] = constraints
    return Added(lambdas, new, constraints.copy())


def _new_prefix(model: Any) -> str:
    """A start for names that none in the model has. SCIP's own names may be taken, which a file would then merge."""
    return f"junction{next(_record(model).numbers)}"


def add_cut(plugin: Any, variables: Sequence[Any], coefficients: Mapping[int, float], rhs: float) -> bool:
    """From a plugin's callback, hand SCIP a cut. True if it empties the tree's node."""
    model = plugin.model
    if isinstance(plugin, pyscipopt.Sepa):
        row = model.createEmptyRowSepa(plugin, "junction", lhs=None, rhs=rhs, local=False, removable=True)
    else:
        row = model.createEmptyRowUnspec("junction", lhs=None, rhs=rhs, local=False, removable=True)
    model.cacheRowExtensions(row)
    for j, coefficient in coefficients.items():
        model.addVarToRow(row, variables[j], coefficient)  # SCIP resolves original, fixed and aggregated variables
    model.flushRowExtensions(row)
    is_infeasible = bool(model.addCut(row, forcecut=True))
    model.releaseRow(row)
    return is_infeasible


class Cuts(pyscipopt.Sepa):
    """Separates one junction in the model: at the root for as long as SCIP asks, and once at other nodes."""

    def __init__(self, model: Any, separator: Separator, lambdas: list[Any], method: str, tolerance: Fraction) -> None:
        self._separator, self._lambdas, self._method, self._tolerance = separator, lambdas, method, tolerance
        self._has_warned = False
        self.cuts: list[RoundedCut] = []
        """Those that it has added so far."""
        name = _new_prefix(model)
        model.includeSepa(self, name, "exact junction cuts", priority=1000, freq=1, maxbounddist=1.0)
        model.setParam(f"separating/{name}/expbackoff", 1)  # by default, SCIP calls it only at the depths 1, 4, 16, ...
        model.attachEventHandlerCallback(self._watch, [SCIP_EVENTTYPE.BESTSOLFOUND], name)

    def _watch(self, model: Any, _event: Any) -> None:
        """SCIP asks no separator about a solution that meets all constraints. Warn once if the model relies on it."""
        if self._has_warned:
            return
        solution = model.getBestSol()
        point = [model.getSolVal(solution, variable) for variable in self._lambdas]
        tolerance = max(self._tolerance, Fraction(_NOISE) * len(point))
        is_broken = self._separator.junction.set_violations([int(value > _NOISE) for value in point])
        if is_broken and self._separator.separate(point, tolerance=tolerance).status == "cut":
            self._has_warned = True
            warnings.warn(_NOT_ENFORCED, DataWarning, stacklevel=1)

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
        point = [variable.getLPSol() for variable in self._lambdas]
        answer = self._separator.separate(point, self._method, tolerance=self._tolerance)
        if answer.status != "cut":
            return SCIP_RESULT.DIDNOTFIND
        self.cuts.append(cut := self._separator.round_cut(answer))
        return SCIP_RESULT.CUTOFF if add_cut(self, self._lambdas, cut.coefficients, cut.rhs) else SCIP_RESULT.SEPARATED
