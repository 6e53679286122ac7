"""Pressure losses, which resistors have, and stations and control valves at their inlets and outlets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from polytri.gas.data.physics import PASCAL, Gas
from polytri.model import atoms
from polytri.model.interval import Interval

if TYPE_CHECKING:
    from polytri.gas.stating.problem import Law


@dataclass(frozen=True)
class Loss:
    """A pressure loss: `fixed` bar, or by a drag factor over a diameter."""

    fixed: float = 0.0
    drag: float = 0.0
    diameter: float = 1.0

    def coefficient(self, gas: Gas) -> float:
        """The k in Δp = k·q²·z(p)/p, with p upstream."""
        return 8 * self.drag * gas.energy / (math.pi**2 * self.diameter**4) / PASCAL**2

    def factor(self, gas: Gas, pressure: float) -> float:
        """The loss by drag over the squared flow, at this upstream pressure. It falls as the pressure rises."""
        return self.coefficient(gas) * float(gas.compressibility(pressure)) / pressure

    def weighted(self, weight: float) -> "Loss":
        """The loss that takes off as much pressure at `weight` times the flow."""
        return replace(self, drag=self.drag / weight**2)

    def state_change(self, law: "Law", upstream: int) -> dict[int, float]:
        """The terms by which the pressure changes along the flow, given the variable of the upstream pressure."""
        if not self.drag:
            return {law.is_on: -self.fixed} if self.fixed else {}
        gas, square = law.network.gas, law.problem.curve(atoms.SQUARE, law.flow)
        k = self.coefficient(gas)
        return {law.problem.quotient(square, upstream): -k, square: -k * gas.z_slope}

    def downstream(self, gas: Gas, pressure: float, flow: float) -> float:
        """The pressure after the loss, from the one before it."""
        if not self.drag:
            return pressure - self.fixed
        return pressure - self.coefficient(gas) * flow**2 * float(gas.compressibility(pressure)) / pressure

    def upstream(self, gas: Gas, pressure: float, flow: float) -> float:
        """The inverse of `downstream`. As z is linear, it is the root of a quadratic."""
        if not self.drag:
            return pressure + self.fixed
        k = self.coefficient(gas) * flow**2
        half = (pressure + k * gas.z_slope) / 2
        return half + math.sqrt(half * half + k)

    def enclosure(
        self, gas: Gas, before: Interval, after: Interval, flow: Interval
    ) -> Iterator[tuple[float, float, float]]:
        """Points (pressure before, pressure after, flow) whose hull holds a drag loss's states within these ranges.

        The flow q is 0 or more. The loss is q²·w(p), with the convex w(p) = k·z(p)/p of the pressure before it.
        (q, q²) lies in the triangle of its chord and its tangents, and w between a tangent and its chord. The loss is
        linear in each of the two, so the products of their corners enclose it.
        """
        k = self.coefficient(gas)
        lowest, highest = self.upstream(gas, after.low, flow.low), self.upstream(gas, after.high, flow.high)
        pressures = before.nearest(Interval(lowest, highest))
        middle = pressures.middle
        triangle = (flow.low, flow.low**2), (flow.middle, flow.low * flow.high), (flow.high, flow.high**2)
        for pressure in pressures:
            tangent = self.factor(gas, middle) - k / middle**2 * (pressure - middle)
            for q, square in triangle:
                yield pressure, pressure - square * tangent, q
                yield pressure, pressure - square * self.factor(gas, pressure), q
