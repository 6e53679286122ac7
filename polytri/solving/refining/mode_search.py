"""A local search over the modes of valves and stations, for networks whose relaxation suggests poor ones."""

import random
from collections.abc import Iterator

from polytri.gas.bounds import Bounds
from polytri.gas.modes import Mode
from polytri.gas.network import Network
from polytri.solving.refining.local import LocalSolver, LocalState

_PENALTY = 100.0
"""MW per bar or kg/s by which a state is false."""

_SIDEWAYS = 1e-3
"""A move may raise the merit by this share. Many switches change nothing, but open the way for others."""

_DOUBLE_MOVES = 0.3
"""The share of moves that also switch an arc next to the first."""

_PATIENCE = 4
"""After this many moves per switch without progress, the search takes any new start."""


def merit(state: LocalState) -> float:
    """The power, plus a price for all errors."""
    check = state.check
    errors = check.pressure_error, check.imbalance, check.flow_excess
    return check.true_objective + _PENALTY * sum(sum(found.values()) for found in errors)


class ModeSearch:
    """Switches one or two arcs at random, solves locally, and moves on unless that is worse. It is seeded."""

    def __init__(self, network: Network, bounds: Bounds, local: LocalSolver) -> None:
        self._network, self._local = network, local
        options = {name: bounds.possible(arc) for name, arc in network.arcs.items()}
        self._options = {name: modes for name, modes in options.items() if len(modes) > 1}
        self.switches = sum(len(modes) - 1 for modes in self._options.values())
        """The number of ways to switch one arc."""
        self._random = random.Random(0)
        self._current: LocalState | None = None
        self._idle = 0

    def suggest(self, start: LocalState) -> None:
        """Go on from this state if it is better than the current one, or if the search is stuck."""
        is_stuck = self._idle > _PATIENCE * self.switches
        if self._current is None or is_stuck or merit(start) < merit(self._current):
            self._current, self._idle = start, 0

    def walk(self, moves: int) -> Iterator[LocalState]:
        """Try up to this many moves, and yield each state that is moved to."""
        for _ in range(moves):
            current = self._current
            if current is None or self._idle >= 2 * _PATIENCE * self.switches:
                return
            found = self._local.solve(current.pressure, current.flow, {**current.modes, **self._move(current)})
            change = (merit(found) - merit(current)) / max(merit(current), 1.0)
            self._idle = 0 if change < -2 * _SIDEWAYS else self._idle + 1
            if change <= _SIDEWAYS:
                self._current = found
                yield found

    def _move(self, current: LocalState) -> dict[str, Mode]:
        """New modes for one arc, or for two that meet at a node."""
        names = [self._random.choice(list(self._options))]
        arc = self._network.arcs[names[0]]
        beside = (other.name for node in (arc.start, arc.end) for other in self._network.incident[node])
        neighbours = [name for name in beside if name in self._options and name != arc.name]
        if neighbours and self._random.random() < _DOUBLE_MOVES:
            names.append(self._random.choice(neighbours))
        return {
            name: self._random.choice([m for m in self._options[name] if m != current.modes[name]]) for name in names
        }
