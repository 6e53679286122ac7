"""Guesses at a day's schedule, in which all steps are in the stationary state of one nomination."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from polytri.errors import InputError
from polytri.gas.data.network import Network, Snapshot, StationarySolver
from polytri.gas.days.day import Day, at_step
from polytri.gas.days.profile import Profile, supplies_over_time
from polytri.model.interval import Interval

_PEAK_RANKS = (0.0, 0.1, 0.2, 0.35)
"""The steps that are tried as the peak, by the share of all steps that have a higher demand."""


def stationary_guesses(day: Day, solve: StationarySolver) -> Iterator[Snapshot]:
    """The day with each step in the state of the mean nomination, and then in that of the peak."""
    network = day.storage.network
    mean_nomination = {node: day.profile.mean(supplies) for node, supplies in day.supplies.items()}
    if mean := _solved(network, mean_nomination, solve):
        yield _repeated(day, mean)

    # Linepack can carry a day through a peak that has no stationary state. A lower step then stands for it.
    nominations = [{node: supplies[step - 1] for node, supplies in day.supplies.items()} for step in day.steps]
    nominations.sort(key=lambda nomination: sum(min(supply.high, 0.0) for supply in nomination.values()))
    for rank in sorted({int(share * len(nominations)) for share in _PEAK_RANKS}):
        if peak := _solved(network, nominations[rank], solve):
            yield _repeated(day, peak)
            return


def _solved(network: Network, supply: Mapping[str, Interval], solve: StationarySolver) -> Snapshot | None:
    """A stationary state for these supplies, with the entries scaled to fit; None if none is found."""

    def supplied(supply: Mapping[str, Interval]) -> Network:
        nodes = {name: replace(node, supply=supply[name]) for name, node in network.nodes.items()}
        return replace(network, nodes=nodes)

    try:
        balanced = supplies_over_time(supplied(supply), Profile([1.0], {}), must_balance=True)
    except InputError:
        return None
    return solve(supplied({name: steps[0] for name, steps in balanced.items()}))


def _repeated(day: Day, snapshot: Snapshot) -> Snapshot:
    """The values of the day's own nodes and arcs if each step is in this stationary state."""
    pressure = {name: node.pressure.middle for name, node in day.nodes.items()}
    flow, state = dict[str, float](), dict[str, str]()
    for step, weight in zip(day.steps, day.profile.weights, strict=True):
        pressure |= {at_step(name, step): value for name, value in snapshot.pressure.items()}
        flow |= {at_step(name, step): weight * value for name, value in snapshot.flow.items()}
        state |= {at_step(name, step): value for name, value in snapshot.state.items()}
    flow |= {arc.name: arc.capacity * pressure[arc.start] for arc in day.linepack}
    return Snapshot(pressure, flow, state)
