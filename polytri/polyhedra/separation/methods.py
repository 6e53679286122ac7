"""The three kinds of cut, for exact points and for points with a tolerance."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.separation import lifting
from polytri.polyhedra.separation.answer import Separation, cut_answer
from polytri.polyhedra.separation.by_levels import LevelRoute
from polytri.polyhedra.separation.deepest import deepest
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
        """The answer; see `Separator.separate`. The deepest cut stands in where the method has none."""
        if tolerance is None and x in self._junction:
            return Separation(self._junction, x, "feasible")
        if self.route.is_empty:
            return cut_answer(self._junction, x, "empty", [0] * len(x), -1)
        if tolerance is None and method == "lifted":  # which mostly spares the program on all of P
            return self._lifted(x, Fraction(0)) or self._deepest(x, None)

        answer = self._deepest(x, tolerance)
        if answer.status != "cut" or method == "deepest":
            return answer
        if tolerance is None:
            return next(self._broken_equations(x), None) or self._facet(x) or answer
        if method == "facet":
            return self._facet_despite_noise(x, answer.violation, tolerance) or answer
        lifted = self._lifted(x, tolerance)
        return lifted if lifted and lifted.depth > tolerance else answer

    def _deepest(self, x: Point, tolerance: Fraction | None) -> Separation:
        route = self.route
        support = [j for j, value in enumerate(x) if value.numerator > 0]
        if isinstance(route, LevelRoute) and self._given_route is None and len(support) > _LARGE_SUPPORT:
            worth_listing = min(_VERTICES_PER_PIECE * route.count_pieces(support), self._limit)
            if route.levels.count() <= worth_listing:
                route = self._listing
        return deepest(self._junction, route, x, tolerance)

    def _broken_equations(self, x: Point) -> Iterator[Separation]:
        """As cuts, the equations of conv(P) that the point does not meet."""
        for row in self._targets.equations:
            if excess := row.excess(x):
                sign = 1 if excess > 0 else -1
                yield cut_answer(self._junction, x, "equation", [sign * a for a in row.coefficients], sign * row.rhs)

    def _facet(self, x: Point) -> Separation | None:
        if (found := self._targets.facet(x)) is None:
            return None
        facet, tight = found
        return replace(cut_answer(self._junction, x, "facet", facet.coefficients, facet.rhs), tight=tight)

    def _facet_despite_noise(self, x: Point, distance: Fraction, tolerance: Fraction) -> Separation | None:
        """A facet, unless missed equations account for most of the point's distance from conv(P)."""
        if 2 * self._targets.distance_to_equations(x) <= distance:
            return self._facet(x)
        worst = max(self._broken_equations(x), key=lambda answer: answer.depth)
        if worst.depth > tolerance:
            return worst
        facet = self._facet(x)
        return facet if facet and facet.depth > worst.depth else None

    def _lifted(self, x: Point, tolerance: Fraction) -> Separation | None:
        """The cut lifted from the face of the point's support; None if the point lies on no face, or inside this."""
        support = _support_without_noise(x, tolerance)
        in_every_segment = all(any(j in block for j in support) for block in self._junction.blocks)
        if any(x[j] < 0 for j in support) or not in_every_segment:
            return None
        face = Methods(lifting.face(self._junction, support), None, self._limit)
        small = face.separate(tuple(x[j] for j in support), "deepest", None)
        if small.status != "cut":
            return None
        on_face = dict(zip(support, map(to_flint, small.coefficients), strict=True))
        lifted = lifting.lift(self.route, len(x), on_face, to_flint(small.rhs))
        return cut_answer(self._junction, x, "lifted", list(map(from_flint, lifted)), small.rhs)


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
