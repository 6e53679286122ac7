"""The entry point of separation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from polytri.errors import InputError, unknown
from polytri.exact import simplex
from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation import lifting
from polytri.polyhedra.separation.answer import Separation, Term
from polytri.polyhedra.separation.by_levels import LevelRoute
from polytri.polyhedra.separation.facet import TargetCuts
from polytri.polyhedra.separation.listing import ListingRoute
from polytri.polyhedra.separation.route import Cover, Route
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT, enumerate_vertices

METHODS = ("deepest", "facet", "lifted")
ROUTES = ("levels", "listing")
Point = tuple[Fraction, ...]


@dataclass(frozen=True)
class Maximum:
    """The largest value of a linear function on P, and a vertex that attains it."""

    value: Fraction
    vertex: Vertex


class Separator:
    """Finds a·λ ≤ α that holds on P and fails at a given point, or proves that there is none.

    Keep one separator per junction: it prepares once. Without the flow row its `route` is
    `levels`, which lists no vertices. With it the route is `listing`, up to `limit` vertices.

    >>> from polytri import Junction, Segment
    >>> junction = Junction([Segment([10, 20, 30], [[0, 1], [1, 2]])], [Segment([20], [[0]])])
    >>> answer = Separator(junction).separate(["1/2", 0, "1/2", 1])
    >>> answer, answer.verify()
    (<Separation: cut (deepest), violated by 2>, True)
    """

    def __init__(self, junction: Junction, *, route: str | None = None, limit: int = VERTEX_LIMIT) -> None:
        self.junction, self._limit = junction, limit
        self.route = route or ("listing" if junction.flow_balance else "levels")
        if self.route not in ROUTES:
            raise unknown("route", route, ROUTES)
        if self.route == "levels" and junction.flow_balance:
            raise InputError("the route levels cannot handle the flow row; use the route listing")

    def __repr__(self) -> str:
        return f"<Separator by {self.route} for {self.junction!r}>"

    @cached_property
    def _listing(self) -> ListingRoute:
        return ListingRoute(enumerate_vertices(self.junction, limit=self._limit))

    @cached_property
    def _route(self) -> Route:
        return LevelRoute(self.junction) if self.route == "levels" else self._listing

    @cached_property
    def _targets(self) -> TargetCuts:
        return TargetCuts(self._listing)

    def maximise(self, coefficients: Iterable[Any]) -> Maximum | None:
        """max coefficients·λ over P, exactly; None if P is empty."""
        exact = list(map(to_flint, self.junction.vector(coefficients, "coefficients")))
        if self._route.is_empty:
            return None
        value, entries = self._route.maximise(exact)
        return Maximum(from_flint(value), Vertex(entries, self.junction.layout))

    def separate(self, point: Iterable[Any], method: str = "deepest") -> Separation:
        """A cut, or the proof that the point lies in conv(P) or in P.

        - `deepest`: the paper's linear program with |a_j| ≤ 1; `violation` is the L1 distance to conv(P).
        - `facet`: a facet in the normal form, or an equation that the point breaks. It lists the vertices.
        - `lifted`: the deepest cut on the face where the point is positive, lifted to all λ.
        """
        if method not in METHODS:
            raise unknown("method", method, METHODS)
        return self._separate(self.junction.vector(point), method, noise=Fraction(0))

    def _separate(self, x: Point, method: str, noise: Fraction) -> Separation:
        """For a solver's points, `facet` overlooks equations missed by `noise`; its cut may then be satisfied."""
        if x in self.junction:
            return Separation(self.junction, x, "feasible")
        if self._route.is_empty:
            return self._cut(x, "empty", [0] * len(x), -1)
        if method == "facet":
            return self._facet(x, noise)
        return self._lifted(x) if method == "lifted" else self._deepest(x)

    def _cut(self, x: Point, kind: str, coefficients: Sequence[Fraction | int], rhs: Fraction | int) -> Separation:
        exact = tuple(a if isinstance(a, Fraction) else Fraction(a) for a in coefficients)
        violation = sum((a * value for a, value in zip(exact, x, strict=True) if value), Fraction(-rhs))
        return Separation(self.junction, x, "cut", kind, exact, Fraction(rhs), violation)

    def _deepest(self, x: Point) -> Separation:
        cover = Cover(x)
        columns = self._route.add_columns(cover)
        basis = simplex.solve(cover)
        # The duals are w in [0, 1] with w·λ ≤ bound on P. As λ sums to k there, a = 2w − 1 is the same cut.
        coefficients = [Fraction(-1)] * len(x)
        for j, row in cover.row_of.items():
            coefficients[j] = from_flint(2 * basis.duals[row] - 1)
        rhs = from_flint(-2 * basis.duals[cover.convexity]) - len(self.junction.segments)
        cut = self._cut(x, "deepest", coefficients, rhs)
        if cut.violation:
            return cut
        weights = sorted(self._route.weights(columns, basis.solution).items())
        terms = (Term(from_flint(weight), Vertex(entries, self.junction.layout)) for entries, weight in weights)
        return Separation(self.junction, x, "in_hull", combination=tuple(terms))

    def _facet(self, x: Point, noise: Fraction) -> Separation:
        if (answer := self._deepest(x)).status != "cut":
            return answer
        for equation in self._targets.equations:
            if abs(excess := equation.excess(x)) > noise * max(map(abs, equation.coefficients)):
                sign = 1 if excess > 0 else -1
                return self._cut(x, "equation", [sign * a for a in equation.coefficients], sign * equation.rhs)
        facet, tight = self._targets.facet(x)
        return replace(self._cut(x, "facet", facet.coefficients, facet.rhs), tight=tight)

    def _lifted(self, x: Point) -> Separation:
        support = [j for j, value in enumerate(x) if value]
        if any(x[j] < 0 for j in support) or not all(
            any(j in block for j in support) for block in self.junction.blocks
        ):
            return self._deepest(x)  # the point lies on no face
        small = Separator(lifting.face(self.junction, support), limit=self._limit).separate(x[j] for j in support)
        if small.status != "cut":
            return self._deepest(x)
        on_face = dict(zip(support, map(to_flint, small.coefficients), strict=True))
        lifted = lifting.lift(self._route, len(x), on_face, to_flint(small.rhs))
        return self._cut(x, "lifted", list(map(from_flint, lifted)), small.rhs)
