"""Pictures that consist of several panels."""

from typing import Any

from matplotlib.axes import Axes
from mpl_toolkits.axes_grid1 import make_axes_locatable  # type: ignore[import-untyped]

from polytri.plots import style


def stacked_panels(ax: Axes | None, count: int, width: float, height: float) -> list[Axes]:
    """Panels from top to bottom, each this many inches high in a new figure. Given axes become the last of them."""
    if ax is not None:
        divider = make_axes_locatable(ax)
        above = [divider.append_axes("top", size="100%", pad=0.5) for _ in range(count - 1)]
        return [*reversed(above), ax]
    figure = style.new_figure(width, count * height + 0.6)
    return list(figure.subplots(count, 1, squeeze=False)[:, 0])


def shared_legend(panels: list[Axes]) -> None:
    """One legend for the marks of all panels, below the last."""
    entries: dict[str, Any] = {}
    for panel in panels:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        style.legend_below(panels[-1], entries, ncols=3, fontsize=9, borderaxespad=3.8)
