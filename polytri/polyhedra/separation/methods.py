"""The three kinds of cut, for exact points and for points with a tolerance."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.separation import lifting
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.separation.by_levels import LevelRoute
from polytri.polyhedra.separation.deepest import Deepest
from polytri.polyhedra.separation.facet import TargetCuts
from polytri.polyhedra.separation.listing import ListingRoute
from polytri.polyhedra.separation.route import Route
from polytri.polyhedra.special_case import as_plain_junction
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import enumerate_vertices

Point = tuple[Fraction, ...]

_LARGE_SUPPORT = 60
_VERTICES_PER_PIECE = 4
"""A list that has at most this many vertices per column of the program by levels is quicker, having fewer rows."""


class Methods:
    """What a `Separator` prepares for its junction or system, and the work that it does for a point."""

    def __init__(self, junction: System, route: str | None, limit: int) -> None:
        self._junction, self._given_route, self._limit = junction, route, limit

    @cached_property
    def _listing(self) -> ListingRoute:
        return ListingRoute(enumerate_vertices(self._junction, limit=self._limit))

    @cached_property
    def route(self) -> Route:
        """The description of conv(P)."""
        by_levels = None if self._given_route == "listing" else as_plain_junction(self._junction)
        return self._listing if by_levels is None else LevelRoute(by_levels)

    @cached_property
    def _targets(self) -> TargetCuts:
        return TargetCuts(self._listing)

    def separate(self, x: Point, method: str, tolerance: Fraction | None) -> Separation:
        """The answer; see `Separator.separate`."""
        if tolerance is None and self._lies_in_p(x):
            return Separation(self._junction, x, "feasible")
        if self.route.is_empty:
            return self._cut(x, "empty", [0] * len(x), -1)
        if tolerance is not None:
            return self._with_tolerance(x, method, tolerance)
        if method == "lifted" and (lifted := self._lifted(x, [j for j, value in enumerate(x) if value])):
            return lifted
        deepest = self._deepest(x)
        if not deepest.distance:
            return Separation(self._junction, x, "in_hull", combination=deepest.nearest())
        if method == "facet":
            broken = next((equation for equation in self._targets.equations if equation.excess(x)), None)
            answer = self._equation(x, broken) if broken else self._facet(x)
            assert answer is not None  # the point meets the equations and lies outside
            return answer
        return self._deepest_cut(x, deepest)

    def _lies_in_p(self, x: Point) -> bool:
        """Most points break the first segment's set condition, which is quick to see."""
        first = self._junction.segments[0]
        return first.admits(j for j in range(len(first)) if x[j]) and x in self._junction

    def _with_tolerance(self, x: Point, method: str, tolerance: Fraction) -> Separation:
        """The deepest cut is violated by more than the tolerance, so it stands in where the method has none."""
        deepest = self._deepest(x)
        if deepest.distance <= tolerance:
            return Separation(self._junction, x, "near", combination=deepest.nearest(), distance=deepest.distance)
        answer = None
        if method == "facet":
            answer = self._facet_despite_noise(x, deepest.distance, tolerance)
        elif method == "lifted":
            answer = self._lifted(x, _support_without_noise(x, tolerance))
            if answer and answer.depth <= tolerance:
                answer = None
        return answer or self._deepest_cut(x, deepest)

    def _cut(self, x: Point, kind: str, coefficients: Sequence[Fraction | int], rhs: Fraction | int) -> Separation:
        exact = tuple(Fraction(a) if isinstance(a, int) else a for a in coefficients)
        violation = sum((a * value for a, value in zip(exact, x, strict=True) if value), Fraction(-rhs))
        return Separation(self._junction, x, "cut", kind, exact, Fraction(rhs), violation)

    def _deepest(self, x: Point) -> Deepest:
        route = self.route
        support = [j for j, value in enumerate(x) if value.numerator > 0]
        if isinstance(route, LevelRoute) and self._given_route is None and len(support) > _LARGE_SUPPORT:
            worth_listing = min(_VERTICES_PER_PIECE * route.count_pieces(support), self._limit)
            if route.levels.count() <= worth_listing:
                route = self._listing
        return Deepest(self._junction, route, x)

    def _deepest_cut(self, x: Point, deepest: Deepest) -> Separation:
        coefficients = tuple(deepest.coefficients)
        return Separation(self._junction, x, "cut", "deepest", coefficients, deepest.rhs, deepest.distance)

    def _equation(self, x: Point, equation: Constraint) -> Separation:
        sign = 1 if equation.excess(x) > 0 else -1
        return self._cut(x, "equation", [sign * a for a in equation.coefficients], sign * equation.rhs)

    def _facet(self, x: Point) -> Separation | None:
        if (found := self._targets.facet(x)) is None:
            return None
        facet, tight = found
        return replace(self._cut(x, "facet", facet.coefficients, facet.rhs), tight=tight)

    def _facet_despite_noise(self, x: Point, distance: Fraction, tolerance: Fraction) -> Separation | None:
        """A facet, unless missed equations account for most of the point's distance from conv(P)."""
        if 2 * self._targets.distance_to_equations(x) <= distance:
            return self._facet(x)
        broken = (self._equation(x, equation) for equation in self._targets.equations if equation.excess(x))
        worst = max(broken, key=lambda answer: answer.depth)
        if worst.depth > tolerance:
            return worst
        facet = self._facet(x)
        return facet if facet and facet.depth > worst.depth else None

    def _lifted(self, x: Point, support: Sequence[int]) -> Separation | None:
        """The cut lifted from the face of these λ; None if the point lies on no face, or inside this one."""
        in_every_segment = all(any(j in block for j in support) for block in self._junction.blocks)
        if any(x[j] < 0 for j in support) or not in_every_segment:
            return None
        face = Methods(lifting.face(self._junction, support), None, self._limit)
        small = face.separate(tuple(x[j] for j in support), "deepest", None)
        if small.status != "cut":
            return None
        on_face = dict(zip(support, map(to_flint, small.coefficients), strict=True))
        lifted = lifting.lift(self.route, len(x), on_face, to_flint(small.rhs))
        return self._cut(x, "lifted", list(map(from_flint, lifted)), small.rhs)


def _support_without_noise(x: Point, tolerance: Fraction) -> list[int]:
    """The nonzero λ, less the smallest ones for as long as they add up to no more than the tolerance."""
    by_size = sorted((abs(value), j) for j, value in enumerate(x) if value)
    dropped = Fraction(0)
    support = []
    for size, j in by_size:
        dropped += size
        if dropped > tolerance:
            support.append(j)
    return sorted(support)
