"""True states before any relaxation is solved: local solves from the guesses that a network makes of itself.

A day guesses that each of its steps is in a stationary state. A stationary network makes no guess.
"""

from collections.abc import Iterator
from contextlib import suppress

from polytri.errors import TimeLimitReached
from polytri.gas.data.network import Network, Snapshot
from polytri.gas.stating.bounds import Infeasible
from polytri.plumbing.deadline import check_deadline, deadline, seconds_left
from polytri.solving.gap import Gap
from polytri.solving.local.solver import Guess, LocalSolver, LocalState

_STATIONARY_GAP = Gap(0.05)
_STATIONARY_SECONDS = 20.0
"""A stationary solve ends at that gap, after this long, or after a quarter of the time that is left."""

_FIRST_DESCENT = 3
"""So many steps of the local solver usually reach a true state, which is reported before the descent goes on."""


def first_states(local: LocalSolver) -> Iterator[LocalState]:
    """States of the solver's network, false ones too. It ends with the first guess that leads to a true one."""
    for snapshot in local.network.guesses(_roughly_solved):
        guess = Guess(snapshot.pressure, snapshot.flow, local.modes_of(snapshot.state))
        early = local.solve(local.with_room(guess), _FIRST_DESCENT)
        yield early
        settled = local.solve(Guess(early.pressure, early.flow, early.modes))
        yield settled
        if early.check.is_true or settled.check.is_true:
            return


def _roughly_solved(network: Network) -> Snapshot | None:
    """A good state of a stationary network; None if none is found soon."""
    from polytri.solving.reduced import true_state  # which imports this module

    check_deadline("looking for a true state")
    with suppress(Infeasible, TimeLimitReached), deadline(min(_STATIONARY_SECONDS, seconds_left() / 4)):
        return true_state(network, _STATIONARY_GAP)
    return None
