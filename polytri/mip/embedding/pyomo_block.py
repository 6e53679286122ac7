"""Rows in a Pyomo model. Each call adds one block, named junction_1, junction_2 and so on."""

import itertools
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.var import VarData

from polytri.errors import InputError
from polytri.mip.embedding.rows import LinearModel
from polytri.progress import task, tracked

_ABSTRACT = "the model is abstract; add the junction in a BuildAction, or to the result of create_instance()"


def is_variable(thing: Any) -> bool:
    """Whether it is a single variable."""
    return isinstance(thing, VarData)


def as_container(thing: Any) -> Any:
    """A slice as a list, and an indexed variable as a dict. Anything else stays as it is."""
    if isinstance(thing, IndexedComponent_slice):
        return list(thing)
    if isinstance(thing, pyo.Var):
        if not thing.is_constructed():
            raise InputError(_ABSTRACT)
        return dict(thing.items())
    return thing


def check(model: Any, lambdas: Sequence[Any], formulation: str) -> None:
    """Raise `InputError` unless this formulation can be added on these variables."""
    if formulation == "cuts":
        raise InputError(
            "the formulation cuts needs a PySCIPOpt model; with Pyomo use the formulation hull, or call "
            "Separator.separate in a loop around your solver, as docs/own-model.md shows"
        )
    if model.is_indexed():
        raise InputError(f"the block {model.name} is indexed; give one of its members, such as {model.name}[0]")
    # While a model is being built, it does not count as constructed, but its first components do.
    if not any(part.is_constructed() for part in (model, *model.component_map().values())):
        raise InputError(_ABSTRACT)
    for j, variable in enumerate(lambdas):
        if model.model() is not None and variable.model() is not model.model():
            raise InputError(f"the variable for λ number {j} belongs to another model; give this model's variables")


def add_rows(model: Any, rows: LinearModel, lambdas: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The new variables and constraints."""
    block = pyo.Block(concrete=True)
    block.extra = pyo.Var(range(len(rows.is_binary)), domain=pyo.UnitInterval)
    for variable in itertools.compress(block.extra.values(), rows.is_binary):
        variable.domain = pyo.Binary
    block.rows = pyo.ConstraintList()
    new = list(block.extra.values())
    variables = [*lambdas, *new]
    for variable in lambdas:
        if variable.lb is None or variable.lb < 0:
            block.rows.add(variable >= 0)
    with task("adding a junction", unit="rows") as work:
        for row in tracked(rows.rows, work):
            form = sum(coefficient * variables[j] for j, coefficient in row.coefficients.items())
            if row.coefficients:
                block.rows.add(form == row.rhs if row.is_equation else form <= row.rhs)
            elif row.rhs:  # 0 = rhs has no solution; Pyomo wants a variable in the row to say so
                block.rows.add(lambdas[0] <= -1)
    names = (f"junction_{number}" for number in itertools.count(1))
    model.add_component(next(name for name in names if not hasattr(model, name)), block)
    return new, list(block.rows.values())
