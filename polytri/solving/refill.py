"""Telling whether a day is infeasible only because it must leave its pipes as full as it found them."""

from collections.abc import Callable
from dataclasses import replace

from polytri.plumbing.deadline import deadline
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver, new_solver

_SECONDS = 20.0
_REMEDY = "with refill=False, or --no-refill, it may end with less gas in them than it began with"


def with_refill_note(result: Solution, answer: Callable[[Solver], Solution]) -> Solution:
    """The infeasible result, with a note on `refill` unless the day fails without it too."""
    if (looser := result.network.without_refill()) is None:
        return result
    with deadline(_SECONDS):
        trial = answer(new_solver(looser, {"physics": "true", "gap": float("inf")}))
    if trial.status == "infeasible":
        return result
    if trial.check and trial.check.is_true:
        note = f"the day cannot refill its pipes, and has a schedule otherwise; {_REMEDY}"
    else:
        note = f"perhaps the day cannot refill its pipes; {_REMEDY}"
    return replace(result, notes=(note, *result.notes))
