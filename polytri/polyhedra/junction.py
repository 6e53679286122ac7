"""The paper's polyhedron P."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise, product
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, brief, naming
from polytri.exact.numbers import as_list, rational, rationals
from polytri.exact.numerals import abridged, readable
from polytri.markup import html_table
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


@dataclass(frozen=True, init=False, repr=False)
class Junction:
    """P = {λ ≥ 0 : A λ = b, and each segment's positive λ lie in one of its cells}.

    The rows of A say that each segment's λ sum to 1, that all pressures agree and, with
    `flow_balance`, that flow in − flow out = `withdrawal`. λ is numbered through the ingoing
    segments, then the outgoing ones.

    >>> example_9 = Junction([Segment([15, 10, 10], [[0, 1, 2]])], [Segment([10, 10, 20], [[0, 1, 2]])])
    >>> [1, 0, 0, "1/2", 0, "1/2"] in example_9
    True
    >>> example_9.violations([1, 0, 0, 1, 0, 0])
    ['pressure of in1 - pressure of out1 is 5, not 0']
    """

    ingoing: tuple[Segment, ...]
    outgoing: tuple[Segment, ...]
    flow_balance: bool
    withdrawal: Fraction
    name: str | None

    def __init__(
        self,
        ingoing: Iterable[Segment],
        outgoing: Iterable[Segment],
        *,
        flow_balance: bool = False,
        withdrawal: Any = 0,
        name: str | None = None,
    ) -> None:
        if getattr(flow_balance, "dtype", None) == "bool" and getattr(flow_balance, "ndim", 1) == 0:  # numpy's
            flow_balance = bool(flow_balance)
        if not isinstance(flow_balance, bool):
            raise InputError(f"flow_balance is {brief(flow_balance)}; give true or false")
        for side, given in (("ingoing", ingoing), ("outgoing", outgoing)):
            vars(self)[side] = segments = tuple(as_list(given, side))
            for index, segment in enumerate(segments):
                if not isinstance(segment, Segment):
                    raise InputError(f"{side}[{index}] is {brief(segment)}; give a Segment")
                if flow_balance and segment.flow is None:
                    raise InputError(f"{side}[{index}] has no flow; add it, or set flow_balance to false")
        if not self.segments:
            raise InputError("ingoing and outgoing are both empty; give at least one segment")
        with naming("withdrawal"):
            vars(self)["withdrawal"] = rational(withdrawal)
        vars(self).update(flow_balance=flow_balance, name=checked_name(name))

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The ingoing segments, then the outgoing ones."""
        return self.ingoing + self.outgoing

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
        """Labels for λ. A segment without a name of its own is in1, in2, ..., out1, ..."""
        places = [f"in{i + 1}" for i in range(len(self.ingoing))] + [f"out{i + 1}" for i in range(len(self.outgoing))]
        names = [segment.name or place for segment, place in zip(self.segments, places, strict=True)]
        uses = Counter(names)
        unique = (name if uses[name] == 1 else f"{name} ({place})" for name, place in zip(names, places, strict=True))
        pressures = tuple(p for segment in self.segments for p in segment.pressure)
        return Layout(tuple(unique), tuple(map(len, self.segments)), pressures)

    @cached_property
    def _signed_flows(self) -> list[Fraction]:
        entering = [q for segment in self.ingoing for q in segment.flow or ()]
        return entering + [-q for segment in self.outgoing for q in segment.flow or ()]

    def rows(self, *, reduced: bool = True) -> list[Equation]:
        """The equations: the full A pairs every ingoing with every outgoing segment.

        Remark 3's reduced A keeps a spanning tree of those pairs. If one side is empty, both
        tie the first segment to the others.
        """
        names, count, entering = self.layout.names, len(self.segments), len(self.ingoing)
        pairs = list(product(range(entering), range(entering, count))) or [(0, j) for j in range(1, count)]
        rows = [
            Equation(f"the sum of λ on {name}", dict.fromkeys(block, Fraction(1)), Fraction(1))
            for name, block in zip(names, self.blocks, strict=True)
        ]
        for i, j in pairs:
            if not reduced or i == 0 or j == entering:
                entries = dict(zip(self.blocks[i], self.segments[i].pressure, strict=True))
                entries.update(zip(self.blocks[j], (-p for p in self.segments[j].pressure), strict=True))
                rows.append(Equation(f"pressure of {names[i]} - pressure of {names[j]}", entries, Fraction(0)))
        if self.flow_balance:
            rows.append(Equation("flow in - flow out", dict(enumerate(self._signed_flows)), self.withdrawal))
        return rows

    @cached_property
    def _equations(self) -> list[Equation]:
        return self.rows()

    def matrix(self, *, reduced: bool = False) -> Any:
        """A as a sympy matrix: the paper's full one, or that of Remark 3."""
        import sympy

        rows = self.rows(reduced=reduced)
        return sympy.Matrix([[row.coefficients.get(j, 0) for j in range(self.size)] for row in rows])

    def rhs(self, *, reduced: bool = False) -> Any:
        """b as a sympy column."""
        import sympy

        return sympy.Matrix([row.rhs for row in self.rows(reduced=reduced)])

    def vector(self, values: Iterable[Any], item: str = "point") -> tuple[Fraction, ...]:
        """The values as exact numbers, after checking that there is one per λ."""
        vector = rationals(values, item)
        if len(vector) != self.size:
            raise InputError(f"{item} has length {len(vector)} but the junction has {self.size} λ; give one per λ")
        return vector

    def set_violations(self, point: Iterable[Any]) -> list[str]:
        """One sentence per segment whose positive λ lie in no single cell."""
        return self._set_violations(self.vector(point))

    def _set_violations(self, vector: Sequence[Fraction]) -> list[str]:
        found = []
        for name, segment, block in zip(self.layout.names, self.segments, self.blocks, strict=True):
            support = [j for j, index in enumerate(block) if vector[index].numerator > 0]
            if not segment.admits(support):
                found.append(f"set condition on {name}: points {support} share no cell")
        return found

    def violations(self, point: Iterable[Any]) -> list[str]:
        """One sentence per condition of P that the point breaks; none if it lies in P."""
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

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        cells = sum(len(segment.cells) for segment in self.segments)
        flow = f"flow row with withdrawal {readable(self.withdrawal)}" if self.flow_balance else "no flow row"
        if not self.flow_balance and any(segment.flow for segment in self.segments):
            flow += " (flows ignored)"
        return (
            f"<Junction{name}: {len(self.ingoing)} in, {len(self.outgoing)} out, {self.size} λ, {cells} cells, {flow}>"
        )

    def to_pandas(self) -> "pd.DataFrame":
        """One row per λ, indexed by segment and grid point."""
        import pandas as pd

        frames = [segment.to_pandas() for segment in self.segments]
        return pd.concat(frames, keys=self.layout.names, names=["segment", "point"])

    def _repr_html_(self) -> str:
        def extremes(segment: Segment) -> tuple[str, str]:
            return abridged(min(segment.pressure)), abridged(max(segment.pressure))

        rows = (
            (name, "in" if i < len(self.ingoing) else "out", len(s), len(s.cells), *extremes(s))
            for i, (name, s) in enumerate(zip(self.layout.names, self.segments, strict=True))
        )
        header = ["segment", "side", "λ", "cells", "lowest pressure", "highest pressure"]
        return html_table(repr(self)[1:-1], header, rows, len(self.segments))
