"""The resistor, which loses a fixed pressure in the direction of flow, or one that grows with the flow by drag."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from polytri.gas.arcs.friction import FrictionArc, Samples
from polytri.gas.arcs.losses import Loss
from polytri.gas.arcs.modes import GridPoint, Mode
from polytri.model import atoms
from polytri.model.interval import ANY, BACKWARD, FORWARD, ZERO, Interval, only

if TYPE_CHECKING:
    from polytri.gas.data.network import Network
    from polytri.gas.stating.problem import Law


@dataclass(frozen=True)
class Resistor(FrictionArc):
    """Loses pressure in the direction of flow."""

    kind = noun = "resistor"
    loss: Loss

    @property
    def has_friction(self) -> bool:
        return self.loss.drag > 0

    def own_modes(self) -> list[Mode]:
        if self.loss.drag:
            return [Mode("open", self.flow, ANY, nonlinear=True)]
        if not (loss := self.loss.fixed):
            return [Mode("open", self.flow)]
        return [
            Mode("forward", self.flow.meet(FORWARD), only(loss)),
            Mode("backward", self.flow.meet(BACKWARD), only(-loss)),
            Mode("still", self.flow.meet(ZERO), Interval(-loss, loss)),
        ]

    def state_law(self, law: "Law") -> None:
        problem = law.problem
        start, end = problem.pressure(self.start), problem.pressure(self.end)
        (mode,) = law.nonlinear.values()
        upstream = start if mode.flow.low >= 0 else end
        if mode.flow.low < 0 < mode.flow.high:
            excess = problem.curve(atoms.RAMP, problem.sum({start: 1, end: -1}))
            upstream = problem.sum({end: 1, excess: 1}, known=problem.extent(start).join(problem.extent(end)))
        steepest = 2 * self.loss.factor(law.network.gas, problem.low[upstream]) * law.most_flow
        law.require({start: 1, end: -1, **self.loss.state_change(law, upstream)}, law.miss(1.0, steepest))

    def end_pressure(self, network: "Network", start: float, flow: float) -> float:
        return (self.loss.downstream if flow > 0 else self.loss.upstream)(network.gas, start, flow)

    def start_pressure(self, network: "Network", end: float, flow: float) -> float:
        return self.end_pressure(network, end, -flow)

    def extremes(self, network: "Network", mode: Mode, corners: Samples) -> list[GridPoint]:  # noqa: ARG002
        """The corners of a polytope that encloses the law, for each direction of flow."""
        gas, found = network.gas, []
        if mode.flow.high >= 0:
            forward = self.loss.enclosure(gas, mode.start, mode.end, mode.flow.meet(FORWARD))
            found += [GridPoint(before, after, flow) for before, after, flow in forward]
        if mode.flow.low < 0:
            backward = self.loss.enclosure(gas, mode.end, mode.start, mode.flow.meet(BACKWARD).times(-1))
            found += [GridPoint(after, before, -flow) for before, after, flow in backward]
        return found

    def weighted(self, network: "Network", weight: float, share: float) -> "Resistor":  # noqa: ARG002
        return replace(self, flow=self.flow.times(weight), loss=self.loss.weighted(weight))

    def clauses(self) -> list[str]:
        return [f"loses {'pressure by drag' if self.loss.drag else f'{self.loss.fixed:.4g} bar'} along the flow"]
