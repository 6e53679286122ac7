"""The nonlinear laws as functions of grid coordinates, and bands that enclose them."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from polytri.gas import physics
from polytri.gas.network import Arc, Network, Pipe, Resistor, Station
from polytri.polyhedra.grids import box_cells

Axes = tuple[tuple[float, ...], ...]
Law = Callable[..., float]
Array = NDArray[np.float64]

_SAFETY = 0.1
"""Added to each side of a sampled band, as a share of its width."""


def end_pressure(network: Network, arc: Arc) -> Law:
    """p_end over (p_start, q) for a pipe or a resistor; 0 where it cannot carry the flow."""
    if isinstance(arc, Pipe):
        law = physics.pipe_law(network, arc)
        return lambda p, q: max(physics.signed_root(law.end_squared(p, q)), 0.0)
    assert isinstance(arc, Resistor)
    gas, loss = network.gas, arc.loss
    return lambda p, q: max((physics.downstream if q > 0 else physics.upstream)(gas, loss, p, q), 0.0)


def station_laws(network: Network, station: Station) -> tuple[Law, list[Law]]:
    """Over (p_start, p_end, q): the power, negative below the ratio 1, and the limits, which must be ≥ 0."""
    gas = network.gas

    def inlet(start: float, q: float) -> float:
        return physics.downstream(gas, station.inlet_loss, start, q)

    def outlet(end: float, q: float) -> float:
        return physics.upstream(gas, station.outlet_loss, end, q)

    def power(start: float, end: float, q: float) -> float:
        suction = max(inlet(start, q), station.min_inlet / 2, start / 100)  # stays finite far outside the limits
        return float(physics.compression_power(gas, station, suction, outlet(end, q) / suction, q))

    limits: list[Law] = [lambda start, end, q: outlet(end, q) - inlet(start, q)]
    if station.inlet_loss.drag:
        limits.append(lambda start, _, q: inlet(start, q) - station.min_inlet)
    if station.outlet_loss.drag and station.max_outlet < np.inf:
        limits.append(lambda _, end, q: station.max_outlet - outlet(end, q))
    return power, limits


def band(law: Law, axes: Axes, *, curved_one_way: bool = False, allowed: Sequence[float] = ()) -> tuple[Array, Array]:
    """Values at the grid points whose interpolants, however a box is divided, lie below and above the law.

    In each box, the law's tangent plane at the centre is shifted down and up by its extreme
    residuals. If the law is `curved_one_way` in every box, as a pipe's is, these occur at the
    corners and the centre and the band is proven; otherwise they are sampled. With `allowed`, the
    law's range, a box in which the law drops to 0 gets all of it up to the box's highest value.
    """
    points = np.array(list(product(*axes)))
    values = np.array([law(*point) for point in points.tolist()])
    lower, upper = np.full(len(points), np.inf), np.full(len(points), -np.inf)
    for box in map(list, box_cells([len(axis) for axis in axes])):
        corners = points[box]
        if allowed and values[box].min() <= 0:
            highest = values[box].max()  # the law is monotone on each axis
            below, above = np.full(len(box), min(allowed[0], highest)), np.full(len(box), highest)
        else:
            centre, size = corners.mean(axis=0), corners[-1] - corners[0]
            steps = np.diag(np.maximum(size * 1e-4, 1e-6))
            slope = np.array([(law(*(centre + h)) - law(*(centre - h))) / (2 * h.sum()) for h in steps])
            if curved_one_way:
                samples, sampled = np.vstack([corners, centre]), np.append(values[box], law(*centre))
            else:
                samples = centre + size * np.array(list(product(*((-0.5, 0, 0.5) if h else (0,) for h in size))))
                sampled = np.array([law(*sample) for sample in samples.tolist()])
            residuals = sampled - samples @ slope
            margin = 0.0 if curved_one_way else _SAFETY * np.ptp(residuals)
            below, above = corners @ slope + residuals.min() - margin, corners @ slope + residuals.max() + margin
        lower[box], upper[box] = np.minimum(lower[box], below), np.maximum(upper[box], above)
    return lower, upper
