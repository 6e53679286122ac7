"""Power against load, from the table of a sweep."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from pathlib import PurePath
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from polytri.errors import InputError
from polytri.model.tolerances import SLACK
from polytri.plots import style

SweepRow = Mapping[str, Any]

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.SKY, "black")
_ON_GRID = "optimal on the grid; --physics true solves the true laws"
_MARKS: dict[str, dict[str, Any]] = {
    "optimal": {"marker": "o", "ms": 4},
    _ON_GRID: {"marker": "s", "ms": 4},
    "unfinished, with its bound": {"marker": "o", "ms": 6, "mfc": "white"},
    "infeasible": {"marker": "x", "ms": 7, "mew": 1.8},
    "no answer": {"marker": "$?$", "ms": 8, "mew": 0.3},
}
_STRIP = 0.04
"""Cases without a power stand in a strip at the top, of this share of the height for each scenario."""


def plot_sweep(table: Any, ax: Axes | None = None, *, objective: str = "power") -> Axes:
    """The power against the load, with a line per scenario.

    Crosses at the top mark the infeasible loads. A band spans the two loads between which a scenario turns infeasible.

    Parameters
    ----------
    table : pandas.DataFrame or list of dict
        The table of `solve_many` or `polytri sweep`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    objective : {"power", "fuel"}
        The word for what the sweep has minimised.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import polytri
    >>> ax = plot_sweep(polytri.solve_many(polytri.example("valley"), loads=[0.8, 1, 2], physics="true", jobs=1))
    """
    scenarios = _by_scenario(table)
    ax = cast(Axes, style.axes(ax, 8, 4.8))
    are_few = len(scenarios) <= len(_COLOURS)
    legend: dict[str, Any] = {}
    colours = cycle(_COLOURS if are_few else _COLOURS[:1])
    for place, (name, rows) in enumerate(scenarios.items()):
        look: dict[str, Any] = {"color": next(colours), "alpha": 1 if are_few else 0.35}
        (line,) = ax.plot([row["load"] for row in rows], list(map(_power, rows)), linewidth=1.5, **look)
        _mark_cases(ax, rows, 1 - _STRIP * (1 + place * are_few), look)
        if are_few:
            legend[style.plain(name + _mark_turns(ax, rows, look["color"]))] = line
    cases = [row for rows in scenarios.values() for row in rows]
    for meaning in sorted(set(map(_meaning, cases)), key=list(_MARKS).index):
        legend[meaning] = Line2D([], [], linestyle="", color=style.GREY, **_MARKS[meaning])
    powers = [power for power in map(_power, cases) if power > 0]
    top = max(powers, default=1.0) / (0.92 - _STRIP * (len(scenarios) if are_few else 1))
    ax.set(xlabel="load (factor on the nomination)", ylabel=f"{objective} (MW)", ylim=(-0.03 * top, top))
    among = "" if are_few else f" in {len(scenarios):,} scenarios"
    ax.set_title(f"Least compressor {objective}{among}", fontsize=11)
    style.legend_below(ax, legend, drop=0.14, ncols=2, fontsize=9)
    return ax


def _by_scenario(table: Any) -> dict[str, list[SweepRow]]:
    """The rows of each scenario by rising load, under its file's name if that tells it from the others."""
    rows: Sequence[SweepRow] = table.to_dict("records") if hasattr(table, "columns") else table
    needed = ("scenario", "load", "status", "objective", "bound")
    if not (isinstance(rows, Sequence) and rows and all(key in rows[0] for key in needed)):
        raise InputError(f"plot_sweep needs rows with {', '.join(needed)}; give it the table of solve_many")
    found: dict[str, list[SweepRow]] = {}
    for row in rows:
        found.setdefault(str(row["scenario"]), []).append(row)
    short = [PurePath(name).stem if name.lower().endswith(".scn") else name for name in found]
    names = short if len(set(short)) == len(found) else list(found)
    return {name: sorted(own, key=lambda row: row["load"]) for name, own in zip(names, found.values(), strict=True)}


def _power(row: SweepRow) -> float:
    """NaN, which breaks the line, if the case has no state."""
    return math.nan if row["objective"] is None else float(row["objective"])


def _meaning(row: SweepRow) -> str:
    if row["status"] == "optimal" and (row.get("max_pressure_error") or 0) > SLACK:
        return _ON_GRID
    if row["status"] in _MARKS:
        return str(row["status"])
    return "no answer" if math.isnan(_power(row)) else "unfinished, with its bound"


def _mark_cases(ax: Axes, rows: Sequence[SweepRow], strip: float, look: Mapping[str, Any]) -> None:
    """Put each case's marker at its power, or at the height `strip` of the axes."""
    for meaning in sorted(set(map(_meaning, rows))):
        own = [row for row in rows if _meaning(row) == meaning]
        loads, powers, marks = [row["load"] for row in own], list(map(_power, own)), {**look, **_MARKS[meaning]}
        if math.isnan(powers[0]):
            ax.plot(loads, [strip] * len(own), linestyle="", transform=ax.get_xaxis_transform(), **marks)
            continue
        if meaning not in ("optimal", _ON_GRID):
            ax.vlines(loads, [row["bound"] for row in own], powers, linewidth=1, **look)
        ax.plot(loads, powers, linestyle="", **marks)


def _mark_turns(ax: Axes, rows: Sequence[SweepRow], colour: str) -> str:
    """Shade between neighbouring loads of which one has a state and the other is infeasible, and say where."""
    decided = [row for row in rows if _meaning(row) != "no answer"]
    turns = []
    for low, high in pairwise(decided):
        if (low["status"] == "infeasible") != (high["status"] == "infeasible"):
            ax.axvspan(low["load"], high["load"], color=colour, alpha=0.13, linewidth=0)
            word = "infeasible" if high["status"] == "infeasible" else "feasible"
            turns.append(f"{word} between {low['load']:g} and {high['load']:g}")
    return f":\nturns {', '.join(turns)}" if turns else ""
