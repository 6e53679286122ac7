"""Ray grids: a fan of rays for a pipe, and a fan of pressure ratios, times a grid of flows, for a station.

Both laws are straight along a ray, so two points on it are enough: where it enters and leaves the bounds.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from polytri.gas import physics
from polytri.gas.bounds import Infeasible
from polytri.gas.interval import Interval, dyadic
from polytri.gas.modes import Mode
from polytri.gas.network import Network, Pipe, Station
from polytri.gas.tolerances import FINEST_STEP
from polytri.piecewise.bands import band_of
from polytri.piecewise.bands.cell import Cell
from polytri.piecewise.bands.stations import machine_pressures
from polytri.piecewise.cone import Cone, Triple
from polytri.piecewise.points import GridPoint
from polytri.piecewise.tables import Patch, axis, boxes_within
from polytri.polyhedra.grids import box_cells

_SAMPLES = 64
_CROWDING = 1.5
"""Ratios are spaced by this power of an even step, so they are denser at the low end."""


def pipe_fan(network: Network, pipe: Pipe, mode: Mode, count: int) -> Patch:
    """Up to `count` rays with two points each, or with one if the flow or a pressure is fixed."""
    cell = band_of(network, pipe).narrowed(Cell(mode))
    if cell is None:
        raise Infeasible(f"no state of pipe {pipe.name} fits the bounds on its flow and pressures")
    cone = Cone(physics.pipe_law(network, pipe))
    rays = _spaced_rays(cone, mode, cell.ray, count)
    directions = [cone.direction(ray) for ray in rays]
    scales = _scales([_limits(direction, (mode.start, mode.end, mode.flow)) for direction in directions])
    shares = (0.0, 1.0) if any(extent.width > 0 for extent in scales) else (0.0,)
    points = [
        GridPoint(*(dyadic(_along(extent, share) * value) for value in direction))
        for direction, extent in zip(directions, scales, strict=True)
        for share in shares
    ]
    return Patch(mode.state, points, box_cells((len(rays), len(shares))), (tuple(rays), shares))


def _spaced_rays(cone: Cone, mode: Mode, extent: Interval, count: int) -> list[float]:
    """Rays whose chords all miss the downstream pressure by about as much. 0 is one if the flow can turn.

    A chord's error is Λ·σ·Δs²/4 in the pressure drop, and σ/(2·p) times that in the downstream pressure p.
    """
    span_in_flow = extent.width * cone.scale(mode.start.high, mode.end.high)
    if span_in_flow < FINEST_STEP:
        return [extent.clamp(0.0) if extent.distance(0.0) == 0 else extent.middle]
    count = max(2, min(count, int(span_in_flow / FINEST_STEP) + 1))
    edges = np.linspace(*extent, _SAMPLES + 1)
    density = []
    for left, right in pairwise(edges.tolist()):
        direction = cone.direction((left + right) / 2)
        largest_scale = min(limit.high for limit in _limits(direction, (mode.start, mode.end, mode.flow)))
        density.append(math.sqrt(largest_scale / min(direction[:2])))
    need = np.concatenate([[0.0], np.cumsum(density)])
    steps = np.linspace(0, need[-1], count)
    turns = extent.low < 0 < extent.high
    if turns:
        at_zero = float(np.interp(0.0, edges, need))
        backward = min(max(round((count - 1) * at_zero / need[-1]), 1), max(count - 2, 1))
        forward = max(count - 1 - backward, 1)
        steps = np.concatenate([np.linspace(0, at_zero, backward + 1), np.linspace(at_zero, need[-1], forward + 1)[1:]])
    rays: list[float] = np.interp(steps, need, edges).tolist()
    if turns:
        rays[backward] = 0.0
    return rays


def _limits(direction: Triple | tuple[float, float], ranges: Sequence[Interval]) -> list[Interval]:
    """Per coordinate, the multiples of the direction that its range allows."""
    return [allowed.times(1 / value) if value else Interval() for value, allowed in zip(direction, ranges, strict=True)]


def _scales(limits: list[list[Interval]]) -> list[Interval]:
    """Per ray, the multiples at which its two points lie, given what each coordinate allows on it.

    Each cell is cut off at both ends by the bound of one coordinate, the one that cuts off most, so no corner of
    the bounds is lost. A ray reaches as far as its two cells need. A fixed coordinate leaves it a single point.
    """
    for coordinate in range(len(limits[0])):
        if all(own[coordinate].width == 0 for own in limits):
            return [own[coordinate] for own in limits]
    found = [Interval(math.inf, -math.inf)] * len(limits)
    for left, right in pairwise(range(len(limits))) if len(limits) > 1 else [(0, 0)]:
        pairs = list(zip(limits[left], limits[right], strict=True))
        near = max(pairs, key=lambda pair: pair[0].low + pair[1].low)
        far = min(pairs, key=lambda pair: pair[0].high + pair[1].high)
        for side, ray in enumerate((left, right)):
            found[ray] = found[ray].join(Interval(*sorted((near[side].low, far[side].high))))
    return found


def _along(extent: Interval, share: float) -> float:
    return extent.low + share * extent.width


def station_fan(network: Network, station: Station, mode: Mode, sizes: Sequence[int]) -> Patch | None:
    """The power on a grid over (inlet, ratio, q), for the machine inside its losses. None if it cannot run."""
    cell = band_of(network, station).narrowed(Cell(mode))
    if cell is None:
        return None
    gas = network.gas
    inlets, outlets = machine_pressures(gas, station, mode)
    ratios = _spaced_ratios(cell.ray, sizes[1], inlets.high)
    scales = _scales([_limits((1.0, ratio), (inlets, outlets)) for ratio in ratios])
    shares = np.linspace(0, 1, sizes[0] if any(extent.width > 0 for extent in scales) else 1).tolist()
    axes = tuple(shares), tuple(ratios), axis(mode.flow, sizes[2])
    machine = [
        (_along(extent, share), ratio, q)
        for share in shares
        for ratio, extent in zip(ratios, scales, strict=True)
        for q in axes[2]
    ]
    points = [
        GridPoint(
            dyadic(physics.upstream(gas, station.inlet_loss, inlet, q)),
            dyadic(physics.downstream(gas, station.outlet_loss, inlet * ratio, q)),
            q,
            dyadic(physics.compression_power(gas, station, inlet, ratio, q)),
        )
        for inlet, ratio, q in machine
    ]
    rows = [[dyadic(inlet - station.min_inlet) for inlet, _, _ in machine]]
    if station.max_outlet < math.inf:
        rows.append([dyadic(station.max_outlet - inlet * ratio) for inlet, ratio, _ in machine])
    return Patch(mode.state, points, boxes_within(axes, rows), axes, rows)


def _spaced_ratios(extent: Interval, count: int, inlet: float) -> list[float]:
    """The steps are taken in 1/ratio, so that a huge largest ratio wastes no grid lines."""
    if extent.width * inlet < FINEST_STEP:
        return [extent.low]
    inverse = Interval(1 / extent.low, 1 / extent.high)
    inner = (1 / _along(inverse, (step / (count - 1)) ** _CROWDING) for step in range(1, count - 1))
    return [extent.low, *inner, extent.high]
