"""The best true state that is known while a proof is sought. It sets the bound that the search aims at."""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Infeasible, file_bounds
from polytri.proofs import check
from polytri.proofs.document import Json, state_json
from polytri.proofs.proof import exactly
from polytri.solving.gap import Gap
from polytri.solving.local.solver import Guess, LocalSolver

SLACKS = tuple(Decimal(f"1e-{digits}") for digits in range(9, 3, -1))
"""A bound is claimed with the least of these slacks that covers the state."""

_NEARLY_EXACT = Decimal("1e-7")
"""Ties can make a state cheaper just by its misses. So one that misses more than this cannot replace a finer one."""


def slack_and_power(network: Json, state: Json) -> tuple[Decimal, float]:
    """The least slack with which the checker accepts the state, and the power that it finds."""
    with exactly("the checker refuses the solver's state, which is a fault of polytri: "):
        as_read = check.read_network(network)
        given = check.State(check.by_name(check.read_state_value)(state), as_read, SLACKS[-1])
        needed = max(given.worst, check.least_slack(as_read))
    return next((slack for slack in SLACKS if slack >= needed), check.MOST_SLACK), float(given.power)


def claimed(target: float) -> Decimal:
    """The target, rounded up to few digits."""
    return Context(9, ROUND_CEILING).create_decimal_from_float(max(target, 0.0))


class Witness:
    """It starts from the state of `solve`, if there is one, but relies on no verdict of `solve`.

    If that verdict is false, the search for a proof cannot reach its target, and its boxes close in on a state that
    refutes it. `look_near` finds that state.
    """

    def __init__(self, network: Network, stored: Json, gap: Gap) -> None:
        self._network, self._stored, self._gap = network, stored, gap
        self.state: Json | None = None
        self.slack = SLACKS[0]
        self.power = math.inf

    @property
    def target(self) -> float:
        """In MW: the bound that would close the gap. Without a state it is infinite."""
        return self._gap.cutoff(self.power)

    @property
    def aim(self) -> tuple[Decimal, bool, bool]:
        """A search can follow a falling target. But it must start afresh if any of these changes."""
        return self.slack, self.state is None, self.target > 0

    def offer(self, found: Any) -> None:
        """Take the state of a solution or a local solve, if it is true and refutes a claim of the present target."""
        if found.check and found.check.is_true:
            state = state_json(self._network, found)
            slack, power = slack_and_power(self._stored, state)
            is_fine = self.state is None or slack <= max(self.slack, _NEARLY_EXACT)
            if is_fine and power < self.target:
                self.state, self.slack, self.power = state, max(slack, self.slack), power

    def look_near(self, model: check.Model, point: Sequence[float]) -> None:
        """Solve locally from these values of the model's variables, in the modes that they favour."""
        pressure = {node: math.sqrt(max(point[square], 0.0)) for node, square in model.squared.items()}
        flow = {name: point[variable] for name, variable in model.q.items()}
        state = {}
        for name, indicators in model.modes.items():
            _, state[name] = max((point[indicator], mode) for mode, indicator in indicators.items())
        with suppress(Infeasible):
            solver = LocalSolver(self._network, file_bounds(self._network))
            self.offer(solver.solve(Guess(pressure, flow, solver.modes_of(state))))
