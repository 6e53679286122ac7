"""A solved network as JSON and CSV."""

from typing import Any

from polytri.gas.data.objectives import minimises_fuel
from polytri.plumbing.markup import csv_table
from polytri.solving.solution import Solution

_FIELDS = (
    *("status", "method", "is_relaxation", "objective", "bound", "root_bound", "true_objective", "max_pressure_error"),
    *("seconds", "nodes", "solver_cuts", "user_cuts", "pressure", "flow", "state", "broken_pipes", "notes"),
    *("max_flow_error", "triangle_violation", "warning", "conflict", "conflict_reasons", "history"),
)


def solution_json(solution: Solution) -> dict[str, Any]:
    """The object that `polytri solve --json` prints. What is unknown is null."""
    check = solution.check
    return {
        "network": solution.network.name,
        **{name: getattr(solution, name) for name in _FIELDS},
        "valve_limits": solution.network.valve_limits,
        "max_imbalance": check and check.max_imbalance,
        "max_bound_violation": check and check.max_bound_violation,
        "pressure_error": check and check.pressure_error,
        "flow_error": check and check.flow_error,
        "machines": check and solution.records("machines"),
        "minimises": "fuel" if minimises_fuel(solution.network) else "power",
        **solution.network.schedule_json(solution.schedule),
    }


def solution_csv(solution: Solution, table: str) -> str:
    """The `arcs` or the `nodes`."""
    records = solution.records(table)
    return csv_table(list(solution.columns(table)), (list(record.values()) for record in records))
