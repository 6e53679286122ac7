"""The paper's general polyhedron P: any segments, and any linear equations between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, brief, fields, naming, unknown
from polytri.exact.numbers import as_list, rationals
from polytri.exact.numerals import abridged, readable
from polytri.plumbing.markup import html_table
from polytri.polyhedra.links import Link, checked_link
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.segment import Segment, checked_name

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Equation:
    """One equation of A λ = b."""

    name: str
    coefficients: dict[int, Fraction]
    rhs: Fraction

    def at(self, lambdas: Iterable[int]) -> list[Fraction | int]:
        """The coefficients of these λ, with the zeros."""
        return [self.coefficients.get(j, 0) for j in lambdas]


class System:
    """P = {λ ≥ 0 : each segment's λ sum to 1 and lie in one of its cells, and the links hold}.

    Parameters
    ----------
    segments : dict or list of Segment
        The segments by name. λ is numbered through them in this order.
    links : list
        Linear equations over the segments' quantities. Each is a text such as `"f.x + 2 g.y = 3"`, or a dict such as
        `{"terms": {"f.x": 1, "g.y": 2}, "rhs": 3}`.
    share : list of str
        Quantities that are equal in all segments that have them. The links that say so are added.
    name : str, optional
        Its name in tables, pictures and messages.

    Examples
    --------
    >>> from polytri import function_segment
    >>> f = function_segment(lambda x, y: x * y, {"x": [0, 1, 2], "y": [0, 2]})
    >>> g = function_segment(lambda x, y: x * x - y, {"x": [0, 2], "y": [0, 1, 2]})
    >>> system = System({"f": f, "g": g}, ["f.value + g.value = 1"], share=["x", "y"])
    >>> system, system.links
    (<System of f, g: 3 links, 12 λ, 8 cells>, (f.x - g.x = 0, f.y - g.y = 0, f.value + g.value = 1))
    """

    name: str | None

    def __init__(
        self,
        segments: Mapping[str, Any] | Iterable[Segment],
        links: Iterable[Any] = (),
        *,
        share: Iterable[str] = (),
        name: str | None = None,
    ) -> None:
        self._segments = _named_segments(segments)
        self.name = checked_name(name)
        found = [link for quantity in _listed(share, "share") for link in self._sharing(quantity)]
        for index, link in enumerate(_listed(links, "links")):
            with naming(f"links[{index}]"):
                found.append(checked_link(link, self._places))
        self._links = tuple(found)

    def _sharing(self, quantity: Any) -> list[Link]:
        holders = [
            f"{s.name}.{quantity}" for s in self.segments if isinstance(quantity, str) and quantity in s.quantities
        ]
        if len(holders) < 2:
            raise InputError(
                f"share: fewer than two segments have {brief(quantity)}; they have {', '.join(self._places)}"
            )
        return [Link({first: Fraction(1), second: Fraction(-1)}) for first, second in pairwise(holders)]

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The segments, in the order of the λ. `layout.names` has their names."""
        return self._segments

    @property
    def links(self) -> tuple[Link, ...]:
        """The equations between the segments. Each has its `terms` and its `rhs`."""
        return self._links

    @cached_property
    def blocks(self) -> tuple[range, ...]:
        """The indices of each segment's λ."""
        return tuple(range(*ends) for ends in pairwise(accumulate(map(len, self.segments), initial=0)))

    @property
    def size(self) -> int:
        """The number of λ."""
        return self.blocks[-1].stop

    @cached_property
    def layout(self) -> Layout:
        """Labels for λ."""
        names = tuple(segment.name or "" for segment in self.segments)
        return Layout(names, tuple(map(len, self.segments)), form=self.form)

    @cached_property
    def _places(self) -> dict[str, tuple[int, str]]:
        """For each `segment.quantity`, the segment's number and the quantity's own name."""
        places: dict[str, tuple[int, str]] = {}
        for s, (name, segment) in enumerate(zip(self.layout.names, self.segments, strict=True)):
            for quantity in segment.quantities:
                if places.setdefault(f"{name}.{quantity}", (s, quantity)) != (s, quantity):
                    raise InputError(f"{name}.{quantity} names two quantities; rename one of them")
        return places

    def form(self, terms: str | Mapping[str, Fraction]) -> dict[int, Fraction]:
        """A quantity, or a weighted sum of some, as a linear function of λ.

        Parameters
        ----------
        terms : str or dict
            A quantity such as `"f.x"`, or a dict from such names to factors.

        Returns
        -------
        dict
            For the index of each λ of their segments, its coefficient.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("example-9").form("in1.pressure")
        {0: Fraction(15, 1), 1: Fraction(10, 1), 2: Fraction(10, 1)}
        """
        coefficients: dict[int, Fraction] = {}
        for name, factor in terms.items() if isinstance(terms, Mapping) else [(terms, Fraction(1))]:
            if name not in self._places:
                raise unknown("quantity", name, self._places)
            s, quantity = self._places[name]
            for j, value in zip(self.blocks[s], self.segments[s].quantities[quantity], strict=True):
                coefficients[j] = coefficients.get(j, 0) + factor * value
        return coefficients

    def rows(self, *, reduced: bool = True) -> list[Equation]:  # noqa: ARG002 (only a junction has two forms of A)
        """The equations A λ = b: one per segment for the sum of its λ, and then one per link."""
        return self._sums() + [Equation(link.left_side, self.form(link.terms), link.rhs) for link in self.links]

    def _sums(self) -> list[Equation]:
        return [
            Equation(f"the sum of λ on {name}", dict.fromkeys(block, Fraction(1)), Fraction(1))
            for name, block in zip(self.layout.names, self.blocks, strict=True)
        ]

    @cached_property
    def _equations(self) -> list[Equation]:
        return self.rows()

    def matrix(self, *, reduced: bool = False) -> Any:
        """The matrix A of the equations A λ = b.

        Parameters
        ----------
        reduced : bool
            For a junction, whether to take the reduced equations of the paper's Remark 3 in place of its full ones.

        Returns
        -------
        sympy.Matrix
            One row per equation, and one column per λ.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("example-9").matrix().tolist()
        [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [15, 10, 10, -10, -10, -20]]
        """
        import sympy

        return sympy.Matrix([row.at(range(self.size)) for row in self.rows(reduced=reduced)])

    def rhs(self, *, reduced: bool = False) -> Any:
        """The right side b of the equations A λ = b.

        Parameters
        ----------
        reduced : bool
            For a junction, whether to take the reduced equations of the paper's Remark 3 in place of its full ones.

        Returns
        -------
        sympy.Matrix
            A column with one entry per row of `matrix`.

        Examples
        --------
        >>> import polytri
        >>> list(polytri.example("example-9").rhs())
        [1, 1, 0]
        """
        import sympy

        return sympy.Matrix([row.rhs for row in self.rows(reduced=reduced)])

    def vector(self, values: Iterable[Any], item: str = "point") -> tuple[Fraction, ...]:
        """The values as exact numbers, after checking that there is one per λ."""
        vector = rationals(values, item)
        if len(vector) != self.size:
            raise InputError(f"{item} has length {len(vector)} but the {self.noun} has {self.size} λ; give one per λ")
        return vector

    def set_violations(self, point: Iterable[Any]) -> list[str]:
        """Which set conditions a point breaks.

        Parameters
        ----------
        point : list of numbers
            One value per λ.

        Returns
        -------
        list of str
            One sentence per segment whose positive λ lie in no single cell.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("pipes").set_violations(polytri.example("pipes-point"))
        ['set condition on in1: points [2, 6] share no cell']
        """
        return self._set_violations(self.vector(point))

    def _set_violations(self, vector: Sequence[Fraction]) -> list[str]:
        found = []
        for name, segment, block in zip(self.layout.names, self.segments, self.blocks, strict=True):
            support = [j for j, index in enumerate(block) if vector[index].numerator > 0]
            if not segment.admits(support):
                found.append(f"set condition on {name}: points {support} share no cell")
        return found

    def violations(self, point: Iterable[Any]) -> list[str]:
        """Why a point does not lie in P.

        Parameters
        ----------
        point : list of numbers
            One value per λ.

        Returns
        -------
        list of str
            One sentence per condition that the point breaks; none if it lies in P.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("example-9").violations([1, 0, 0, 1, 0, 0])
        ['pressure of in1 - pressure of out1 is 5, not 0']
        """
        vector = self.vector(point)
        entries = [(j, value) for j, value in enumerate(vector) if value]
        found = [f"{self.layout.labels[j]} is {readable(value)}, below 0" for j, value in entries if value < 0]
        for row in self._equations:
            products = (row.coefficients[j] * value for j, value in entries if j in row.coefficients)
            if (total := sum(products, Fraction(0))) != row.rhs:
                found.append(f"{row.name} is {readable(total)}, not {readable(row.rhs)}")
        return found + self._set_violations(vector)

    def __contains__(self, point: Iterable[Any]) -> bool:
        vector = self.vector(point)
        return not self._set_violations(vector) and not self.violations(vector)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System) or type(other) is not type(self):
            return NotImplemented
        return (self.segments, self.links, self.name) == (other.segments, other.links, other.name)

    def __hash__(self) -> int:
        return hash((self.segments, self.links, self.name))

    @property
    def noun(self) -> str:
        """What messages call it."""
        return type(self).__name__.lower()

    def __repr__(self) -> str:
        name, names = f" {self.name!r}" if self.name else "", self.layout.names
        listed = ", ".join(names) if len(names) <= 6 else f"{len(names)} segments"
        links = "1 link" if len(self.links) == 1 else f"{len(self.links)} links"
        cells = sum(len(segment.cells) for segment in self.segments)
        return f"<System{name} of {listed}: {links}, {self.size} λ, {cells} cells>"

    def to_pandas(self) -> "pd.DataFrame":
        """One row per λ, indexed by segment and grid point."""
        import pandas as pd

        frames = [segment.to_pandas() for segment in self.segments]
        return pd.concat(frames, keys=self.layout.names, names=["segment", "point"])

    def _repr_html_(self) -> str:
        def ranges(segment: Segment) -> str:
            items = segment.quantities.items()
            return ", ".join(f"{name} from {abridged(min(v))} to {abridged(max(v))}" for name, v in items)

        rows = ((segment.name, len(segment), len(segment.cells), ranges(segment)) for segment in self.segments)
        segments = html_table(repr(self)[1:-1], ["segment", "λ", "cells", "quantities"], rows, len(self.segments))
        return segments + html_table("", ["link"], ([link] for link in self.links), len(self.links))


