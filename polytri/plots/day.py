"""The picture of a day."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from polytri.errors import InputError
from polytri.gas.days.day import Day
from polytri.gas.days.schedule import Schedule
from polytri.plots import style
from polytri.plots.panels import stacked_panels
from polytri.solving.solution import IDLE_MW, Solution

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.SKY, "#CC79A7")
_LINE_STYLES = ("-", "--", ":", "-.", (0, (6, 1)))

_MOST_NODES = 5
"""So many nodes get a colour, a name and their limits. The others are grey."""


def plot_day(solution: Solution, ax: Axes | None = None) -> Axes:
    """The demand, the linepack, each station's power, and the pressures within their limits, hour by hour.

    Parameters
    ----------
    solution : Solution
        That of a network from `over_time`. The nodes that come nearest to a limit are named.
    ax : matplotlib.axes.Axes, optional
        The place to divide among the panels. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The last panel.

    Examples
    --------
    >>> import polytri
    >>> day = polytri.over_time(polytri.example("valley"), polytri.example("day"))
    >>> ax = plot_day(polytri.solve(day, gap=0.1))
    """
    if not isinstance(solution, Solution) or (solution.check and not solution.schedule):
        raise InputError("this is no solution of a day; solve over_time(network, profile), or use plot_network")
    if (schedule := solution.schedule) is None:
        raise InputError(f"the solve ended as {solution.status} without a solution, so there is no day to draw")
    day = schedule.day
    demand, linepack, power, pressure = panels = stacked_panels(ax, 4, 8.5, 2.1)
    times, totals = [day.profile.begin, *schedule.hours], schedule.totals()
    _steps(demand, times, totals["leaving"], "exits", color=style.BLUE)
    _steps(demand, times, totals["entering"], "entries", color=style.ORANGE)
    held = [_first_linepack(day, totals["linepack"][-1]), *totals["linepack"]]
    linepack.plot(times, held, color=style.BLUE)
    _draw_power(power, times, schedule)
    _draw_pressures(pressure, times, day, schedule)
    labels = "flow (kg/s)", "linepack (t)", "power (MW)", "pressure (bar)"
    for panel, label in zip(panels, labels, strict=True):
        panel.set(ylabel=label, xlim=(times[0], times[-1]))
        panel.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 3, 6, 10]))
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.tick_params(labelbottom=panel is pressure)
        panel.grid(color=style.PALE)
        if handles := [line for line in panel.get_lines() if line.get_gid()]:
            names = [style.plain(line.get_gid() or "") for line in handles]
            panel.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)
    pressure.set_xlabel("hour")
    facts = f"{solution.outcome.replace('_', ' ')}, {solution.true_objective:.3f} {solution.cost_unit}"
    title = [f"{day.name}: {facts}"]
    if not (solution.check and solution.check.is_true):
        title.append("Warning: this schedule misses the true laws")
    if solution.caveat:
        title.append(solution.caveat)
    demand.set_title(style.plain("\n".join(title)), fontsize=10)
    return pressure


def _steps(panel: Axes, times: Sequence[float], values: Sequence[float], name: str, **look: Any) -> None:
    """A value that holds throughout each step."""
    panel.plot(times, [values[0], *values], drawstyle="steps-pre", gid=name, **look)


def _first_linepack(day: Day, last: float) -> float:
    """In tonnes. A periodic day begins as it ends."""
    return sum(held * day.start[node] for node, held in day.storage.per_bar.items()) / 1000 if day.start else last


def _draw_power(panel: Axes, times: Sequence[float], schedule: Schedule) -> None:
    running = {name: values for name, values in schedule.power.items() if max(values) >= IDLE_MW}
    for place, (name, values) in enumerate(running.items()):
        colour, line = _COLOURS[place % len(_COLOURS)], _LINE_STYLES[place % len(_LINE_STYLES)]
        _steps(panel, times, values, name, color=colour, linestyle=line)
    if not running:
        panel.text(0.5, 0.5, "no station takes power", ha="center", transform=panel.transAxes, color=style.GREY)
    panel.set_ylim(0, 1.08 * max(map(max, running.values()), default=1))


def _draw_pressures(panel: Axes, times: Sequence[float], day: Day, schedule: Schedule) -> None:
    nodes = day.given.nodes

    def nearest_limit(name: str) -> tuple[float, float]:
        """How near the node comes to a limit, and that limit."""
        (low, high), values = nodes[name].pressure, schedule.pressure[name]
        return min((min(values) - low, low), (high - max(values), high))

    named = sorted(nodes, key=lambda name: (nodes[name].pressure.width == 0, round(nearest_limit(name)[0], 3)))
    colours = dict(zip(named[:_MOST_NODES], _COLOURS, strict=False))
    for name, values in schedule.pressure.items():
        first = day.start.get(name, values[0]) if day.start else values[-1]
        if name in colours:
            panel.plot(times, [first, *values], color=colours[name], gid=name, zorder=3)
            panel.axhline(nearest_limit(name)[1], color=colours[name], linestyle=":", linewidth=1.2)
        else:
            panel.plot(times, [first, *values], color="#BBBBBB", linewidth=0.6)
    panel.plot([], [], color="black", linestyle=":", gid="nearer limit")
    if len(nodes) > len(colours):
        panel.plot([], [], color="#BBBBBB", linewidth=0.6, gid="other nodes")
