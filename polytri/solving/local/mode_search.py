"""A local search over the modes of valves and stations, for networks whose relaxation suggests poor ones."""

import math
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress

import networkx as nx
import numpy as np

from polytri.gas.stating.bounds import Bounds
from polytri.gas.stating.problem import safe_problem
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.model.boxes.narrowing import Box, Empty, Narrower
from polytri.model.interval import FORWARD
from polytri.model.sweeps import CHOSEN
from polytri.solving.boxes.rounding import favourites, rounded, with_option
from polytri.solving.local.diving import Diver, merit
from polytri.solving.local.solver import Guess, LocalSolver, LocalState

_FREED = 12
"""A dive that changes a state frees so many switches near the place of the change. A repair that fails frees more."""

_PATIENCE = 3
"""After so many moves in vain the descent ends, and leaves the rest to the searches that bound the power too."""

_NOTABLE = 1e-3
"""A share of the merit: a smaller gain is not followed up."""


class ModeSearch:
    """Changes the switches of a state, as far as propagation allows, and solves locally. It is seeded."""

    def __init__(self, local: LocalSolver, bounds: Bounds) -> None:
        self._local = local
        self._problem = problem = safe_problem(local.network, bounds, "both")
        self._narrower = Narrower(problem, problem.sum(dict.fromkeys(problem.costs, 1.0), FORWARD), keeps_log=False)
        self._box = Box(np.array(problem.low), np.array(problem.high))
        self._random = random.Random(0)
        self._tried: set[bytes] = set()
        self._diver = Diver(local, problem, self._narrower)
        self._switches = [(list(problem.decisions[group.name]), group.choice) for group in local.network.choices]
        """The indicators of each group and of each arc that has a choice, with the arcs that they switch."""
        self._switches += [(list(modes), [name]) for name, modes in problem.modes.items() if len(modes) > 1]

    def descent(self, start: LocalState) -> Iterator[LocalState]:
        """Ever better states from dives: first a true one if `start` is false, and then ones that take less power."""
        with suppress(Empty):
            self._narrower.propagate(self._box)
            current: LocalState | None = start
            for current in self._repairs(start):
                yield current
            while current and current.check.is_true and (current := self._cheaper(current)):
                yield current

    def _cheaper(self, state: LocalState) -> LocalState | None:
        """A true state that takes less power, if one of the likeliest moves leads to one. Raises `Empty`."""
        box, total = self._box, self._narrower.total
        box.high[total] = ceiling = min((1 - _NOTABLE) * merit(state), box.high[total])
        self._narrower.propagate(box, [total])
        self._narrower.probe(box)
        for option, arcs in self._moves(state)[:_PATIENCE]:
            part = with_option(self._narrower, box, option)
            found = part and self._dive_near(self._ends(arcs), _FREED, part, state, ceiling)
            if found and found.check.is_true and merit(found) < ceiling:
                return found
        return None

    def _repairs(self, state: LocalState) -> Iterator[LocalState]:
        """A dive with all switches free; and while that leaves errors, dives that free ever more around the worst."""
        switches, freed = len(self._switches), _FREED
        if not state.check.is_true and (found := self._diver.dive(self._box, state)):
            yield (state := found if found.check.is_true else min(found, state, key=merit))
        while not state.check.is_true and freed < 2 * switches:
            check = state.check
            errors = [(error, [node]) for node, error in check.imbalance.items()]
            errors += [(error, self._ends([name])) for name, error in check.pressure_error.items()]
            found = self._dive_near(max(errors)[1], freed, self._box, state)
            if found and (found.check.is_true or merit(found) < merit(state) / 2):
                yield (state := found)
            else:
                freed *= 2

    def _moves(self, state: LocalState) -> list[tuple[int, list[str]]]:
        """Options that may save power, the likeliest first, each with the arcs that it switches.

        They are the other modes of the stations that take power, and the other decisions of their groups.
        """
        power, present = state.check.power, self._indicators(state)
        at_stake = [(sum(power.get(name, 0.0) for name in arcs), options, arcs) for options, arcs in self._switches]
        return [
            (option, arcs)
            for stake, options, arcs in sorted(at_stake, key=lambda switch: -switch[0])
            for option in options
            if stake > ABSOLUTE_GAP and option not in present and self._box.high[option] >= CHOSEN
        ]

    def _ends(self, arcs: Iterable[str]) -> list[str]:
        return [end for arc in map(self._problem.network.arcs.__getitem__, arcs) for end in (arc.start, arc.end)]

    def _dive_near(
        self, nodes: list[str], freed: int, box: Box, state: LocalState, ceiling: float = math.inf
    ) -> LocalState | None:
        """A dive in which all but so many switches near these nodes stay as they are, where they can."""
        present = self._indicators(state)
        graph = nx.Graph((arc.start, arc.end) for arc in self._problem.network.arcs.values())
        graph.add_nodes_from(nodes)
        depth = {node: steps for steps, layer in enumerate(nx.bfs_layers(graph, set(nodes))) for node in layer}
        switches = [switch for switch in self._switches if np.count_nonzero(box.high[switch[0]] >= CHOSEN) > 1]
        switches.sort(key=lambda switch: min(depth.get(node, math.inf) for node in self._ends(switch[1])))
        for options, _ in reversed(switches[freed:]):
            for option in present.intersection(options):
                box = with_option(self._narrower, box, option) or box
        return self._diver.dive(box, state, ceiling)

    def neighbour(self, current: LocalState, cutoff: float) -> LocalState | None:
        """A state after one random change and what that demands, if its modes are new and may go below the cutoff."""
        box, total = self._box, self._narrower.total
        try:
            if cutoff < box.high[total] or not self._tried:
                box.high[total] = min(cutoff, box.high[total])
                self._narrower.propagate(box)
        except Empty:
            return None
        present_first = favourites(self._problem, self._indicators(current).__contains__)
        possible = ([option for option in options if box.high[option] >= CHOSEN] for options in present_first)
        switches = [options for options in possible if len(options) > 1]
        if not switches:
            return None
        self._random.shuffle(switches)
        change = self._random.choice(switches[0][1:])
        if not (part := rounded(self._narrower, box, [[change], *switches[1:]])):
            return None
        if (choice := (part.high[self._problem.binaries] >= CHOSEN).tobytes()) in self._tried:
            return None
        self._tried.add(choice)
        chosen = part.high.tolist()
        modes, decisions = self._problem.chosen_modes(chosen), self._problem.chosen_decisions(chosen)
        return self._local.solve(Guess(current.pressure, current.flow, modes, decisions))

    def _indicators(self, state: LocalState) -> set[int]:
        """Those of the state's modes and decisions."""
        modes, decisions = self._problem.modes.items(), self._problem.decisions.items()
        found = {v for name, own in modes for v, mode in own.items() if mode.label == state.modes[name].label}
        return found | {v for name, own in decisions for v, taken in own.items() if taken is state.decisions[name]}
