"""Closed intervals of floats."""

import math
from typing import NamedTuple

from polytri.model.tolerances import SLACK, UNIT

_WHOLE = 2.0**53
"""From this size on every float is a whole number, and needs no rounding. Counting it in units could overflow."""


def dyadic(value: float) -> float:
    """The nearest multiple of `UNIT`."""
    return round(value / UNIT) * UNIT if abs(value) < _WHOLE else value


class Interval(NamedTuple):
    """[low, high]. It is empty if low > high, and sums, multiples and roundings of an empty interval are empty."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def width(self) -> float:
        """Negative if the interval is empty."""
        return self.high - self.low

    @property
    def size(self) -> float:
        """The greatest absolute value."""
        return max(-self.low, self.high)

    @property
    def middle(self) -> float:
        """The midpoint."""
        return (self.low + self.high) / 2

    def meet(self, *others: "Interval") -> "Interval":
        """The intersection."""
        low, high = self
        for other_low, other_high in others:
            low = other_low if other_low > low else low
            high = other_high if other_high < high else high
        return Interval(low, high)

    def cut_to(self, other: "Interval") -> "Interval | None":
        """The intersection, forgiving `SLACK`: after a miss that small, our own nearest point. Otherwise None."""
        common = self.meet(other)
        if common.low <= common.high:
            return common
        return only(self.clamp(other.high)) if common.width >= -SLACK else None

    def join(self, *others: "Interval") -> "Interval":
        """The smallest interval that holds all."""
        low, high = self
        for other_low, other_high in others:
            if low > high:
                low, high = other_low, other_high
            elif other_low <= other_high:
                low = other_low if other_low < low else low
                high = other_high if other_high > high else high
        return Interval(low, high)

    def plus(self, *others: "Interval") -> "Interval":
        """All sums."""
        low, high = self
        for other in others:
            if low > high or other.low > other.high:
                return self if low > high else other
            low += other.low
            high += other.high
        return Interval(low, high)

    def minus(self, other: "Interval") -> "Interval":
        """All differences."""
        return self.plus(Interval(-other.high, -other.low))

    def times(self, factor: float) -> "Interval":
        """All multiples."""
        if factor == 0:
            return ZERO if self.low <= self.high else self
        first, second = self.low * factor, self.high * factor
        return Interval(first, second) if factor > 0 else Interval(second, first)

    def holds(self, other: "Interval") -> bool:
        """Whether the other interval lies inside this one."""
        return self.low <= other.low and other.high <= self.high

    def widened(self, margin: float) -> "Interval":
        """Both ends moved outward by `margin`."""
        return Interval(self.low - margin, self.high + margin)

    def loosened(self, slack: float = SLACK) -> "Interval":
        """Both ends moved outward by the slack, but not past 0. No rounding turns 0 into something else."""
        low = self.low - slack if self.low < 0 else max(self.low - slack, 0.0)
        high = self.high + slack if self.high > 0 else min(self.high + slack, 0.0)
        return Interval(low, high).rounded()

    def rounded(self) -> "Interval":
        """With its ends rounded outward to multiples of `UNIT`. A single value stays one, and goes to the nearest."""
        low, high = self
        if low >= high:
            return only(dyadic(low)) if low == high else self
        low = math.floor(low / UNIT) * UNIT if abs(low) < _WHOLE else low
        high = math.ceil(high / UNIT) * UNIT if abs(high) < _WHOLE else high
        return Interval(low, high)

    def clamp(self, value: float) -> float:
        """The nearest point of the interval."""
        return min(max(value, self.low), self.high)

    def nearest(self, other: "Interval") -> "Interval":
        """The points nearest to those of the other interval: the intersection, or else one end."""
        return Interval(self.clamp(other.low), self.clamp(other.high))

    def distance(self, value: float) -> float:
        """How far the value lies outside."""
        return max(self.low - value, value - self.high, 0.0)


def only(value: float) -> Interval:
    """The interval of one value."""
    return Interval(value, value)


ANY = Interval()
ZERO = Interval(0.0, 0.0)
FORWARD = Interval(0.0, math.inf)
BACKWARD = Interval(-math.inf, 0.0)
