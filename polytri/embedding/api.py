"""`add_junction`, which checks its arguments and hands the rows to the model's own library."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from types import ModuleType
from typing import Any

from polytri.embedding import rows as linear
from polytri.embedding.core_rows import add_core, chosen_core
from polytri.embedding.hull_rows import add_hull
from polytri.embedding.set_condition import add_set_conditions
from polytri.embedding.variables import one_per_lambda
from polytri.errors import DataWarning, InputError, brief, naming, unknown
from polytri.exact.numbers import real_number, whole_number
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import METHODS, Separator, checked_tolerance
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT, vertex_limit

FORMULATIONS = ("hull", "binary", "log", "cuts", "core")

_ONLY_RELAXED = (
    "the default formulation hull only relaxes P, so a solution need not lie on your functions. Give formulation="
    '"log" to enforce them, or formulation="hull" if the relaxation is what you want'
)


class _Unchosen(str):
    """A default that can be told from the same word given by the caller."""


_DEFAULT = _Unchosen("hull")


@dataclass(frozen=True, repr=False)
class Embedding:
    """What `add_junction` added to a model."""

    formulation: str
    variables: list[Any]
    """The new ones other than the λ, in the model's own types."""
    constraints: list[Any]
    cuts: list[RoundedCut] = field(default_factory=list)
    """For the formulation `cuts`, those added so far. The list grows while the model is solved."""
    weights: dict[str, list[Any]] = field(default_factory=dict)
    """By segment, the variables of its λ. Another call takes this, or a part of it, as its `variables`."""
    notes: list[str] = field(default_factory=list)
    """Sentences on what was decided for you, such as a segment that did not get the usual binaries."""

    @property
    def lambdas(self) -> list[Any]:
        """One variable per λ."""
        return [variable for segment in self.weights.values() for variable in segment]

    def __repr__(self) -> str:
        cuts = f", {len(self.cuts):,} cuts so far" if "cuts" in self.formulation else ""
        size = f"{len(self.variables):,} new variables, {len(self.constraints):,} constraints"
        return f"<Embedding by {self.formulation}: {'; '.join([size + cuts, *self.notes])}>"


def add_junction(
    model: Any,
    junction: System,
    variables: Any = None,
    formulation: str | Sequence[str] = _DEFAULT,
    *,
    tie: Mapping[str, Any] | None = None,
    method: str = "deepest",
    tolerance: Any = 1e-4,
    count: int | None = None,
    core: CoreFacets | None = None,
    limit: int = VERTEX_LIMIT,
) -> Embedding:
    """Add a junction or a system to your own PySCIPOpt model or Pyomo block.

    Parameters
    ----------
    model
        A `pyscipopt.Model`, or a Pyomo `ConcreteModel` or `Block`.
    junction
        A junction or a system. Every formulation adds its equations and λ ≥ 0.
    variables
        One variable per λ: in one list or indexed variable, in one per segment, or in a dict for some of the
        segments. The others are made for you.
    formulation
        One of these, or a list. The last three only tighten the LP, and do not enforce the set condition. If you
        leave the choice to the default `hull` where nothing else can enforce it, a `DataWarning` says so.

        - `binary`: P itself, with a binary variable per cell.
        - `log`: P itself, with logarithmically many binaries.
        - `hull`: conv(P) as linear rows with further variables.
        - `core`: some facets of conv(P), as plain rows.
        - `cuts`: a separator for SCIP.
    tie
        Binds quantities, such as `"f.x"`, to your variables or expressions.
    method, tolerance
        For `cuts`, as for `Separator.separate`.
    count, core
        For `core`: how many facets `core_facets` shall find, by default up to 100, or else your own result of it.
        With `tie` and no `variables`, they are chosen for objectives in the tied quantities.
    limit
        The most vertices that may be listed.

    Returns
    -------
    Embedding
        The variables and constraints that were added, and notes on what was decided for you.

    Examples
    --------
    >>> from pyscipopt import Model
    >>> from polytri import example
    >>> model = Model()
    >>> add_junction(model, example("pipes"), [model.addVar() for _ in range(18)], "binary")
    <Embedding by binary: 16 new variables, 23 constraints>
    >>> add_junction(model, example("reactor"), formulation="log", tie={"reactor.heat": model.addVar()})
    <Embedding by log: 7 new variables, 19 constraints>
    """
    formulations = _checked_formulations(formulation, count, core)
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    separator = Separator(junction, limit=limit)
    allowed = checked_tolerance(tolerance)
    if not allowed:
        raise InputError(f"tolerance is {brief(tolerance)}; give a positive one, as a solver's points are floats")
    library = _library_of(model)
    given, ties = one_per_lambda(variables, junction.layout, library), _checked_ties(tie, library)
    own = {f"λ number {j}": [variable] for j, variable in enumerate(given) if variable is not None}
    own |= {f"tie[{name!r}]": library.variables_in(target) or [] for name, target in ties.items()}
    library.check(model, own, formulations)

    # Whatever may be refused comes before the model is touched.
    rows, notes = linear.LinearModel(junction.size), []
    linear.add_equations(rows, junction)
    for name, target in ties.items():
        with naming(f"tie[{name!r}]"):
            linear.add_tie(rows, junction.form(name), target)
    is_enforced = partial(library.is_enforced, model)
    if formulation is _DEFAULT and (ties or variables is None):  # with its own λ, a model may enforce P by itself
        trial = linear.LinearModel(junction.size)
        add_set_conditions(trial, junction, given, is_enforced, is_logarithmic=False)
        if trial.enforced:
            warnings.warn(_ONLY_RELAXED, DataWarning, stacklevel=2)
            notes.append("it only relaxes P; the formulation log enforces it")
    if "binary" in formulations or "log" in formulations:
        notes = add_set_conditions(rows, junction, given, is_enforced, is_logarithmic="log" in formulations)
    if "hull" in formulations:
        add_hull(rows, junction, limit)
    if "core" in formulations:
        tied = tuple(ties) if variables is None else ()
        count = None if count is None else whole_number(count, "count", least=0)
        if core is None:
            core = chosen_core(junction, tied, count, vertex_limit(limit))
            notes += [f"{core.count} facets were chosen for the tied quantities alone"] if tied else []
        add_core(rows, core, separator)
    if "cuts" in formulations:
        separator.separate([0] * junction.size, method, tolerance=allowed)  # this lists whatever must be listed

    added = library.add_rows(model, rows, given)
    cuts: list[RoundedCut] = []
    if "cuts" in formulations:
        cuts = library.Cuts(model, separator, added.lambdas, method, allowed).cuts
    blocks = zip(junction.layout.names, junction.blocks, strict=True)
    weights = {name: added.lambdas[block.start : block.stop] for name, block in blocks}
    return Embedding(" + ".join(formulations), added.variables, added.constraints, cuts, weights, notes)


