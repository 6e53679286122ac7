"""Solving a network."""

import inspect
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

from polytri.errors import DataWarning, TimeLimitReached
from polytri.gas.arcs.machines import machine_stations, plain_state
from polytri.gas.data.network import Network, Traits
from polytri.gas.stating.bounds import Infeasible, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.plumbing.deadline import deadline
from polytri.plumbing.interruption import ctrl_c_as_deadline, note_press
from polytri.plumbing.progress import task
from polytri.settings import SETTINGS, takes_settings
from polytri.solving.conflict import explained
from polytri.solving.reduced import solve_reduced
from polytri.solving.refill import with_refill_note
from polytri.solving.search import search
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver, new_solver
from polytri.solving.verdict import leaves_gap, polished, with_final_status

_CHOICES_OF_MODEL = {"physics", "method", "pipe_grid", "rays", "compressor_grid", "diagonal"}

_FINER_TOLERANCE = {"numerics/feastol": 1e-7}
"""For a second try by `minlp`. A tie can turn SCIP's usual tolerance into a notable part of the power."""


@takes_settings(SETTINGS)
def solve(network: Network | None = None, **settings: Any) -> Solution:
    """Minimise the compressors' power or fuel, and check the answer against the true physics.

    By default the laws are interpolated on grids, as in the paper, and the optimum is only that of the grids. With
    `physics="true"` the state obeys the nonlinear laws. That is the default for a network with machines, and for a day
    from `over_time`, unless you name a method or a grid. A setting that the chosen way does not look at gets a
    `DataWarning`.

    Ctrl-C ends the search and returns the best solution so far. A second Ctrl-C within five seconds raises
    `KeyboardInterrupt`, which stops a loop of solves.

    Parameters
    ----------
    network : Network, optional
        By default the stand-in.
    {settings}
    **settings
        Any other keyword raises an `InputError` that lists the known ones.

    Returns
    -------
    Solution
        The status, the best state and a bound; or for an infeasible network, the demands that conflict.

    Examples
    --------
    >>> solve(method="log")
    <Solution by log: optimal on the grid, 11.2209 MW; --physics true solves the true laws>
    >>> true = solve(physics="true", gap=0.001)
    >>> true.status, round(true.objective, 2), true.check.is_true
    ('optimal', 11.28, True)
    """
    settings = with_default_physics(network, settings)
    defaults = _defaults(network.traits if isinstance(network, Network) else Traits(), settings)
    solver = new_solver(network, settings | defaults)
    remarks = solver.settings.without_effect(settings)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    result, is_interrupted = solved(solver, find_conflict=True)
    if result.status == "time_limit" and "time_limit" in defaults:
        remarks.append(f"a day gets {defaults['time_limit']} s unless --time-limit or --gap is given")
    if is_interrupted:
        note_press(caller=inspect.stack(0)[1].frame.f_code)
    return replace(result, notes=(*remarks, *result.notes))


def with_default_physics(network: Network | None, settings: dict[str, Any]) -> dict[str, Any]:
    """Machines are solved in the true physics unless a model is named, as a grid cannot take every configuration."""
    is_open = all(settings.get(name) is None for name in _CHOICES_OF_MODEL)
    if is_open and isinstance(network, Network) and machine_stations(network):
        return settings | {"physics": "true"}
    return settings


def _defaults(traits: Traits, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that the network's traits supply, as the caller has left them open."""
    given = {name for name, value in settings.items() if value is not None}
    defaults: dict[str, Any] = {}
    if traits.physics == "true" and not given & _CHOICES_OF_MODEL:
        defaults["physics"] = "true"
    if traits.time_limit is not None and not given & {"time_limit", "gap"}:
        defaults["time_limit"] = traits.time_limit
    return defaults


def solved(solver: Solver, find_conflict: bool) -> tuple[Solution, bool]:
    """The answer within the time limit, and whether Ctrl-C was pressed on the way."""
    with ctrl_c_as_deadline() as press, deadline(solver.settings.time_limit), task("solving"):
        result = answer(solver)
        if result.status == "infeasible" and find_conflict:
            result = with_refill_note(result, answer)
            result = explained(replace(result, seconds=solver.clock.elapsed))
    if press.was_cut_short and result.status in ("time_limit", "limit"):
        result = replace(result, status="interrupted")
    state = {name: plain_state(own) for name, own in result.state.items()}
    return replace(result, state=state, seconds=solver.clock.elapsed), press.was_cut_short


def answer(solver: Solver) -> Solution:
    """The solver's result, without the search for a conflict."""
    try:
        return _true_optimum(solver) if solver.settings.is_true_physics else search(solver, solver.bounds())
    except Infeasible:
        return solver.finish(solver.without_state("infeasible"))
    except TimeLimitReached as reason:
        return solver.finish(solver.without_state("time_limit", 0.0), str(reason))


def _true_optimum(solver: Solver) -> Solution:
    """Adding up the parts or polishing the state can open a gap that was closed. A second try is then stricter."""
    result = _whole(solver)
    if result.check and leaves_gap(result, solver.gap):
        stations = len(result.check.power)
        stricter = replace(solver.settings, scip_parameters={**_FINER_TOLERANCE, **solver.settings.scip_parameters})
        with suppress(TimeLimitReached):
            second = _whole(Solver(solver.network, stricter, solver.gap.share(stations), solver.clock))
            if second.check and second.check.is_true:
                result = replace(second, history=(*result.history, *second.history[-1:]))
    return with_final_status(result, solver.gap)


def _whole(solver: Solver) -> Solution:
    """The answer on the original network, polished if there is time."""
    network = solver.network
    if not solver.settings.tighten:
        result = search(solver, file_bounds(network))
    elif note := network.traits.why_unreduced:
        result = search(solver, tighten(network, file_bounds(network)))
        result = replace(result, notes=(*result.notes, note))
    else:
        result = solve_reduced(solver)
    try:
        return polished(result)
    except TimeLimitReached:
        return result
