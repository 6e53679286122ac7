"""A map of a network on which nothing covers anything else.

Callers say what to show, and `finish` draws it all. Only then is the size of the axes known, and with it which
places are free. Places are worked out in points, the unit of markers and fonts.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D

from polytri.gas.arcs import Arc
from polytri.gas.data.network import Network
from polytri.plots import style
from polytri.plots.network_layout import coordinates
from polytri.plots.placement import TakenSpace, spread

Look = dict[str, Any]

_ARC_MARKERS = {"compressorStation": "D", "controlValve": "p", "valve": "X"}
_NODE_MARKERS = {"source": ("^", "source"), "sink": ("v", "sink"), "innode": ("o", "inner node")}
_STATE_COLOURS = {
    "active": style.RED,
    "idle": style.GREEN,
    "bypassed": style.SKY,
    "open": style.SKY,
    "closed": "white",
}
_RING: Look = {"marker": "o", "ms": 15, "mfc": "none", "mec": style.RED, "mew": 2, "linestyle": ""}
_ARROWHEAD = Path([(1, 0), (-1, 0.7), (-1, -0.7), (1, 0)])
_MOST_LABELLED_NODES = 45
_FONT_SIZE = 9
_MARKER_SIZE = 9.0


class _Stroke(NamedTuple):
    arc: Arc
    look: Look
    state: str | None
    direction: int
    """The sign of the flow for an arrow, or 0 for none."""


class _Label(NamedTuple):
    owner: str | Arc
    text: str
    colour: str
    is_essential: bool


class NetworkMap:
    """One picture in the making. Each kind of mark that is used gets an entry in the legend."""

    def __init__(self, network: Network, ax: Axes | None) -> None:
        self.network = network
        self.is_roomy = len(network.nodes) <= _MOST_LABELLED_NODES
        """Whether there is room for arrows, and for a label at every node and pipe."""
        self._places = coordinates(network)
        width, height = np.ptp(self._places, axis=0)
        self._ax: Axes = style.axes(ax, 11, min(max(10 * height / (width or 1), 4.8), 9.5))
        self._to_points = self._ax.transData + Affine2D().scale(72 / self._ax.figure.dpi)
        self._strokes: list[_Stroke] = []
        self._labels: list[_Label] = []
        self._ringed: list[str | Arc] = []
        self._legend: dict[str, Look] = {}

    def draw(self, arc: Arc, meaning: str, look: Look, state: str | None = None, direction: int = 0) -> None:
        """Show the arc as a line with this look, and a station or a valve in this state."""
        self._strokes.append(_Stroke(arc, look, state, direction if self.is_roomy else 0))
        self._legend.setdefault(meaning, look)
        if self._strokes[-1].direction:
            self._legend["direction of flow"] = {"marker": _ARROWHEAD, "color": "black", "linestyle": "", "ms": 7}

    def label(self, owner: str | Arc, text: str, meaning: str, colour: str, is_essential: bool = False) -> None:
        """Write beside a node, given by its name, or beside an arc. Without a free place it is left out.

        Essential labels get their places first, and may stand further away.
        """
        self._labels.append(_Label(owner, text, colour, is_essential))
        sample = r"$\mathsf{12}$" if text[:1].isdigit() or text.endswith("%") else r"$\mathsf{ab}$"
        self._legend[meaning] = {"marker": sample, "color": colour, "linestyle": "", "ms": 10, "mew": 0}

    def ring(self, owner: str | Arc, meaning: str) -> None:
        """Put a ring around a node, given by its name, or around the middle of an arc."""
        self._ringed.append(owner)
        self._legend[meaning] = _RING

    def finish(self, title: str, pressure: Mapping[str, float]) -> Axes:
        """Draw everything, with the nodes coloured by their pressures if those are given."""
        scale = _colour_scale(pressure.values()) if pressure else None
        self._frame(title, scale)
        node_size = 8.0 if self.is_roomy else 4.5
        places = self._to_points.transform(self._places)
        spots = dict(zip(self.network.nodes, spread(places, 1.6 * node_size) if self.is_roomy else places, strict=True))
        space = TakenSpace()
        for spot in spots.values():
            space.take(spot, node_size + 2, node_size + 2)
        middles = self._draw_arcs(spots, space)
        fills = dict(zip(pressure, scale.to_rgba(np.array([*pressure.values()])), strict=True)) if scale else {}
        self._draw_nodes(spots, node_size, fills)

        def anchor(owner: str | Arc) -> Any:
            return spots[owner] if isinstance(owner, str) else middles[owner.name]

        for owner in self._ringed:
            self._ax.plot(*self._to_data(anchor(owner)), zorder=4, **_RING)
            space.take(anchor(owner), _RING["ms"], _RING["ms"])
        self._take_surroundings(space)
        written = TakenSpace()
        for label in sorted(self._labels, key=lambda label: not label.is_essential):
            self._write(label, anchor(label.owner), space, written)
        return self._ax

    def _take_surroundings(self, space: TakenSpace) -> None:
        """Keep the labels off the title and the legend, and within the figure."""
        corners = self._to_points.transform(np.column_stack([self._ax.get_xlim(), self._ax.get_ylim()]))
        middle, size = corners.mean(axis=0), corners[1] - corners[0]
        for side in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            space.take(middle + 2 * size * side, *3 * size)

    def _to_data(self, points: Any) -> Any:
        return self._to_points.inverted().transform(points)

    def _frame(self, title: str, colours: ScalarMappable | None) -> None:
        """Set all that takes room around the map, and let the figure lay it out."""
        ax = self._ax
        ax.set_axis_off()
        low, high = self._places.min(axis=0), self._places.max(axis=0)
        margin = np.where(high > low, (high - low) * (0.06, 0.1), 1.0)
        ax.set(xlim=(low[0] - margin[0], high[0] + margin[0]), ylim=(low[1] - margin[1], high[1] + margin[1]))
        ax.set_title(style.plain(title), fontsize=11)
        if colours:
            ax.figure.colorbar(colours, ax=ax, label="pressure (bar)", shrink=0.7)
        looks = dict(self._marker_entries()) | self._legend
        entries = {meaning: Line2D([], [], **look) for meaning, look in looks.items()}
        columns = max(int(ax.get_window_extent().width / ax.figure.dpi / 2.2), 1)
        style.legend_below(ax, entries, ncols=columns, fontsize=9)
        figure: Any = ax.figure
        figure.figure.draw_without_rendering()

    def _marker_entries(self) -> Iterator[tuple[str, Look]]:
        kinds = {node.kind for node in self.network.nodes.values()}
        for kind, (marker, meaning) in _NODE_MARKERS.items():
            if kind in kinds:
                yield meaning, {"marker": marker, "mfc": "white", "mec": "black", "linestyle": ""}
        yield from sorted(filter(None, map(_arc_marker, self._strokes)), key=lambda entry: entry[0])

    def _draw_arcs(self, spots: Mapping[str, Any], space: TakenSpace) -> dict[str, Any]:
        """Each arc bends through its middle, which is returned. It moves aside for parallel arcs and for nodes."""
        middles, earlier = {}, Counter[frozenset[str]]()
        markers, nodes = TakenSpace(), TakenSpace()
        for spot in spots.values() if self.is_roomy else ():
            nodes.take(spot, 6, 6)
        for stroke in self._strokes:
            arc = stroke.arc
            first, second = (spots[node] for node in sorted((arc.start, arc.end)))
            across = (second - first)[::-1] * (-1, 1)
            pair = frozenset((arc.start, arc.end))
            steps_aside = earlier[pair] + _passes_a_node(first, second, nodes) / 2
            middle = (first + second) / 2 + 0.2 * steps_aside * across
            earlier[pair] += 1
            if marker := _arc_marker(stroke):
                is_prominent = self.is_roomy or arc.takes_power
                middle = _set_apart(middle, space, markers) if is_prominent else middle
                look: dict[str, Any] = marker[1] | {"ms": _MARKER_SIZE if is_prominent else 5.5}
                self._ax.plot(*self._to_data(middle), **look, zorder=3.6 if is_prominent else 3.5)
            self._ax.plot(*self._to_data([spots[arc.start], middle, spots[arc.end]]).T, zorder=1, **stroke.look)
            middles[arc.name] = middle
        for arc, _, _, direction in self._strokes:
            if direction:
                self._arrow(middles[arc.name], spots[arc.end if direction > 0 else arc.start], space)
        for stroke in self._strokes:  # last, as markers and arrows stand on the lines
            middle, width = middles[stroke.arc.name], stroke.look["linewidth"] + 2
            for end in (spots[stroke.arc.start], spots[stroke.arc.end]):
                space.take((middle + end) / 2, width, width, end - middle)
        return middles

    def _arrow(self, spot: Any, towards: Any, space: TakenSpace) -> None:
        if space.is_free(spot, 5, 5):
            space.take(spot, 6, 6)
            angle = math.degrees(math.atan2(*(towards - spot)[::-1]))
            arrowhead = MarkerStyle(_ARROWHEAD, transform=Affine2D().rotate_deg(angle))
            self._ax.plot(*self._to_data(spot), marker=arrowhead, color="black", ms=7, mew=0, zorder=2)

    def _draw_nodes(self, spots: Mapping[str, Any], size: float, colours: Mapping[str, Any]) -> None:
        for kind, (marker, _) in _NODE_MARKERS.items():
            if names := [name for name, node in self.network.nodes.items() if node.kind == kind]:
                xs, ys = self._to_data([spots[name] for name in names]).T
                fill = [colours.get(name, "white") for name in names]
                self._ax.scatter(xs, ys, s=size**2, marker=marker, facecolors=fill, ec="black", lw=0.5, zorder=3)

    def _write(self, label: _Label, anchor: Any, space: TakenSpace, written: TakenSpace) -> None:
        """Put the label in the nearest free place. If that is far, or the map is crowded, a thin line leads to it.

        `space` holds all that is drawn, and `written` only the labels, which such a line must not cross.
        """
        width, height = _extent(label.text)
        reach = 90 if label.is_essential else 30
        for spot in space.free_places(anchor, width, height, reach):
            leader = (anchor + spot) / 2, 1, 1, spot - anchor
            if written.is_free(*leader):
                break
        else:
            return
        space.take(spot, width, height)
        written.take(spot, width, height)
        gap = np.abs(spot - anchor) - (width / 2, height / 2)
        needs_leader = gap.max() > 12 or not self.is_roomy
        if needs_leader:
            space.take(*leader)
        self._ax.annotate(
            style.plain(label.text),
            self._to_data(anchor),
            spot - anchor,
            textcoords="offset points",
            ha="center",
            va="center",
            size=_FONT_SIZE,
            color=label.colour,
            bbox={"boxstyle": "square,pad=0", "facecolor": "none", "edgecolor": "none"},
            arrowprops={"arrowstyle": "-", "color": label.colour, "lw": 0.5, "shrinkA": 1} if needs_leader else None,
            zorder=5,
        ).set_in_layout(False)


def _extent(text: str) -> tuple[float, float]:
    """The width and the height of a label, with a little room around it."""
    font, lines = FontProperties(size=_FONT_SIZE), text.split("\n")
    width = max(TextToPath().get_text_width_height_descent(line, font, ismath=False)[0] for line in lines)
    return width + 3, 1.2 * _FONT_SIZE * len(lines)


def _passes_a_node(first: Any, second: Any, nodes: TakenSpace) -> bool:
    """Whether the straight line between two nodes runs through a third one, away from its ends."""
    length = math.dist(first, second)
    inner = length - 4 * _MARKER_SIZE
    return inner > 0 and not nodes.is_free((first + second) / 2, 1, 1, (second - first) * inner / length)


def _set_apart(middle: Any, space: TakenSpace, markers: TakenSpace) -> Any:
    """A place for a marker near the middle of its arc. If all is taken, it is one that hides no other marker."""
    side = 1.5 * _MARKER_SIZE
    spot = next(chain(space.free_places(middle, side, side, 60), markers.free_places(middle, side, side, 60)), middle)
    space.take(spot, side, side)
    markers.take(spot, side, side)
    return spot


def _colour_scale(pressures: Collection[float]) -> ScalarMappable:
    return ScalarMappable(Normalize(min(pressures), max(pressures)), "cividis")


def _arc_marker(stroke: _Stroke) -> tuple[str, Look] | None:
    """The meaning and the look of the marker of a station or a valve."""
    arc, state = stroke.arc, stroke.state
    if arc.kind not in _ARC_MARKERS:
        return None
    fill = _STATE_COLOURS.get(state or "", style.GREY)
    look = {"marker": _ARC_MARKERS[arc.kind], "mfc": fill, "mec": "black", "mew": 0.7, "ms": 8, "linestyle": ""}
    return f"{arc.noun}, {state}" if state else arc.noun, look
