"""A state of an arc as a point, and the corners of a linear mode."""

from typing import NamedTuple

from polytri.gas.interval import Interval
from polytri.gas.modes import Mode


class GridPoint(NamedTuple):
    """One state of an arc."""

    start: float
    end: float
    flow: float
    power: float = 0.0


def corners(mode: Mode) -> list[GridPoint]:
    """The corners of a linear mode: a box in the two pressures, cut by the bounds on their difference."""
    pressures = set()
    for start in mode.start:
        ends = mode.end.meet(Interval(start - mode.drop.high, start - mode.drop.low))
        pressures |= {(start, end) for end in ends}
    for end in mode.end:
        starts = mode.start.meet(Interval(end + mode.drop.low, end + mode.drop.high))
        pressures |= {(start, end) for start in starts}
    return [GridPoint(start, end, flow) for start, end in sorted(pressures) for flow in sorted(set(mode.flow))]
