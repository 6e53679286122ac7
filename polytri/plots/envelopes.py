"""Why an inequality is valid, and where it is tight. `polyhedra.envelopes` has the mathematics."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from polytri.errors import InputError, brief, naming
from polytri.exact.numbers import rational
from polytri.plots import style
from polytri.plots.panels import shared_legend, stacked_panels
from polytri.polyhedra.envelopes import Envelopes, UpperEnvelope
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.special_case import as_plain_junction
from polytri.polyhedra.system import System

_SHARES = np.linspace(0, 1, 33)
"""Where an envelope is drawn between two grid pressures."""

_MOST_SEGMENTS = 12
_MOST_LAMBDAS = 2000


def plot_envelopes(junction: System, inequality: Any, ax: Axes | None = None) -> Axes:
    """Show why an inequality is valid for a junction, and where it is tight.

    One panel per segment shows its grid points at (pressure, coefficient), the edges of its cells and their upper
    envelope. The last panel shows the sum of the envelopes. The inequality is valid exactly if that stays at or below
    the right side, and its tight vertices are where the two touch.

    Parameters
    ----------
    junction : Junction or System
        A junction without the flow row, or a system whose segments share just one quantity.
    inequality : Separation, Constraint or tuple
        A cut, a facet or a pair (coefficients, rhs).
    ax : matplotlib.axes.Axes, optional
        The place to divide among the panels. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The last panel.

    Examples
    --------
    >>> import polytri
    >>> junction = polytri.example("pipes")
    >>> ax = plot_envelopes(junction, polytri.named_inequalities(junction, "range")[-1])
    """
    system, junction = junction, check_drawable(junction)
    coefficients, rhs = _read(junction, inequality)
    power = _power_of_ten(max(map(abs, (*coefficients, rhs))))
    unit = Fraction(10) ** power
    coefficients, rhs = [value / unit for value in coefficients], rhs / unit
    envelopes = Envelopes(junction, coefficients)
    curves = [_curve(envelope, envelopes.levels) for envelope in envelopes.segments]
    pressures = _pressures(envelopes.levels)

    panels = stacked_panels(ax, len(curves) + 1, 7, 1.9)
    *upper, total = panels
    scaled = f" / $10^{{{power}}}$" if power else ""
    for panel, name, envelope, curve in zip(upper, junction.layout.names, envelopes.segments, curves, strict=True):
        _draw_segment(panel, envelope, pressures, curve)
        panel.set_ylabel(f"{style.plain(name)}\ncoefficient{scaled}")
        panel.sharex(total)
        panel.tick_params(labelbottom=False)
    total.plot(pressures, np.sum(curves, axis=0), color=style.GREEN, linewidth=2, label="sum of the envelopes")
    total.axhline(float(rhs), color="black", linestyle="--", linewidth=1, label="right side")
    margin = float(max(map(abs, coefficients))) / 50  # so that a constant sum is not magnified to its rounding noise
    total.update_datalim([(pressures[0], float(rhs) - margin), (pressures[0], float(rhs) + margin)])
    total.autoscale_view()
    total.set(xlabel=_shared_name(system, junction), ylabel=f"a·λ{scaled}")

    tight, violated = envelopes.tight(rhs), envelopes.violated(rhs)
    _mark(panels, envelopes, tight, marker="o", color=style.ORANGE, label="tight vertices")
    _mark(panels, envelopes, violated, marker="X", color=style.RED, label="violating points of P")
    if isinstance(inequality, Separation):
        _draw_point(panels, junction, coefficients, inequality.point)
    panels[0].set_title(_verdict(len(tight), len(violated)))
    shared_legend(panels)
    return total


def check_drawable(system: System) -> Junction:
    """The system as a junction, or an error if its envelopes cannot be drawn."""
    if not isinstance(system, System):
        raise InputError(f"the junction is {brief(system)}; give a Junction, and then the inequality")
    junction = as_plain_junction(system)
    if junction is None:
        raise InputError(
            "envelopes show one shared quantity, and say nothing about the flow row or further links; "
            "leave those out, or draw a projection"
        )
    if len(junction.segments) > _MOST_SEGMENTS or junction.size > _MOST_LAMBDAS:
        raise InputError(f"envelopes are drawn for up to {_MOST_SEGMENTS} segments and {_MOST_LAMBDAS:,} λ; give fewer")
    if any(abs(pressure) > 1e300 for segment in junction.segments for pressure in segment.pressure):
        raise InputError("the pressures are too large to draw; rescale them")
    return junction


def _shared_name(system: System, junction: Junction) -> str:
    """What the system calls the junction's pressure."""
    if system is junction:
        return "pressure"
    last = system.segments[-1]
    names = (f"{last.name}.{key}" for key, values in last.values.items() if values == junction.segments[-1].pressure)
    return style.plain(next(names, "shared quantity"))


