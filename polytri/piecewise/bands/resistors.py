"""The band of a resistor with a drag factor. Its law is no cone, so its cells are boxes in flow and pressure."""

from collections.abc import Iterator
from dataclasses import replace

from polytri.gas import physics
from polytri.gas.interval import BACKWARD, FORWARD, Interval
from polytri.gas.network import Gas, Resistor
from polytri.gas.tolerances import UNIT
from polytri.piecewise.bands.cell import Cell, Coordinate, Split, largest
from polytri.piecewise.bands.drag import Drag, square_corners
from polytri.piecewise.points import GridPoint


class ResistorBand:
    """A `Band`."""

    def __init__(self, gas: Gas, resistor: Resistor) -> None:
        self._gas, self._loss = gas, resistor.loss
        self._drag = Drag(gas, resistor.loss)

    def narrowed(self, cell: Cell) -> Cell | None:
        start, end = cell.mode.start.widened(UNIT), cell.mode.end.widened(UNIT)
        least = physics.drag_flow(self._gas, self._loss, start.low, end.high)
        most = physics.drag_flow(self._gas, self._loss, start.high, end.low)
        flow = cell.mode.flow.meet(Interval(least, most))
        return Cell(replace(cell.mode, flow=flow)) if flow.width >= 0 else None

    def ray(self, state: GridPoint) -> float:
        return state.flow / (state.start + state.end)

    def splits(self, cell: Cell, state: GridPoint) -> list[Split]:
        flow = cell.mode.flow
        if flow.low < 0 < flow.high:
            return [Split("flow", 0.0)]
        upstream: Coordinate = "start" if flow.high > 0 else "end"
        pressure = getattr(state, upstream)
        return largest(
            {
                Split("flow", state.flow): self._drag.error_by_flow(pressure, flow),
                Split(upstream, pressure): self._drag.error_by_pressure(cell.range_of(upstream), state.flow),
            }
        )

    def points(self, cell: Cell) -> list[GridPoint]:
        mode = cell.mode
        found = []
        if mode.flow.high >= 0:
            forward = mode.flow.meet(FORWARD)
            found += [GridPoint(high, low, q) for high, low, q in self._one_way(mode.start, mode.end, forward)]
        if mode.flow.low < 0:
            backward = mode.flow.meet(BACKWARD).times(-1)
            found += [GridPoint(low, high, -q) for high, low, q in self._one_way(mode.end, mode.start, backward)]
        return found

    def _one_way(self, before: Interval, after: Interval, flow: Interval) -> Iterator[tuple[float, float, float]]:
        """(upstream pressure, downstream pressure, flow), for flows of 0 or more."""
        lowest = physics.upstream(self._gas, self._loss, after.low, flow.low)
        highest = physics.upstream(self._gas, self._loss, after.high, flow.high)
        upstream = Interval(before.clamp(lowest), before.clamp(highest))
        for pressure in upstream:
            for factor in self._drag.factors(pressure, upstream):
                for q, square in square_corners(flow):
                    yield pressure, pressure - square * factor, q
