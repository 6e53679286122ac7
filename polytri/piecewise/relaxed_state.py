"""A solution of a partition's relaxation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from polytri.gas.modes import Mode
from polytri.gas.network import Arc
from polytri.piecewise.partition import Partition
from polytri.piecewise.points import GridPoint


@dataclass(frozen=True)
class RelaxedState:
    """Pressures and flows that lie in the bands, but need not obey the laws."""

    pressure: Mapping[str, float]
    flow: Mapping[str, float]
    power: Mapping[str, float]
    """Per station, what its band says."""
    position: Mapping[str, int]
    """Per arc, the piece that has the most weight."""
    modes: Mapping[str, Mode]
    """Per arc, the mode of that piece."""

    def of(self, arc: Arc) -> GridPoint:
        """The state of one arc."""
        power = self.power.get(arc.name, 0.0)
        return GridPoint(self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name], power)


def relaxed_state(
    partition: Partition,
    pressure: Mapping[str, float],
    flow: Mapping[str, float],
    power: Mapping[str, float],
    shares: Mapping[str, Sequence[float]],
) -> RelaxedState:
    """The state in which each arc's pieces have these shares of its weight."""
    position = {name: found.index(max(found)) for name, found in shares.items()}
    modes = {name: partition.pieces[name][k].cell.mode for name, k in position.items()}
    return RelaxedState(pressure, flow, power, position, modes)
