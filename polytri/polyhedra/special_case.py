"""Recognising a system that is a junction under other names, so that it gets a junction's quick methods."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from polytri.exact.numbers import from_flint, to_flint
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment
from polytri.polyhedra.system import Equation, System

Values = tuple[Fraction, ...]
"""One number per grid point of a segment."""


def as_plain_junction(system: System) -> Junction | None:
    """A junction without the flow row that has the same λ and the same P, if we find one."""
    junction = as_junction(system)
    return None if junction is None or junction.flow_balance else junction


def as_junction(system: System) -> Junction | None:
    """A junction with the same λ and the same P, if we find one. Any one link may serve as its flow row."""
    if isinstance(system, Junction):
        return system
    links = [_Parts(system, row) for row in system.rows()[len(system.segments) :]]
    if pressures := _common_pressure(system, links):
        return Junction(
            [Segment(p, s.cells, None, s.name) for p, s in zip(pressures, system.segments, strict=True)], []
        )
    for flow_row in reversed(links):
        if pressures := _common_pressure(system, [link for link in links if link is not flow_row]):
            segments = [
                Segment(p, segment.cells, flow_row.row.at(block), segment.name)
                for p, segment, block in zip(pressures, system.segments, system.blocks, strict=True)
            ]
            return Junction(segments, [], flow_balance=True, withdrawal=flow_row.row.rhs)
    return None


class _Parts:
    """A link's part in each segment, as a factor times a shape. Multiples of a part have its shape."""

    def __init__(self, system: System, row: Equation) -> None:
        self.row = row
        self.factors: dict[int, Fraction] = {}
        self.shapes: dict[int, Values] = {}
        for s, block in enumerate(system.blocks):
            part = [row.coefficients[j] for j in block] if block.start in row.coefficients else []
            if any(part):
                self.factors[s], self.shapes[s] = _factor_and_shape(part, system.segments[s])


def _factor_and_shape(part: Sequence[Fraction], segment: Segment) -> tuple[Fraction, Values]:
    """The shape is one of the segment's quantities if the part is a multiple of that. Otherwise it starts with 1."""
    first = next(j for j, value in enumerate(part) if value)
    for values in segment.quantities.values():
        if values[first] and all(a * values[first] == b * part[first] for a, b in zip(part, values, strict=True)):
            return part[first] / values[first], values
    return part[first], tuple(value / part[first] for value in part)


def _common_pressure(system: System, links: Sequence[_Parts]) -> list[Values] | None:
    """Each segment's pressures, if the links say no more and no less than that these are equal.

    That is so if they use one quantity t_s of each segment, and leave t on a line along which every t_s moves.
    """
    count = len(system.segments)
    if len(links) < count - 1:
        return None
    shapes: dict[int, Values] = {}
    for link in links:
        if any(shapes.setdefault(s, shape) != shape for s, shape in link.shapes.items()):
            return None
    entries = [value for link in links for value in (*(link.factors.get(s, 0) for s in range(count)), link.row.rhs)]
    echelon, rank = fmpq_mat(len(links), count + 1, list(map(to_flint, entries))).rref()
    last = count - 1
    if rank != last or not all(echelon[s, s] and echelon[s, last] for s in range(last)):
        return None
    # Row s now reads t_s + slope·t_last = constant, and t_last is the pressure.
    quantities = [shapes.get(s, (Fraction(0),) * len(segment)) for s, segment in enumerate(system.segments)]
    pressures = []
    for s in range(last):
        slope, constant = from_flint(echelon[s, last]), from_flint(echelon[s, count])
        pressures.append(tuple((constant - t) / slope for t in quantities[s]))
    return [*pressures, quantities[last]]
