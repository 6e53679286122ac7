"""The compressor station. `grids` interpolates its law."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from polytri.gas.arcs.modes import Mode
from polytri.gas.arcs.patches import GridLayout, Patch, grid_points
from polytri.gas.arcs.regulated import Regulated
from polytri.gas.arcs.station import grids
from polytri.gas.data.physics import Gas
from polytri.gas.tolerances import LOWEST_PRESSURE
from polytri.model import atoms
from polytri.model.interval import ANY, ZERO, Interval, only

if TYPE_CHECKING:
    from polytri.gas.data.network import Network
    from polytri.gas.stating.problem import Law, Problem


@dataclass(frozen=True)
class Station(Regulated):
    """Raises the pressure, at a cost in power."""

    kind, noun = "compressorStation", "station"
    takes_power = True
    efficiency: float = 0.8
    max_ratio: float = math.inf
    """The most for the machine's outlet pressure over its inlet pressure, both inside the losses."""
    max_power: float = math.inf
    """In MW."""

    @property
    def power_limit(self) -> float:
        return self.max_power

    def power_factor(self, gas: Gas) -> float:
        """The K in power = K·q·z(inlet)·(ratio^e − 1), in MW per kg/s."""
        return gas.energy / gas.power_exponent / self.efficiency / 1e6

    def power(self, gas: Gas, inlet: Any, ratio: Any, flow: float) -> Any:
        """MW to raise the machine's inlet pressure by `ratio`."""
        return self.power_factor(gas) * flow * gas.compressibility(inlet) * (ratio**gas.power_exponent - 1)

    def machine_pressures(self, gas: Gas, mode: Mode, slack: float = 0.0) -> tuple[Interval, Interval]:
        """The ranges of the machine's own inlet and outlet, inside the losses. It may miss its limits by `slack`."""
        (start, end, flow), after, before = mode.ranges, self.inlet_loss.downstream, self.outlet_loss.upstream
        inlet = Interval(after(gas, start.low, flow.high), after(gas, start.high, flow.low))
        outlet = Interval(before(gas, end.low, flow.low), before(gas, end.high, flow.high))
        least_inlet = max(self.min_inlet - slack, LOWEST_PRESSURE)
        return inlet.meet(Interval(low=least_inlet)), outlet.meet(Interval(high=self.max_outlet + slack))

    def own_modes(self) -> list[Mode]:
        if self.inlet_loss.drag or self.outlet_loss.drag:
            return [self.active(ANY, nonlinear=True), *self.passive()]
        # A grid rarely holds the ratio 1, which costs nothing. Without a bypass to stand for it, it gets its own mode.
        idling = [] if self.has_bypass else [self.active(only(self.fixed_loss))]
        return [self.active(Interval(high=self.fixed_loss), nonlinear=True), *idling, *self.passive()]

    def state_law(self, law: "Law") -> None:
        problem, gas = law.problem, law.network.gas
        inlet, _, ratio = self.state_pressures(law)
        compressibility = problem.sum({law.always: 1, inlet: gas.z_slope})
        work = problem.product(law.flow, problem.curve(atoms.POWER, ratio, gas.power_exponent))
        problem.works[self.name] = law.flow, [work]
        law.takes(self.state_total_power(law, {problem.product(compressibility, work): self.power_factor(gas)}))

    def state_pressures(self, law: "Law") -> tuple[int, int, int]:
        """The variables of the inlet and the outlet pressure inside the losses, and of their ratio, with their limits.

        While the station is not active, its machine idles at the start's pressure.
        """
        problem, gas = law.problem, law.network.gas
        start, end = problem.pressure(self.start), problem.pressure(self.end)
        highest = max(problem.high[start], self.outlet_loss.upstream(gas, problem.high[end], problem.high[law.flow]))
        inside = Interval(LOWEST_PRESSURE / 2, highest)
        inlet = problem.sum({start: 1, **self.inlet_loss.state_change(law, start)}, known=inside)
        outlet = law.unknown(inside, near=end)
        law.require({outlet: 1, end: -1, **self.outlet_loss.state_change(law, outlet)}, ZERO)
        law.require({inlet: 1}, Interval(low=max(self.min_inlet, LOWEST_PRESSURE) - problem.slack))
        law.require({outlet: 1}, Interval(high=self.max_outlet + problem.slack))
        ratios = Interval(1.0, self.max_ratio + problem.slack / highest)  # so the outlet gains at most the slack
        ratio = problem.quotient(outlet, inlet, known=ratios)
        law.require({ratio: 1}, ratios)
        law.otherwise(ratio, only(1.0))
        return inlet, outlet, ratio

    def state_total_power(self, law: "Law", terms: dict[int, float]) -> int:
        """The variable of the station's power, which is the sum of these terms and keeps to `max_power`."""
        power = law.problem.sum(terms, Interval(high=self.max_power))
        if self.max_power < math.inf:
            law.require({power: 1}, Interval(high=self.max_power))
        return power

    def active_clauses(self) -> list[str]:
        clauses = super().active_clauses()
        if self.max_ratio < math.inf:
            clauses.append(f"compresses by a ratio of at most {self.max_ratio:.5g}")
        if self.max_power < math.inf:
            clauses.append(f"takes at most {self.max_power:.5g} MW")
        return clauses

    def weighted(self, network: "Network", weight: float, share: float) -> "Station":  # noqa: ARG002
        return replace(
            self,
            flow=self.flow.times(weight),
            inlet_loss=self.inlet_loss.weighted(weight),
            outlet_loss=self.outlet_loss.weighted(weight),
            efficiency=self.efficiency * weight / share,
            max_power=self.max_power * share,
        )

    def bound_dissipation(self, problem: "Problem", dissipation: int) -> None:
        """The machine's ratio is at least that of the ends, whose logarithm is −dissipation/2q."""
        flow, (first, *later) = problem.works[self.name]
        rise = {dissipation: -problem.network.gas.power_exponent / 2}
        for work in later:  # a further stage takes over any part of that logarithm
            part = problem.variable(Interval(0.0, problem.high[work]))
            problem.floor(atoms.WORK, flow, part, work)
            rise[part] = -1.0
        problem.floor(atoms.WORK, flow, problem.sum(rise), first)

    def grid_size(self, mode: Mode, layout: GridLayout) -> int:
        return grid_points(mode.ranges if layout.rays is None else [ANY] * 3, layout.station_grid)

    def grid(self, network: "Network", mode: Mode, layout: GridLayout) -> Patch | None:
        return (grids.cuboids if layout.rays is None else grids.fan)(network.gas, self, mode, layout.station_grid)
