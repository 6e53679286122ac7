"""The nonlinear laws as functions of the coordinates of a rectangular grid, and a proven band on such a grid."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from polytri.deadline import check_deadline
from polytri.gas import physics
from polytri.gas.interval import Interval
from polytri.gas.modes import Mode
from polytri.gas.network import Arc, Network, Pipe, Resistor, Station
from polytri.piecewise.bands import band_of
from polytri.piecewise.bands.cell import Cell
from polytri.piecewise.tables import Axes
from polytri.polyhedra.grids import box_cells

Law = Callable[..., float]
Array = NDArray[np.float64]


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


def band(network: Network, arc: Arc, mode: Mode, axes: Axes) -> tuple[Array, Array]:
    """Values of p_end at the grid points whose interpolants, however a box is divided, lie below and above the law.

    In each box, the law's tangent plane at the centre is shifted down and up by its extreme residuals. A pipe's law
    is curved one way, so these occur at the corners and the centre. A resistor's occur at the points that enclose it.
    A box in which the law drops to 0 gets the mode's whole range, up to the box's highest value.
    """
    law = end_pressure(network, arc)
    points = np.array(list(product(*axes)))
    values = np.array([law(*point) for point in points.tolist()])
    lower, upper = np.full(len(points), np.inf), np.full(len(points), -np.inf)
    for box in map(list, box_cells([len(axis) for axis in axes])):
        check_deadline("laying the grids")
        corners = points[box]
        ends = Interval(values[box].min(), values[box].max())  # the law is monotone on each axis
        if ends.low <= 0:
            below, above = np.full(len(box), min(mode.end.low, ends.high)), np.full(len(box), ends.high)
        else:
            centre = corners.mean(axis=0)
            slope = _slope(law, centre, corners[-1] - corners[0])
            if isinstance(arc, Pipe):
                places, heights = np.vstack([corners, centre]), np.append(values[box], law(*centre))
            else:
                starts, flows = (Interval(*pair) for pair in zip(corners[0], corners[-1], strict=True))
                cell = Cell(replace(mode, start=starts, end=ends, flow=flows))
                enclosure = np.array(band_of(network, arc).points(cell))
                places, heights = enclosure[:, [0, 2]], enclosure[:, 1]
            residuals = heights - places @ slope
            below, above = corners @ slope + residuals.min(), corners @ slope + residuals.max()
        lower[box], upper[box] = np.minimum(lower[box], below), np.maximum(upper[box], above)
    return lower, upper


def _slope(law: Law, centre: Array, size: Array) -> Array:
    """The law's gradient, from central differences."""
    steps = np.diag(np.maximum(size * 1e-4, 1e-6))
    return np.array([(law(*(centre + step)) - law(*(centre - step))) / (2 * step.sum()) for step in steps])
