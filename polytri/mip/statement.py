"""Handing a statement to SCIP."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from pyscipopt import Expr, ExprCons, log
from pyscipopt.scip import Term

from polytri.model import atoms
from polytri.model.interval import Interval
from polytri.model.statement import Atom, Constraint, LinearRow, Statement, Switch
from polytri.plumbing.deadline import check_deadline

Variable = Any

_FLOOR_TANGENTS = 12

_WELL_VISIBLE, _BARELY_VISIBLE = 1e-6, 1e-8
"""Sizes of coefficients: well above the 1e-9 that SCIP takes for 0, and just above it. Units that lift them further
have made SCIP lose optima."""


def linear(coefficients: Iterable[float], variables: Iterable[Variable]) -> Any:
    """Σ a·x for distinct variables; several times quicker than adding up products."""
    return Expr({Term(x): a for a, x in zip(coefficients, variables, strict=True) if a})


def load(scip: Any, statement: Statement) -> list[Variable]:
    """Add the statement to a SCIP model, and return SCIP's variables in the statement's order.

    SCIP drops coefficients under 1e-9 without a word. So what an atom defines may be measured in a larger unit there.
    """
    binaries, costs, units = set(statement.binaries), set(statement.costs), _units(statement)
    variables = []
    for index, (low, high, unit) in enumerate(zip(statement.low, statement.high, units, strict=True)):
        name, kind = statement.names.get(index, ""), "B" if index in binaries else "C"
        variables.append(scip.addVar(name, kind, low / unit, high / unit, unit * (index in costs)))
    for constraint in statement.constraints:
        check_deadline("building the model")
        if isinstance(constraint, Atom) and constraint.kind < atoms.FRICTION:
            values = [variables[v] if units[v] == 1 else units[v] * variables[v] for v in constraint.variables]
            scip.addCons(_equation(constraint, values, statement))
            continue
        for row in _rows(constraint, statement):
            terms, allowed = _visible(row, units, statement)
            if any(map(math.isfinite, allowed)):
                sides = (side if math.isfinite(side) else None for side in allowed)
                scip.addCons(ExprCons(linear(terms.values(), map(variables.__getitem__, terms)), *sides))
    return variables


def _units(statement: Statement) -> list[float]:
    """The unit in which SCIP gets each variable: 1, or a power of two that lifts its coefficients to `_WELL_VISIBLE`.

    Only what atoms define gets one: a squared flow, or its quotient by a pressure, is large where its coefficient is
    small. No unit is larger than its variable's bounds.
    """
    units = [1.0] * len(statement.low)
    results = {c.defines for c in statement.constraints if isinstance(c, Atom)}
    for row in statement.constraints[: statement.implied_from] if results else ():
        if isinstance(row, LinearRow):
            for variable, factor in zip(row.variables, row.coefficients, strict=True):
                if variable in results and 0 < abs(factor) < _WELL_VISIBLE:
                    size = max(-statement.low[variable], statement.high[variable], 1.0)
                    wanted = min(_WELL_VISIBLE / abs(factor), size)
                    units[variable] = max(units[variable], 2.0 ** math.floor(math.log2(wanted)))
    return units


def _visible(row: LinearRow, units: Sequence[float], statement: Statement) -> tuple[dict[int, float], Interval]:
    """The row's terms in these units, and its range. A term that SCIP would still not see moves into the range."""
    terms, allowed = {}, row.allowed
    for variable, factor in zip(row.variables, row.coefficients, strict=True):
        if abs(factor * units[variable]) >= _BARELY_VISIBLE:
            terms[variable] = factor * units[variable]
        else:
            allowed = allowed.minus(statement.extent(variable).times(factor))
    return terms, allowed


def _equation(atom: Atom, values: list[Any], statement: Statement) -> Any:
    x, *others, result = values
    if atom.kind == atoms.PRODUCT:
        return x * others[0] == result
    if atom.kind == atoms.POWER:
        return x**atom.exponent - 1 == result
    if atom.kind == atoms.LOG:
        return log(x) == result
    if atom.kind == atoms.RAMP:
        return x + abs(x) == 2 * result
    return (x * x if statement.low[atom.variables[0]] >= 0 else x * abs(x)) == result


def _rows(constraint: Constraint, statement: Statement) -> list[LinearRow]:
    """A floor becomes a fan of tangents, as SCIP would not see that it is convex."""
    if isinstance(constraint, Atom):
        return constraint.floor_rows(list(map(statement.extent, constraint.variables[:-1])), _FLOOR_TANGENTS)
    return statement.switch_rows(constraint) if isinstance(constraint, Switch) else [constraint]
