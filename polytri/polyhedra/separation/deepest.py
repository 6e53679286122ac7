"""The paper's separation LP with |a_j| ≤ 1. Its value is the L1 distance from the point to conv(P)."""

from fractions import Fraction

from polytri.exact import sifting
from polytri.exact.linalg import ONE, ZERO
from polytri.exact.numbers import from_flint
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation.answer import Separation, Term, cut_answer
from polytri.polyhedra.separation.route import Cover, Route
from polytri.polyhedra.system import System


def deepest(system: System, route: Route, point: tuple[Fraction, ...], tolerance: Fraction | None) -> Separation:
    """The deepest cut. If that is violated by no more than the tolerance, a nearest point of conv(P) instead."""
    cover = Cover(point)
    pool, weights_of = route.columns(cover)
    optimum = sifting.solve(cover, pool)

    # The duals are w in [0, 1] with w·λ ≤ bound on P. As λ sums to k there, a = 2w − 1 is the same cut.
    duals = optimum.basis.duals
    coefficients = [Fraction(-1)] * len(point)
    for j, row in cover.row_of.items():
        coefficients[j] = from_flint(2 * duals[row] - 1)
    rhs = from_flint(-2 * duals[cover.convexity]) - len(system.segments)
    cut = cut_answer(system, point, "deepest", coefficients, rhs)
    if cut.violation > (tolerance or 0):
        return cut

    weights = weights_of(optimum.amounts)
    if spare := ONE - sum(weights.values(), ZERO):  # this weight covers nothing, so any vertex may take it
        _, vertex = route.maximise([ZERO] * system.size)
        weights[vertex] = weights.get(vertex, ZERO) + spare
    terms = (Term(from_flint(weight), Vertex(entries, system.layout)) for entries, weight in sorted(weights.items()))
    status = "in_hull" if tolerance is None else "near"
    return Separation(system, point, status, combination=tuple(terms), distance=cut.violation)
