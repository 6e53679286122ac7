"""The core facets as rows, which need no further variables."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from polytri.embedding.rows import LinearModel
from polytri.errors import InputError
from polytri.exact.linalg import Echelon
from polytri.exact.numbers import to_flint
from polytri.polyhedra.core.api import DEFAULT_COUNT, core_facets
from polytri.polyhedra.core.gaps import sparser
from polytri.polyhedra.core.listed import float_row
from polytri.polyhedra.core.result import CoreFacets
from polytri.polyhedra.separation.separator import Separator
from polytri.polyhedra.system import System

_OBJECTIVES = 400
_ENOUGH = 0.995
"""Without a count, the list ends at this share of the gap, as further rows only slow the user's LP."""


@lru_cache(maxsize=8)
def chosen_core(system: System, tied: tuple[str, ...], count: int | None, limit: int) -> CoreFacets:
    """For objectives in the tied quantities, or in all λ if there are none. A model often repeats a system."""
    objectives = objectives_over(system, tied) if tied else None
    if count is None:
        return core_facets(system, DEFAULT_COUNT, share=_ENOUGH, objectives=objectives, limit=limit)
    return core_facets(system, count, objectives=objectives, limit=limit)


def objectives_over(system: System, quantities: Iterable[str]) -> list[list[float]]:
    """Seeded Gaussian sums of these quantities, each scaled by its range: what a model with just these ties sees."""
    scaled = []
    for form in map(system.form, quantities):
        least, most = min(form.values()), max(form.values())
        scaled.append([float((form.get(j, least) - least) / (most - least or 1)) for j in range(system.size)])
    factors = np.random.default_rng(0).standard_normal((_OBJECTIVES, len(scaled)))
    return list((factors @ scaled).tolist())


def add_core(rows: LinearModel, core: CoreFacets, separator: Separator) -> None:
    """Each facet with few terms, in doubles. Its right side is then recomputed exactly, so it holds on all of P."""
    system = separator.junction
    if core.layout != system.layout or any(proof.junction != system for proof in core.proofs[:1]):
        raise InputError(f"core belongs to another {system.noun}; call core_facets on this one")
    _add_further_equations(rows, core, system)
    equations, rng = np.array([float_row(equation) for equation in core.equations]), np.random.default_rng(0)
    for facet, proof in zip(core.facets, core.proofs, strict=True):
        *coefficients, rhs = map(Fraction, sparser(float_row(facet), equations, rng).tolist())
        cut = separator.round_cut(replace(proof, coefficients=tuple(coefficients), rhs=rhs))
        rows.add({j: Fraction(a) for j, a in cut.coefficients.items()}, Fraction(cut.rhs), is_equation=False)


def _add_further_equations(rows: LinearModel, core: CoreFacets, system: System) -> None:
    """Those of conv(P) that do not follow from A λ = b, such as λ = 0 for a point that P never uses."""
    known, rhs_column = Echelon(), system.size
    for row in system.rows():
        known.add({j: to_flint(a) for j, a in (*row.coefficients.items(), (rhs_column, row.rhs))})
    for equation in sorted(core.equations, key=lambda equation: sum(map(bool, equation.coefficients))):
        numbers = (*equation.coefficients, equation.rhs)
        if known.add(dict(enumerate(map(to_flint, numbers)))):
            *coefficients, rhs = (Fraction(number, max(map(abs, numbers))) for number in numbers)
            rows.add(dict(enumerate(coefficients)), rhs)
