"""Closed intervals of floats."""

import math
from typing import NamedTuple

UNIT = 2.0**-30
"""Grid values are multiples of this. Sums of them are exact in doubles, and as rationals they are short."""


def dyadic(value: float) -> float:
    """The nearest multiple of `UNIT`."""
    return round(value / UNIT) * UNIT if math.isfinite(value) else value


class Interval(NamedTuple):
    """[low, high]; empty if low > high."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def width(self) -> float:
        """Negative if the interval is empty."""
        return self.high - self.low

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

    def join(self, *others: "Interval") -> "Interval":
        """The smallest interval that holds all."""
        low, high = self
        for other_low, other_high in others:
            low = other_low if other_low < low else low
            high = other_high if other_high > high else high
        return Interval(low, high)

    def plus(self, *others: "Interval") -> "Interval":
        """All sums."""
        low, high = self
        for other_low, other_high in others:
            low += other_low
            high += other_high
        return Interval(low, high)

    def minus(self, other: "Interval") -> "Interval":
        """All differences."""
        return Interval(self.low - other.high, self.high - other.low)

    def times(self, factor: float) -> "Interval":
        """All multiples."""
        first, second = self.low * factor, self.high * factor
        return Interval(second, first) if second < first else Interval(first, second)

    def holds(self, other: "Interval") -> bool:
        """Whether the other interval lies inside this one."""
        return self.low <= other.low and other.high <= self.high

    def widened(self, margin: float) -> "Interval":
        """Wider by `margin` at both ends."""
        return Interval(self.low - margin, self.high + margin)

    def rounded(self) -> "Interval":
        """With `dyadic` ends."""
        return Interval(dyadic(self.low), dyadic(self.high))

    def clamp(self, value: float) -> float:
        """The nearest point of the interval."""
        return min(max(value, self.low), self.high)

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