def _read(junction: Junction, inequality: Any) -> tuple[Sequence[Fraction], Fraction]:
    if isinstance(inequality, Separation) and inequality.status != "cut":
        raise InputError(f"the answer is {inequality.status}, so there is no cut to draw; draw the point instead")
    if hasattr(inequality, "coefficients"):
        inequality = inequality.coefficients, inequality.rhs
    if not (isinstance(inequality, tuple | list) and len(inequality) == 2):
        raise InputError(f"the inequality is {brief(inequality)}; give a cut, a facet or a pair (coefficients, rhs)")
    coefficients = junction.vector(inequality[0], "the inequality")
    with naming("the right side"):
        return coefficients, rational(inequality[1])


def _power_of_ten(largest: Fraction) -> int:
    """The power of ten by which numbers up to this one are divided, to keep the axes' labels short."""
    if largest == 0 or Fraction(1, 100) < largest < 10_000:
        return 0
    return math.floor(math.log10(largest.numerator) - math.log10(largest.denominator))


def _pressures(levels: Sequence[Fraction]) -> Any:
    """Each grid pressure, and between two of them the samples."""
    parts: list[Any] = [[float(levels[0])]]
    for left, right in pairwise(levels):
        parts += [float(left) + _SHARES * float(right - left), [float(right)]]
    return np.concatenate(parts)


def _curve(envelope: UpperEnvelope, levels: Sequence[Fraction]) -> Any:
    """The envelope at `_pressures`. It is NaN, and so not drawn, where the segment has no point."""
    parts: list[Any] = [[envelope.at(levels[0])]]
    for left, right in pairwise(levels):
        lines = [float(start) + _SHARES * float(end - start) for start, end in envelope.lines_over(left, right)]
        parts += [np.max(lines, axis=0) if lines else _SHARES * math.nan, [envelope.at(right)]]
    return np.concatenate(parts).astype(float)  # None becomes NaN


def _draw_segment(panel: Axes, envelope: UpperEnvelope, pressures: Any, curve: Any) -> None:
    edges = [np.array(edge, float) for edge in envelope.edges]
    panel.add_collection(LineCollection(edges, colors=style.GREY, linewidths=0.6, label="edges of the cells"))
    panel.plot(pressures, curve, color=style.BLUE, linewidth=2, label="upper envelope")
    panel.plot(*np.array(envelope.spots, float).T, ".", color="black", zorder=4, label="grid points")


def _mark(panels: list[Axes], envelopes: Envelopes, levels: list[Fraction], **look: Any) -> None:
    """Mark the envelopes and their sum at these pressures."""
    if not levels:
        return
    heights = np.array([[*envelopes.values[level], sum(envelopes.values[level])] for level in levels], float)
    for panel, height in zip(panels, heights.T, strict=True):
        panel.plot(np.array(levels, float), height, linestyle="", markersize=8, zorder=3, **look)


def _draw_point(
    panels: list[Axes], junction: Junction, coefficients: Sequence[Fraction], point: Sequence[Fraction]
) -> None:
    """The point that is cut off: each segment's pressure and part of a·λ, and then the whole of a·λ."""
    pressures = [pressure for segment in junction.segments for pressure in segment.pressure]
    spots: list[tuple[Any, Any]] = [
        (sum(pressures[j] * point[j] for j in block), sum(coefficients[j] * point[j] for j in block))
        for block in junction.blocks
    ]
    spots.append((spots[0][0], sum(value for _, value in spots)))
    if any(abs(number) > 1e300 for spot in spots for number in spot):
        return
    for panel, spot in zip(panels, spots, strict=True):
        panel.plot(*map(float, spot), "*", color=style.RED, markersize=13, zorder=5, label="the point that is cut off")


def _verdict(tight: int, violated: int) -> str:
    if violated:
        return f"Not valid: the sum exceeds the right side at {violated} of the levels"
    if not tight:
        return "Valid, and tight at no vertex"
    return f"Valid, with tight vertices at {tight} of the levels"
