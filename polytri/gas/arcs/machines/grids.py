"""Grids over a unit's diagram. Their axes are the inlet pressure, the place between the least and the greatest head,
and the volume flow. So every point lies in the diagram, which a grid over (p_in, p_out, q) would mostly miss."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval2d

from polytri.errors import InputError
from polytri.gas.arcs.machines.units import KW_PER_MW, Unit
from polytri.gas.arcs.modes import GridPoint, Mode
from polytri.gas.arcs.patches import Axes, Patch, axis, cuboids_within
from polytri.gas.arcs.station.grids import capacity_rows
from polytri.gas.data.physics import Gas
from polytri.model.interval import ANY, Interval, dyadic

if TYPE_CHECKING:
    from polytri.gas.arcs.machines import MachineStation


class DiagramGrid(NamedTuple):
    """The grid lines, and an array for each quantity of the points. The last axis runs fastest."""

    axes: Axes
    inlet: Any
    outlet: Any
    flow: Any
    power: Any
    fuel: Any
    spare_power: Any


def diagram_grid(
    gas: Gas, unit: Unit, ambient: float, inlets: Sequence[float], sizes: Sequence[int], flows: Interval = ANY
) -> DiagramGrid:
    """A grid with these inlet pressures, and `sizes` lines for the head and the volume flow, over these mass flows.

    The diagram's corners get further lines.
    """
    volume_flows = Interval(flows.low / gas.density(max(inlets)), flows.high / gas.density(min(inlets)))
    volume_flows = unit.volume_flows.nearest(volume_flows)
    corners = [corner for corner in unit.corners if volume_flows.distance(corner) == 0]
    columns = np.union1d(np.linspace(*volume_flows, sizes[1]), corners)
    axes = tuple(inlets), tuple(np.linspace(0, 1, sizes[0]).tolist()), tuple(columns.tolist())
    inlet, place, volume_flow = (values.ravel() for values in np.meshgrid(*axes, indexing="ij"))
    least, most = unit.heads_at(volume_flow)
    most = np.minimum(most, gas.head(inlet, unit.ratios.high))
    head = least + place * (most - least)
    speed, flow = unit.speed_at(volume_flow, head), volume_flow * gas.density(inlet)
    power = flow * head / polyval2d(volume_flow, speed, unit.efficiency) / KW_PER_MW
    spare = unit.spare_power(ambient, volume_flow, speed, power)
    return DiagramGrid(axes, inlet, inlet * gas.ratio(inlet, head), flow, power, unit.drive.fuel(power), spare)


def patch(gas: Gas, station: "MachineStation", mode: Mode, sizes: Sequence[int]) -> Patch:
    """The cost of a configuration of one unit, interpolated over its diagram. The limits are rows."""
    configuration = station.by_state[mode.state]
    unit, *others = configuration.units
    if others or station.recycles:
        obstacle = f"runs {1 + len(others)} units in the configuration {configuration.name}" if others else "recycles"
        raise InputError(
            f"the station {station.name} {obstacle}, and a grid takes only single units without recycling; "
            "solve with --physics true or --method minlp"
        )
    inlets = axis(station.machine_pressures(gas, mode)[0], sizes[0])
    grid = diagram_grid(gas, unit, station.ambient, inlets, sizes[1:], mode.flow.times(1 / station.weight))
    machine = list(zip(grid.inlet.tolist(), grid.outlet.tolist(), strict=True))
    flows, powers = (station.weight * grid.flow).tolist(), (station.share * grid.power).tolist()
    costs = (station.share * grid.fuel).tolist() if station.costs_fuel else powers
    points = []
    for (inlet, outlet), flow, cost in zip(machine, flows, costs, strict=True):
        start, end = station.inlet_loss.upstream(gas, inlet, flow), station.outlet_loss.downstream(gas, outlet, flow)
        points.append(GridPoint(*map(dyadic, (start, end, flow, cost))))
    rows = [list(map(dyadic, grid.spare_power.tolist())), *capacity_rows(station, powers, machine)]
    if station.max_outlet < ANY.high:
        rows.append([dyadic(station.max_outlet - outlet) for _, outlet in machine])
    return Patch(mode.state, points, cuboids_within(grid.axes, rows), grid.axes, rows)
