"""The entry point of separation."""

import numbers
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from polytri.errors import DataWarning, InputError, brief, unknown
from polytri.exact.numbers import as_list, from_flint, named_rational, to_flint
from polytri.exact.numerals import readable
from polytri.plumbing.progress import task
from polytri.polyhedra.notation import assignment
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.separation.rounding import RoundedCut, round_cut
from polytri.polyhedra.special_case import as_plain_junction
from polytri.polyhedra.system import System, checked_system
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT, vertex_limit

if TYPE_CHECKING:
    from polytri.polyhedra.separation.methods import Methods

METHODS = ("deepest", "facet", "lifted")
ROUTES = ("levels", "listing")


@dataclass(frozen=True)
class Maximum:
    """The largest value of a linear function on P, and a vertex that attains it."""

    value: Fraction
    vertex: Vertex

    def __repr__(self) -> str:
        return f"<Maximum {readable(self.value)} at {assignment(self.vertex.entries, self.vertex.layout)}>"


class Separator:
    """Finds a·λ ≤ α that holds on P and fails at a given point, or proves that there is none.

    Keep one separator per junction or system, as it prepares once.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    route : {"levels", "listing"}, optional
        If the segments share just one quantity, as at a junction without the flow row, the default is `levels`, which
        needs no list of vertices. Otherwise it is `listing`.
    limit : int
        The most vertices that may be listed. Above it, `TooManyVertices` is raised.

    Examples
    --------
    >>> from polytri import Junction, Segment
    >>> junction = Junction([Segment([10, 20, 30], [[0, 1], [1, 2]])], [Segment([20], [[0]])])
    >>> answer = Separator(junction).separate(["1/2", 0, "1/2", 1])
    >>> answer, answer.verify()
    (<Separation: cut (deepest), violated by 2>, True)
    """

    def __init__(self, junction: System, *, route: str | None = None, limit: int = VERTEX_LIMIT) -> None:
        self.junction = checked_system(junction)
        self._limit = vertex_limit(limit)
        self._given_route = route
        has_levels = as_plain_junction(junction) is not None
        self.route = route or ("levels" if has_levels else "listing")
        if self.route not in ROUTES:
            raise unknown("route", route, ROUTES)
        if self.route == "levels" and not has_levels:
            raise InputError(
                "the route levels cannot handle the flow row, or several shared quantities; use the route listing"
            )

    def __repr__(self) -> str:
        return f"<Separator by {self.route} for {self.junction!r}>"

    @cached_property
    def _methods(self) -> "Methods":
        from polytri.polyhedra.separation.methods import Methods  # HiGHS and numpy take 0.2 s to import

        return Methods(self.junction, self._given_route, self._limit)

    def maximise(self, coefficients: Iterable[Any]) -> Maximum | None:
        """Maximise a linear function over P, exactly.

        Parameters
        ----------
        coefficients : list of numbers
            One per λ.

        Returns
        -------
        Maximum or None
            The `value` and a `vertex` that attains it; None if P is empty.

        Examples
        --------
        >>> import polytri
        >>> Separator(polytri.example("example-9")).maximise([1, 0, 0, 0, 0, 1]).value
        Fraction(3, 2)
        """
        exact = list(map(to_flint, self.junction.vector(coefficients, "coefficients")))
        if self._methods.route.is_empty:
            return None
        value, entries = self._methods.route.maximise(exact)
        return Maximum(from_flint(value), Vertex(entries, self.junction.layout))

    def separate(self, point: Iterable[Any], method: str = "deepest", tolerance: Any = None) -> Separation:
        """A cut, or the proof that the point lies in conv(P) or in P.

        Parameters
        ----------
        point : list of numbers
            One value per λ.
        method : {"deepest", "facet", "lifted"}
            `deepest` is the paper's linear program with |a_j| ≤ 1, and its `violation` is the L1 distance to conv(P).
            `facet` lists the vertices, and gives a facet in the normal form, or an equation that the point breaks.
            `lifted` is the deepest cut on the face where the point is positive, lifted to all λ.
        tolerance : number, optional
            Give one, such as 1e-6, for a point from a float solver. The status is then `near` if the point lies within
            that L1 distance of conv(P), and `cut` otherwise.

        Returns
        -------
        Separation
            Its `status` says where the point lies, and a cut has exact `coefficients` and an exact `rhs`.

        Examples
        --------
        >>> from polytri import example
        >>> separator, vertex = Separator(example("example-9")), [1 / 3, 2 / 3, 0, 5 / 6, 0, 1 / 6]
        >>> separator.separate(vertex, tolerance=1e-6).status
        'near'
        """
        if method not in METHODS:
            raise unknown("method", method, METHODS)
        given = as_list(point, "point")
        exact, allowed = self.junction.vector(given), checked_tolerance(tolerance)
        with task("separating"):
            answer = replace(self._methods.separate(exact, method, allowed), tolerance=allowed)
        if answer.note and any(map(_is_float, given)):
            warnings.warn(answer.note, DataWarning, stacklevel=2)
        return answer

    def round_cut(self, answer: Separation) -> RoundedCut:
        """The answer's cut as sparse doubles, for a float solver.

        The coefficients are rounded first. The right-hand side is then recomputed exactly and rounded up,
        so the result still holds on all of P.

        Parameters
        ----------
        answer : Separation
            An answer of this separator whose status is `cut`.

        Returns
        -------
        RoundedCut
            Its `coefficients` by the index of the λ, its `rhs` and its `violation`.

        Examples
        --------
        >>> from polytri import Junction, Segment
        >>> separator = Separator(Junction([Segment([10, 20, 30], [[0, 1], [1, 2]])], [Segment([20], [[0]])]))
        >>> separator.round_cut(separator.separate([0.5, 0, 0.5, 1], tolerance=1e-6))
        RoundedCut(coefficients={1: -1.0}, rhs=-1.0, violation=1.0)
        """
        if not isinstance(answer, Separation) or answer.status != "cut":
            raise InputError(f"{brief(answer, 70)} holds no cut; round only an answer whose status is cut")
        if answer.junction is not self.junction and answer.junction != self.junction:
            raise InputError("the answer belongs to another junction; ask the separator that gave it")
        if self._methods.route.is_empty:
            return RoundedCut({}, -1.0, 1.0)

        def maximum(coefficients: Sequence[Fraction]) -> Fraction:
            return from_flint(self._methods.route.maximise(list(map(to_flint, coefficients)))[0])

        return round_cut(answer, maximum)


def _is_float(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def checked_tolerance(tolerance: Any) -> Fraction | None:
    """A caller's tolerance as an exact distance."""
    if tolerance is None:
        return None
    exact = named_rational(tolerance, "tolerance")
    if exact < 0:
        raise InputError(f"tolerance is {brief(tolerance)}; give a distance of 0 or more, such as 1e-6")
    return exact
