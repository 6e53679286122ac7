"""The method `minlp`: the true problem itself, for SCIP's spatial branch-and-bound."""

import math
from pathlib import Path

from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Bounds
from polytri.gas.stating.energy import add_energy_cut
from polytri.gas.stating.problem import safe_problem
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.mip.model import NetworkModel
from polytri.mip.scip import Run

_IPOPT_OPTIONS = Path(__file__).with_name("ipopt.opt")

_SLACK = 1e-6
"""SCIP's own tolerance, which its propagation does not grant. A solution uses up whatever slack it is given, so with
the whole slack of a true state it would come out false."""


class NonlinearModel(NetworkModel):
    """Its optimum is the true one, within the gap."""

    def __init__(self, run: Run, network: Network, bounds: Bounds, gap: float) -> None:
        problem = safe_problem(network, bounds, "both", _SLACK)
        if run.settings.energy_cut:
            add_energy_cut(problem)
        super().__init__(run, problem)
        self.scip.setParams({"limits/gap": min(gap, 1e20), "limits/absgap": ABSOLUTE_GAP / 100})
        # A pipe's row has terms of thousands of bar². Held to a millionth absolutely, it makes SCIP drop true optima.
        self.scip.setParam("constraints/linear/checkrelmaxabs", True)
        # Presolving does so too, on a few in a thousand networks that are full of exact ties.
        self.scip.setParam("presolving/maxrounds", 0)
        # Its search for symmetries can crash the process where twin pipes or like steps agree but for rounding.
        self.scip.setParam("misc/usesymmetry", 0)
        self.scip.setParam("nlpi/ipopt/optfile", str(_IPOPT_OPTIONS))

    def pressures(self) -> list[float]:
        squares = self.values(self.variables[self.problem.squares[node]] for node in self.network.nodes)
        return [math.sqrt(max(square, 0)) for square in squares]

    def states(self) -> dict[str, str]:
        return {name: mode.state for name, mode in self.problem.chosen_modes(self.values(self.variables)).items()}
