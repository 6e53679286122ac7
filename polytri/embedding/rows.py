"""P as linear rows in floats, independent of any modelling library."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from polytri.errors import InputError
from polytri.exact.numerals import decimal
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.system import System

CellSets = frozenset[frozenset[int]]

_INFINITE = 1e20
"""Solvers take a number of this size for infinity."""

_ROW_SIZE = 100
"""The largest coefficient of an equation between segments. Solvers' tolerances are absolute, and suit this size."""


class FloatRow(NamedTuple):
    """Σ coefficients[j]·x_j = rhs, or ≤ rhs."""

    coefficients: dict[int, float]
    rhs: Any
    """A float, or an expression in the user's own variables."""
    is_equation: bool


class Added(NamedTuple):
    """What a library made of a `LinearModel`, in its own types."""

    lambdas: list[Any]
    variables: list[Any]
    constraints: list[Any]


@dataclass
class LinearModel:
    """Rows over the variables x. The junction's λ come first, and then the new variables, which lie in [0, 1]."""

    lambdas: int
    most_variables: int = 5_000_000
    """More new variables than this are refused."""
    is_binary: list[bool] = field(default_factory=list)
    """One entry per new variable."""
    rows: list[FloatRow] = field(default_factory=list)
    enforced: list[tuple[range, CellSets]] = field(default_factory=list)
    """The λ and the cells of each segment whose set condition these rows enforce."""

    def new_variable(self, *, binary: bool = False) -> int:
        """Add a variable and return its index."""
        check_deadline("building the model")
        if len(self.is_binary) >= self.most_variables:
            raise InputError("the hull needs more variables than a solver can take; coarsen the grids, or use cuts")
        self.is_binary.append(binary)
        return self.lambdas + len(self.is_binary) - 1

    def add(self, coefficients: Mapping[int, Fraction | int], rhs: Fraction | int, *, is_equation: bool = True) -> None:
        """Add a row. Each exact number is rounded to the nearest double."""
        self.rows.append(FloatRow({j: float(a) for j, a in coefficients.items() if a}, float(rhs), is_equation))


def add_equations(rows: LinearModel, system: System) -> None:
    """A λ = b, written so that neither the unit nor the origin of a quantity makes a difference to the solver."""
    for block in system.blocks:
        rows.add(dict.fromkeys(block, 1), 1)
    for row in system.rows()[len(system.blocks) :]:
        coefficients, rhs = dict(row.coefficients), row.rhs
        for block in system.blocks:
            if block.start in coefficients:  # a segment's λ sum to 1, so a constant can move to the right side
                origin = min((coefficients[j] for j in block), key=abs)
                coefficients.update((j, coefficients[j] - origin) for j in block)
                rhs -= origin
        unit = max(map(abs, coefficients.values()), default=0) or abs(rhs) or 1
        scaled = {j: Fraction(_ROW_SIZE * a, unit) for j, a in coefficients.items()}
        out_of_reach = Fraction(_ROW_SIZE * (len(system.blocks) + 1))  # no λ meet this right side, or a larger one
        rows.add(scaled, max(-out_of_reach, min(Fraction(_ROW_SIZE * rhs, unit), out_of_reach)))


def add_tie(rows: LinearModel, form: Mapping[int, Fraction], target: Any) -> None:
    """Σ form[j]·λ_j = target, which is the user's. Far from 1, the values and the target's factor meet halfway."""
    largest = max(map(abs, form.values())) or Fraction(1)
    if not 1 / _INFINITE < largest < _INFINITE:
        raise InputError(f"its values reach {decimal(largest, 2)}, which no float solver takes; change their unit")
    factor = 2.0 ** -int(math.log2(largest / _ROW_SIZE) / 2)
    rows.rows.append(FloatRow({j: factor * float(a) for j, a in form.items() if a}, factor * target, is_equation=True))
