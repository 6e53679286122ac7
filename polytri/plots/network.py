"""A gas network, and what a solution does in it."""

import math
from collections import Counter
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from polytri.gas.network import Arc, ControlValve, Network, Pipe, Station, Valve
from polytri.plots import style
from polytri.plots.geometry import XY
from polytri.solving.solution import Solution

_MARKERS = {Station: ("D", "station"), ControlValve: ("p", "control valve"), Valve: ("X", "valve")}
_NODE_MARKERS = {"source": "^", "sink": "v", "innode": "o"}
_STATE_COLOURS = {"active": style.RED, "bypassed": style.SKY, "open": style.SKY, "closed": "white"}
_MOST_LABELS = 45


class _Map:
    def __init__(self, network: Network, ax: Axes | None) -> None:
        self.network, self.legend = network, dict[str, Line2D]()
        self.spots = {name: node.position for name, node in network.nodes.items()}
        if len(set(self.spots.values())) <= len(self.spots) / 2:  # the file has no usable coordinates
            turn = 2 * math.pi / len(self.spots)
            order = (name for tree in network.forest for name in tree)
            self.spots = {name: (math.cos(k * turn), math.sin(k * turn)) for k, name in enumerate(order)}
        xs, ys = zip(*self.spots.values(), strict=True)
        ratio = (max(ys) - min(ys)) / (max(xs) - min(xs) or 1)
        self.ax: Axes = style.axes(ax, 11, min(max(10 * ratio, 4.2), 9))
        self.ax.set_axis_off()
        self.ax.margins(0.05, 0.12)
        points = self.ax.get_window_extent().size * 72 / self.ax.figure.dpi
        self._scale = points / [1.1 * (max(xs) - min(xs)) or 1, 1.24 * (max(ys) - min(ys)) or 1]
        self._taken: list[tuple[float, float, int]] = []
        self.labelled = len(network.nodes) <= _MOST_LABELS
        self._middles, parallel = {}, Counter[frozenset[str]]()
        for arc in network.arcs.values():  # parallel arcs bend apart
            (ax_, ay), (bx, by) = sorted((self.spots[arc.start], self.spots[arc.end]))
            bend = 0.2 * parallel[ends := frozenset((arc.start, arc.end))]
            parallel[ends] += 1
            self._middles[arc.name] = ((ax_ + bx) / 2 - bend * (by - ay), (ay + by) / 2 + bend * (bx - ax_))

    def draw(self, arc: Arc, text: str, state: str | None, **line: Any) -> None:
        middle = self._middles[arc.name]
        self.ax.plot(*zip(self.spots[arc.start], middle, self.spots[arc.end], strict=True), zorder=1, **line)
        if type(arc) in _MARKERS:
            marker, kind = _MARKERS[type(arc)]
            look: dict[str, Any] = {
                "marker": marker,
                "mfc": _STATE_COLOURS.get(state or "", style.GREY),
                "mec": "black",
            }
            self.ax.plot(*middle, ms=10 if self.labelled else 6, zorder=4, **look)
            self.legend[f"{kind}, {state}" if state else kind] = Line2D([], [], linestyle="", ms=8, **look)
        self.note(middle, text, -12, style.BLUE)

    def arrow(self, arc: Arc, flow: float) -> None:
        (ax_, ay), (bx, by) = self._middles[arc.name], self.spots[arc.end if flow > 0 else arc.start]
        head = {"arrowstyle": "-|>", "color": "black", "linewidth": 0, "mutation_scale": 14}
        self.ax.annotate("", (ax_ + 0.3 * (bx - ax_), ay + 0.3 * (by - ay)), (ax_, ay), arrowprops=head, zorder=2)

    def note(self, spot: XY, text: str, lift: float, colour: str) -> None:
        """A label, unless it would cover an earlier one."""
        x, y = spot[0] * self._scale[0], spot[1] * self._scale[1] + lift
        free = all(abs(x - u) > 2.6 * (len(text) + n) or abs(y - v) > 9 for u, v, n in self._taken)
        if self.labelled and text and free:
            self._taken.append((x, y, len(text)))
            box = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
            place: dict[str, Any] = {"ha": "center", "va": "center", "textcoords": "offset points"}
            self.ax.annotate(style.plain(text), spot, (0, lift), size=8, color=colour, bbox=box, zorder=5, **place)

    def finish(self, title: str, pressure: dict[str, float]) -> Axes:
        for kind, marker in _NODE_MARKERS.items():
            names = [name for name, node in self.network.nodes.items() if node.kind == kind]
            colours: dict[str, Any] = {"c": "white"}
            if pressure:
                colours = {"c": [pressure[n] for n in names], "cmap": "cividis"}
                colours |= {"vmin": min(pressure.values()), "vmax": max(pressure.values())}
            xs, ys = ([self.spots[name][k] for name in names] for k in (0, 1))
            dots = self.ax.scatter(
                xs, ys, s=70 if self.labelled else 22, marker=marker, ec="black", lw=0.5, zorder=3, **colours
            )
            if kind != "innode":
                self.legend[kind] = Line2D([], [], linestyle="", marker=marker, mfc="white", mec="black")
        if pressure:
            self.ax.figure.colorbar(dots, ax=self.ax, label="pressure (bar)", shrink=0.7)
        for name, spot in self.spots.items():
            self.note(spot, f"{pressure[name]:.1f}" if pressure else name, 11, "black")
        self.ax.legend(
            self.legend.values(),
            self.legend.keys(),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=5,
            frameon=False,
        )
        self.ax.set_title(style.plain(title))
        return self.ax


