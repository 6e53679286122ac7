"""The way back from a reduced network.

Each reduction leaves a *step*: a function that extends a state of the smaller network to one of the network before.
It stands beside its rule, and is given its data by `partial`, so that it refers to no draft and can be pickled.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from polytri.gas.data.network import Network, Snapshot
from polytri.model.interval import Interval
from polytri.model.tolerances import SLACK

ReductionStep = Callable[[Snapshot], None]


class Reduction(NamedTuple):
    """A smaller network with the same optimum, and the steps that led to it."""

    network: Network
    steps: Sequence[ReductionStep]
    merged: set[str]
    """The arcs whose ends were merged. Nothing holds their flows within their bounds any more."""

    def restore(self, found: Snapshot) -> None:
        """Extend a state of the smaller network, in place, to one of the original."""
        for name, node in self.network.nodes.items():
            found.pressure[name] = nearly_within(node.pressure, found.pressure[name])
        for step in reversed(self.steps):
            step(found)


def nearly_within(bounds: Interval, pressure: float) -> float:
    """The pressure, moved only if it misses the bounds by much: in a short pipe the least move changes the flow."""
    return bounds.widened(SLACK / 2).clamp(pressure)
