"""The paper's separation LP with |a_j| ≤ 1. Its value is the L1 distance from the point to conv(P)."""

from collections.abc import Sequence
from fractions import Fraction

from polytri.exact import sifting
from polytri.exact.linalg import ONE, ZERO
from polytri.exact.numbers import from_flint
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation.answer import Term
from polytri.polyhedra.separation.route import Cover, Route
from polytri.polyhedra.system import System


class Deepest:
    """Both sides of the program: the deepest cut coefficients·λ ≤ rhs, and a nearest point of conv(P)."""

    def __init__(self, system: System, route: Route, point: Sequence[Fraction]) -> None:
        self._system, self._route = system, route
        cover = Cover(point)
        self._columns = route.columns(cover)
        self._optimum = sifting.solve(cover, self._columns.pool)
        # The duals are w in [0, 1] with w·λ ≤ bound on P. As λ sums to k there, a = 2w − 1 is the same cut.
        duals = self._optimum.basis.duals
        self.coefficients = [Fraction(-1)] * len(point)
        for j, row in cover.row_of.items():
            self.coefficients[j] = from_flint(2 * duals[row] - 1)
        self.rhs = from_flint(-2 * duals[cover.convexity]) - len(system.segments)
        self.distance = sum((a * x for a, x in zip(self.coefficients, point, strict=True) if x), -self.rhs)

    def nearest(self) -> tuple[Term, ...]:
        """A point of conv(P) at that distance, as a convex combination of vertices."""
        weights = self._columns.weights(self._optimum.amounts)
        if spare := ONE - sum(weights.values(), ZERO):  # this weight covers nothing, so any vertex may take it
            _, vertex = self._route.maximise([ZERO] * self._system.size)
            weights[vertex] = weights.get(vertex, ZERO) + spare
        layout = self._system.layout
        return tuple(Term(from_flint(weight), Vertex(entries, layout)) for entries, weight in sorted(weights.items()))
