"""A junction's segments side by side, as in the paper's Figures 2, 3 and 8."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from polytri.errors import InputError
from polytri.plots import style
from polytri.plots.geometry import XY, outline, places
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.answer import Separation

_GAP = 1.4
_WIDEST = 26


class _Sheet:
    """The cells, drawn; `spots` holds the position of each λ."""

    def __init__(self, junction: Junction, ax: Axes | None, remarks: Mapping[int, str]) -> None:
        self.spots: list[XY] = []
        headings, left = [], 0.0
        for segment in junction.segments:
            local = places(segment)
            width = max(x for x, _ in local)
            self.spots += [(left + x, y) for x, y in local]
            headings.append(left + width / 2)
            left += width + _GAP
        width, height = left - _GAP + 1.6, max(y for _, y in self.spots) + 1.7
        scale = min(max(0.62, 6 / max(width, height)), _WIDEST / max(width, height), 1.1)
        self.ax: Axes = style.axes(ax, max(width * scale, 4.5), height * scale + 0.5)
        inches = self.ax.get_window_extent().size / self.ax.figure.dpi
        self.font = min(10.0, 16 * min(inches[0] / width, inches[1] / height))
        for s, (segment, block) in enumerate(zip(junction.segments, junction.blocks, strict=True)):
            cells = [outline(self.spots[block[j]] for j in cell) for cell in segment.cells]
            edge = style.RED if s in remarks else style.GREY
            self.ax.add_collection(PolyCollection(cells, facecolors="#0000000d", edgecolors=edge, linewidths=0.8))
            heading = (
                f"{style.plain(junction.layout.names[s])} ({'ingoing' if s < len(junction.ingoing) else 'outgoing'})"
            )
            colour = style.RED if s in remarks else "black"
            self.ax.text(headings[s], -0.5, heading + remarks.get(s, ""), ha="center", va="top", color=colour, size=10)
        self.ax.set(xlim=(-0.8, width - 0.8), ylim=(-1.2, height - 1.2), aspect="equal")
        self.ax.set_axis_off()

    def label(self, j: int, text: str, fill: Any = "white", ink: str = "black") -> None:
        box = {"boxstyle": "round,pad=0.2", "facecolor": fill, "edgecolor": style.GREY, "linewidth": 0.5}
        self.ax.text(*self.spots[j], text, ha="center", va="center", size=self.font, color=ink, bbox=box)


def _pressures(junction: Junction) -> list[str]:
    return [style.short(p) for segment in junction.segments for p in segment.pressure]


def plot_junction(junction: Junction, ax: Axes | None = None) -> Axes:
    """Each segment's cells, with the grid points' pressures at the junction."""
    sheet = _Sheet(junction, ax, {})
    for j, text in enumerate(_pressures(junction)):
        sheet.label(j, text)
    sheet.ax.set_title("Pressures at the junction")
    return sheet.ax


def plot_point(junction: Junction, point: Iterable[Any], ax: Axes | None = None) -> Axes:
    """A vertex or an LP point on its grids. Segments that break the set condition are marked."""
    x = junction.vector(point)
    broken = {
        s: "\nbreaks the set condition"
        for s, (segment, block) in enumerate(zip(junction.segments, junction.blocks, strict=True))
        if not segment.admits(j for j, index in enumerate(block) if x[index] > 0)
    }
    sheet, pressures = _Sheet(junction, ax, broken), _pressures(junction)
    for s, block in enumerate(junction.blocks):
        for j in block:
            if x[j]:
                sheet.label(
                    j, f"{pressures[j]}\nλ={style.short(x[j])}", style.RED if s in broken else style.BLUE, "white"
                )
            else:
                sheet.label(j, pressures[j], ink=style.GREY)
    sheet.ax.set_title("Pressures, and the point's λ")
    return sheet.ax


def plot_cut(answer: Separation, ax: Axes | None = None) -> Axes:
    """A cut's coefficients on the grids: blue above 0, orange below. Rings mark the point's positive λ."""
    if answer.status != "cut":
        raise InputError(f"the answer is {answer.status}, so there is no cut to draw; draw the point instead")
    sheet, largest = _Sheet(answer.junction, ax, {}), max(map(abs, answer.coefficients)) or 1
    shift = int(math.log10(int(largest))) if largest >= 10_000 else 0  # longer labels would overlap
    unit = 10**shift
    for j, a in enumerate(answer.coefficients):
        sheet.label(
            j,
            style.short(a / unit),
            colormaps["Blues" if a > 0 else "Oranges"](0.5 * float(abs(a) / largest)) if a else "white",
        )
    rings = [spot for spot, value in zip(sheet.spots, answer.point, strict=True) if value > 0]
    sheet.ax.scatter(
        [x for x, _ in rings], [y for _, y in rings], s=(3.4 * sheet.font) ** 2, facecolors="none", edgecolors="black"
    )
    rhs, violation = style.short(answer.rhs / unit), style.short(answer.violation / unit)
    scaled = f", divided by $10^{{{shift}}}$" if shift else ""
    sheet.ax.set_title(f"Cut ({answer.kind}{scaled}): a·λ ≤ {rhs}, violated by {violation}")
    return sheet.ax
