"""`add_junction`, which checks its arguments and hands the rows to the model's own library."""

import sys
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from polytri.errors import InputError, brief, unknown
from polytri.mip.embedding import rows as linear
from polytri.mip.embedding.hull_rows import add_hull
from polytri.mip.embedding.variables import one_per_lambda
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import METHODS, Separator, checked_tolerance
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT

FORMULATIONS = ("hull", "binary", "cuts")


@dataclass(frozen=True, repr=False)
class Embedding:
    """What `add_junction` added to a model."""

    formulation: str
    variables: list[Any]
    """The new ones, in the model's own types."""
    constraints: list[Any]
    cuts: list[RoundedCut] = field(default_factory=list)
    """For the formulation `cuts`, those added so far. The list grows while the model is solved."""

    def __repr__(self) -> str:
        cuts = f", {len(self.cuts):,} cuts so far" if self.formulation == "cuts" else ""
        size = f"{len(self.variables):,} new variables, {len(self.constraints):,} constraints"
        return f"<Embedding by {self.formulation}: {size}{cuts}>"


def add_junction(
    model: Any,
    junction: Junction,
    variables: Any,
    formulation: str = "hull",
    *,
    method: str = "deepest",
    tolerance: Any = 1e-4,
    limit: int = VERTEX_LIMIT,
) -> Embedding:
    """Tie some variables of your own PySCIPOpt model or Pyomo block to a junction.

    `variables` holds one variable per λ: in one list or indexed variable, or in one per segment. Every
    formulation adds P's equations and λ ≥ 0, and several may be combined.

    - `hull`: conv(P) as linear rows. With the flow row it lists the vertices, up to `limit`.
    - `binary`: P itself, with a binary variable per cell.
    - `cuts`: a separator for SCIP, which calls `separate` with this `method` and `tolerance`. It tightens the LP
      of a model that enforces the set condition in its own way, and does not enforce it.

    >>> from pyscipopt import Model
    >>> from polytri import example
    >>> model = Model()
    >>> add_junction(model, example("pipes"), [model.addVar() for _ in range(18)], "binary")
    <Embedding by binary: 16 new variables, 23 constraints>
    """
    if formulation not in FORMULATIONS:
        raise unknown("formulation", formulation, FORMULATIONS)
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    separator = Separator(junction, limit=limit)
    allowed = checked_tolerance(tolerance)
    if not allowed:
        raise InputError(f"tolerance is {brief(tolerance)}; give a positive one, as a solver's points are floats")
    library = _library_of(model)
    lambdas = one_per_lambda(variables, junction.layout, library)
    library.check(model, lambdas, formulation)

    rows = linear.LinearModel(junction.size)
    linear.add_equations(rows, junction)
    cuts: list[RoundedCut] = []
    if formulation == "hull":
        add_hull(rows, junction, limit)
    elif formulation == "binary":
        linear.add_binaries(rows, junction)
    else:
        library.add_separator(model, separator, lambdas, method, allowed, cuts)
    new_variables, constraints = library.add_rows(model, rows, lambdas)
    return Embedding(formulation, new_variables, constraints, cuts)


def _library_of(model: Any) -> ModuleType:
    """Our module for the model's library. A library that the caller has not imported cannot be the model's."""
    if (scip := sys.modules.get("pyscipopt")) and isinstance(model, scip.Model):
        from polytri.mip.embedding import scip_model

        return scip_model
    if (pyomo := sys.modules.get("pyomo.core.base.block")) and isinstance(model, pyomo.BlockData | pyomo.Block):
        from polytri.mip.embedding import pyomo_block

        return pyomo_block
    raise InputError(
        f"the model is of type {type(model).__name__}; give a pyscipopt.Model, or a Pyomo ConcreteModel or Block. "
        "For any other solver, use Junction.rows() and a loop of Separator.separate"
    )
