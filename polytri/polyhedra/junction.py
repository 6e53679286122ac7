"""The paper's junction: the system whose segments share one pressure, and whose flows may have to balance."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from polytri.errors import InputError, brief
from polytri.exact.numbers import as_list, named_rational
from polytri.exact.numerals import abridged, readable
from polytri.plumbing.markup import html_table
from polytri.polyhedra.links import Link
from polytri.polyhedra.notation import Layout
from polytri.polyhedra.segment import Segment, checked_name
from polytri.polyhedra.system import Equation, System


@dataclass(frozen=True, init=False, repr=False)
class Junction(System):
    """P = {λ ≥ 0 : A λ = b, and each segment's positive λ lie in one of its cells}.

    The rows of A say that each segment's λ sum to 1, and that all segments have the same interpolated pressure. λ is
    numbered through the ingoing segments, then the outgoing ones. A junction is a `System`, and has all of its methods.

    Parameters
    ----------
    ingoing, outgoing : list of Segment
        The segments whose gas flows into the junction, and those that take it away.
    flow_balance : bool
        Whether A has the flow row too: flow in − flow out = `withdrawal`.
    withdrawal : number
        The flow that leaves the network at the junction.
    name : str, optional
        Its name in tables, pictures and messages.

    Examples
    --------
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
                if not segment.pressure:
                    raise InputError(f"{side}[{index}] has no pressure; give it one, or link its values in a System")
                if flow_balance and segment.flow is None:
                    raise InputError(f"{side}[{index}] has no flow; add it, or set flow_balance to false")
        if not self.segments:
            raise InputError("ingoing and outgoing are both empty; give at least one segment")
        vars(self)["withdrawal"] = named_rational(withdrawal, "withdrawal")
        vars(self).update(flow_balance=flow_balance, name=checked_name(name))

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The ingoing segments, then the outgoing ones."""
        return self.ingoing + self.outgoing

    @cached_property
    def layout(self) -> Layout:
        """Labels for λ. A segment without a name of its own is in1, in2, ..., out1, ..."""
        places = [f"in{i + 1}" for i in range(len(self.ingoing))] + [f"out{i + 1}" for i in range(len(self.outgoing))]
        names = [segment.name or place for segment, place in zip(self.segments, places, strict=True)]
        uses = Counter(names)
        unique = (name if uses[name] == 1 else f"{name} ({place})" for name, place in zip(names, places, strict=True))
        pressures = tuple(p for segment in self.segments for p in segment.pressure)
        return Layout(tuple(unique), tuple(map(len, self.segments)), pressures, self.form)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The equations between the segments, over the quantities `pressure` and `flow`."""
        names, one = self.layout.names, Fraction(1)
        found = [Link({f"{a}.pressure": one, f"{b}.pressure": -one}) for a, b in pairwise(names)]
        if self.flow_balance:
            flows = {f"{name}.flow": one if s < len(self.ingoing) else -one for s, name in enumerate(names)}
            found.append(Link(flows, self.withdrawal))
        return tuple(found)

    def rows(self, *, reduced: bool = True) -> list[Equation]:
        """The equations: the full A pairs every ingoing with every outgoing segment.

        Remark 3's reduced A keeps a spanning tree of those pairs. If one side is empty, both
        tie the first segment to the others.
        """
        names, count, entering = self.layout.names, len(self.segments), len(self.ingoing)
        pairs = list(product(range(entering), range(entering, count))) or [(0, j) for j in range(1, count)]
        rows = self._sums()
        for i, j in pairs:
            if not reduced or i == 0 or j == entering:
                entries = dict(zip(self.blocks[i], self.segments[i].pressure, strict=True))
                entries.update(zip(self.blocks[j], (-p for p in self.segments[j].pressure), strict=True))
                rows.append(Equation(f"pressure of {names[i]} - pressure of {names[j]}", entries, Fraction(0)))
        if self.flow_balance:
            flows = [q for segment in self.ingoing for q in segment.flow or ()]
            flows += [-q for segment in self.outgoing for q in segment.flow or ()]
            rows.append(Equation("flow in - flow out", dict(enumerate(flows)), self.withdrawal))
        return rows

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        cells = sum(len(segment.cells) for segment in self.segments)
        flow = f"flow row with withdrawal {readable(self.withdrawal)}" if self.flow_balance else "no flow row"
        if not self.flow_balance and any(segment.flow for segment in self.segments):
            flow += " (flows ignored)"
        return (
            f"<Junction{name}: {len(self.ingoing)} in, {len(self.outgoing)} out, {self.size} λ, {cells} cells, {flow}>"
        )

    def _repr_html_(self) -> str:
        def extremes(segment: Segment) -> tuple[str, str]:
            return abridged(min(segment.pressure)), abridged(max(segment.pressure))

        rows = (
            (name, "in" if i < len(self.ingoing) else "out", len(s), len(s.cells), *extremes(s))
            for i, (name, s) in enumerate(zip(self.layout.names, self.segments, strict=True))
        )
        header = ["segment", "side", "λ", "cells", "lowest pressure", "highest pressure"]
        return html_table(repr(self)[1:-1], header, rows, len(self.segments))
