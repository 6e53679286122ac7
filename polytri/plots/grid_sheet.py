"""A junction's segments on one sheet of page width, with their cells, axes and point numbers.

All lengths are in inches. If the caller's axes are smaller than the sheet, the type shrinks with them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from polytri.errors import InputError
from polytri.exact.numerals import abridged
from polytri.plots import style
from polytri.plots.geometry import XY, outline
from polytri.plots.grid_shapes import Axis, Panel, panels
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.system import System

_PAGE = 7.2
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.78, 0.3, 0.62, 0.62
_WIDEST_STEP = 0.62
_STEP_OF_SMALL_GRIDS = 0.95
_STEP_FOR_NUMBERS = 0.45
"""With less room between two points, the point numbers move to the edge of the grid."""

_STEP_FOR_LABELS = 0.24
"""With less room than this, values are shown by colour."""

_NARROWEST_PANEL = 2.0
_NARROWEST_SHEET = 6.0
_MOST_PANELS = 150
_CELL: dict[str, Any] = {"facecolor": "#0000000d", "edgecolor": style.GREY, "linewidth": 0.8}


class _Placed:
    """A panel of the segment number `segment`, with the `step` between its points. Its point (0, 0) lies at (x, y)."""

    def __init__(self, panel: Panel, segment: int) -> None:
        self.panel, self.segment = panel, segment
        self.last_spot = columns, rows = tuple(max(axis) for axis in zip(*panel.spots.values(), strict=True))
        widest = _STEP_OF_SMALL_GRIDS if max(columns, rows) <= 2 else _WIDEST_STEP
        self.step: float = min(widest, (_PAGE - _LEFT - _RIGHT) / max(columns, rows, 1))
        self.width, self.height = self.step * columns, self.step * rows
        self.x = self.y = 0.0

    def at(self, spot: XY) -> XY:
        return self.x + self.step * spot[0], self.y + self.step * spot[1]


def _arrange(placed: Sequence[_Placed]) -> tuple[float, float]:
    """Set the panels like words on lines, from the top down. Returns the sheet's width and height."""
    left = top = bottom = widest = 0.0
    for item in placed:
        room = max(_LEFT + item.width + _RIGHT, _NARROWEST_PANEL)
        if left + room > _PAGE + 0.01:
            left, top = 0.0, bottom
        item.x = left + (room - item.width + _LEFT - _RIGHT) / 2
        item.y = top - _ABOVE - item.height
        left += room
        widest, bottom = max(widest, left), min(bottom, item.y - _BELOW)
    return widest, -bottom


