"""A local solve: from any pressures, flows and modes to a true state nearby, by successive linear programs.

Each step linearises the laws, lets them be missed at a high price, and limits how far each variable may move.
A limit halves when its variable turns back, and grows when the variable presses on. Newton's method then removes
what is left of the errors.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from polytri.gas.bounds import Bounds
from polytri.gas.check import Check, check_state
from polytri.gas.interval import Interval
from polytri.gas.modes import Mode, modes
from polytri.gas.network import Network
from polytri.solving.refining.steps import Array, Steps

_SETTLED = 2e-6
"""The descent ends when a step promises less than this share of the penalised power."""

_NEARLY_MET = 1e-3
"""In bar²: laws that are missed by less are worth correcting."""

_MOST_STEPS = 60
_MOST_CORRECTIONS = 25
_GROWTH = 1.3
_SMALLEST_LIMIT = 1e-4


@dataclass(frozen=True)
class LocalState:
    """Where a local solve ended."""

    pressure: dict[str, float]
    flow: dict[str, float]
    modes: Mapping[str, Mode]
    state: dict[str, str]
    """The modes' names, for the arcs that have more than one."""
    check: Check


class LocalSolver:
    """Finds locally optimal true states of one network within given bounds, for one choice of modes at a time."""

    def __init__(self, network: Network, bounds: Bounds) -> None:
        self._network, self._bounds = network, bounds
        self._possible = {name: bounds.possible(arc) for name, arc in network.arcs.items()}
        self._switched = [name for name, arc in network.arcs.items() if len(modes(arc)) > 1]

    def solve(self, pressure: Mapping[str, float], flow: Mapping[str, float], chosen: Mapping[str, Mode]) -> LocalState:
        """Descend from these pressures and flows, with every arc in its chosen mode. The result may be false."""
        network = self._network
        widest = {name: self._widest(name, chosen[name]) for name in network.arcs}
        walk = _Walk(network, self._bounds, widest)
        walk.move_to(np.array([*(pressure[n] ** 2 for n in network.nodes), *(flow[a] for a in network.arcs)]))
        return self._corrected(walk, widest) if walk.descend() else self._state(walk.point, widest)

    def polish(self, pressure: Mapping[str, float], flow: Mapping[str, float], state: Mapping[str, str]) -> LocalState:
        """The true state next to a nearly true one, whatever its power."""
        network = self._network
        chosen = {
            name: next((mode for mode in possible if mode.state == state.get(name)), possible[0])
            for name, possible in self._possible.items()
        }
        walk = _Walk(network, self._bounds, chosen)
        walk.move_to(np.array([*(pressure[n] ** 2 for n in network.nodes), *(flow[a] for a in network.arcs)]))
        return self._corrected(walk, chosen)

    def _corrected(self, walk: "_Walk", chosen: Mapping[str, Mode]) -> LocalState:
        best = self._state(walk.point, chosen)
        for _ in range(_MOST_CORRECTIONS):
            if best.check.error <= 0.01 or not walk.correct():
                break
            best = min(best, self._state(walk.point, chosen), key=lambda found: found.check.error)
        return best

    def _widest(self, name: str, mode: Mode) -> Mode:
        """The mode with all the room that the bounds leave it, as the given one may be cut down to a cell."""
        alike = (m for m in self._possible[name] if (m.state, m.nonlinear) == (mode.state, mode.nonlinear))
        return next(alike, mode)

    def _state(self, point: Array, chosen: Mapping[str, Mode]) -> LocalState:
        network, nodes = self._network, len(self._network.nodes)
        pressure = dict(zip(network.nodes, np.sqrt(point[:nodes]).tolist(), strict=True))
        flow = dict(zip(network.arcs, point[nodes:].tolist(), strict=True))
        state = {name: chosen[name].state for name in self._switched}
        return LocalState(pressure, flow, chosen, state, check_state(network, pressure, flow, state))


class _Walk:
    """A point that moves by `Steps`, within the ranges of its modes."""

    def __init__(self, network: Network, bounds: Bounds, chosen: Mapping[str, Mode]) -> None:
        self._steps = Steps(network, bounds, chosen)
        self._typical_flow = max(network.throughput / 4, 1.0)
        pressure = dict(bounds.pressure)
        for name, arc in network.arcs.items():
            for node, allowed in ((arc.start, chosen[name].start), (arc.end, chosen[name].end)):
                pressure[node] = Interval(*map(pressure[node].clamp, allowed))
        ranges = [(pressure[name].low ** 2, pressure[name].high ** 2) for name in network.nodes]
        ranges += [chosen[name].flow for name in network.arcs]
        self._low, self._high = np.array(ranges).T
        self.point: Array = self._low

    def move_to(self, point: Array) -> None:
        self.point = np.clip(point, self._low, self._high)

    def descend(self) -> bool:
        """Walk to a local minimum of the penalised power. True if the laws can hold there."""
        limits = self._first_limits()
        last_move = np.zeros(len(limits))
        nearly_met = False
        for _ in range(_MOST_STEPS):
            down, up = np.minimum(self.point - self._low, limits), np.minimum(self._high - self.point, limits)
            if not (step := self._steps.descend(self.point, down, up)):
                break
            self.move_to(self.point + step.move)
            nearly_met = step.missed <= _NEARLY_MET
            hopeless = not nearly_met and step.promised > 0.99 * step.merit
            if hopeless or abs(step.merit - step.promised) <= _SETTLED * max(step.merit, 1.0):
                break
            limits = _next_limits(limits, last_move, step.move)
            last_move = step.move
        return nearly_met

    def correct(self) -> bool:
        """Take one step of Newton's method. False if there is none to take."""
        step = self._steps.correct(self.point, self.point - self._low, self._high - self.point)
        if step is None or not step.move.any():
            return False
        self.move_to(self.point + step.move)
        return True

    def _first_limits(self) -> Array:
        """Only the variables in which some law is far from linear are limited."""
        limits = np.full(len(self.point), math.inf)
        for laws, (start, end, flow) in self._steps.arcs:
            if laws.is_nonlinear:
                limits[flow] = max(abs(self.point[flow]), self._typical_flow) / 2
            if laws.is_compressing:
                for node in start, end:
                    limits[node] = max(self.point[node] / 2, 100.0)
        return limits


def _next_limits(limits: Array, last_move: Array, move: Array) -> Array:
    trend = move * last_move
    turned = (trend < 0) & np.isfinite(limits)
    pressing = (trend > 0) & (np.abs(move) >= 0.99 * limits)
    swing = np.maximum(np.abs(move), np.abs(last_move))
    changed = np.where(pressing, _GROWTH * limits, limits)
    changed[turned] = np.minimum(limits, swing)[turned] / 2
    return np.maximum(changed, _SMALLEST_LIMIT)
