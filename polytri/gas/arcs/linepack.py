"""Linepack: the gas that the pipes at a node hold, as an arc from the node to its copy in the next step of time."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from polytri.gas.arcs.base import Arc
from polytri.gas.arcs.modes import GridPoint, Mode
from polytri.gas.arcs.patches import GridLayout, Patch
from polytri.model.interval import ANY, Interval, dyadic

if TYPE_CHECKING:
    from polytri.gas.data.network import Network
    from polytri.gas.stating.problem import Law, Problem


@dataclass(frozen=True)
class Linepack(Arc):
    """Carries capacity·p_start, whatever the pressure at its end."""

    kind = noun = "linepack"
    capacity: float
    """In kg/s per bar."""

    def own_modes(self) -> list[Mode]:
        """The law is linear, but ties the flow to a pressure, which the ranges of a mode cannot say."""
        return [Mode("open", self.flow, ANY, nonlinear=True)]

    def state_law(self, law: "Law") -> None:
        terms = {law.flow: 1, law.problem.pressure(self.start): -self.capacity}
        law.require(terms, law.miss(per_bar=max(self.capacity, 1.0), per_flow=1.0))

    def bound_dissipation(self, problem: "Problem", dissipation: int) -> None:
        """p·ln(p/p') is at least p − p', and these terms cancel over a periodic day."""
        start, end = problem.pressure(self.start), problem.pressure(self.end)
        both = problem.extent(start).join(problem.extent(end))
        # What the flow may miss its law by, times the greatest fall of the potential.
        room = problem.slack * max(self.capacity, 1.0) * 2 * math.log(both.high / both.low)
        problem.require({dissipation: 1, start: -2 * self.capacity, end: 2 * self.capacity}, Interval(low=-room))

    def grid_size(self, mode: Mode, layout: GridLayout) -> int:  # noqa: ARG002
        return len(set(mode.start)) * len(set(mode.end))

    def grid(self, network: "Network", mode: Mode, layout: GridLayout) -> Patch:  # noqa: ARG002
        """The law is a flat rectangle over the two pressures, so one cell is exact."""
        starts, ends = sorted(set(mode.start)), sorted(set(mode.end))
        points = [GridPoint(start, end, dyadic(self.capacity * start)) for start in starts for end in ends]
        return Patch(mode.state, points, [tuple(range(len(points)))])

    def clauses(self) -> list[str]:
        return [f"passes {self.capacity:.4g} kg/s per bar on to the next step"]
