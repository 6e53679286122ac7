"""The answer to a separation problem, which is its own certificate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polytri.markup import html_table
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.notation import assignment, latex_number, relation, short_latex, terms
from polytri.polyhedra.points import Vertex
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT

if TYPE_CHECKING:
    import pandas as pd

STATUSES = ("cut", "in_hull", "feasible")
KINDS = ("deepest", "lifted", "facet", "equation", "empty")


@dataclass(frozen=True)
class Term:
    """One vertex of a convex combination."""

    weight: Fraction
    vertex: Vertex


@dataclass(frozen=True, repr=False)
class Separation:
    """Where `point` lies, with proof.

    - `cut`: outside conv(P). coefficients·λ ≤ rhs holds on P, and the point exceeds it by `violation`.
      Its `kind` is the method's name; or `equation` if it holds with equality on P; or `empty`
      for 0 ≤ −1. A facet comes with affinely independent `tight` vertices.
    - `in_hull`: in conv(P) but not in P, so no cut exists. The point equals `combination`.
    - `feasible`: in P.
    """

    junction: Junction
    point: tuple[Fraction, ...]
    status: str
    kind: str | None = None
    coefficients: tuple[Fraction, ...] = ()
    rhs: Fraction = Fraction(0)
    violation: Fraction = Fraction(0)
    tight: tuple[Vertex, ...] = ()
    combination: tuple[Term, ...] = ()

    def verify(self, *, limit: int = VERTEX_LIMIT) -> bool:
        """Recheck the answer in rational arithmetic alone: True, or a `VerificationError` that says what fails."""
        from polytri.polyhedra.separation.verification import verify

        verify(self, limit)
        return True

    @property
    def _headline(self) -> str:
        if self.status == "cut":
            return f"cut ({self.kind}), violated by {self.violation}"
        if self.status == "in_hull":
            return f"in conv(P) but not in P, so no cut exists: a combination of {len(self.combination)} vertices"
        return "feasible: the point lies in P"

    def __repr__(self) -> str:
        return f"<Separation: {self._headline}>"

    def __str__(self) -> str:
        layout, lines = self.junction.layout, [self._headline]
        if self.status == "cut":
            lines.append(f"  {' '.join(terms(self.coefficients, layout))} <= {self.rhs}")
        if self.tight:
            lines.append(f"tight at {len(self.tight)} affinely independent vertices")
        lines += [f"  {term.weight} × ({assignment(term.vertex.entries, layout)})" for term in self.combination]
        if self.status == "in_hull":
            lines += self.junction.set_violations(self.point)
        return "\n".join(lines)

    def to_pandas(self) -> "pd.DataFrame":
        """For a combination, one row per vertex with its weight. Otherwise one row per λ."""
        import pandas as pd

        if self.combination:
            rows = [(term.weight, *term.vertex) for term in self.combination]
            return pd.DataFrame(rows, columns=["weight", *self.junction.layout.labels])
        frame = self.junction.to_pandas().assign(value=list(self.point))
        return frame.assign(coefficient=list(self.coefficients)) if self.coefficients else frame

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
        return (
            rf"${short_latex(self.coefficients, self.junction.layout)} \le {latex_number(self.rhs)} \qquad "
            rf"\text{{({self.kind}; violated by }} {latex_number(self.violation)}\text{{)}}$"
        )

    def _repr_html_(self) -> str | None:
        if self.status != "in_hull":
            return None
        rows = ((term.weight, assignment(term.vertex.entries, self.junction.layout)) for term in self.combination)
        return html_table(self._headline, ["weight", "vertex"], rows, len(self.combination))
