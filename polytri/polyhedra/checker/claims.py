"""Rechecking an answer against the junction. No linear program and no float takes part."""

from fractions import Fraction

from polytri.errors import VerificationError
from polytri.exact.linalg import Echelon
from polytri.exact.numbers import to_flint
from polytri.polyhedra.affine import AffineHull
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Vertex, Vertices
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.separation.separator import Separator
from polytri.polyhedra.vertices.enumeration import enumerate_vertices


def _require(condition: object, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


def verify(answer: Separation, limit: int) -> None:
    """Raise `VerificationError` unless the answer proves what it says."""
    if answer.status == "cut":
        _verify_cut(answer, limit)
        return
    broken = answer.junction.violations(answer.point)
    _require(answer.violation == 0, f"a point with the status {answer.status} has no violation")
    if answer.status == "in_hull":
        _require(broken, "the point lies in P itself")
        _verify_combination(answer)
    else:
        _require(answer.status == "feasible", f"the status {answer.status!r} is unknown")
        _require(not broken, f"the point is not in P: {'; '.join(broken)}")


def _verify_vertex(junction: Junction, vertex: Vertex, item: str) -> None:
    broken = junction.violations(vertex)
    _require(not broken, f"{item} is not in P: {'; '.join(broken)}")
    echelon = Echelon()
    for row in junction._equations:
        echelon.add({j: to_flint(row.coefficients.get(j, 0)) for j, _ in vertex.entries})
    _require(len(echelon.rows) == len(vertex.entries), f"{item} is in P but is not a vertex")


def _verify_combination(answer: Separation) -> None:
    total = [Fraction(0)] * answer.junction.size
    for index, term in enumerate(answer.combination):
        _require(term.weight >= 0, f"combination[{index}] has a negative weight")
        _verify_vertex(answer.junction, term.vertex, f"the vertex of combination[{index}]")
        for j, value in term.vertex.entries:
            total[j] += term.weight * value
    _require(sum(term.weight for term in answer.combination) == 1, "the weights do not sum to 1")
    _require(tuple(total) == answer.point, "the combination does not equal the point")


def _verify_cut(answer: Separation, limit: int) -> None:
    junction, coefficients, rhs = answer.junction, answer.coefficients, answer.rhs
    _require(len(coefficients) == junction.size, "the cut does not have one coefficient per λ")
    excess = sum(a * x for a, x in zip(coefficients, answer.point, strict=True)) - rhs
    _require(excess > 0, "the point satisfies the cut")
    _require(excess == answer.violation, f"the violation is {excess}, not {answer.violation}")
    separator = Separator(junction, limit=limit)
    highest = separator.maximise(coefficients)
    if highest is None:
        _require(answer.kind not in ("facet", "equation"), f"P is empty and has no {answer.kind}")
        return
    _require(answer.kind != "empty", "P is not empty")
    _require(highest.value <= rhs, f"the cut is not valid: {highest.vertex} gives {highest.value}, above {rhs}")
    if answer.kind == "deepest":
        _require(max(map(abs, coefficients)) <= 1, "a coefficient of a deepest cut lies outside [-1, 1]")
    if answer.kind in ("facet", "equation"):
        lowest = separator.maximise([-a for a in coefficients])
        flat = lowest is not None and -lowest.value == rhs
        _require(flat == (answer.kind == "equation"), f"the cut is {'an' if flat else 'no'} equation of P")
    if answer.kind == "facet":
        _verify_facet(answer, limit)


def _verify_facet(answer: Separation, limit: int) -> None:
    for index, vertex in enumerate(answer.tight):
        _verify_vertex(answer.junction, vertex, f"tight[{index}]")
        value = sum(answer.coefficients[j] * x for j, x in vertex.entries)
        _require(value == answer.rhs, f"tight[{index}] does not lie on the cut")
    spanned = AffineHull(Vertices.of(answer.tight)).dimension
    dimension = AffineHull(enumerate_vertices(answer.junction, limit=limit)).dimension
    _require(spanned == dimension - 1, f"the tight vertices span dimension {spanned}; a facet has {dimension - 1}")
