"""Colours, new axes, labels and saving."""

import io
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from polytri.plumbing.files import PICTURES, FilePath, checked_suffix, write_atomically

# From the palette of Okabe and Ito, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9"
GREY, PALE = "#777777", "#F0F0F0"


def new_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches. It is pyplot's, so that a notebook shows it."""
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout="constrained")


def axes(ax: Axes | None, width: float, height: float, projection: str | None = None) -> Any:
    """The given axes, or those of a new figure of this size in inches."""
    return new_figure(width, height).add_subplot(projection=projection) if ax is None else ax


def legend_below(ax: Axes, entries: Mapping[str, Any], drop: float = 0.0, **look: Any) -> None:
    """A legend of these marks, by their meanings. It begins this share of the axes' height below them."""
    ax.legend(entries.values(), entries.keys(), loc="upper center", bbox_to_anchor=(0.5, -drop), frameon=False, **look)


def plain(text: str) -> str:
    """Users' text, kept from being typeset as mathematics."""
    return text.replace("$", r"\$")


def to_float(value: Fraction | float) -> float:
    """The value, held within the range that matplotlib can draw."""
    return float(min(max(value, -1e300), 1e300))


def picture_format(path: FilePath) -> str:
    """png, svg or pdf, by the extension."""
    return checked_suffix(path, PICTURES)[1:]


def save(picture: Axes | Figure, path: FilePath) -> None:
    """Write a picture atomically. The file holds no date, so the same picture gives the same bytes.

    Parameters
    ----------
    picture : matplotlib.axes.Axes or matplotlib.figure.Figure
        What a plotting function has returned. The whole figure is saved.
    path : path
        A .png, .svg or .pdf file.

    Examples
    --------
    >>> import polytri
    >>> save(polytri.plots.plot_network(polytri.example("valley")), "valley.pdf")
    """
    kind, stream = picture_format(path), io.BytesIO()
    undated: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
    figure: Any = picture.figure
    with mpl.rc_context({"svg.hashsalt": "polytri"}):
        figure.savefig(stream, format=kind, dpi=130, metadata=undated[kind])
    write_atomically(path, stream.getvalue())
