"""When a state's power and a bound are close enough."""

from typing import NamedTuple

from polytri.gas.tolerances import ABSOLUTE_GAP


class Gap(NamedTuple):
    """The power may be `relative` times the bound above it, or `absolute` MW, whichever is more."""

    relative: float
    absolute: float = ABSOLUTE_GAP

    def cutoff(self, power: float) -> float:
        """The least bound that closes the gap for this power."""
        return min(power / (1 + self.relative), power - self.absolute)

    def is_closed(self, power: float, bound: float) -> bool:
        """Whether the bound reaches the cutoff, but for the rounding of sums."""
        return bound >= self.cutoff(power) - 1e-12 * power

    def share(self, parts: int) -> "Gap":
        """A gap such that, if each of so many parts closes it, their sum closes this one with room to spare."""
        return Gap(self.relative / 3, self.absolute / (3 * parts))
