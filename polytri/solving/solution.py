"""The result of a solve."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, unknown
from polytri.gas.checking.check import Check, check_state
from polytri.gas.checking.machines import OperatingPoint
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.data.objectives import minimises_fuel
from polytri.gas.days.schedule import Schedule
from polytri.gas.stating.bounds import file_bounds
from polytri.piecewise.junctions import build_junction, checked_node
from polytri.piecewise.tables import ArcTable
from polytri.plumbing.clock import Milestone
from polytri.plumbing.markup import html_table, text_table
from polytri.polyhedra.junction import Junction
from polytri.settings import RELAXATIONS

if TYPE_CHECKING:
    import pandas as pd

_ARC_COLUMNS = (
    *("arc", "kind", "from", "to", "state", "flow", "pressure_from", "pressure_to"),
    *("pressure_error", "power", "flow_error"),
)
COLUMNS = {
    "arcs": _ARC_COLUMNS,
    "nodes": ("node", "kind", "pressure", "pressure_min", "pressure_max", "imbalance"),
    "machines": ("station", *OperatingPoint._fields),
}
"""The columns of each table."""

_ROUGH_BAR = 0.1
"""A state that misses a law by more than this gets a warning."""

_ROUGH_SHARE = 0.05
"""So does one whose flow error is over this share of the throughput, or whose power is off by this share."""

IDLE_MW = 5e-5
"""A station that takes less is idle. This is the least power that a table prints as more than 0."""

_REMEDY = "the laws were interpolated on a grid; --physics true solves the true ones"
_NEGLIGIBLE_MW = 0.01
_MOST_REASONS_SHOWN = 40
_READINGS = {"inside": "inside the control valves' losses", "nodes": "at the control valves' nodes"}


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution:
    """The result of `solve`: the best state found, in floats, and its check against the true physics.

    Without a state, `objective` and `check` are None and the mappings are empty. Print it for a report.

    Attributes
    ----------
    network, method
        What was solved, and by which method.
    status : str
        `optimal`, `infeasible`, `time_limit`, `interrupted`, or `limit` if anything else kept it from being optimal. It
        speaks of the model that was solved: see `physics` and `is_relaxation`.
    physics : {"grid", "true"}
        `true` if the nonlinear laws were solved, and `grid` if their interpolation was.
    objective, bound, root_bound : float or None
        The state's cost, a lower bound on the optimum, and the bound before any branching. They are in MW of power, or
        of fuel if that was minimised.
    seconds, nodes
        The time taken, and the nodes or the boxes of the search.
    solver_cuts, user_cuts, cut_nonzeros : int
        The numbers of SCIP's cuts, of our junction cuts, and of the nonzero coefficients in all of ours.
    cuts : tuple
        The junction cuts that were added, each with its `node`, `junction`, `coefficients` and `rhs`.
    pressure, flow, state : dict
        Each node's pressure in bar, each arc's flow in kg/s, and the mode of each arc that has more than one. For a
        day, `schedule` has them hour by hour.
    weights, tables : dict
        On a grid, each arc's λ, and the grid points and cells that they refer to. Use `junction` and `point`.
    triangle_violation : dict
        For each pipe, the weight of its λ outside the best cell, which is 0 if the triangle condition holds.
    broken_pipes : tuple of str
        The pipes whose λ break the triangle condition.
    check : Check or None
        What the state misses of the true laws, and the power that it truly takes.
    conflict, conflict_reasons : tuple of str
        For an infeasible network, the names of nodes and arcs whose bounds cannot hold together, if found in time; and
        for each a sentence that says what it demands.
    notes : tuple of str
        Remarks on how the answer was found, and on its limits.
    history : tuple of Milestone
        How the search went: (seconds, best, bound), whenever the best power fell or the bound rose notably.

    Examples
    --------
    >>> import polytri
    >>> solution = polytri.solve(polytri.example("valley"), physics="true")
    >>> solution.status, round(solution.objective, 1), round(solution.pressure["city"], 1), solution.state["west"]
    ('optimal', 5.8, 50.0, 'active')
    """

    network: Network
    method: str
    status: str
    physics: str = "grid"
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    seconds: float = 0.0
    nodes: int = 0
    solver_cuts: int = 0
    user_cuts: int = 0
    cut_nonzeros: int = 0
    cuts: tuple[Any, ...] = ()
    pressure: Mapping[str, float] = field(default_factory=dict)
    flow: Mapping[str, float] = field(default_factory=dict)
    state: Mapping[str, str] = field(default_factory=dict)
    weights: Mapping[str, Sequence[float]] = field(default_factory=dict)
    tables: Mapping[str, ArcTable] = field(default_factory=dict, compare=False)
    triangle_violation: Mapping[str, float] = field(default_factory=dict)
    broken_pipes: tuple[str, ...] = ()
    check: Check | None = None
    conflict: tuple[str, ...] = ()
    conflict_reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    history: tuple[Milestone, ...] = ()

    @property
    def is_relaxation(self) -> bool:
        """If so, `objective` only bounds the piecewise-linear optimum from below."""
        return self.method in RELAXATIONS and self.physics == "grid"

    @property
    def cost_unit(self) -> str:
        """The unit of `objective` and `bound`, in words."""
        unit = self.network.traits.cost_unit
        return unit.replace("MW", "MW of fuel") if minimises_fuel(self.network) else unit

    @property
    def outcome(self) -> str:
        """The `status` in words that say what was solved, such as "optimal on the grid"."""
        if self.status == "optimal" and self.physics == "grid":
            return "optimal on the grid"
        return self.status

    @property
    def caveat(self) -> str | None:
        """For a state that comes from a grid, a sentence that says so and names the remedy; None for any other."""
        return _REMEDY if self.check and self.physics == "grid" else None

    @property
    def shown_state(self) -> dict[str, str]:
        """`state` as tables and pictures show it: a station that is active but takes no power is `idle`."""
        power = self.check.power if self.check else {}
        idle = [name for name in power if self.state.get(name) == "active" and power[name] < IDLE_MW]
        return {**self.state, **dict.fromkeys(idle, "idle")}

    @property
    def _solver_name(self) -> str:
        """What solved it. In the true physics that is the box search, whichever method for grids was named."""
        return "box search" if self.physics == "true" and self.method != "minlp" else self.method

    @property
    def max_pressure_error(self) -> float | None:
        """The most, in bar, by which an arc misses its true law."""
        return self.check.max_pressure_error if self.check else None

    @property
    def max_flow_error(self) -> float | None:
        """The most, in kg/s, by which an arc's flow differs from the one that its end pressures drive."""
        return self.check.max_flow_error if self.check else None

    @property
    def true_objective(self) -> float | None:
        """The MW of power, or of fuel if that was minimised, that these pressures and flows truly take."""
        return self.check.true_objective if self.check else None

    @cached_property
    def schedule(self) -> Schedule | None:
        """For a network from `over_time` that has a state: that state step by step, in true units. Otherwise None."""
        if self.check is None:
            return None
        return self.network.schedule(snapshot_of(self), self.check.power)

    @property
    def warning(self) -> str | None:
        """A sentence for a state that misses the true laws by much, with the remedy; None for any other."""
        miss = self._large_miss()
        return miss and f"this state misses the true laws by {miss}; solve with --physics true for one that holds"

    def _large_miss(self) -> str | None:
        if self.check is None or self.objective is None:
            return None
        if self.check.max_pressure_error > _ROUGH_BAR:
            return f"{self.check.max_pressure_error:.2g} bar"
        power_error = abs(self.objective - self.check.true_objective)
        if power_error > max(_ROUGH_SHARE * self.objective, _NEGLIGIBLE_MW):
            return f"{power_error:.2g} MW"
        if self.tables and self.check.max_flow_error > _ROUGH_SHARE * self.network.throughput > 0:
            return f"{self.check.max_flow_error:.3g} kg/s"
        return None

    def junction(self, node: str, flow_balance: bool = False) -> Junction:
        """The junction of the solved piecewise-linear model at a node, exactly.

        Parameters
        ----------
        node : str
            The node's name.
        flow_balance : bool
            Whether to add the flow row. It does not hold where the supply is a range, and is refused there.

        Returns
        -------
        Junction
            It has one segment per arc at the node.

        Examples
        --------
        >>> import polytri
        >>> polytri.solve(method="relaxed", tighten=False, pipe_grid=(2, 3)).junction("fork").size
        18
        """
        self._check_has_weights(node)
        supply = file_bounds(self.network).supply[node] if flow_balance else None
        return build_junction(self.network, self.tables, node, supply)

    def point(self, node: str) -> tuple[float, ...]:
        """The solution's λ at a node.

        Parameters
        ----------
        node : str
            The node's name.

        Returns
        -------
        tuple of float
            In the order of `junction(node)`. They are the solver's floats, so give `Separator.separate` a tolerance.

        Examples
        --------
        >>> import polytri
        >>> relaxed = polytri.solve(method="relaxed", tighten=False)
        >>> polytri.Separator(relaxed.junction("fork")).separate(relaxed.point("fork"), tolerance=1e-5).status
        'cut'
        """
        self._check_has_weights(node)
        return tuple(weight for arc in self.network.incident[node] for weight in self.weights[arc.name])

    def _check_has_weights(self, node: str) -> None:
        checked_node(self.network, node)
        if self.check is None:
            raise InputError(f"the solve ended as {self.status} without a solution, so there are no λ")
        if not self.tables:
            raise InputError(
                "this state does not come from a grid, so it has no λ; "
                "solve with a piecewise-linear method such as relaxed, on a grid"
            )

    def columns(self, table: str) -> tuple[str, ...]:
        """The names of the columns of a table of `to_pandas`."""
        if table not in COLUMNS:
            raise unknown("table", table, COLUMNS)
        return self.network.traits.columns.get(table, COLUMNS[table])

    def records(self, table: str) -> list[dict[str, Any]]:
        """The rows of `to_pandas`, as dicts."""
        columns = self.columns(table)
        if self.check is None:
            raise InputError(f"the solve ended as {self.status} without a solution, so there is no table")
        if table == "machines":
            rows = self._machine_rows(self.check)
        elif self.schedule:
            rows = self.schedule.rows(columns[2:], of_nodes=table == "nodes")
        else:
            rows = self._node_rows(self.check) if table == "nodes" else self._arc_rows(self.check)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _machine_rows(self, check: Check) -> Iterator[tuple[Any, ...]]:
        for name, operation in check.operations.items():
            for point in operation.points:
                yield *self.network.place_of(name), *point

    def _node_rows(self, check: Check) -> Iterator[tuple[Any, ...]]:
        for name, node in self.network.nodes.items():
            yield name, node.kind, self.pressure[name], *node.pressure, check.imbalance[name]

    def _arc_rows(self, check: Check) -> Iterator[tuple[Any, ...]]:
        for name, arc in self.network.arcs.items():
            given = name, arc.kind, arc.start, arc.end
            found = self.state.get(name, ""), self.flow[name], self.pressure[arc.start], self.pressure[arc.end]
            checked = check.pressure_error[name], check.power.get(name, 0.0), check.flow_error[name]
            yield *given, *found, *checked

    def to_pandas(self, table: str = "arcs") -> "pd.DataFrame":
        """The state as a table, in bar, kg/s and MW. Errors and power are those of the true physics.

        Parameters
        ----------
        table : str
            `arcs`, `nodes`, or for a network with machines `machines`, which has a row per running compressor. A day
            also has the tables of its `schedule`, such as `pressure`.

        Returns
        -------
        pandas.DataFrame
            A row per arc, node or compressor, and in a day per hour too.

        Examples
        --------
        >>> import polytri
        >>> polytri.solve(polytri.example("valley"), physics="true").to_pandas().loc["west", "state"]
        'active'
        """
        import pandas as pd

        if self.schedule and table not in COLUMNS:
            return self.schedule.to_pandas(table)
        records, columns = self.records(table), self.columns(table)
        if table == "machines":
            return pd.DataFrame(records, columns=columns)
        return pd.DataFrame(records, columns=columns).set_index(list(columns[:2]) if self.schedule else columns[0])

    def __repr__(self) -> str:
        text = f"Solution by {self._solver_name}: {self.outcome}"
        if self.objective is not None:
            text += f", {self.objective:.4f} {'MW of fuel' if minimises_fuel(self.network) else 'MW'}"
        if self.is_relaxation:
            text += " (a relaxation)"
        if self.network.valve_limits:
            text += f", valve limits {self.network.valve_limits}"
        if self.warning:
            text += f"; {self.warning}"
        elif self.caveat:
            text += "; --physics true solves the true laws"
        return f"<{text}>"

    def _facts(self) -> list[tuple[str, str]]:
        """The labelled lines that open the printed and the displayed solution."""
        facts = [("status", f"{self.outcome} ({self._solver_name}{', a relaxation' * self.is_relaxation})")]
        if self.warning:
            facts.append(("warning", self.warning))
        elif self.caveat:
            facts.append(("model", self.caveat))
        for name, cost in (("objective", self.objective), ("bound", self.bound)):
            if cost is not None:
                facts.append((name, f"{cost:.4f} {self.cost_unit}"))
        cuts = f"{self.solver_cuts:,} solver cuts, {self.user_cuts:,} user cuts"
        work = f"{self.nodes:,} nodes, {cuts}" if self._solver_name == self.method else f"{self.nodes:,} boxes"
        facts.append(("work", f"{self.seconds:.2f} s, {work}"))
        if self.check:
            facts.append(("true physics", self.check.describe()))
        if self.check and self.is_relaxation:
            facts.append(("broken triangles", ", ".join(self.broken_pipes) or "none"))
        if self.network.valve_limits:
            facts.append(("valve limits", _READINGS[self.network.valve_limits]))
        facts += [("note", note) for note in self.notes]
        reasons = list(self.conflict_reasons)
        if len(reasons) > _MOST_REASONS_SHOWN:
            reasons[_MOST_REASONS_SHOWN:] = [f"There are {len(reasons) - _MOST_REASONS_SHOWN:,} more in the JSON."]
        return facts + [("" if index else "conflict", reason) for index, reason in enumerate(reasons)]

    def __str__(self) -> str:
        lines = [f"{name:<17}{value}" for name, value in [("network", self.network.name), *self._facts()]]
        if self.schedule:
            header = ["hour", "kg/s in", "kg/s out", "linepack (t)", "true MW"]
            steps = zip(self.schedule.hours, *self.schedule.totals().values(), strict=True)
            lines += ["", text_table(header, ([f"{hour:g}", *(f"{x:.4f}" for x in rest)] for hour, *rest in steps))]
        elif self.check:
            lines += ["", self._arcs_text()]
            if self.check.operations:
                lines += ["", self._machines_text()]
        return "\n".join(lines)

    def _arcs_text(self) -> str:
        header = ["arc", "state", "kg/s", "bar from", "bar to", "error (bar)", "error (kg/s)", "true MW"]
        numbers = ("flow", "pressure_from", "pressure_to", "pressure_error", "flow_error", "power")
        state, arcs = self.shown_state, self.records("arcs")
        rows = ([arc["arc"], state.get(arc["arc"], ""), *(f"{arc[key]:.4f}" for key in numbers)] for arc in arcs)
        return text_table(header, rows)

    def _machines_text(self) -> str:
        header = ["station", "unit", "1/min", "kg/s", "m³/s", "head (kJ/kg)", "efficiency", "MW", "MW of fuel"]
        rows = [list(row.values())[: len(header)] for row in self.records("machines")]
        return text_table(header, ([*row[:2], f"{row[2]:.0f}", *(f"{x:.4f}" for x in row[3:])] for row in rows))

    def _repr_html_(self) -> str:
        facts = self._facts()
        if idle := [name for name, state in self.shown_state.items() if state == "idle" and not self.schedule]:
            facts.append(("idle stations", ", ".join(idle)))
        return html_table(self.network.name, ["", ""], facts, len(facts))


def snapshot_of(solution: Solution) -> Snapshot:
    """A copy of the solution's pressures, flows and states."""
    return Snapshot(dict(solution.pressure), dict(solution.flow), dict(solution.state))


def with_state(result: Solution, found: Snapshot, objective: float, check: Check | None = None) -> Solution:
    """The result with this state of its network, in the network's order, and with a bound that is no greater.

    `objective` is what the state costs in the model that was solved. The state is checked, unless its check is given.
    """
    network = result.network
    pressure = {name: found.pressure[name] for name in network.nodes}
    flow = {name: found.flow[name] + 0.0 for name in network.arcs}  # never −0
    state = {name: found.state[name] for name, arc in network.arcs.items() if len(arc.modes) > 1}
    check = check or check_state(network, pressure, flow, state)
    bound = min(result.bound or 0.0, objective)
    return replace(result, objective=objective, bound=bound, pressure=pressure, flow=flow, state=state, check=check)
