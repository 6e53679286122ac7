"""A junction's grids, with their pressures, a point or a cut on them, as in the paper's Figures 2, 3 and 8."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes

from polytri.errors import InputError
from polytri.exact.numbers import as_list
from polytri.exact.numerals import abridged
from polytri.plots import style
from polytri.plots.grid_sheet import Sheet
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.answer import Separation

_PRESSURE = "pressure at the junction"
_KEPT = ("λ within one cell", style.BLUE)
_BROKEN = ("λ in no single cell", style.RED)
_NOISE = Fraction(1, 10**9)
"""A λ of a float solver that is smaller than this is drawn as 0."""


def _pressures(junction: Junction) -> list[Fraction]:
    return [p for segment in junction.segments for p in segment.pressure]


def plot_junction(junction: Junction, ax: Axes | None = None) -> Axes:
    """Each segment's cells, with the grid points' numbers and their pressures at the junction.

    A grid of boxes is drawn slice by slice. On a very fine grid, colours take the place of the labels.
    """
    sheet = Sheet(junction, ax)
    if sheet.has_room_for_labels:
        for j, pressure in enumerate(_pressures(junction)):
            sheet.label(j, pressure)
        sheet.explain({_PRESSURE: "white"})
    else:
        sheet.colour(_pressures(junction), _PRESSURE, "cividis")
    return sheet.finish("The grids, and their pressures at the junction")


def plot_point(junction: Junction, point: Iterable[Any], ax: Axes | None = None) -> Axes:
    """A vertex or an LP point on its grids. Segments that break the set condition are marked."""
    given = as_list(point, "point")
    noise = _NOISE if any(isinstance(value, float) for value in given) else 0
    x = [value if abs(value) > noise else Fraction(0) for value in junction.vector(given)]
    broken = [
        s
        for s, (segment, block) in enumerate(zip(junction.segments, junction.blocks, strict=True))
        if not segment.admits(j for j, index in enumerate(block) if x[index] > 0)
    ]
    sheet, pressures = Sheet(junction, ax, broken), _pressures(junction)
    if sheet.has_room_for_labels:
        sheet.explain({f"{_PRESSURE}; λ = 0": "white"})
    else:
        sheet.colour(pressures, _PRESSURE, "cividis")
    for s, block in enumerate(junction.blocks):
        meaning, fill = _BROKEN if s in broken else _KEPT
        for j in block:
            if x[j]:
                sheet.label(j, pressures[j], fill, "white", below=f"λ={abridged(x[j], 3, mark='')}")
                sheet.explain({meaning: fill})
            elif sheet.has_room_for_labels:
                sheet.label(j, pressures[j], ink=style.GREY)
    return sheet.finish("The point's λ, below the pressures")


def plot_cut(answer: Separation, ax: Axes | None = None) -> Axes:
    """A cut's coefficients on the grids: blue above 0, orange below. Rings mark the point's positive λ."""
    if answer.status != "cut":
        raise InputError(f"the answer is {answer.status}, so there is no cut to draw; draw the point instead")
    sheet, largest = Sheet(answer.junction, ax), max(map(abs, answer.coefficients)) or Fraction(1)
    shift = int(math.log10(int(largest))) if largest >= 10_000 else 0  # longer labels would overlap
    unit = 10**shift
    if sheet.has_room_for_labels:
        for j, a in enumerate(answer.coefficients):
            shade = colormaps["Blues" if a > 0 else "Oranges"](0.1 + 0.4 * float(abs(a) / largest))
            sheet.label(j, a / unit, shade if a else "white")
        fills = {"coefficient above 0": colormaps["Blues"](0.4), "coefficient below 0": colormaps["Oranges"](0.4)}
        sheet.explain(fills | {"coefficient 0": "white"} if 0 in answer.coefficients else fills)
    else:
        reach = float(largest / unit)
        sheet.colour([a / unit for a in answer.coefficients], "coefficient", "RdBu", vmin=-reach, vmax=reach)
    sheet.ring([j for j, value in enumerate(answer.point) if value > _NOISE], "the point's λ is positive")
    rhs, violation = abridged(answer.rhs / unit, 4, mark=""), abridged(answer.violation / unit, 4, mark="")
    scaled = f", divided by $10^{{{shift}}}$" if shift else ""
    return sheet.finish(f"Cut ({answer.kind}{scaled}): a·λ ≤ {rhs}, violated by {violation}")
