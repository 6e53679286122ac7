"""Going through what an answer claims. Each failed claim is a `VerificationError` that says what fails."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from polytri.errors import VerificationError
from polytri.exact.numbers import coprime, from_flint
from polytri.exact.numerals import readable
from polytri.polyhedra.checker.search import SparsePoint, basic_points_above, rank
from polytri.polyhedra.checker.shortcut import point_above
from polytri.polyhedra.notation import assignment
from polytri.polyhedra.system import Equation, System

Answer = Any
"""A `Separation`. Only its fields are read, so its module need not be imported."""


def _require(condition: object, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


def _dot(a: Sequence[Fraction], x: Sequence[Fraction]) -> Fraction:
    return sum((coefficient * value for coefficient, value in zip(a, x, strict=True) if value), Fraction(0))


def verify(answer: Answer, limit: int) -> None:
    """Raise `VerificationError` unless the answer proves what it says."""
    _require(answer.status in ("cut", "near", "in_hull", "feasible"), f"the status {answer.status!r} is unknown")
    if answer.status == "cut":
        _verify_cut(answer, limit)
        return
    _require(answer.violation == 0, f"a point with the status {answer.status} has no violation")
    broken = answer.junction.violations(answer.point)
    if answer.status == "feasible":
        _require(not broken, f"the point is not in P: {'; '.join(broken)}")
    elif answer.status == "in_hull":
        _require(broken, "the point lies in P itself")
        _require(_distance_to_combination(answer) == 0, "the combination does not equal the point")
    else:
        distance = _distance_to_combination(answer)
        _require(distance == answer.distance, f"the distance is {readable(distance)}, not {readable(answer.distance)}")
        _require(answer.tolerance is not None and distance <= answer.tolerance, "the distance exceeds the tolerance")


def _verify_vertex(system: System, rows: Sequence[Equation], vertex: Sequence[Fraction], item: str) -> None:
    broken = system.violations(vertex)
    _require(not broken, f"{item} is not in P: {'; '.join(broken)}")
    support = [j for j, value in enumerate(vertex) if value]
    _require(rank(rows, support) == len(support), f"{item} is in P but is not a vertex")


def _distance_to_combination(answer: Answer) -> Fraction:
    """The L1 distance from the point to the combination, after checking that this lies in conv(P)."""
    difference, rows = list(answer.point), answer.junction.rows()
    for index, term in enumerate(answer.combination):
        _require(term.weight >= 0, f"combination[{index}] has a negative weight")
        _verify_vertex(answer.junction, rows, term.vertex, f"the vertex of combination[{index}]")
        for j, value in term.vertex.entries:
            difference[j] -= term.weight * value
    _require(sum(term.weight for term in answer.combination) == 1, "the weights do not sum to 1")
    return sum(map(abs, difference), Fraction(0))


def _verify_cut(answer: Answer, limit: int) -> None:
    system, a, rhs = answer.junction, answer.coefficients, answer.rhs
    _require(len(a) == system.size, "the cut does not have one coefficient per λ")
    excess = _dot(a, answer.point) - rhs
    _require(excess > 0, "the point satisfies the cut")
    _require(excess == answer.violation, f"the violation is {readable(excess)}, not {readable(answer.violation)}")
    if above := point_above(system, a, rhs, limit):
        entries = sorted((j, from_flint(value)) for j, value in above.items())
        value = sum(a[j] * x for j, x in entries)
        raise VerificationError(
            f"the cut is not valid: the point {assignment(entries, system.layout)} of P "
            f"gives {readable(value)}, above {readable(rhs)}"
        )
    if answer.kind == "deepest":
        _require(max(map(abs, a)) <= 1, "a coefficient of a deepest cut lies outside [-1, 1]")
        _require(excess > (answer.tolerance or 0), "the cut does not show that the point is beyond the tolerance")
    if answer.kind not in ("empty", "equation", "facet"):
        return
    is_empty = point_above(system, [Fraction(0)] * system.size, Fraction(-1), limit) is None
    if answer.kind == "empty":
        _require(is_empty, "P is not empty")
        return
    _require(not is_empty, f"P is empty and has no {answer.kind}")
    below = point_above(system, [-coefficient for coefficient in a], -rhs, limit)
    if below is None:
        _require(answer.kind == "equation", "the cut is an equation of P")
    else:
        _require(answer.kind == "facet", "the cut is no equation of P")
        _verify_facet(answer, below, limit)


def _verify_facet(answer: Answer, below: SparsePoint, limit: int) -> None:
    """The tight vertices span a facet if, together with one point below the cut, they span all of P."""
    system, size, rows = answer.junction, answer.junction.size, answer.junction.rows()
    for index, vertex in enumerate(answer.tight):
        _verify_vertex(system, rows, vertex, f"tight[{index}]")
        _require(_dot(answer.coefficients, vertex) == answer.rhs, f"tight[{index}] does not lie on the cut")
    extra = [from_flint(below[j]) if j in below else Fraction(0) for j in range(size)]
    # The λ of P sum to a constant, so affine and linear spans come to the same.
    kernel, nullity = fmpz_mat([coprime(tuple(point)) for point in (*answer.tight, extra)]).nullspace()
    normals = kernel.transpose().tolist()[:nullity]
    for point in basic_points_above(system, [Fraction(0)] * size, Fraction(-1), limit):
        is_spanned = not any(sum(normal[j] * value for j, value in point.items()) for normal in normals)
        _require(is_spanned, f"the tight vertices span dimension {size - nullity - 2}, too few for a facet")
