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
        return Interval(max(i.low for i in (self, *others)), min(i.high for i in (self, *others)))

    def join(self, *others: "Interval") -> "Interval":
        """The smallest interval that holds all."""
        return Interval(min(i.low for i in (self, *others)), max(i.high for i in (self, *others)))

    def plus(self, *others: "Interval") -> "Interval":
        """All sums."""
        return Interval(sum(i.low for i in (self, *others)), sum(i.high for i in (self, *others)))

    def times(self, factor: float) -> "Interval":
        """All multiples."""
        return Interval(*sorted((self.low * factor, self.high * factor)))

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


ANY = Interval()
ZERO = Interval(0.0, 0.0)
FORWARD = Interval(0.0, math.inf)
BACKWARD = Interval(-math.inf, 0.0)
