"""Narrower bounds, from bridges and by propagation. No true state is lost."""

import numpy as np

from polytri.gas.data.blocks import block_supplies
from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Bounds, Infeasible
from polytri.gas.stating.problem import Problem, safe_problem
from polytri.model.interval import Interval
from polytri.model.propagation import Propagator
from polytri.model.sweeps import CHOSEN
from polytri.plumbing.deadline import check_deadline

_FINE_GAIN, _ROUGH_GAIN = 1e-4, 0.01
"""Propagation follows up no gain below this share of a range: fine for bounds that shape a grid, rough for a search."""


def tighten(network: Network, given: Bounds) -> Bounds:
    """A bridge carries what is supplied on its one side; then each balance and each law narrows its variables.

    Raises `Infeasible`. The time is about linear in the size of the network.
    """
    return Tightener(network, given, _FINE_GAIN).bounds


class Tightener:
    """Keeps `bounds` tightened, and does only the work that is due when they are narrowed further."""

    def __init__(self, network: Network, given: Bounds, least_gain: float = _ROUGH_GAIN) -> None:
        bounds = given.copy()
        if network.bridges:
            _narrow_bridges(network, bounds)
        self._problem = problem = safe_problem(network, bounds, "pressures")
        self._propagator = Propagator(problem, least_gain)
        self._low, self._high = np.array(problem.low), np.array(problem.high)
        only_modes = {name: bounds.possible(arc) for name, arc in network.arcs.items()}
        self.bounds = self._propagated(bounds.within_modes(network, only_modes), None)

    def narrow(self, bounds: Bounds) -> Bounds:
        """Go on from these bounds, which lie within the present ones. Raises `Infeasible`."""
        problem, changed = self._problem, []
        pairs = [(variable, bounds.pressure[node]) for node, variable in problem.pressures.items()]
        pairs += [(variable, bounds.flow[name]) for name, variable in problem.flow.items()]
        for variable, extent in pairs:
            present = Interval(self._low[variable], self._high[variable])
            if not (allowed := extent.loosened()).holds(present):
                self._low[variable], self._high[variable] = present.nearest(allowed)
                changed.append(variable)
        self.bounds = self._propagated(bounds, changed)
        return self.bounds

    def _propagated(self, given: Bounds, changed: list[int] | None) -> Bounds:
        """The given bounds, cut down to what propagation leaves of the box."""
        problem, bounds = self._problem, given.copy()
        clash = self._propagator.run(self._low, self._high, changed).clash
        if clash is not None:
            raise _infeasible_at(problem, clash)
        low, high = self._low.tolist(), self._high.tolist()
        for node, pressure in problem.pressures.items():
            bounds.pressure[node] = bounds.pressure[node].nearest(Interval(low[pressure], high[pressure]).rounded())
        for name, flow in problem.flow.items():
            check_deadline("tightening bounds")
            bounds.flow[name] = bounds.flow[name].nearest(Interval(low[flow], high[flow]).rounded())
            left = {mode.label for indicator, mode in problem.modes[name].items() if high[indicator] >= CHOSEN}
            bounds.modes[name] = [mode for mode in bounds.modes[name] if mode.label in left]
        return bounds


def total_width(bounds: Bounds) -> float:
    """A measure of progress."""
    return sum(interval.width for interval in (*bounds.pressure.values(), *bounds.flow.values()))


def _infeasible_at(problem: Problem, clash: int) -> Infeasible:
    """The exception for a constraint that cannot hold. It names the last node that was stated up to there."""
    node_of = {v: node for found in (problem.squares, problem.pressures, problem.supply) for node, v in found.items()}
    earlier = (v for constraint in problem.constraints[clash::-1] for v in constraint.variables if v in node_of)
    error = Infeasible(f"the bounds and laws at {(node := node_of[next(earlier)])} contradict each other")
    error.node = node
    return error


def _narrow_bridges(network: Network, bounds: Bounds) -> None:
    """A bridge is a block of one arc, and carries what enters that block at its start."""
    check_deadline("tightening bounds")
    for (arc, *others), entering in block_supplies(network, bounds.supply):
        if not others:
            bounds.narrow_flow(arc.name, entering[arc.start])
