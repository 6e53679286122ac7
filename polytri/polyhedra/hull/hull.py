"""The facets of a convex hull, exactly and in the normal form."""

import math
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError
from polytri.exact.numbers import coprime
from polytri.markup import SHOWN
from polytri.polyhedra.affine import AffineHull, Constraint
from polytri.polyhedra.hull import engines
from polytri.polyhedra.notation import Layout, short_latex
from polytri.polyhedra.points import Vertex, Vertices

if TYPE_CHECKING:
    import pandas as pd

_CDD_POINTS = 50
"""Up to here cddlib answers at once; above, Normaliz is quicker."""

_SURELY_QUICK = 2000
"""A hull that cannot have more facets than this is not worth a child process."""


@dataclass(frozen=True, repr=False)
class Hull:
    """A polytope as equations and facets a·λ ≤ rhs.

    In the normal form, a facet has coefficient 0 on every coordinate that does not raise the
    dimension of the projection onto those before it, and its numbers are coprime integers.
    """

    dimension: int
    equations: tuple[Constraint, ...]
    facets: tuple[Constraint, ...]
    layout: Layout
    _inside: Vertex | None = field(compare=False)  # any one point of it, which PORTA's files need

    @property
    def max_coefficient(self) -> int:
        """The largest |a_j| in any facet, or 0 if there is none."""
        return max((max(map(abs, facet.coefficients)) for facet in self.facets), default=0)

    def __contains__(self, point: Iterable[Any]) -> bool:
        values = list(point)
        return not any(e.excess(values) for e in self.equations) and all(f.excess(values) <= 0 for f in self.facets)

    def __repr__(self) -> str:
        return (
            f"<Hull: dimension {self.dimension}, {len(self.equations)} equations, {len(self.facets):,} facets, "
            f"maximal coefficient {self.max_coefficient:,}>"
        )

    def to_pandas(self) -> "pd.DataFrame":
        """One row per equation and facet: the coefficients, `sense` and `rhs`."""
        import pandas as pd

        rows = [(*c.coefficients, c.sense, c.rhs) for c in self.equations + self.facets]
        return pd.DataFrame(rows, columns=[*self.layout.labels, "sense", "rhs"], dtype=object)

    def to_sympy(self) -> list[Any]:
        """The equations and facets as relations; costly for thousands of facets."""
        return [constraint.to_sympy() for constraint in self.equations + self.facets]

    def _repr_latex_(self) -> str:
        lines = [rf"\text{{{repr(self)[1:-1]}}}"]
        for kind, group in (("equations", self.equations), ("facets", self.facets)):
            lines += [f"{short_latex(c.coefficients, self.layout)} {c._latex_rhs}" for c in group[:SHOWN]]
            if len(group) > SHOWN:
                lines.append(rf"\ldots \text{{ and {len(group) - SHOWN:,} more {kind}}}")
        return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"


def convex_hull(
    vertices: Iterable[Iterable[Any]],
    *,
    engine: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Hull:
    """The equations and facets of the convex hull of any rational points.

    `engine` is `cdd` or `normaliz`; the default goes by size, and the answer is the same.
    Points are inserted in the order given, and that of `enumerate_vertices` is a good one.
    Raises `TimeLimitReached` after `time_limit` seconds.

    >>> convex_hull([(0, 0), (1, 0), (0, "1/2")]).facets
    (- x[0] <= 0, - x[1] <= 0, x[0] + 2 x[1] <= 1)
    """
    started = time.monotonic()
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"time_limit is {time_limit}; give a number of seconds, 0 or more")
    points = Vertices.of(vertices)
    engine = engine or engines.first_installed("cdd" if len(points) <= _CDD_POINTS else "normaliz")
    compute = engines.load(engine)
    affine = AffineHull(points)
    rows: engines.Matrix = []
    if affine.dimension > 0:
        zero = Fraction(0)
        rays = [coprime([*(point.get(j, zero) for j in affine.kept), 1]) for point in map(dict, points.entries)]
        if time_limit is None and _most_facets(len(rays), affine.dimension) <= _SURELY_QUICK:
            rows = compute(rays, 1)
        else:
            from polytri.polyhedra.hull.engines.worker import run_apart

            left = None if time_limit is None else min(time_limit - (time.monotonic() - started), 1e6)
            rows = run_apart(engine, rays, threads or os.cpu_count() or 1, left)
    facets = (affine.inequality([-h for h in row[:-1]], row[-1]) for row in rows)
    ordered = sorted(facets, key=lambda facet: (facet.coefficients, facet.rhs))
    return Hull(
        affine.dimension, tuple(affine.equations()), tuple(ordered), points.layout, points[0] if points else None
    )


def _most_facets(points: int, dimension: int) -> int:
    """McMullen's upper bound theorem."""
    up, down = (dimension + 1) // 2, dimension // 2
    return math.comb(points - up, down) + math.comb(points - down - 1, up - 1)
