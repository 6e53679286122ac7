"""The diagrams of compressors, with the points at which they run."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial.polynomial import polyval, polyval2d

from polytri.errors import InputError
from polytri.gas.arcs.machines import MachineStation, chosen_units
from polytri.gas.arcs.machines.units import KW_PER_MW, Turbo, Unit
from polytri.gas.data.network import Network
from polytri.plots import style
from polytri.solving.solution import Solution

_MOST_PANELS = 12
_PER_ROW = 3
_SAMPLES = 200
_SHORT = 100
"""A line of so few points gets no label."""


def plot_machines(
    source: Network | Solution, station: str | None = None, unit: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw compressors' diagrams: the head against the volume flow, with lines of equal speed and efficiency.

    Parameters
    ----------
    source
        A network that was read with `machines`, or its solution. A solution adds the operating points, which for a
        day are one per step; and unless a station or a unit is named, only its running units are drawn.
    station, unit
        Draw only the units of this station, or of this name. Each gets a panel.
    ax
        The axes for a single unit. By default a new figure is made.

    Returns
    -------
    Axes
        The last panel.

    Examples
    --------
    >>> import polytri
    >>> plot_machines(polytri.example("stand-in-machines"), "C1", "large").get_title()
    'C1: large, at 15 °C'
    """
    network = source.network if isinstance(source, Solution) else source
    if not isinstance(network, Network):
        raise InputError("this is neither a network nor a solution; give one from read_network or solve")
    network = getattr(network, "given", network)  # a day's own stations are copies, one per step
    points: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in source.records("machines") if isinstance(source, Solution) and source.check else ():
        points.setdefault((row["station"], row["unit"]), []).append(row)
    shown = chosen_units(network, station, unit)
    if points and station is None and unit is None:
        shown = [(arc, own) for arc, own in shown if (arc.name, own.name) in points]
    for panel, (arc, own) in zip(_panels(ax, len(shown)), shown, strict=True):
        _draw_unit(panel, network, arc, own, points.get((arc.name, own.name), []))
    return panel


def _panels(ax: Axes | None, count: int) -> list[Axes]:
    most = _MOST_PANELS if ax is None else 1
    if count > most:
        raise InputError(f"{count} units would be drawn, and there is room for {most}; name a station, or a unit too")
    if ax is not None:
        return [ax]
    rows, columns = math.ceil(count / _PER_ROW), min(count, _PER_ROW)
    figure = style.new_figure(5.2 * columns, 4.4 * rows)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _draw_unit(ax: Axes, network: Network, station: MachineStation, unit: Unit, points: list[dict[str, Any]]) -> None:
    """The drive's limit depends on the inlet pressure. It is drawn for the points' mean, or that of the bounds."""
    gas, usual = network.gas, network.nodes[station.start].pressure.middle
    inlet = float(np.mean([point["pressure_from"] for point in points] or usual))
    columns = np.union1d(np.linspace(*unit.volume_flows, _SAMPLES), unit.corners)
    least, most = unit.heads_at(columns)
    most = np.minimum(most, gas.head(inlet, unit.ratios.high))
    head = np.linspace(least, most, _SAMPLES)
    volume_flow = np.broadcast_to(columns, head.shape)
    speed = unit.speed_at(volume_flow, head)
    efficiency = polyval2d(volume_flow, speed, unit.efficiency)
    ax.fill_between(columns, least, most, facecolor=style.PALE, edgecolor="black", linewidth=0.8)
    for values, colour, name in ((speed, style.BLUE, "speed (1/min)"), (efficiency, style.GREEN, "efficiency")):
        if np.ptp(values) > 0:
            lines = ax.contour(volume_flow, head, values, 4, colors=colour, linewidths=0.7)
            middles = [line[len(line) // 2] for level in lines.allsegs for line in level if len(line) > _SHORT]
            ax.clabel(lines, manual=middles, fontsize=7)
            ax.plot([], [], color=colour, linewidth=0.7, label=name)
    if isinstance(unit, Turbo):
        borders = (unit.surge, most, style.RED, "surge"), (unit.choke, least, style.SKY, "choke")
        for curve, edge, colour, name in borders:
            binding = np.where(np.isclose(polyval(columns, curve), edge), edge, np.nan)
            ax.plot(columns, binding, color=colour, linewidth=2, label=f"{name} line")
    power = volume_flow * gas.density(inlet) * head / efficiency / KW_PER_MW
    lacking = -unit.spare_power(station.ambient, volume_flow, speed, power)
    if lacking.max() > 0:
        ax.contourf(volume_flow, head, lacking, [0, lacking.max()], colors=style.ORANGE, alpha=0.35)
        ax.fill_between([], [], color=style.ORANGE, alpha=0.35, label=f"beyond the drive at {inlet:.3g} bar")
    if points:
        where = [[point[quantity] for point in points] for quantity in ("volume_flow", "head")]
        label = f"{len(points)} steps of the day" if "hour" in points[0] else "operating point"
        ax.plot(*where, "o", color="black", markersize=5, label=label)
    ax.set_title(style.plain(f"{station.name}: {unit.name}, at {station.ambient:.3g} °C"), fontsize=10)
    ax.set(xlabel="volume flow at the inlet (m³/s)", ylabel="head (kJ/kg)", xlim=(0, 1.05 * columns[-1]))
    ax.set_ylim(0, 1.05 * most.max())
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False, fontsize=8)
