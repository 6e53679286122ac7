"""The search for a proof about the true physics: the box search, on the checker's model and with a log."""

import math
from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from typing import Any

from polytri.errors import TimeLimitReached
from polytri.model.boxes.tree import Tree
from polytri.plumbing.clock import Clock
from polytri.plumbing.interruption import ctrl_c_as_deadline
from polytri.proofs.statement import ModelStatement, TracedModel
from polytri.proofs.steps import Finding, Writer, trivial_finding
from polytri.proofs.witness import Witness, claimed

_PATIENCE = 300
"""Without a time limit, the search gives up after this many boxes that do not raise the bound notably."""

_FIRST_LOOK = 8
"""After so many boxes, and whenever their number has doubled, the search looks for a state that refutes its target."""


def search_proof(network: Any, slack: Decimal, witness: Witness, aside: Collection[str], clock: Clock) -> Finding:
    """Try to show that no state takes less than the witness's target; without a state, that none exists.

    The witness may find a better state on the way. If that changes its `aim`, the search ends.
    """
    aim = witness.aim
    statement = ModelStatement(TracedModel(network, slack), aside, has_energy_cut=witness.state is not None)
    if any(low > high for low, high in zip(statement.low, statement.high, strict=True)):
        return trivial_finding(is_complete=True)
    tree, boxes, idle, next_look = None, 0, 0, _FIRST_LOOK
    patience = _PATIENCE if clock.left == math.inf else math.inf
    with suppress(TimeLimitReached):
        tree = Tree(statement, statement.minor, statement.model.total, keeps_log=True)
        while not tree.is_exhausted and idle < patience and witness.aim == aim:
            before, cutoff = tree.bound, _cutoff(witness)
            found = tree.advance(cutoff)
            boxes += 1
            has_risen = tree.bound - before > (min(cutoff, 1e3) - before) / 1000
            idle = 0 if has_risen else idle + 1
            if found and (boxes >= next_look or tree.is_exhausted):
                witness.look_near(statement.model, found[1].tolist())
                next_look = 2 * boxes
            clock.report(lambda: f"{boxes:,} boxes, bound {tree.bound:.4f} MW")  # noqa: B023 (it is called at once)
    if tree is None:
        return trivial_finding()
    is_complete = tree.bound > _cutoff(witness) or tree.bound == math.inf
    with ctrl_c_as_deadline():  # without its steps the search is lost, so they outlast one more press
        return Finding(tree.bound, is_complete, Writer(statement).steps(tree.log))


def _cutoff(witness: Witness) -> float:
    """A float that is no less than what will be claimed."""
    return math.nextafter(float(claimed(witness.target)), math.inf)
