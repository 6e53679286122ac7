"""Refining the grids where the solution lies, until the answer holds in the true physics.

Each round solves the banded model. That is a relaxation of the nonlinear one, so its value is a
lower bound, and its infeasibility is the network's. Zooming in on its solution gives a true state,
and so an upper bound. The power has settled when the two meet.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import count

from polytri.gas.bounds import Bounds
from polytri.gas.interval import dyadic
from polytri.piecewise.surfaces import Axes
from polytri.piecewise.tables import FINEST_STEP, Table, build_tables
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver
from polytri.solving.zoom import zoom

GAP = 0.005
ABSOLUTE_GAP = 1e-4


class Refinement:
    """One run of the loop."""

    def __init__(self, solver: Solver, bounds: Bounds, tolerance: float) -> None:
        self._solver, self._bounds, self._tolerance = solver, bounds, tolerance
        self._best: Solution | None = None
        self._rough: Solution | None = None
        self._lower = 0.0
        self._rounds = 0

    @property
    def _target(self) -> float:
        """The lower bound that would settle the power."""
        value = self._best.objective if self._best else None
        return math.inf if value is None else value - max(GAP * value, ABSOLUTE_GAP)

    def run(self) -> Solution:
        """The best true state; or, if the loop is stopped before there is one, the last rough one."""
        try:
            status = self._loop()
        except KeyboardInterrupt:
            status = "interrupted"
        if status == "infeasible":
            return replace(
                self._solver.without_state(status), notes=("a relaxation of the true physics has no solution",)
            )
        result = self._best or self._rough or self._solver.without_state(status)
        note = f"{self._rounds} rounds of refinement; the bound is that of a relaxation of the true physics"
        notes = (note,) if self._best else (note, f"no state within {self._tolerance:g} bar was found")
        bound = min(self._lower, math.inf if result.objective is None else result.objective)
        return replace(result, status=status, bound=bound, root_bound=None, notes=notes)

    def _loop(self) -> str:
        solver = self._solver
        # Rounds drop the triangle condition, which is far cheaper, for as long as that gets them anywhere.
        grids, method = solver.grids(self._bounds), "relaxed"
        for self._rounds in count(1):
            tables = build_tables(solver.network, self._bounds, grids, banded=True)
            model = solver.piecewise(self._bounds, tables, method)
            model.scip.setParam("limits/gap", GAP / 5)
            if self._best:
                model.scip.setObjlimit(self._target)
            rough = solver.run(model)
            if rough.status == "infeasible":
                self._lower = self._target
                return "optimal" if self._best else "infeasible"
            previous, self._lower = self._lower, max(self._lower, min(rough.bound or 0.0, self._target))
            self._rough = rough if rough.check else self._rough
            if rough.status != "optimal":
                return rough.status
            if (true := zoom(solver, self._bounds, rough, self._tolerance)) and true.objective is None:
                return true.status
            self._offer(true)
            if self._lower >= self._target:
                return "optimal"
            solver.clock.report(
                lambda: f"round {self._rounds}: best {self._best or 'none yet'}, bound {self._lower:.4f} MW"
            )
            finer = grids | {name: _finer(tables[name], rough) for name in _inaccurate(tables, rough)}
            if method == "relaxed":
                if finer == grids or self._lower - previous < (self._target - previous) / 5:
                    method = solver.settings.method
            elif finer == grids:  # the grids are as fine as floats allow
                if rough.check and rough.check.max_pressure_error <= self._tolerance:
                    self._offer(rough)
                return "optimal" if self._lower >= self._target else "limit"
            grids = finer
        raise AssertionError

    def _offer(self, found: Solution | None) -> None:
        if found and (self._best is None or (found.objective or 0) < (self._best.objective or 0)):
            self._best = found


def _inaccurate(tables: dict[str, Table], rough: Solution) -> list[str]:
    """The arcs whose error, in pressure or in power, is at least a tenth of the worst."""
    assert rough.check is not None
    names = [name for name, table in tables.items() if table.axes and rough.state.get(name, "active") == "active"]
    missing_power = {
        name: rough.check.power[name]
        - max(sum(w * p.power for w, p in zip(rough.weights[name], tables[name].points, strict=True)), 0)
        for name in names
        if name in rough.check.power
    }
    found = []
    for errors, noise in (({name: rough.check.pressure_error[name] for name in names}, 1e-6), (missing_power, 1e-5)):
        threshold = max(max(errors.values(), default=0) / 10, noise)
        found += [name for name, error in errors.items() if error >= threshold]
    return found


def _finer(table: Table, rough: Solution) -> Axes:
    arc = table.arc
    start, end, flow = rough.pressure[arc.start], rough.pressure[arc.end], rough.flow[arc.name]
    return tuple(map(_bisect, table.axes, (start, flow) if table.is_triangulated else (start, end, flow)))


def _bisect(lines: tuple[float, ...], value: float) -> tuple[float, ...]:
    """Halve the interval that holds the value, and any neighbour that is no shorter: bands are shared at grid lines."""
    if len(lines) == 1:
        return lines
    held = min(max(bisect_left(lines, value) - 1, 0), len(lines) - 2)
    shortest = max(0.99 * (lines[held + 1] - lines[held]), 2 * FINEST_STEP)
    near = range(max(held - 1, 0), min(held + 2, len(lines) - 1))
    middles = (dyadic((lines[i] + lines[i + 1]) / 2) for i in near if lines[i + 1] - lines[i] >= shortest)
    return tuple(sorted((*lines, *middles)))
