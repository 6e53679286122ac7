"""The result of a solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from polytri.errors import InputError, unknown
from polytri.gas.check import Check
from polytri.gas.network import Network
from polytri.markup import html_table, text_table
from polytri.mip.settings import RELAXATIONS

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution:
    """The best state found, in floats, and its check against the true physics.

    `status` is `optimal`, `infeasible`, `time_limit`, `interrupted`, or `limit` for another of
    SCIP's limits. It speaks of the model that was solved: see `is_relaxation` and `check`.
    Without a state, `objective` and `check` are None and the mappings are empty.
    """

    network: Network
    method: str
    status: str
    objective: float | None = None
    """MW."""
    bound: float | None = None
    root_bound: float | None = None
    seconds: float = 0.0
    nodes: int = 0
    solver_cuts: int = 0
    user_cuts: int = 0
    cut_nonzeros: int = 0
    """Over all user cuts."""
    pressure: Mapping[str, float] = field(default_factory=dict)
    """Node → bar."""
    flow: Mapping[str, float] = field(default_factory=dict)
    """Arc → kg/s."""
    state: Mapping[str, str] = field(default_factory=dict)
    """For the arcs that have more than one."""
    weights: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Arc → its λ."""
    broken_pipes: tuple[str, ...] = ()
    """Those whose λ break the triangle condition."""
    check: Check | None = None
    notes: tuple[str, ...] = ()

    @property
    def is_relaxation(self) -> bool:
        """If so, `objective` only bounds the piecewise-linear optimum from below."""
        return self.method in RELAXATIONS

    @property
    def max_pressure_error(self) -> float | None:
        """The most, in bar, by which an arc misses its true law."""
        return self.check.max_pressure_error if self.check else None

    @property
    def true_objective(self) -> float | None:
        """The power, in MW, that these pressures and flows truly take."""
        return self.check.true_objective if self.check else None

    def records(self, table: str) -> list[Row]:
        """The rows of `to_pandas`, as dicts."""
        if table not in ("arcs", "nodes"):
            raise unknown("table", table, ("arcs", "nodes"))
        if (check := self.check) is None:
            raise InputError(f"the solve ended as {self.status} without a solution, so there is no table")
        if table == "nodes":
            return [
                {"node": name, "kind": node.kind, "pressure": self.pressure[name]}
                | {
                    "pressure_min": node.pressure.low,
                    "pressure_max": node.pressure.high,
                    "imbalance": check.imbalance[name],
                }
                for name, node in self.network.nodes.items()
            ]
        return [
            {"arc": name, "kind": arc.kind, "from": arc.start, "to": arc.end, "state": self.state.get(name, "")}
            | {
                "flow": self.flow[name],
                "pressure_from": self.pressure[arc.start],
                "pressure_to": self.pressure[arc.end],
            }
            | {"pressure_error": check.pressure_error[name], "power": check.power.get(name, 0.0)}
            for name, arc in self.network.arcs.items()
        ]

    def to_pandas(self, table: str = "arcs") -> "pd.DataFrame":
        """The `arcs` or the `nodes`, in bar, kg/s and MW. Errors and power are those of the true physics."""
        import pandas as pd

        return pd.DataFrame(self.records(table)).set_index(table[:-1])

    def __repr__(self) -> str:
        value = "" if self.objective is None else f", {self.objective:.4f} MW"
        return f"<Solution by {self.method}: {self.status}{value}{' (a relaxation)' * self.is_relaxation}>"

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("status", f"{self.status} ({self.method}{', a relaxation' * self.is_relaxation})")]
        facts += [
            (name, f"{mw:.4f} MW")
            for name, mw in (("objective", self.objective), ("bound", self.bound))
            if mw is not None
        ]
        cuts = f"{self.solver_cuts:,} solver cuts, {self.user_cuts:,} user cuts"
        facts.append(("work", f"{self.seconds:.2f} s, {self.nodes:,} nodes, {cuts}"))
        if self.check:
            facts.append(("true physics", repr(self.check).removeprefix("<Check: ")[:-1]))
            if self.is_relaxation:
                facts.append(("broken triangles", ", ".join(self.broken_pipes) or "none"))
        return facts + [("note", note) for note in self.notes]

    def __str__(self) -> str:
        lines = [f"{name:<17}{value}" for name, value in [("network", self.network.name), *self._facts()]]
        if self.check:
            header = ["arc", "state", "kg/s", "bar from", "bar to", "error (bar)", "true MW"]
            numbers = ("flow", "pressure_from", "pressure_to", "pressure_error", "power")
            rows = ([row["arc"], row["state"], *(f"{row[key]:.4f}" for key in numbers)] for row in self.records("arcs"))
            lines += ["", text_table(header, rows)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        facts = self._facts()
        return html_table(self.network.name, ["", ""], facts, len(facts))
