"""How to solve."""

import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from polytri.errors import InputError, brief, unknown
from polytri.exact.numbers import as_list, real_number, whole_number
from polytri.model.tolerances import SLACK
from polytri.polyhedra.grids import DIAGONALS
from polytri.polyhedra.separation.separator import METHODS as EXACT_CUT_METHODS

METHODS = ("binary", "log", "relaxed", "cuts", "hull", "branch", "branch-cut", "minlp")
"""`polytri.mip.methods` explains each but the last."""

RELAXATIONS = ("relaxed", "cuts", "hull")
CUT_METHODS = (*EXACT_CUT_METHODS, "hall")
PHYSICS = ("grid", "true")
OBJECTIVES = ("power", "fuel")
FLOW_ROWS = ("auto", "always", "never")
CUT_ROUNDS = ("limited", "exhaustive")
JUNCTION_KINDS = ("pipe-pipe", "compressor", "multiway", "other")

GRID_SETTINGS = ("pipe_grid", "rays", "compressor_grid", "diagonal", "tighten")
"""Those that lay the grids."""

Public = TypeVar("Public", bound=Callable[..., Any])

_CUBOID_GRID = (3, 3, 7)
_RATIO_GRID = (2, 6, 5)
_MOST_GRID_POINTS = 100_000
_MINLP_GAP = 1e-4
_BOX_SEARCH_GAP = 0.005


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `solve`. `takes_settings` copies these entries into the functions that accept them.

    Parameters
    ----------
    method : str
        How a pipe's λ are kept in one triangle of its grid: by a binary per triangle (`binary`), by logarithmically
        many (`log`), or by branching on sets of λ (`branch`, and with junction cuts `branch-cut`). The relaxations drop
        that condition, and put in its place nothing (`relaxed`), junction cuts (`cuts`) or each junction's convex hull
        (`hull`). `minlp` has no grid, and hands the true laws to SCIP.
    pipe_grid : (int, int)
        The numbers of grid lines for a pipe's inlet pressure and its flow.
    rays : int, optional
        So many rays per pipe, in place of `pipe_grid`. Stations then get grids over the pressure ratio.
    compressor_grid : (int, int, int), optional
        The numbers of grid lines for a station's inlet pressure, outlet pressure and flow, by default (3, 3, 7). With
        `rays` the second is for the ratio, and the default is (2, 6, 5).
    diagonal : {"union-jack", "main", "anti"}
        How the rectangles of a pipe's grid are cut into triangles: alternately, or all by the same diagonal.
    tighten : bool
        Derive tighter bounds first, and lay the grids over what remains.
    physics : {"grid", "true"}, optional
        `true` for a state that obeys the nonlinear laws, or `grid` for the laws interpolated on the grids.
    objective : {"power", "fuel"}
        What is minimised: the power at the shafts, or the fuel of the drives, which needs machines.
    tolerance : float, optional
        Any number of bar here means `physics="true"`. Its value plays no part.
    gap : float, optional
        The relative gap at which to stop: by default 0.005 in the true physics, 0.0001 for `minlp`, and 0 on a grid.
    time_limit : float, optional
        In seconds. At the limit you get the best state so far, and the bound. `solve` gives a day two minutes unless
        this or `gap` is given.
    cut_method : {"deepest", "facet", "lifted", "hall"}
        The kind of junction cut: one of `Separator.separate`, or Hall's inequalities, which are cheap but may miss a
        point.
    cut_junctions : tuple of str
        The kinds of junction that give cuts.
    cut_rounds : {"limited", "exhaustive"}
        With `exhaustive`, the method `cuts` separates at every LP until no cut is violated, as in the paper.
    flow_row : {"auto", "always", "never"}
        Whether junctions get the flow row where it is valid. With `auto` they do if their vertices are cheap to list.
    energy_cut : bool, optional
        In the true physics, whether to add the energy cut. By default the box search does, and `minlp` does not.
    presolve : bool
        Whether SCIP presolves.
    solver_cuts : bool
        Whether SCIP's own separators are on. They slow every piecewise-linear method here, and gain `minlp` little or
        nothing.
    scip_parameters : dict
        SCIP's parameters by name, which are applied last.
    progress : function, optional
        It is called with a line of text every few seconds.
    """

    method: str = "branch-cut"
    pipe_grid: tuple[int, int] = (4, 10)
    rays: int | None = None
    compressor_grid: tuple[int, int, int] | None = None
    diagonal: str = "union-jack"
    tighten: bool = True
    physics: str | None = None
    objective: str = "power"
    tolerance: float | None = None
    gap: float | None = None
    time_limit: float | None = None
    cut_method: str = "deepest"
    cut_junctions: tuple[str, ...] = JUNCTION_KINDS
    cut_rounds: str = "limited"
    flow_row: str = "auto"
    energy_cut: bool | None = None
    presolve: bool = True
    solver_cuts: bool = False
    scip_parameters: Mapping[str, Any] = field(default_factory=dict)
    progress: Callable[[str], None] | None = None

    def __post_init__(self) -> None:
        self._convert_to_plain_types()
        self._check_names()
        if self.tolerance is not None and self.tolerance < SLACK:
            raise InputError(f"the tolerance is {self.tolerance}; give {SLACK:.5f} bar or more, or --physics true")
        if self.physics == "grid" and self.is_true_physics:
            raise InputError("minlp and a tolerance both mean the true physics; leave out --physics grid")
        if self.is_true_physics and self.method in RELAXATIONS:
            raise InputError(f"the method {self.method} is a relaxation, and cannot meet the true laws; leave it out")
        if self.rays is not None and 2 * self.rays > _MOST_GRID_POINTS:
            raise InputError(f"{self.rays:,} rays have over {_MOST_GRID_POINTS:,} points; use --physics true instead")
        if self.time_limit is not None and self.time_limit < 0:
            raise InputError(f"the time limit is {self.time_limit}; give a number of seconds, 0 or more")

    @property
    def is_true_physics(self) -> bool:
        """Whether the nonlinear laws are solved, by the box search or by `minlp`."""
        return self.physics == "true" or self.tolerance is not None or self.method == "minlp"

    @property
    def true_gap(self) -> float:
        """`gap`, or its default in the true physics."""
        if self.gap is not None:
            return self.gap
        return _MINLP_GAP if self.method == "minlp" else _BOX_SEARCH_GAP

    def without_effect(self, given: Mapping[str, Any]) -> list[str]:
        """A sentence for each of the given settings that the chosen mode does not look at."""
        on_grid = not self.is_true_physics
        uses_scip = on_grid or self.method == "minlp"
        has_effect = {
            **dict.fromkeys(("pipe_grid", "rays", "compressor_grid", "diagonal", "presolve"), on_grid),
            **dict.fromkeys(("cut_junctions", "flow_row"), on_grid and self.method in ("cuts", "hull", "branch-cut")),
            "cut_method": on_grid and self.method in ("cuts", "branch-cut"),
            "cut_rounds": self.method == "cuts",
            "energy_cut": not on_grid,
            **dict.fromkeys(("method", "solver_cuts", "scip_parameters"), uses_scip),
        }
        mode = f"with the method {self.method}" if uses_scip else "in the true physics"
        unused = [name for name, value in given.items() if value is not None and not has_effect.get(name, True)]
        return [f"{_spelt(name)} has no effect {mode}" for name in unused]

    @property
    def station_grid(self) -> tuple[int, int, int]:
        """`compressor_grid`, or its default."""
        return self.compressor_grid or (_CUBOID_GRID if self.rays is None else _RATIO_GRID)

    def _convert_to_plain_types(self) -> None:
        """Replace numpy's numbers and arrays by Python's own."""
        plain = vars(self)  # through which a frozen dataclass can be changed
        plain["pipe_grid"] = _grid("pipe", self.pipe_grid, 2)
        plain["cut_junctions"] = tuple(self.cut_junctions)
        plain["scip_parameters"] = {
            name: value.item() if hasattr(value, "item") else value for name, value in self.scip_parameters.items()
        }
        if self.compressor_grid is not None:
            plain["compressor_grid"] = _grid("compressor", self.compressor_grid, 3)
        if self.physics is True:  # type: ignore[comparison-overlap]
            plain["physics"] = "true"
        if self.rays is not None:
            plain["rays"] = whole_number(self.rays, "the number of rays", least=2)
        if self.tolerance is not None:
            plain["tolerance"] = real_number(self.tolerance, "the tolerance")
        if self.gap is not None:
            plain["gap"] = real_number(self.gap, "the gap", least=0)
        if self.time_limit is not None:
            plain["time_limit"] = real_number(self.time_limit, "the time limit")

    def _check_names(self) -> None:
        for kind, values, choices in (
            ("method", [self.method], METHODS),
            ("physics", [self.physics or "grid"], PHYSICS),
            ("objective", [self.objective], OBJECTIVES),
            ("cut method", [self.cut_method], CUT_METHODS),
            ("cut_rounds", [self.cut_rounds], CUT_ROUNDS),
            ("diagonal", [self.diagonal], DIAGONALS),
            ("flow_row", [self.flow_row], FLOW_ROWS),
            ("junction kind", self.cut_junctions, JUNCTION_KINDS),
        ):
            for value in values:
                if value not in choices:
                    raise unknown(kind, value, choices)


SETTINGS = tuple(setting.name for setting in fields(Settings))


def takes_settings(names: Sequence[str], **defaults: Any) -> Callable[[Public], Public]:
    """A decorator that shows these settings as keywords of a function that collects them in `**settings`.

    Only its signature and its docstring change, so the function still sees which settings were given. In the
    docstring, their entries take the place of the line `{settings}`. The signature has the usual defaults, or these
    `defaults`.
    """
    usual = vars(Settings()) | defaults
    types = {setting.name: setting.type for setting in fields(Settings)}
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=usual[name], annotation=types[name])
        for name in names
    ]
    entries = re.findall(r"^((\w+) : .*(?:\n    .*)+)", inspect.getdoc(Settings) or "", re.MULTILINE)
    described = "\n".join(entry for entry, name in entries if name in names)

    def decorate(function: Public) -> Public:
        signature, docstring = inspect.signature(function), inspect.getdoc(function) or ""
        *own, collector = signature.parameters.values()
        vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords, collector])
        function.__doc__ = docstring.replace("{settings}", described)
        return function

    return decorate


def _spelt(setting: str) -> str:
    """The keyword, and the command's option if there is one."""
    special = {"presolve": "no-presolve", "cut_junctions": "", "scip_parameters": ""}
    option = special.get(setting, setting.replace("_", "-"))
    return f"{setting} (--{option})" if option else setting


def _grid(kind: str, given: object, axes: int) -> tuple[int, ...]:
    """The numbers of grid lines."""
    try:
        sizes = tuple(whole_number(size, "a size", least=2) for size in as_list(given, "the grid"))
    except InputError:
        sizes = ()
    if len(sizes) != axes:
        raise InputError(f"the {kind} grid is {brief(given)}; give {axes} whole numbers, each 2 or more")
    if math.prod(sizes) > _MOST_GRID_POINTS:
        raise InputError(f"the {kind} grid has over {_MOST_GRID_POINTS:,} points; use --physics true instead")
    return sizes
