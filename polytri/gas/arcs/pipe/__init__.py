"""The pipe. `cone` and `fan` hold the geometry of its law."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from polytri.gas.arcs.friction import FrictionArc, Samples
from polytri.gas.arcs.modes import GridPoint, Mode
from polytri.gas.arcs.patches import GridLayout, Patch
from polytri.gas.arcs.pipe.cone import PipeCone
from polytri.gas.arcs.pipe.fan import fan
from polytri.gas.data.physics import GRAVITY, PASCAL, signed_root
from polytri.model import atoms
from polytri.model.interval import ANY, Interval

if TYPE_CHECKING:
    from polytri.gas.data.network import Network
    from polytri.gas.stating.problem import Law, Problem


class PipeLaw(NamedTuple):
    """p_end² = gain·p_start² − resistance·q|q|. The gain is 1 on flat ground."""

    gain: float
    resistance: float


@dataclass(frozen=True)
class Pipe(FrictionArc):
    """Loses pressure by friction."""

    kind = noun = "pipe"
    is_cone = True
    length: float
    diameter: float
    roughness: float
    max_pressure: float = math.inf

    @property
    def pressure_limit(self) -> float:
        return self.max_pressure

    def gas_energy(self, network: "Network") -> float:
        """R_s·T·z in J/kg, with z at the middle of the pressures that both ends allow."""
        allowed = network.nodes[self.start].pressure.meet(network.nodes[self.end].pressure)
        return network.gas.energy * float(network.gas.compressibility(allowed.middle))

    def law(self, network: "Network") -> PipeLaw:
        """The constants of the pipe's law. Unless a friction factor is given, it is Nikuradse's."""
        energy = self.gas_energy(network)
        friction = (2 * math.log10(self.diameter / self.roughness) + 1.138) ** -2
        resistance = 16 * friction * self.length * energy / (math.pi**2 * self.diameter**5) / PASCAL**2
        slope = 2 * GRAVITY * (network.nodes[self.end].height - network.nodes[self.start].height) / energy
        return PipeLaw(math.exp(-slope), resistance * (-math.expm1(-slope) / slope if slope else 1))

    def own_modes(self) -> list[Mode]:
        allowed = Interval(high=self.max_pressure)
        return [Mode("open", self.flow, ANY, allowed, allowed, nonlinear=True)]

    def state_law(self, law: "Law") -> None:
        problem, (gain, resistance) = law.problem, self.law(law.network)
        square = problem.curve(atoms.SQUARE, law.flow)
        terms = {problem.squared(self.start): gain, problem.squared(self.end): -1, square: -resistance}
        highest = problem.bounds.pressure[self.end].high + problem.slack
        law.require(terms, law.miss(per_bar=2 * highest, per_flow=2 * resistance * law.most_flow))

    def bound_dissipation(self, problem: "Problem", dissipation: int) -> None:
        """For positive a and b, ln(a/b) is at least 2(a − b)/(a + b) in size. The slope's part is linear."""
        (gain, resistance), flow = self.law(problem.network), problem.flow[self.name]
        by_friction = dissipation if gain == 1 else problem.sum({dissipation: 1, flow: math.log(gain)})
        squares = problem.sum({problem.squared(self.start): gain, problem.squared(self.end): 1})
        # The law's own end pressure may be higher than the node's, by the slack.
        growth = (1 + problem.slack / problem.bounds.pressure[self.end].low) ** 2
        problem.floor(atoms.FRICTION, flow, squares, by_friction, 2 * resistance / growth)

    def square_gain(self, network: "Network") -> float:
        return self.law(network).gain

    def end_pressure(self, network: "Network", start: float, flow: float) -> float:
        gain, resistance = self.law(network)
        return signed_root(gain * start * start - resistance * flow * abs(flow))

    def start_pressure(self, network: "Network", end: float, flow: float) -> float:
        gain, resistance = self.law(network)
        return signed_root((end * end + resistance * flow * abs(flow)) / gain)

    def grid_size(self, mode: Mode, layout: GridLayout) -> int:
        return super().grid_size(mode, layout) if layout.rays is None else 2 * layout.rays

    def grid(self, network: "Network", mode: Mode, layout: GridLayout) -> Patch | None:
        if layout.rays is None:
            return super().grid(network, mode, layout)
        return fan(PipeCone(*self.law(network)), mode, layout.rays)

    def extremes(self, network: "Network", mode: Mode, corners: Samples) -> list[GridPoint]:  # noqa: ARG002
        """The law is curved one way, so the corners and the centre will do."""
        places = [*corners.tolist(), corners.mean(axis=0).tolist()]
        return [GridPoint(start, self.end_pressure(network, start, flow), flow) for start, flow in places]

    def detached(self, network: "Network", limit: bool = False) -> "EquivalentPipe":
        ends, highest = (self.name, self.start, self.end), self.max_pressure if limit else math.inf
        return EquivalentPipe(*ends, self.flow, length=self.length, max_pressure=highest, **self.law(network)._asdict())

    def weighted(self, network: "Network", weight: float, share: float) -> "Pipe":  # noqa: ARG002
        if weight == 1:
            return self
        pipe = self.detached(network, limit=True)
        return replace(pipe, flow=self.flow.times(weight), resistance=pipe.resistance / weight**2)

    def storage(self, network: "Network") -> float:
        volume = math.pi / 4 * self.diameter**2 * self.length
        return volume * PASCAL / self.gas_energy(network) if volume > 0 else 0.0

    def divided(self, network: "Network", longest: float) -> tuple[int, "Pipe"]:
        if not self.length > longest:
            return 1, self
        count, whole = math.ceil(round(self.length / longest, 9)), self.detached(network, limit=True)
        gain = whole.gain ** (1 / count)
        resistance = whole.resistance / sum(gain**place for place in range(count))
        return count, replace(whole, gain=gain, resistance=resistance, length=self.length / count)

    def clauses(self) -> list[str]:
        return [f"loses pressure along its {self.length / 1000:.3g} km" if self.length > 0 else "loses pressure"]


@dataclass(frozen=True, kw_only=True)
class EquivalentPipe(Pipe):
    """A pipe that is given by its law, and not by its dimensions.

    It stands for one or more pipes in a network that was derived from another.
    """

    gain: float
    resistance: float
    length: float = math.nan
    diameter: float = math.nan
    roughness: float = math.nan

    def law(self, network: "Network") -> PipeLaw:  # noqa: ARG002
        return PipeLaw(self.gain, self.resistance)

    @property
    def is_level(self) -> bool:
        return self.gain == 1

    def leaving(self, node: str) -> "EquivalentPipe":
        """The pipe as seen from one of its ends: turned round, if need be, so that it starts there."""
        if self.start == node:
            return self
        law = {"gain": 1 / self.gain, "resistance": self.resistance / self.gain}
        return EquivalentPipe(self.name, self.end, self.start, self.flow.times(-1), **law)
