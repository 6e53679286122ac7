"""A kind of arc that polytri does not have."""

from dataclasses import dataclass

from polytri.gas import atoms
from polytri.gas.arcs import Arc
from polytri.gas.interval import ANY, ZERO
from polytri.gas.modes import Mode


@dataclass(frozen=True)
class Orifice(Arc):
    """Loses factor·q|q| bar."""

    kind = noun = "orifice"
    factor: float

    def own_modes(self):
        return [Mode("open", self.flow, ANY, nonlinear=True)]

    def state_law(self, law):
        problem = law.problem
        square = problem.curve(atoms.SQUARE, law.flow)
        law.require({problem.pressure(self.start): 1, problem.pressure(self.end): -1, square: -self.factor}, ZERO)