def plot_network(result: Solution | Network, ax: Axes | None = None) -> Axes:
    """Pressures as node colours, flows as line widths and arrows, and the states of stations and valves.

    A network, or a result without a solution, is drawn bare.
    """
    network = result.network if isinstance(result, Solution) else result
    sheet = _Map(network, ax)
    if not isinstance(result, Solution) or result.objective is None:
        for arc in network.arcs.values():
            sheet.draw(arc, "", None, color=style.GREY)
        return sheet.finish(network.name + (f": {result.status}" if isinstance(result, Solution) else ""), {})
    largest = max(map(abs, result.flow.values()), default=0) or 1
    for name, arc in network.arcs.items():
        flow, state = result.flow[name], result.state.get(name)
        look = {"linewidth": 0.7 + 4 * abs(flow) / largest, "linestyle": ":" if state == "closed" else "-"}
        sheet.draw(arc, f"{abs(flow):.0f}" if isinstance(arc, Pipe) else "", state, color="#9DB7C8", **look)
        if sheet.labelled and isinstance(arc, Pipe) and abs(flow) > 1e-3:
            sheet.arrow(arc, flow)
    sheet.legend["flow (kg/s)"] = Line2D([], [], color="#9DB7C8", linewidth=3)
    kind = "a relaxation's " * result.is_relaxation
    return sheet.finish(f"{network.name}: {result.status}, {kind}{result.objective:.3f} MW", dict(result.pressure))


def plot_broken_pipes(solution: Solution, ax: Axes | None = None) -> Axes:
    """As the paper's Figures 10 and 11: pipes that break the triangle condition are solid, the others dotted."""
    sheet = _Map(solution.network, ax)
    looks: dict[bool, dict[str, Any]] = {
        True: {"color": style.RED, "linewidth": 3},
        False: {"color": style.BLUE, "linestyle": ":", "linewidth": 2},
    }
    for name, arc in solution.network.arcs.items():
        sheet.draw(
            arc,
            name,
            None,
            **(looks[name in solution.broken_pipes] if isinstance(arc, Pipe) else {"color": style.GREY}),
        )
    sheet.legend |= {
        "breaks the triangle condition": Line2D([], [], **looks[True]),
        "obeys it": Line2D([], [], **looks[False]),
    }
    return sheet.finish(f"{solution.method}: {len(solution.broken_pipes)} broken", {})
