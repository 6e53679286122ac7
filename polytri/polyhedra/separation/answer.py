"""The answer to a separation problem, which is its own certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polytri.exact.numerals import all_digits, decimal, readable
from polytri.plumbing.markup import html_table
from polytri.plumbing.progress import task
from polytri.polyhedra.checker.claims import verify
from polytri.polyhedra.notation import assignment, relation, terms, wrapped_latex
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT, vertex_limit

if TYPE_CHECKING:
    import pandas as pd

STATUSES = ("cut", "in_hull", "feasible", "near")
KINDS = ("deepest", "lifted", "facet", "equation", "empty")

NOISE = Fraction(1, 10**6)
"""The usual feasibility tolerance of LP solvers. A cut of no greater depth may be due to rounding alone."""


@dataclass(frozen=True)
class Term:
    """One vertex of a convex combination."""

    weight: Fraction
    vertex: Vertex

    def __repr__(self) -> str:
        return f"<Term: {readable(self.weight)} × ({assignment(self.vertex.entries, self.vertex.layout)})>"


@dataclass(frozen=True, repr=False)
class Separation:
    """Where a point lies, with a proof. This is the answer of `Separator.separate`.

    Attributes
    ----------
    junction, point
        What was asked.
    status : {"cut", "in_hull", "feasible", "near"}
        With `cut` the point lies outside conv(P). With `in_hull` it lies in conv(P) but not in P, so no cut exists.
        With `feasible` it lies in P. If a tolerance was given, `near` takes the place of the last two, and says that
        the point lies within it of conv(P).
    kind : str or None
        For a cut, the method's name; or `equation` if it holds with equality on P; or `empty` for 0 ≤ −1.
    coefficients, rhs, violation
        For a cut, coefficients·λ ≤ rhs holds on P, and the point exceeds it by `violation`. All are exact.
    tight : tuple of Vertex
        For a facet, affinely independent vertices that lie on it.
    combination : tuple of Term
        Without a cut, vertices with their weights. Their sum is the point, or for `near` a point of conv(P) beside it.
    tolerance, distance
        For `near`, the tolerance that was given, and the L1 distance from the point to that sum.

    Examples
    --------
    >>> import polytri
    >>> answer = polytri.Separator(polytri.example("pipes")).separate(polytri.example("pipes-point"))
    >>> answer.status, answer.kind, answer.violation > 0
    ('cut', 'deepest', True)
    """

    junction: System
    point: tuple[Fraction, ...]
    status: str
    kind: str | None = None
    coefficients: tuple[Fraction, ...] = ()
    rhs: Fraction = Fraction(0)
    violation: Fraction = Fraction(0)
    tight: tuple[Vertex, ...] = ()
    combination: tuple[Term, ...] = ()
    tolerance: Fraction | None = None
    distance: Fraction = Fraction(0)

    def verify(self, *, limit: int = VERTEX_LIMIT) -> bool:
        """Recheck the answer with code that had no part in it.

        Parameters
        ----------
        limit : int
            Raise `TooManyVertices` if the check needs more than 100 steps for each of so many vertices.

        Returns
        -------
        bool
            True. An answer that does not hold raises a `VerificationError`, which says what fails.

        Examples
        --------
        >>> import polytri
        >>> polytri.Separator(polytri.example("pipes")).separate(polytri.example("pipes-point")).verify()
        True
        """
        with task("checking the answer"):
            verify(self, vertex_limit(limit))
        return True

    @property
    def depth(self) -> Fraction:
        """The violation divided by the largest |coefficient|. The point is at least this far from conv(P), in L1."""
        largest = max((abs(a) for a in self.coefficients if a), default=1)
        return self.violation / largest

    @property
    def note(self) -> str | None:
        """A warning, if no tolerance was given and the cut may rest on rounding noise alone."""
        if self.status != "cut" or self.tolerance is not None:
            return None
        if (self.kind == "deepest" and self.violation > NOISE) or self.depth > NOISE:
            return None
        return (
            "the cut is violated so slightly that it may rest on rounding noise; for a point from a float solver, "
            "give a tolerance (tolerance=1e-6, or --tolerance 1e-6)"
        )

    @property
    def _headline(self) -> str:
        if self.status == "cut":
            return f"cut ({self.kind}), violated by {readable(self.violation)}"
        vertices = f"a combination of {len(self.combination)} {'vertex' if len(self.combination) == 1 else 'vertices'}"
        if self.status == "in_hull":
            return f"in conv(P) but not in P, so no cut exists: {vertices}"
        if self.status == "near":
            distance = decimal(self.distance, 3)
            return f"near conv(P): {vertices} lies at the distance {distance}, within {decimal(self.tolerance or 0)}"
        return "feasible: the point lies in P"

    def __repr__(self) -> str:
        return f"<Separation: {self._headline}{f'; {self.note}' if self.note else ''}>"

    def __str__(self) -> str:
        layout, lines = self.junction.layout, [self._headline]
        if self.status == "cut":
            lines.append(f"  {' '.join(terms(self.coefficients, layout))} <= {readable(self.rhs)}")
        if self.tight:
            lines.append(f"tight at {len(self.tight)} affinely independent vertices")
        for term in self.combination:
            lines.append(f"  {readable(term.weight)} × ({assignment(term.vertex.entries, layout)})")
        if self.status == "in_hull":
            lines += self.junction.set_violations(self.point)
        if self.note:
            lines.append(f"note: {self.note}")
        return "\n".join(lines)

    def to_pandas(self) -> "pd.DataFrame":
        """For a combination, one row per vertex with its weight. Otherwise one row per λ."""
        import pandas as pd

        if self.combination:
            rows = [(term.weight, *term.vertex) for term in self.combination]
            return pd.DataFrame(rows, columns=["weight", *self.junction.layout.labels])
        frame = self.junction.to_pandas().assign(value=list(self.point))
        return frame.assign(coefficient=list(self.coefficients)) if self.coefficients else frame

    @all_digits()
    def to_sympy(self) -> Any:
        """A cut as an inequality; a point of conv(P) as the unevaluated sum of its weighted vertices."""
        import sympy

        if self.status == "cut":
            return relation(self.coefficients, "<=", self.rhs, self.junction.layout)
        parts = [sympy.MatMul(sympy.sympify(t.weight), sympy.ImmutableMatrix(list(t.vertex))) for t in self.combination]
        return sympy.MatAdd(*parts) if parts else sympy.ImmutableMatrix(self.point)

    def _repr_latex_(self) -> str | None:
        if self.status != "cut":
            return None
        lines = wrapped_latex(self.coefficients, self.junction.layout)
        lines[-1] += rf" \le {readable(self.rhs, latex=True)}"
        lines.append(rf"\text{{{self.kind}; violated by }} {readable(self.violation, latex=True)}")
        if self.note:
            lines += [rf"\text{{{part}}}" for part in self.note.split("; ")]
        return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"

    def _repr_html_(self) -> str | None:
        if not self.combination:
            return None
        layout = self.junction.layout
        rows = ((readable(term.weight), assignment(term.vertex.entries, layout)) for term in self.combination)
        return html_table(self._headline, ["weight", "vertex"], rows, len(self.combination))


def cut_answer(
    system: System, point: tuple[Fraction, ...], kind: str, a: Sequence[Fraction | int], rhs: Fraction | int
) -> Separation:
    """The answer that a·λ ≤ rhs cuts the point off."""
    exact = tuple(Fraction(value) if isinstance(value, int) else value for value in a)
    violation = sum((value * x for value, x in zip(exact, point, strict=True) if x), Fraction(-rhs))
    return Separation(system, point, "cut", kind, exact, Fraction(rhs), violation)