def _checked_formulations(given: Any, count: Any, core: Any) -> list[str]:
    names = list(given) if isinstance(given, list | tuple) and given else [given]
    for name in names:
        if name not in FORMULATIONS:
            raise unknown("formulation", name, FORMULATIONS)
    if "binary" in names and "log" in names:
        raise InputError("binary and log say the same; give one of them")
    if (count is not None or core is not None) and "core" not in names:
        raise InputError("count and core are for the formulation core; add that, or leave them out")
    if core is not None and (count is not None or not isinstance(core, CoreFacets)):
        raise InputError("give either count, or as core the result of core_facets")
    return list(dict.fromkeys(names))


def _checked_ties(tie: Any, library: ModuleType) -> dict[str, Any]:
    """Each target is a variable, an expression or a float."""
    if not isinstance(tie, Mapping | None):
        raise InputError(f'tie is {brief(tie)}; give a dict such as {{"f.x": x}}')
    ties = {}
    for name, target in (tie or {}).items():
        if isinstance(target, Real):
            ties[name] = real_number(target, f"tie[{name!r}]")
        elif library.variables_in(target) is None:
            raise InputError(f"tie[{name!r}] is {brief(target)}; give one variable or expression of this model")
        else:
            ties[name] = target
    return ties


def _library_of(model: Any) -> ModuleType:
    """Our module for the model's library. A library that the caller has not imported cannot be the model's."""
    if (scip := sys.modules.get("pyscipopt")) and isinstance(model, scip.Model):
        from polytri.embedding import scip_model

        return scip_model
    if (pyomo := sys.modules.get("pyomo.core.base.block")) and isinstance(model, pyomo.BlockData | pyomo.Block):
        from polytri.embedding import pyomo_block

        return pyomo_block
    if (kernel := sys.modules.get("pyomo.core.kernel.block")) and isinstance(model, kernel.IBlock):
        raise InputError("pyomo.kernel is not supported; build the model as a ConcreteModel of pyomo.environ")
    raise InputError(
        f"the model is of type {type(model).__name__}; give a pyscipopt.Model, or a Pyomo ConcreteModel or Block. "
        "For any other solver, use Junction.rows() and a loop of Separator.separate"
    )
