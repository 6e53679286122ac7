"""The global search in the true physics: local solves supply true states, and the box search supplies the bound.

docs/methods/search.md explains the method.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from polytri.errors import TimeLimitReached
from polytri.gas.stating.bounds import Bounds
from polytri.solving.boxes.record import SearchRecord
from polytri.solving.boxes.search import BoxSearch
from polytri.solving.local.diving import merit
from polytri.solving.local.first_states import first_states
from polytri.solving.local.mode_search import ModeSearch
from polytri.solving.local.solver import Guess, LocalSolver, LocalState
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

_SIDEWAYS = 1e-3
"""A move over modes may raise the merit by this share. Many switches change nothing, but open the way for others."""

_MOVES_PER_BOX = 2
"""So many random changes of mode are tried after each box."""

_MOST_ARCS_TO_PRICE = 25_000
"""The sample points of so many arcs grow to a few gigabytes."""

_PATIENCE = 16
"""After a box is priced, moves over runs of steps go on until so many in a row have failed."""

_MANY_ARCS = 50
"""In a larger network a box costs much more than a local solve, so good states are sought before the first box."""

_MOST_ARCS_FOR_TURNS = 100
"""Where prices apply, they take turns with the boxes up to this size, and the boxes begin: those settle at once a day
that ties leave little room. Beyond it a box takes too long."""


def global_search(solver: Solver, bounds: Bounds) -> Solution:
    """The best true state within the bounds, and a lower bound on the cost of all.

    A run that is stopped early has no state unless it found a true one.
    """
    search, status = _GlobalSearch(solver, bounds), "limit"
    try:
        search.run()
    except TimeLimitReached:
        status = "time_limit"
    record = search.record
    if record.is_settled and not record.best:
        return replace(solver.without_state("infeasible"), notes=("a relaxation of the true physics has no solution",))
    notes = ["the bound is that of a relaxation of the true physics, computed in floats"]
    if not record.best:
        notes.append("no state that obeys the true laws was found")
    result = solver.without_state("optimal" if record.is_settled else status)
    solver.count(nodes=search.box_count)
    return replace(record.fill(result), notes=tuple(notes))


class _GlobalSearch:
    """The loop. Only it changes the record: the box search and the local searches are asked, and answer."""

    def __init__(self, solver: Solver, bounds: Bounds) -> None:
        self._solver, self._network, self._bounds = solver, solver.network, bounds
        self._local = LocalSolver(solver.network, bounds)
        self._current: LocalState | None = None
        """Where the search over modes stands: at a state about as good as any so far, which may still be false."""
        self.record = SearchRecord(solver.gap)
        self.box_count = 0

    @cached_property
    def _boxes(self) -> BoxSearch:
        return BoxSearch(self._network, self._bounds, self._solver.settings.energy_cut is not False)

    @cached_property
    def _modes(self) -> ModeSearch:
        return ModeSearch(self._local, self._bounds)

    def run(self) -> None:
        """Search until the gap is closed, the network is found infeasible, or no box can be split."""
        self._take(first_states(self._local))
        size, priced_boxes = len(self._network.arcs), self._priced_boxes()
        if size > _MOST_ARCS_FOR_TURNS:
            for _ in priced_boxes:
                if not self.record.best:
                    break  # the boxes are better at finding a first state, or that there is none
        self._take_first_bound()
        if size > _MANY_ARCS and self._current and not self.record.is_settled:
            self._take(self._modes.descent(self._current))
        while not self.record.is_settled and not self._boxes.tree.is_exhausted:
            self._work_on_a_box()
            self._switch_modes()
            next(priced_boxes, None)

    def _priced_boxes(self) -> Iterator[None]:
        """Price one box, try the schedules that it suggests, and divide it; and then the next."""
        is_too_large = len(self._network.arcs) > _MOST_ARCS_TO_PRICE
        if not self._network.traits.is_priced or is_too_large or self.record.is_settled:
            return
        from polytri.solving.prices.schedules import Schedules  # these load scipy
        from polytri.solving.prices.search import PriceSearch

        record, prices = self.record, PriceSearch(self._network, self._bounds)
        schedules = Schedules(prices.problem)
        while not record.is_settled and not prices.is_exhausted:
            for _ in prices.price(record.cutoff, (record.cost - record.cutoff) / 10 if record.best else 0.0):
                self._raise_bound(prices.bound)
            if self.box_count.bit_count() <= 1:  # ever more seldom
                self._solve_locally(schedules.rounded(prices.relaxation))
            failures = 0
            while failures < _PATIENCE and self._current and not record.is_settled:
                before = merit(self._current)
                self._solve_locally(schedules.move(self._current, prices.relaxation))
                failures = 0 if merit(self._current) < (1 - _SIDEWAYS) * before else failures + 1
            if not record.is_settled:
                prices.divide(record.cutoff)
            self.box_count += 1
            self._raise_bound(prices.bound)
            yield

    def _take(self, states: Iterable[LocalState]) -> None:
        """Offer these states to the record, until it is settled."""
        for state in states:
            self._offer(state)
            if self.record.is_settled:
                return

    def _take_first_bound(self) -> None:
        """Solve one relaxation of the whole problem. Its solution is a start for a local solve."""
        if self.record.is_settled:
            return
        try:
            guess = self._boxes.first_guess(self.record.cutoff)
        finally:
            self._raise_bound(self._boxes.tree.bound)
        self._solve_locally(guess)

    def _work_on_a_box(self) -> None:
        """Narrow and split the box with the least bound, and look for a true state in it."""
        try:
            guess = self._boxes.advance(self.record.cutoff)
        finally:  # a box that the time limit cuts short has raised the bound too
            self._raise_bound(self._boxes.tree.bound)
        self.box_count += 1
        self._solve_locally(guess)

    def _solve_locally(self, guess: Guess | None) -> None:
        if guess and not self.record.is_settled:
            self._offer(self._local.solve(self._local.with_room(guess)))

    def _switch_modes(self) -> None:
        """Try a few random changes of mode near the current state."""
        for _ in range(_MOVES_PER_BOX):
            if self._current is None or self.record.is_settled:
                return
            if neighbour := self._modes.neighbour(self._current, self.record.cutoff):
                self._offer(neighbour)

    def _offer(self, found: LocalState) -> None:
        if self._current is None or merit(found) <= merit(self._current) + _SIDEWAYS * max(merit(found), 1.0):
            self._current = found
        self.record.offer(found)
        self._report()

    def _raise_bound(self, bound: float) -> None:
        self.record.raise_bound(bound)
        self._report()

    def _report(self) -> None:
        best = self.record.cost if self.record.best else None
        self._solver.clock.report_search(f"{self.box_count:,} boxes", best, self.record.bound)
