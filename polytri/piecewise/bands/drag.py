"""Enclosing a drag loss, which is q²·w(p) with the convex, falling w(p) = k·z(p)/p of the upstream pressure.

(q, q²) lies in the triangle of its chord and tangents, and w between a tangent and its chord. The loss is linear
in each of the two, so the products of their corners enclose it.
"""

from polytri.gas import physics
from polytri.gas.interval import ZERO, Interval
from polytri.gas.network import Gas, Loss


def square_corners(flow: Interval) -> list[tuple[float, float]]:
    """Three points whose triangle holds (q, q²) for every q in the range."""
    low, high = flow
    return [(low, low * low), (flow.middle, low * high), (high, high * high)]


class Drag:
    """The factor w of one loss."""

    def __init__(self, gas: Gas, loss: Loss) -> None:
        self._gas = gas
        self._coefficient = physics.drag_coefficient(gas, loss)

    def factor(self, pressure: float) -> float:
        """w."""
        return self._coefficient * float(physics.compressibility(self._gas, pressure)) / pressure

    def factors(self, pressure: float, extent: Interval, lost: Interval = ZERO) -> Interval:
        """Two functions, linear in `pressure` over `extent`, that hold w(pressure + x) for every x in `lost`."""
        middle = extent.middle + lost.high
        tangent = self.factor(middle) - self._coefficient / middle**2 * (pressure - extent.middle)
        share = (pressure - extent.low) / extent.width if extent.width > 0 else 0.0
        chord = (1 - share) * self.factor(extent.low + lost.low) + share * self.factor(extent.high + lost.low)
        return Interval(tangent, chord)

    def error_by_flow(self, pressure: float, flow: Interval) -> float:
        """About how many bar the range of the flow adds to the band."""
        return self.factor(pressure) * flow.width**2 / 4

    def error_by_pressure(self, pressure: Interval, flow: float) -> float:
        """About how many bar the range of the pressure adds to the band."""
        return flow * flow * self.factors(pressure.low, pressure).width