class GridSheet:
    """The drawn cells. `spots` holds the position of each λ, and `legend` the marks that are explained so far."""

    def __init__(
        self, junction: System, ax: Axes | None, broken: Sequence[int] = (), remarks: Sequence[str] | None = None
    ) -> None:
        self._junction = junction
        if remarks is None and isinstance(junction, Junction):
            remarks = ["ingoing"] * len(junction.ingoing) + ["outgoing"] * len(junction.outgoing)
        self._remarks = remarks
        placed = [_Placed(panel, s) for s, segment in enumerate(junction.segments) for panel in panels(segment)]
        if len(placed) > _MOST_PANELS:
            remedy = "too many for a picture; draw fewer segments"
            raise InputError(f"the {junction.noun} needs {len(placed)} panels, {remedy}")
        width, height = _arrange(placed)
        margin = max(_NARROWEST_SHEET - width, 0.0) / 2
        self.ax: Axes = style.axes(ax, width + 2 * margin + 0.1, height + 0.8)
        self.ax.set(xlim=(-margin, width + margin), ylim=(-height, 0), aspect="auto" if ax is None else "equal")
        self.ax.set_axis_off()
        available = self.ax.get_window_extent().size / self.ax.figure.dpi
        self._zoom = 1.0 if ax is None else min(1.0, available[0] / (width + 2 * margin), available[1] / height)
        self.legend: dict[str, Artist] = {"cell": Patch(**_CELL)}
        self.spots: dict[int, XY] = {}
        self._steps: dict[int, float] = {}
        with task("drawing", unit="panels") as work:
            for item in tracked(placed, work):
                self._draw(item, item.segment in broken)

    def _text(self, spot: XY, text: str, size: float, **look: Any) -> None:
        centred: dict[str, Any] = {"ha": "center", "va": "center", **look}
        self.ax.text(*spot, text, size=size * self._zoom, **centred)

    def _draw(self, item: _Placed, is_broken: bool) -> None:
        panel, block = item.panel, self._junction.blocks[item.segment]
        for j, spot in panel.spots.items():
            self.spots[block[j]], self._steps[block[j]] = item.at(spot), item.step
        look: dict[str, Any] = {**_CELL, "linewidth": min(0.8, 3 * item.step)}
        if is_broken:
            look["edgecolor"] = style.RED
        shapes = [outline(self.spots[block[j]] for j in cell) for cell in panel.cells]
        self.ax.add_collection(PolyCollection(shapes, **look))
        heading = style.plain(self._junction.layout.names[item.segment])
        if self._remarks:
            heading += f" ({style.plain(self._remarks[item.segment])})"
        if remark := "breaks the set condition" if is_broken and not panel.title else panel.title:
            heading += f"\n{style.plain(remark)}"
        colour = style.RED if is_broken else "black"
        self._text((item.x + item.width / 2, item.y + item.height + 0.28), heading, 9, va="bottom", color=colour)
        self._draw_axes(item)
        self._draw_numbers(item)

    def _draw_axes(self, item: _Placed) -> None:
        line: dict[str, Any] = {"color": "black", "linewidth": 0.6}
        if across := item.panel.across:
            baseline = item.y - 0.2
            self.ax.add_artist(Line2D([item.x, item.x + item.width], [baseline, baseline], **line))
            for place, text in _thinned(across, item.step, 0.3 if item.step >= 0.3 else 0.45).items():
                self._text((item.x + item.step * place, baseline - 0.1), text, 7.5)
            self._text((item.x + item.width / 2, baseline - 0.26), style.plain(across.name), 8.5)
        if up := item.panel.up:
            edge = item.x - 0.3
            self.ax.add_artist(Line2D([edge, edge], [item.y, item.y + item.height], **line))
            for place, text in _thinned(up, item.step, 0.2).items():
                self._text((edge - 0.04, item.y + item.step * place), text, 7.5, ha="right")
            self._text((edge - 0.38, item.y + item.height / 2), style.plain(up.name), 8.5, rotation=90)

    def _draw_numbers(self, item: _Placed) -> None:
        """Every point's number if there is room; otherwise those along the top and the right edge."""
        look: dict[str, Any] = {"color": style.GREEN, "gid": "number", "zorder": 5}
        self.legend["point number"] = Line2D([], [], linestyle="", marker="$7$", color=style.GREEN, markeredgewidth=0)
        (right, top), every = item.last_spot, math.ceil(0.3 / item.step)
        for j, (column, row) in item.panel.spots.items():
            x, y = item.at((column, row))
            if item.step >= _STEP_FOR_NUMBERS:
                self._text((x - 0.05, y + 0.19), str(j), 7, ha="right", **look)
            elif row == top and column % (every * (1 + (j > 9999))) == 0:
                self._text((x, y + 0.15), str(j), 7, **look)
            elif column == right and row % every == 0:
                self._text((x + 0.17, y), str(j), 7, ha="left", **look)

    @property
    def has_room_for_labels(self) -> bool:
        """Whether every point can carry its value as text."""
        return min(self._steps.values()) >= _STEP_FOR_LABELS

    def label(self, j: int, value: Any, fill: Any = "white", ink: str = "black", below: str = "") -> None:
        """Write a value on the point of λ number j. A label with a second line stands out, and covers others."""
        roomy = self._steps[j] >= _STEP_FOR_NUMBERS
        text, zorder = abridged(value, 4 if roomy else 3, mark=""), 3
        size = 8.5 if roomy else 7 * min(1.0, self._steps[j] / 0.3)
        if below:
            text, size, zorder = f"{text}\n{below}", 7.5 if roomy else 7, 6
        box = {"boxstyle": "round,pad=0.15", "facecolor": fill, "edgecolor": style.GREY, "linewidth": 0.5}
        self._text(self.spots[j], text, size, color=ink, bbox=box, gid="value", zorder=zorder)

    def colour(self, values: Sequence[Any], name: str, colours: str, **limits: float) -> None:
        """Show one value per λ as a coloured dot, with a colour bar."""
        xs, ys = zip(*(self.spots[j] for j in range(len(values))), strict=True)
        sizes = [(60 * min(self._steps[j], 0.15) * self._zoom) ** 2 for j in range(len(values))]
        shades = [style.to_float(value) for value in values]
        dots = self.ax.scatter(xs, ys, sizes, shades, cmap=colours, linewidths=0, zorder=2, **limits)  # type: ignore[arg-type]
        self.ax.figure.colorbar(dots, ax=self.ax, label=name, shrink=0.5)

    def ring(self, indices: Sequence[int], meaning: str) -> None:
        """Circle these λ."""
        sizes = [(min(21.0, max(75 * self._steps[j], 9)) * self._zoom) ** 2 for j in indices]
        xs, ys = ([self.spots[j][axis] for j in indices] for axis in (0, 1))
        self.ax.scatter(xs, ys, sizes, facecolors="none", edgecolors="black", zorder=2)
        self.legend[meaning] = Line2D([], [], linestyle="", marker="o", markersize=10, color="black", mfc="none")

    def explain(self, fills: Mapping[str, Any]) -> None:
        """Add a legend entry for each fill of a label."""
        self.legend |= {meaning: Patch(facecolor=fill, edgecolor=style.GREY) for meaning, fill in fills.items()}

    def finish(self, title: str) -> Axes:
        """Add the title and the legend."""
        self.ax.set_title(title, size=11)
        style.legend_below(self.ax, self.legend, ncols=3, fontsize=8, borderaxespad=0)
        return self.ax


def _thinned(axis: Axis, step: float, room: float) -> dict[float, str]:
    """As many of the ticks as fit with this much room each."""
    every = math.ceil(room / step) if len(axis.ticks) > 2 else 1
    return dict(list(axis.ticks.items())[::every])
