"""A polytope's equations and facets, exactly and in the normal form."""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, brief
from polytri.exact.numbers import rationals, whole_number
from polytri.exact.numerals import digits
from polytri.plumbing.markup import SHOWN
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.hull.facet_list import FacetList, ray_of
from polytri.polyhedra.hull.rows import ListedRows
from polytri.polyhedra.hull.spelling import Spelling, sparsest
from polytri.polyhedra.notation import Layout, short_latex
from polytri.polyhedra.points import Vertices, sparse

if TYPE_CHECKING:
    import pandas as pd

    from polytri.polyhedra.hull.incidence import Incidence


class _FacetsField:
    """The field `Hull.facets`. It takes any facets, packed ones too, and reads as a tuple, built on first use."""

    KEY = "_facet_list"

    def __set__(self, hull: "Hull", facets: Iterable[Constraint]) -> None:
        vars(hull)[self.KEY] = facets if isinstance(facets, FacetList) else tuple(facets)

    def __get__(self, hull: "Hull | None", _owner: object) -> tuple[Constraint, ...]:
        if hull is None:
            raise AttributeError("facets")  # which tells `dataclass` that the field has no default
        return hull._unpacked


@dataclass(frozen=True, repr=False, eq=False)
class Hull:
    """A polytope as equations and facets a·λ ≤ rhs.

    In the normal form, a facet has coefficient 0 on every coordinate that does not raise the
    dimension of the projection onto those before it, and its numbers are coprime integers.
    Facets are numbered from 0, in the lexicographic order of their coefficients.

    Attributes
    ----------
    dimension : int
        That of the polytope, or −1 if it is empty.
    equations : tuple of Constraint
        They describe its affine hull. Each has its `coefficients` and its `rhs`.
    facets : tuple of Constraint
        One object per facet, which for a million facets costs seconds and gigabytes. It is built when it is first read,
        and nothing else here needs it: see `count`, `facet` and `iter_facets`.
    layout : Layout
        The names of the coordinates.
    points : Vertices or None
        The given points in their order, with any repeats. `vertices` and `incidence` hold indices into them.

    Examples
    --------
    >>> from polytri import convex_hull
    >>> square = convex_hull([(0, 0), (1, 0), (0, 1), (1, 1)])
    >>> square.count, square.facet(0), square.incidence[0], square.neighbours(0)
    (4, - x[0] <= 0, (0, 2), (1, 2))
    """

    dimension: int
    equations: tuple[Constraint, ...]
    facets: _FacetsField = _FacetsField()
    layout: Layout  # type: ignore[misc]  # mypy takes the descriptor above for a default
    points: Vertices | None = None

    @cached_property
    def _list(self) -> FacetList:
        given = vars(self)[_FacetsField.KEY]
        if isinstance(given, FacetList):
            return given
        rows = ListedRows((*facet.coefficients, facet.rhs) for facet in given)
        return FacetList(rows, {j: j for j in range(self.layout.size)}, self.layout)

    @cached_property
    def _unpacked(self) -> tuple[Constraint, ...]:
        with task("unpacking the facets", self.count, "facets") as work:
            return tuple(tracked(self._list, work))

    @property
    def count(self) -> int:
        """The number of facets."""
        return len(self._list)

    @cached_property
    def max_coefficient(self) -> int:
        """The largest |a_j| in any facet, or 0 if there is none."""
        return self._list.rows.largest_coefficient()

    def facet(self, index: int) -> Constraint:
        """`facets[index]`, without building the others.

        Parameters
        ----------
        index : int
            The facet's number, from 0.

        Returns
        -------
        Constraint
            coefficients·λ ≤ rhs, in the normal form.

        Examples
        --------
        >>> from polytri import convex_hull
        >>> convex_hull([(0, 0), (2, 0), (0, 1)]).facet(2)
        x[0] + 2 x[1] <= 2
        """
        return self._list[self._index(index)]

    def iter_facets(self) -> Iterator[Constraint]:
        """The facets one at a time, without keeping them."""
        return iter(self._list)

    @cached_property
    def incidence(self) -> tuple[tuple[int, ...], ...]:
        """Per facet, the indices of the given points that lie on it, in rising order."""
        return self._incidence.as_tuples()

    def neighbours(self, facet: int | Constraint) -> tuple[int, ...]:
        """The facets that meet this one in a ridge: a face of one dimension less.

        Parameters
        ----------
        facet : int or Constraint
            The facet, or its number.

        Returns
        -------
        tuple of int
            Their numbers.

        Examples
        --------
        >>> from polytri import convex_hull
        >>> convex_hull([(0, 0), (1, 0), (0, 1), (1, 1)]).neighbours(0)
        (1, 2)
        """
        return self._incidence.neighbours(self._index(facet), self.dimension)

    @cached_property
    def vertices(self) -> tuple[int, ...]:
        """The indices of the given points that are vertices, in rising order. Of equal points only the first counts."""
        return self._incidence.vertices()

    def summary(self, *, rays: int = 0, seed: int = 0) -> "pd.DataFrame":
        """A table that describes each facet.

        Parameters
        ----------
        rays : int
            Shoot so many random rays from the centroid of the vertices. The further column `hits` counts those that
            leave through the facet, and so measures, in floats, how large it looks from there.
        seed : int
            The seed of the rays.

        Returns
        -------
        pandas.DataFrame
            One row per facet. `nonnegativity` says whether it is just some λ ≥ 0, and `tight_vertices` counts the
            distinct given points on it. `support` counts the nonzero coefficients of its normal form, and
            `max_coefficient` is the largest of them in size, as an exact integer.

        Examples
        --------
        >>> from polytri import convex_hull
        >>> convex_hull([(0, 0), (2, 0), (0, 1)]).summary()["support"].tolist()
        [1, 1, 2]
        """
        from polytri.polyhedra.hull.shooting import hits

        rays, seed = whole_number(rays, "rays", least=0), whole_number(seed, "seed", least=0)
        frame = self._incidence.summary()
        if rays:
            vertices = Vertices([self._known_points.entries[index] for index in self.vertices], self.layout)
            frame["hits"] = hits(self._list, self.equations, vertices, rays, seed)
        return frame

    def readable(self, facet: int | Constraint) -> Spelling:
        """The facet with as few terms as adding multiples of the equations leaves, and with pressures beside the λ.

        Parameters
        ----------
        facet : int or Constraint
            The facet, or its number.

        Returns
        -------
        Spelling
            An inequality that says the same wherever the equations hold.

        Examples
        --------
        >>> import polytri
        >>> polytri.convex_hull(polytri.example("example-9")).readable(0)
        0 <= in1[0]@15
        """
        return sparsest(self.facet(self._index(facet)), self.equations)

    def project(self, rows: Any, *, engine: str | None = None, time_limit: float | None = None) -> "Hull":
        """The polytope's image under linear functions. `Vertices.project` finds it without listing these facets first.

        Parameters
        ----------
        rows
            One linear function for each coordinate of the image: a list of coefficients, a system's quantity such as
            `"in1.pressure"`, a coordinate's label such as `"x[0]"`, or a dict from such names or from indices to
            factors. A dict of rows gives the image's coordinates its keys as names.
        engine, time_limit
            As for `convex_hull`.

        Returns
        -------
        Hull
            It has one coordinate per row.

        Examples
        --------
        >>> from polytri import convex_hull
        >>> convex_hull([(0, 0), (1, 0), (0, 3)]).project({"total": [1, 1]}).facets
        (- total <= 0, total <= 3)
        """
        return self._known_points.project(rows, engine=engine, time_limit=time_limit)

    @cached_property
    def volume(self) -> Fraction:
        """The exact volume, computed by Normaliz.

        A flat polytope is measured in its own dimension, by its shadow on the coordinates that the normal form keeps.
        So polytopes with the same equations have volumes in their true ratio. A point has 1, and the empty set 0.

        Examples
        --------
        >>> from polytri import convex_hull
        >>> convex_hull([(0, 0), (1, 0), (0, 3)]).volume, convex_hull([(0, 0), (3, 4)]).volume
        (Fraction(3, 2), Fraction(3, 1))
        """
        from polytri.polyhedra.hull.hull import volume_of

        return volume_of(self._known_points)

    @property
    def _known_points(self) -> Vertices:
        if self.points is None:
            raise InputError("this hull does not know its points; compute it with convex_hull")
        return self.points

    @cached_property
    def _incidence(self) -> "Incidence":
        from polytri.polyhedra.hull.incidence import Incidence

        return Incidence(self._list, self._known_points)

    def _index(self, facet: int | Constraint) -> int:
        """The number of a facet that is given by its normal form, or by an index as for a tuple."""
        if isinstance(facet, Constraint):
            for index, candidate in enumerate(self._list):
                if candidate == facet:
                    return index
            raise InputError(f"{brief(facet)} is not among the hull's facets; give one of them, or its number")
        index = whole_number(facet, "the facet's number")
        if not -self.count <= index < self.count:
            remedy = f"use 0 to {self.count - 1}" if self.count else "this hull has none"
            raise InputError(f"there is no facet number {brief(index)}; {remedy}")
        return index % self.count

    def __contains__(self, point: Iterable[Any]) -> bool:
        values = rationals(point, "point")
        if len(values) != self.layout.size:
            raise InputError(f"point has length {len(values)}; give {self.layout.size} coordinates")
        if any(equation.excess(values) for equation in self.equations):
            return False
        return -1 not in self._list.rows.sides(ray_of(sparse(values), self._list.columns))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hull):
            return NotImplemented
        return self._outline == other._outline and all(map(operator.eq, self._list, other._list))

    def __hash__(self) -> int:
        return hash(self._outline)

    @property
    def _outline(self) -> tuple[object, ...]:
        return self.dimension, self.equations, self.count, self.layout

    def __repr__(self) -> str:
        return (
            f"<Hull: dimension {self.dimension}, {len(self.equations)} equations, {self.count:,} facets, "
            f"maximal coefficient {digits(self.max_coefficient, commas=True)}>"
        )

    def to_pandas(self) -> "pd.DataFrame":
        """One row per equation and facet: the coefficients, `sense` and `rhs`."""
        import pandas as pd

        rows = [(*row.coefficients, row.sense, row.rhs) for row in chain(self.equations, self._list)]
        return pd.DataFrame(rows, columns=[*self.layout.labels, "sense", "rhs"], dtype=object)

    def to_sympy(self) -> list[Any]:
        """The equations and facets as relations; costly for thousands of facets."""
        return [constraint.to_sympy() for constraint in chain(self.equations, self._list)]

    def _repr_latex_(self) -> str:
        lines = [rf"\text{{{repr(self)[1:-1]}}}"]
        for kind, group in (("equations", self.equations), ("facets", self._list)):
            lines += [f"{short_latex(row.coefficients, self.layout)} {row.latex_rhs}" for row in islice(group, SHOWN)]
            if len(group) > SHOWN:
                lines.append(rf"\ldots \text{{ and {len(group) - SHOWN:,} more {kind}}}")
        return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"
