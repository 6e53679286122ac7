"""Best-first search over boxes. The least value of the open boxes bounds the power of all states."""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from polytri.deadline import seconds_left
from polytri.gas.bounds import Bounds, Infeasible, tighten
from polytri.gas.circulation import without_circulation
from polytri.gas.network import Network
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxed_state import RelaxedState
from polytri.solving.boxes.branching import Brancher
from polytri.solving.refining.hull_program import HullProgram
from polytri.solving.refining.record import Record

_MOST_ARCS = 500
"""A box takes an LP for each bound of each variable, so in a larger network a single one takes minutes."""


class _Box(NamedTuple):
    """Boxes are ordered by value, and among equals the newest comes first."""

    value: float
    """No state in the box takes less power."""
    age: int
    bounds: Bounds


class BoxSearch:
    """A tree that can be grown a few boxes at a time. It raises the record's bound, and uses its cutoff."""

    def __init__(self, network: Network, record: Record) -> None:
        self._network, self._record = network, record
        self._brancher: Brancher | None = None
        self._open: list[_Box] = []
        self._ages = count(0, -1)
        self._least_unsplit = math.inf
        self.boxes = 0
        """How many have been looked at."""

    def grow(self, root: Bounds, boxes: int, look_near: Callable[[RelaxedState], None]) -> None:
        """Work through this many more boxes. The first call starts from `root`.

        `look_near` gets the solution of each box's relaxation, and may offer the record a better state.
        """
        if len(self._network.arcs) > _MOST_ARCS:
            return
        if self._brancher is None:
            self._brancher = Brancher(self._network, root)
            self._add(self._record.bound, root)
        for _ in range(boxes):
            if not self._open or self._record.is_settled:
                return
            self._split(heapq.heappop(self._open), self._brancher, look_near)
            self.boxes += 1
            least_open = self._open[0].value if self._open else math.inf
            self._record.raise_bound(min(least_open, self._least_unsplit))

    def _add(self, value: float, bounds: Bounds) -> None:
        if value < self._record.cutoff:
            heapq.heappush(self._open, _Box(value, next(self._ages), bounds))

    def _split(self, box: _Box, brancher: Brancher, look_near: Callable[[RelaxedState], None]) -> None:
        """Replace the box by its parts, unless it holds no state below the cutoff."""
        try:
            bounds = self._tightened(box.bounds)
            _, program, power = self._relaxed(bounds)
        except Infeasible:
            return
        value = max(power, box.value)
        if math.isfinite(power):
            state = program.state()
            look_near(state)
        else:  # the LP solver has failed, as it may not on the box's parts
            state = _centre(bounds)
        parts = brancher.parts(bounds, state, value, self._record.cutoff)
        if parts is None:
            self._least_unsplit = min(self._least_unsplit, value)
        for part_value, part in parts or ():
            self._add(part_value, part)

    def _relaxed(self, bounds: Bounds) -> tuple[Partition, HullProgram, float]:
        """The box's linear relaxation and its value. Raises `Infeasible` if that is not below the cutoff."""
        partition = Partition(self._network, bounds)
        if not partition.is_empty:
            program = HullProgram(partition)
            if (power := program.least_power()) < self._record.cutoff:
                return partition, program, power
        raise Infeasible("the box holds no state below the cutoff")

    def _tightened(self, given: Bounds) -> Bounds:
        """The box without what no state below the cutoff can use. Raises `Infeasible` if that is all of it."""
        network = self._network
        partition, program, power = self._relaxed(given)
        if not math.isfinite(power):
            return given
        bounds, useless = program.tighten(self._record.cutoff, seconds_left() / 10)
        partition.remove(useless)
        for name in useless:
            bounds.modes[name] = [piece.cell.mode for piece in partition.pieces[name]]
        return tighten(network, without_circulation(network, tighten(network, bounds)))


def _centre(box: Bounds) -> RelaxedState:
    """The middle of the box, with no power. It serves only to choose a split."""
    pressure = {name: extent.middle for name, extent in box.pressure.items()}
    flow = {name: extent.middle for name, extent in box.flow.items()}
    return RelaxedState(pressure, flow, dict.fromkeys(flow, 0.0), {}, {})
