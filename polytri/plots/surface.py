"""The pressure-loss surface and its piecewise-linear approximation."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from polytri.errors import InputError
from polytri.exact.numbers import rational, rationals
from polytri.plots import style
from polytri.polyhedra.grids import pipe_segment


def plot_pressure_loss(
    inlet: Iterable[Any], flow: Iterable[Any], friction: Any, ax: Axes | None = None, *, diagonal: str = "main"
) -> Axes:
    """p_out over (p_in, q), with the triangulation of `pipe_segment` on it. `ax` must have projection="3d"."""
    pressures, flows = rationals(inlet, "inlet"), rationals(flow, "flow")
    segment = pipe_segment(pressures, flows, friction, end="outlet", decimals=6, diagonal=diagonal)
    canvas = style.axes(ax, 7, 5.5, "3d")
    if canvas.name != "3d":
        raise InputError('the surface needs three-dimensional axes; make them with projection="3d"')
    p, q = np.meshgrid(*(np.linspace(float(min(line)), float(max(line)), 60) for line in (pressures, flows)))
    exact = np.sqrt(np.maximum(p**2 - float(rational(friction)) * q * abs(q), 0))
    canvas.plot_surface(q, p, exact, color=style.SKY, alpha=0.45, linewidth=0, shade=False, label="true law")
    corners = np.array(
        [(b, a, out) for (a, b), out in zip(product(pressures, flows), segment.pressure, strict=True)], float
    )
    for index, edge in enumerate(segment.subsets(2)):
        canvas.plot(*corners[list(edge)].T, color=style.RED, linewidth=0.9, label=None if index else "approximation")
    canvas.set(xlabel="q", ylabel="$p_{in}$", zlabel="$p_{out}$", title=r"$p_{out}^2 = p_{in}^2 - \mathrm{ff}\,q|q|$")
    canvas.view_init(elev=22, azim=-52)
    canvas.set_box_aspect(None, zoom=0.92)
    canvas.legend(loc="upper right", frameon=False)
    result: Axes = canvas
    return result
