"""Choosing how to split a box: at an arc where the relaxed state is false, in the way that teaches the most."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from polytri.gas.blocks import between_stations
from polytri.gas.bounds import Bounds, Infeasible, propagate
from polytri.gas.check import pressure_error, true_power
from polytri.gas.interval import Interval, dyadic
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Station
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxed_state import RelaxedState
from polytri.solving.refining.hull_program import HullProgram

_ERROR_SHARE = 0.2
"""An arc is a candidate if its error is at least this share of the worst."""

_MOST_ARCS_TRIED = 16
_NOISE = 1e-5
_NOTABLE = 1e-2
"""In bar. Arcs away from the stations wait for as long as another has an error of this size."""

_BAR_PER_THROUGHPUT = 100.0
_BAR_PER_TOTAL_POWER = 20.0
"""Errors in flow and in power are compared with those in pressure at these rates."""

_MODE_SIZE = 0.5
"""In a box's size, each spare mode counts as half of a variable's first range."""

_STEEPNESS = 8.0
"""The work that a box needs is guessed to fall by the factor e when its size falls by an eighth."""

_SPLITS_WITH_LPS = 3
"""Once a box needs power, the parts of this many of its best splits get LPs, and so do those at stations."""


class _Split(NamedTuple):
    """The parts that survive propagation, and the work that each is guessed to need, as a share of the box's."""

    arc: Arc
    parts: list[Bounds]
    work: list[float]


class Brancher:
    """Splits the boxes of one tree. Sizes are measured against its root."""

    def __init__(self, network: Network, root: Bounds) -> None:
        self._network = network
        self._central = between_stations(network)
        self._switched = [arc for name, arc in network.arcs.items() if len(root.modes[name]) > 1]
        self._typical_flow = max(network.throughput, 1.0)
        # The added constants keep a range that is narrow from the start from counting for much.
        self._pressure_scale = {name: root.pressure[name].width + 5.0 for name in network.nodes}
        self._flow_scale = {
            name: root.flow[name].width + self._typical_flow / 20
            for name in network.arcs
            if any(mode.nonlinear for mode in root.modes[name])
        }

    def parts(self, box: Bounds, state: RelaxedState, value: float, cutoff: float) -> list[tuple[float, Bounds]] | None:
        """Parts that hold all of the box's true states, each with a bound; None if the state is too true to split."""
        splits = []
        for arc in self._false_arcs(box, state, cutoff):
            for parts in _divisions(box, arc, state):
                splits.append(self._tried(box, arc, parts))
                if not splits[-1].parts:
                    return []
        if not splits:
            return None
        splits.sort(key=lambda split: sum(split.work))
        if value <= 0 or math.isinf(cutoff):
            return [(value, part) for part in splits[0].parts]
        at_stations = [split for split in splits[_SPLITS_WITH_LPS:] if isinstance(split.arc, Station)]
        return self._best_by_lps([*splits[:_SPLITS_WITH_LPS], *at_stations], value, cutoff)

    def _best_by_lps(self, splits: list[_Split], value: float, cutoff: float) -> list[tuple[float, Bounds]]:
        """A part's work is taken to fall with the square of its gap."""
        least_work, best = math.inf, []
        for split in splits if value < cutoff else ():
            values = [max(self._least_power(part), value) for part in split.parts]
            gaps = [max(cutoff - own, 0.0) / (cutoff - value) for own in values]
            work = sum(share * gap**2 for share, gap in zip(split.work, gaps, strict=True))
            if work < least_work:
                least_work, best = work, list(zip(values, split.parts, strict=True))
        return best

    def _least_power(self, box: Bounds) -> float:
        with suppress(Infeasible):
            partition = Partition(self._network, box)
            if not partition.is_empty:
                return HullProgram(partition).least_power()
        return math.inf

    def _tried(self, box: Bounds, arc: Arc, parts: list[Bounds]) -> _Split:
        network, size = self._network, self._size(box)
        split = _Split(arc, [], [])
        for part in parts:
            with suppress(Infeasible):
                propagate(network, part, network.nodes, network.arcs.values())
                split.work.append(math.exp(_STEEPNESS * (self._size(part) / size - 1)))
                split.parts.append(part)
        return split

    def _size(self, box: Bounds) -> float:
        pressures = sum(box.pressure[name].width / scale for name, scale in self._pressure_scale.items())
        flows = sum(box.flow[name].width / scale for name, scale in self._flow_scale.items())
        spare_modes = sum(len(box.possible(arc)) - 1 for arc in self._switched)
        return pressures + flows + _MODE_SIZE * spare_modes

    def _false_arcs(self, box: Bounds, state: RelaxedState, cutoff: float) -> list[Arc]:
        """The arcs at which the state is furthest from every mode."""
        total_power = cutoff if math.isfinite(cutoff) else sum(state.power.values())
        bar_per_mw = _BAR_PER_TOTAL_POWER / max(total_power, 1e-2)
        errors = {
            name: min(self._error(arc, mode, state, bar_per_mw) for mode in box.possible(arc))
            for name, arc in self._network.arcs.items()
        }
        central = {name: error for name, error in errors.items() if name in self._central}
        if max(central.values(), default=0.0) > _NOTABLE:
            errors = central
        least = max(_ERROR_SHARE * max(errors.values()), _NOISE)
        worst_first = sorted(errors, key=errors.__getitem__, reverse=True)[:_MOST_ARCS_TRIED]
        return [self._network.arcs[name] for name in worst_first if errors[name] >= least]

    def _error(self, arc: Arc, mode: Mode, state: RelaxedState, bar_per_mw: float) -> float:
        """How far the state is from one mode, in bar."""
        start, end, flow, power = state.of(arc)
        errors = [mode.start.distance(start), mode.end.distance(end), mode.drop.distance(start - end)]
        errors.append(mode.flow.distance(flow) * _BAR_PER_THROUGHPUT / self._typical_flow)
        if mode.nonlinear:
            errors.append(pressure_error(self._network, arc, mode.state, start, end, flow))
        if mode.nonlinear and isinstance(arc, Station):
            errors.append((true_power(self._network, arc, start, end, flow) - power) * bar_per_mw)
        return max(errors)


def _divisions(box: Bounds, arc: Arc, state: RelaxedState) -> Iterator[list[Bounds]]:
    """The ways to divide the box at this arc: by its modes and, if it has a law, by its flow and its end pressures."""
    possible = box.possible(arc)
    if len(possible) > 1:
        yield [replace(box.copy(), modes=box.modes | {arc.name: [mode]}) for mode in possible]
    if not any(mode.nonlinear for mode in possible):
        return
    flow = box.flow[arc.name]
    turns_round = flow.widened(-flow.width / 10).distance(0.0) == 0
    if halves := _halves(flow, 0.0 if turns_round else _off_the_edge(flow, state.flow[arc.name])):
        yield [replace(box.copy(), flow=box.flow | {arc.name: half}) for half in halves]
    for node in (arc.start, arc.end):
        if halves := _halves(box.pressure[node], _off_the_edge(box.pressure[node], state.pressure[node])):
            yield [replace(box.copy(), pressure=box.pressure | {node: half}) for half in halves]


def _off_the_edge(extent: Interval, value: float) -> float:
    return dyadic(extent.widened(-extent.width / 4).clamp(value))


def _halves(extent: Interval, at: float) -> list[Interval]:
    """The parts on either side of the value; none if the range is too narrow to cut."""
    return [Interval(extent.low, at), Interval(at, extent.high)] if extent.width > 10 * _NOISE else []
