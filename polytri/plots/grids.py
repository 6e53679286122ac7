"""The grids of a junction or a system, with their values, a point or a cut on them, as in the paper's figures."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes

from polytri.errors import InputError, unknown
from polytri.exact.numbers import as_list
from polytri.exact.numerals import abridged
from polytri.plots import style
from polytri.plots.grid_sheet import GridSheet
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.system import System

_KEPT = ("λ within one cell", style.BLUE)
_BROKEN = ("λ in no single cell", style.RED)
_NOISE = Fraction(1, 10**9)
"""A λ of a float solver that is smaller than this is drawn as 0."""


class _SheetOfValues(GridSheet):
    """Each grid point has a value: that of the quantity, or else a junction's pressure or the segment's last quantity.

    If there is no room for labels, the values are shown by colour. Otherwise they are for the caller to write.
    """

    def __init__(self, system: System, quantity: str | None, ax: Axes | None, broken: Sequence[int] = ()) -> None:
        names, self.values = [], list[Fraction]()
        for segment in system.segments:
            usual = "pressure" if isinstance(system, Junction) else list(segment.quantities)[-1]
            names.append(quantity if quantity in segment.quantities else usual)
            self.values += segment.quantities[names[-1]]
        if quantity is not None and quantity not in names:
            raise unknown("quantity", quantity, dict.fromkeys(key for s in system.segments for key in s.quantities))
        self.are_pressures = isinstance(system, Junction) and set(names) == {"pressure"}
        self.meaning = "pressure at the junction" if self.are_pressures else "the heading's quantity"
        if not self.are_pressures and len(set(names)) == 1:
            self.meaning = style.plain(names[0])
        super().__init__(system, ax, broken, remarks=None if self.are_pressures else names)
        if not self.has_room_for_labels:
            self.colour(self.values, self.meaning, "cividis")


def plot_junction(junction: System, ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """Each segment's cells, with the grid points' numbers and their pressures at the junction.

    A grid of cuboids is drawn slice by slice. On a very fine grid, colours take the place of the labels.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    quantity : str, optional
        For a system, the quantity to show where a segment has it. By default it is each segment's last one.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import polytri
    >>> ax = plot_junction(polytri.example("pipes"))
    """
    sheet = _SheetOfValues(junction, quantity, ax)
    if sheet.has_room_for_labels:
        for j, value in enumerate(sheet.values):
            sheet.label(j, value)
        sheet.explain({sheet.meaning: "white"})
    return sheet.finish(f"The grids, and their {'pressures at the junction' if sheet.are_pressures else 'values'}")


def plot_point(junction: System, point: Iterable[Any], ax: Axes | None = None, *, quantity: str | None = None) -> Axes:
    """A vertex or an LP point on its grids. Segments that break the set condition are marked.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    point : list of numbers
        One value per λ.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    quantity : str, optional
        For a system, the quantity to show where a segment has it. By default it is each segment's last one.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import polytri
    >>> ax = plot_point(polytri.example("pipes"), polytri.example("pipes-point"))
    """
    given = as_list(point, "point")
    noise = _NOISE if any(isinstance(value, float) for value in given) else 0
    x = [value if abs(value) > noise else Fraction(0) for value in junction.vector(given)]
    broken = [
        s
        for s, (segment, block) in enumerate(zip(junction.segments, junction.blocks, strict=True))
        if not segment.admits(j for j, index in enumerate(block) if x[index] > 0)
    ]
    sheet = _SheetOfValues(junction, quantity, ax, broken)
    if sheet.has_room_for_labels:
        sheet.explain({f"{sheet.meaning}; λ = 0": "white"})
    for s, block in enumerate(junction.blocks):
        meaning, fill = _BROKEN if s in broken else _KEPT
        for j in block:
            if x[j]:
                sheet.label(j, sheet.values[j], fill, "white", below=f"λ={abridged(x[j], 3, mark='')}")
                sheet.explain({meaning: fill})
            elif sheet.has_room_for_labels:
                sheet.label(j, sheet.values[j], ink=style.GREY)
    return sheet.finish(f"The point's λ, below the {'pressures' if sheet.are_pressures else 'values'}")


def plot_cut(answer: Separation, ax: Axes | None = None) -> Axes:
    """A cut's coefficients on the grids: blue above 0, orange below. Rings mark the point's positive λ.

    Parameters
    ----------
    answer : Separation
        One whose status is `cut`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import polytri
    >>> ax = plot_cut(polytri.Separator(polytri.example("pipes")).separate(polytri.example("pipes-point")))
    """
    if answer.status != "cut":
        raise InputError(f"the answer is {answer.status}, so there is no cut to draw; draw the point instead")
    sheet, largest = GridSheet(answer.junction, ax), max(map(abs, answer.coefficients)) or Fraction(1)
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
