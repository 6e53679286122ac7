"""A local solve: from any pressures, flows and modes to a true state nearby, by successive linear programs.

Each step linearises the laws, lets them be missed at a high price, and limits how far each variable may move.
A limit halves when its variable turns back, and grows when the variable presses on. Newton's method then removes
what is left of the errors.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from polytri.gas.arcs.modes import Mode
from polytri.gas.checking.check import Check, check_state
from polytri.gas.data.decisions import Decision, Setting
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.stating.bounds import Bounds
from polytri.gas.stating.problem import true_problem
from polytri.model.interval import ANY, only
from polytri.model.propagation import Array
from polytri.plumbing.threads import runs_in_own_thread
from polytri.solving.local.steps import NEARLY_MET, Steps

_WORTH_INSISTING = 5.0
"""In bar²: a descent that ends with a smaller miss may only have found that miss cheaper than the power to mend it."""

_INSISTENCE = 50
"""It then goes on with a cost that counts so many times less."""

_MOST_STEPS = 60
_GROWTH = 1.3


class Guess(NamedTuple):
    """Where a local solve starts."""

    pressure: Mapping[str, float]
    flow: Mapping[str, float]
    modes: Mapping[str, Mode]
    decisions: Mapping[str, Decision] = {}
    """By group. For a group that is left out, the decision that is nearest to the modes and flows is taken."""


@dataclass(frozen=True)
class LocalState(Snapshot):
    """Where a local solve ended. It may be false. `state` names the modes of the arcs that have more than one."""

    modes: Mapping[str, Mode]
    check: Check
    decisions: Mapping[str, Decision]
    """The one that was taken in each group that leaves a choice."""


class LocalSolver:
    """Finds locally optimal true states of one network within given bounds, for one choice of modes at a time."""

    def __init__(self, network: Network, bounds: Bounds) -> None:
        self.network, self._bounds = network, bounds
        self.possible = {name: bounds.possible(arc) for name, arc in network.arcs.items()}

    @runs_in_own_thread
    def solve(self, guess: Guess, most_steps: int = _MOST_STEPS) -> LocalState:
        """Descend from the guess, with every arc in its chosen mode."""
        walk = self._walk(guess)
        missed = walk.descend(most_steps)
        if NEARLY_MET < missed < _WORTH_INSISTING:
            walk.steps.cost_weight /= _INSISTENCE
            missed = walk.descend(most_steps)
        return walk.corrected() if missed <= NEARLY_MET else walk.state()

    @runs_in_own_thread
    def sketch(self, guess: Guess) -> LocalState:
        """A short descent, within the guess's modes as they are. One without a state may be any ranges."""
        walk = _Walk(self.network, self._bounds, guess)
        walk.descend(_MOST_STEPS // 4)
        return walk.state()

    def with_room(self, guess: Guess) -> Guess:
        """The guess with each arc in its first mode, which is the active one, if its values fit that mode too."""
        guess, possible = self._decided(guess)
        modes = dict(guess.modes)
        for name, (first, *_) in possible.items():
            arc = self.network.arcs[name]
            values = guess.pressure[arc.start], guess.pressure[arc.end], guess.flow[name]
            has_room = first.drop.width > 0 and first.drop != ANY
            if has_room and arc.ranges_suffice(first) and first.within(*map(only, values)):
                modes[name] = first
        return guess._replace(modes=modes)

    def polish(self, pressure: Mapping[str, float], flow: Mapping[str, float], state: Mapping[str, str]) -> LocalState:
        """The true state next to a nearly true one, whatever its power."""
        return self._walk(Guess(pressure, flow, self.modes_of(state))).corrected()

    def modes_of(self, state: Mapping[str, str]) -> dict[str, Mode]:
        """For each arc, the mode of its named state if the bounds allow that, and otherwise its first mode."""
        return {
            name: next((mode for mode in possible if mode.state == state.get(name)), possible[0])
            for name, possible in self.possible.items()
        }

    def _walk(self, guess: Guess) -> "_Walk":
        """Each mode gets all the room that the bounds leave it, as the given one may be cut down to a box."""
        guess, possible = self._decided(guess)
        widest = {
            name: next((own for own in possible[name] if own.label == mode.label), mode)
            for name, mode in guess.modes.items()
        }
        return _Walk(self.network, self._bounds, guess._replace(modes=widest))

    def _decided(self, guess: Guess) -> tuple[Guess, dict[str, list[Mode]]]:
        """The guess with a decision for each choice and modes that suit it; and the modes that those leave each arc."""
        possible, modes, decisions = dict(self.possible), dict(guess.modes), dict(guess.decisions)

        def distance(decision: Decision) -> tuple[float, ...]:
            misses = (miss(name, setting) for name, setting in decision.settings.items())
            return tuple(map(sum, zip(*misses, strict=True)))

        def miss(name: str, setting: Setting) -> tuple[bool, bool, float]:
            is_impossible, is_other = not setting.allowed(possible[name]), modes[name].state not in setting.states
            return is_impossible, is_other, setting.flow.distance(guess.flow[name])

        for group in self.network.choices:
            decision = decisions[group.name] = decisions.get(group.name) or min(group.decisions, key=distance)
            for name, setting in decision.settings.items():
                possible[name] = setting.allowed(possible[name]) or possible[name]
                if modes[name].state not in setting.states:
                    modes[name] = possible[name][0]
        return guess._replace(modes=modes, decisions=decisions), possible


class _Walk:
    """A point that moves by `Steps`, within the ranges of its modes."""

    def __init__(self, network: Network, bounds: Bounds, guess: Guess) -> None:
        self._modes, self._decisions = guess.modes, guess.decisions
        self._problem = problem = true_problem(network, bounds, "squares", guess.modes)
        self.steps = Steps(problem)
        self._low, self._high = np.array(problem.low)[self.steps.free], np.array(problem.high)[self.steps.free]
        values = np.zeros(len(problem.low))
        values[list(problem.squares.values())] = [guess.pressure[node] ** 2 for node in problem.squares]
        values[list(problem.pressures.values())] = [guess.pressure[node] for node in problem.pressures]
        values[list(problem.flow.values())] = [guess.flow[name] for name in problem.flow]
        values[list(problem.guesses)] = values[list(problem.guesses.values())]
        self._point = np.clip(values[self.steps.free], self._low, self._high)

    def state(self) -> LocalState:
        """The present point, checked."""
        problem, values = self._problem, np.array(self._problem.low)
        values[self.steps.free] = self._point
        network, value = problem.network, values.tolist()
        pressure = {node: math.sqrt(value[problem.squares[node]]) for node in network.nodes}
        flow = {name: value[variable] for name, variable in problem.flow.items()}
        state = {name: self._modes[name].state for name, arc in network.arcs.items() if len(arc.modes) > 1}
        check = check_state(network, pressure, flow, state)
        return LocalState(pressure, flow, state, self._modes, check, self._decisions)

    def descend(self, most_steps: int) -> float:
        """Walk to a local minimum of the penalised cost, and return by how many bar² the laws are missed there."""
        limits, last_move, missed = self._first_limits(), np.zeros(len(self._point)), math.inf
        for _ in range(most_steps):
            down, up = np.minimum(self._point - self._low, limits), np.minimum(self._high - self._point, limits)
            if not (step := self.steps.descend(self._point, down, up)):
                break
            self._point = np.clip(self._point + step.move, self._low, self._high)
            missed = step.missed
            if step.is_last:
                break
            if not self.steps.damped:
                limits, last_move = _next_limits(limits, last_move, step.move), step.move
        return missed

    def corrected(self) -> LocalState:
        """The truest state on the way of Newton's method."""
        best = self.state()
        for _ in range(_MOST_STEPS // 2):
            if best.check.error <= 0.01:
                break
            move = self.steps.correct(self._point, self._point - self._low, self._high - self._point)
            if move is None or not move.any():
                break
            self._point = np.clip(self._point + move, self._low, self._high)
            before, best = best, min(best, self.state(), key=lambda found: found.check.error)
            if before.check.is_true and best.check.error > 0.9 * before.check.error:
                break
        return best

    def _first_limits(self) -> Array:
        """Only the variables in which some law is far from linear are limited, to half of their size."""
        typical = np.where(self.steps.is_square, 200.0, max(self._problem.network.throughput / 4, 1.0))
        limits, curved = np.full(len(self._point), math.inf), self.steps.curved(self._point)
        limits[curved] = np.maximum(np.abs(self._point), typical)[curved] / 2
        return limits


def _next_limits(limits: Array, last_move: Array, move: Array) -> Array:
    trend = move * last_move
    turned = (trend < 0) & np.isfinite(limits)
    pressing = (trend > 0) & (np.abs(move) >= 0.99 * limits)
    swing = np.maximum(np.abs(move), np.abs(last_move))
    changed = np.where(pressing, _GROWTH * limits, limits)
    changed[turned] = np.minimum(limits, swing)[turned] / 2
    return np.maximum(changed, 1e-4)
