"""Refinement's search for true states, which give the upper end of the gap."""

from collections.abc import Callable

from polytri.gas.bounds import Bounds
from polytri.piecewise.partition import Partition
from polytri.piecewise.points import GridPoint
from polytri.piecewise.relaxed_state import RelaxedState
from polytri.solving.refining.local import LocalSolver
from polytri.solving.refining.mode_search import ModeSearch
from polytri.solving.refining.record import Record


class TrueStates:
    """Offers the record the results of local solves, within the given bounds."""

    def __init__(self, partition: Partition, bounds: Bounds, record: Record, report: Callable[[], None]) -> None:
        self._partition, self._record, self._report = partition, record, report
        self._local = LocalSolver(partition.network, bounds)
        self._modes = ModeSearch(partition.network, bounds, self._local)

    def look_near(self, state: RelaxedState) -> None:
        """Solve locally from a relaxed state, in its modes."""
        found = self._local.solve(state.pressure, state.flow, state.modes)
        self._modes.suggest(found)
        if self._record.offer(found):
            self._touch_best()
        self._report()

    def switch_modes(self, moves: int) -> None:
        """Go on with the search over modes for this many moves, and for at least one per switch."""
        record, before = self._record, self._record.best
        for found in self._modes.walk(max(moves, self._modes.switches)):
            record.offer(found)
            self._report()
            if record.is_settled:
                return
        if record.best is not before:
            self._touch_best()

    def _touch_best(self) -> None:
        """Make the bands touch the laws at the best true state, where the bound has to be sharpest."""
        best = self._record.best
        if best is None or self._record.is_settled:
            return
        for name, arc in self._partition.network.arcs.items():
            self._partition.touch(name, GridPoint(best.pressure[arc.start], best.pressure[arc.end], best.flow[name]))
