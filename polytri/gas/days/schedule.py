"""A state of a day, step by step and in true units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import TYPE_CHECKING, Any

from polytri.errors import unknown
from polytri.gas.data.network import Snapshot, inflow_sign
from polytri.gas.days.day import Day, at_step

if TYPE_CHECKING:
    import pandas as pd

Series = dict[str, list[float]]
"""By node or arc, a value for each step."""

QUANTITIES = ("pressure", "supply", "linepack", "flow", "power", "state")


@dataclass(frozen=True, repr=False)
class Schedule:
    """Each quantity has, by the given network's nodes or arcs, a list over the steps."""

    hours: list[float]
    """The end of each step."""
    pressure: Series
    """By node, in bar, at the end of the step."""
    supply: Series
    """By node, in kg/s; negative at an exit."""
    linepack: Series
    """By pipe: the gas in it at the end of the step, in tonnes."""
    flow: Series
    """By arc, in kg/s. A pipe's is the mean along its length."""
    power: Series
    """By station, in MW."""
    state: dict[str, list[str]]
    """For the arcs that have more than one."""
    last_pressures: dict[str, float]
    """After the last step, at the joints of pipes too. Another day can start from them."""
    day: Day = field(compare=False)
    """The network whose state this is."""

    def to_pandas(self, quantity: str = "pressure") -> "pd.DataFrame":
        """One of the quantities, with a row for each step and a column for each node or arc."""
        import pandas as pd

        if quantity not in QUANTITIES:
            raise unknown("quantity", quantity, QUANTITIES)
        return pd.DataFrame(getattr(self, quantity), index=pd.Index(self.hours, name="hour"))

    def quantities(self) -> dict[str, Any]:
        """All of them, by name."""
        return {name: getattr(self, name) for name in QUANTITIES}

    def rows(self, quantities: Sequence[str], of_nodes: bool) -> Iterator[tuple[Any, ...]]:
        """Per step and node or arc: the hour, the name, and these quantities. One that it lacks is 0 or empty."""
        for step, hour in enumerate(self.hours):
            for name in self.pressure if of_nodes else self.flow:
                found = ((getattr(self, quantity).get(name), quantity) for quantity in quantities)
                yield hour, name, *(own[step] if own else "" if quantity == "state" else 0.0 for own, quantity in found)

    def totals(self) -> Series:
        """For the whole network: what enters and what leaves in kg/s, the linepack in tonnes, and the power in MW."""
        steps = range(len(self.hours))
        return {
            "entering": [sum(max(values[step], 0.0) for values in self.supply.values()) for step in steps],
            "leaving": [sum(max(-values[step], 0.0) for values in self.supply.values()) for step in steps],
            "linepack": [sum(values[step] for values in self.linepack.values()) for step in steps],
            "power": [sum(values[step] for values in self.power.values()) for step in steps],
        }

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.hours)} steps: {', '.join(QUANTITIES)}>"


def schedule_of(day: Day, snapshot: Snapshot, power: Mapping[str, float]) -> Schedule:
    """The schedule for these values of the day's own nodes and arcs."""
    pressure, flow, state = snapshot.pressure, snapshot.flow, snapshot.state
    given, pieces, weights = day.given, day.storage.pieces, dict(zip(day.steps, day.profile.weights, strict=True))
    shares = dict(zip(day.steps, day.profile.shares, strict=True))

    def supply(node: str, step: int) -> float:
        own = at_step(node, step)
        outflow = -sum(inflow_sign(arc, own) * flow[arc.name] for arc in day.incident[own])
        return day.supplies[node][step - 1].clamp(outflow / weights[step]) + 0.0

    def mean_pressure(arc: str, step: int) -> float:
        return fmean(pressure[at_step(node, step)] for piece in pieces[arc] for node in (piece.start, piece.end))

    def mean_flow(arc: str, step: int) -> float:
        return fmean(flow[at_step(piece.name, step)] for piece in pieces[arc]) / weights[step]

    tonnes_per_bar = {name: held / 1000 for name, arc in given.arcs.items() if (held := arc.storage(given))}
    stations, switched = ([name for name in given.arcs if at_step(name, 1) in found] for found in (power, state))
    return Schedule(
        hours=list(day.profile.hours),
        pressure={node: [pressure[at_step(node, step)] for step in day.steps] for node in given.nodes},
        supply={node: [supply(node, step) for step in day.steps] for node in given.nodes},
        linepack={arc: [held * mean_pressure(arc, step) for step in day.steps] for arc, held in tonnes_per_bar.items()},
        flow={arc: [mean_flow(arc, step) for step in day.steps] for arc in given.arcs},
        power={arc: [power[at_step(arc, step)] / shares[step] for step in day.steps] for arc in stations},
        state={arc: [state[at_step(arc, step)] for step in day.steps] for arc in switched},
        last_pressures={node: pressure[at_step(node, day.steps[-1])] for node in day.storage.network.nodes},
        day=day,
    )