def checked_system(given: object) -> System:
    """A caller's system or junction."""
    if not isinstance(given, System):
        raise InputError(f"the junction is {brief(given)}; give a Junction or a System, such as one from read_system")
    return given


def _listed(given: Any, item: str) -> list[Any]:
    """A list, for which a single text may stand."""
    return [given] if isinstance(given, str) else as_list(given, item)


def _named_segments(given: Any) -> tuple[Segment, ...]:
    """Each segment with its name in it, and with all its quantities among its `values`."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [(getattr(segment, "name", None), segment) for segment in as_list(given, "segments")]
    if not pairs:
        raise InputError("segments is empty; give at least one")
    found: dict[str, Segment] = {}
    for index, (name, segment) in enumerate(pairs):
        if not isinstance(name, str) or not name or name in found:
            raise InputError(f'segment {index} has no name of its own; give the segments as {{"f": ..., "g": ...}}')
        with naming(f"segment {name!r}"):
            found[name] = _segment(segment, name)
    return tuple(found.values())


def _segment(given: Any, name: str) -> Segment:
    if isinstance(given, Segment):
        if given.name == name and given.values == given.quantities:
            return given
        return Segment((), given.cells, None, name, positions=given.positions, values=given.quantities)
    if not isinstance(given, Mapping):
        raise InputError(f"found {brief(given)}; give a Segment, or an object with the keys values and cells")
    return Segment(**fields(given, ("values", "cells"), ("positions",)), name=name)
