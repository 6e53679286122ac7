"""Local refinement: ever finer grids around one solution, with its states held fixed."""

from dataclasses import replace

from polytri.gas.bounds import Bounds, Infeasible
from polytri.gas.interval import Interval
from polytri.piecewise.tables import build_tables, even_grids
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

_PENALTY = 100.0
"""MW per bar by which a law is missed. It lets the window move towards a feasible state."""

_STEPS = 60
_SMALLEST_RADIUS = 2e-5
_ACCURACY = 1e-5
"""In bar. Errors add up along a chain of pipes, so this goes well below any tolerance."""


def zoom(solver: Solver, bounds: Bounds, start: Solution, tolerance: float) -> Solution | None:
    """A state near `start` that obeys the true laws, or a stop by the clock or the user; otherwise None.

    Each step lays one box over a window around the last point and solves that linear program.
    The window follows while the value falls and shrinks when it does not. Errors shrink with its square.
    """
    current, radius, merit = start, 0.5, float("inf")
    for _ in range(_STEPS):
        try:
            window = _window(solver, bounds, current, radius)
            tables = build_tables(solver.network, window, even_grids(solver.network, window, (2, 2), (2, 2, 2)))
        except Infeasible:
            break
        step = solver.run(solver.piecewise(window, tables, "relaxed", _PENALTY))
        if step.status == "infeasible":
            break
        if step.status != "optimal":
            return solver.without_state(step.status)
        assert step.objective is not None and step.check is not None
        current = step
        if step.check.max_pressure_error <= _ACCURACY and abs(step.check.true_objective - step.objective) <= 1e-5:
            break
        if step.objective >= merit * (1 - 1e-3):
            radius /= 3
        merit = step.objective
        if radius < _SMALLEST_RADIUS:
            break
    if current is start or current.check is None or current.check.max_pressure_error > min(tolerance, 10 * _ACCURACY):
        return None
    return replace(
        current, objective=current.check.true_objective, weights={}, tables={}, triangle_violation={}, broken_pipes=()
    )


def _window(solver: Solver, bounds: Bounds, centre: Solution, radius: float) -> Bounds:
    def around(value: float, reach: float, within: Interval) -> Interval:
        middle = within.clamp(value)
        return within.meet(Interval(middle - reach, middle + reach).rounded())

    least_flow = solver.network.throughput / 10
    return Bounds(
        {name: around(p, radius * p / 5, bounds.pressure[name]) for name, p in centre.pressure.items()},
        {name: around(q, radius * max(abs(q), least_flow) / 3, bounds.flow[name]) for name, q in centre.flow.items()},
        bounds.supply,
        {name: [m for m in modes if m.state == centre.state.get(name, "open")] for name, modes in bounds.modes.items()},
    )
