"""The status of a solve in the true physics. It follows from the check and the gap of the whole original network."""

from dataclasses import replace

from polytri.gas.stating.bounds import file_bounds
from polytri.gas.tolerances import ABSOLUTE_GAP
from polytri.solving.gap import Gap
from polytri.solving.local.solver import LocalSolver
from polytri.solving.solution import Solution, with_state


def polished(result: Solution) -> Solution:
    """The result, with its state moved onto the laws if it misses them and Newton's method can do that."""
    if result.check is None or result.check.is_true or result.bound is None:
        return result
    solver = LocalSolver(result.network, file_bounds(result.network))
    found = solver.polish(result.pressure, result.flow, result.state)
    if found.check.error >= result.check.error:
        return result
    return with_state(result, found, found.check.true_objective, found.check)


def leaves_gap(result: Solution, gap: Gap) -> bool:
    """Whether the result is called optimal although its power is too far above its bound.

    That goes for the power that the check finds too, as SCIP's own value for its state may be too low.
    """
    power = max(result.objective or 0.0, (result.true_objective or 0.0) - ABSOLUTE_GAP)
    return result.status == "optimal" and not gap.is_closed(power, result.bound or 0.0)


def with_final_status(result: Solution, gap: Gap) -> Solution:
    """The result, called `optimal` only if its state is true and its gap is closed. A note says what is missing."""
    if result.check and not result.check.is_true:
        note = "the state misses the true laws or the bounds by more than a true state may, even after polishing"
    elif leaves_gap(result, gap):
        note = "the gap of the whole network could not be closed"
    else:
        return result
    status = "limit" if result.status == "optimal" else result.status
    return replace(result, status=status, notes=(note, *result.notes))
