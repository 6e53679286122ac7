"""Rows in a Pyomo model. Each call adds one block, named junction_1, junction_2 and so on."""

import itertools
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from polytri.errors import InputError
from polytri.mip.embedding.rows import LinearModel
from polytri.progress import task, tracked


def is_indexed(thing: Any) -> bool:
    """Whether it is an indexed component, over which iteration would give the indices."""
    return hasattr(thing, "is_indexed") and thing.is_indexed()


def is_variable(thing: Any) -> bool:
    """Whether it is a single variable."""
    return getattr(thing, "ctype", None) is pyo.Var and not is_indexed(thing)


def check(model: Any, lambdas: Sequence[Any], formulation: str) -> None:
    """Raise `InputError` unless this formulation can be added on these variables."""
    if formulation == "cuts":
        raise InputError(
            "the formulation cuts needs a PySCIPOpt model; with Pyomo use the formulation hull, or call "
            "Separator.separate in a loop around your solver, as docs/own-model.md shows"
        )
    if model.is_indexed():
        raise InputError(f"the block {model.name} is indexed; give one of its members, such as {model.name}[0]")
    if not model.is_constructed():
        raise InputError("the model is abstract; call its create_instance() and give the result")
    for j, variable in enumerate(lambdas):
        if model.model() is not None and variable.model() is not model.model():
            raise InputError(f"the variable for λ number {j} belongs to another model; give this model's variables")


def add_rows(model: Any, rows: LinearModel, lambdas: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """The new variables and constraints."""
    names = (f"junction_{number}" for number in itertools.count(1))
    model.add_component(next(name for name in names if not hasattr(model, name)), block := pyo.Block())
    block.extra = pyo.Var(
        range(len(rows.is_binary)), domain=lambda _, j: pyo.Binary if rows.is_binary[j] else pyo.UnitInterval
    )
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
    return new, list(block.rows.values())
