"""Pseudo-costs for set branching: by how much branching on each pipe has raised the bound so far."""

from typing import Any, NamedTuple

from pyscipopt import SCIP_EVENTTYPE

from polytri.mip.scip import Run, guarded

_LEAST_WEIGHT = 0.01
_LEAST_COST = 1e-6
"""While no branch has raised the bound, this makes the weights alone decide."""


class _UnsolvedNode(NamedTuple):
    """A node that a branch has made and that is not solved yet."""

    pipe: int
    weight: float
    """The sum of the λ that the branch set to 0."""
    parent_bound: float


class PseudoCosts:
    """Per pipe, the mean rise of the bound per unit of weight that a branch removed."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._open: dict[int, _UnsolvedNode] = {}
        self._rises: dict[int, tuple[float, int]] = {}
        """Per pipe, their sum and their number."""
        run.scip.attachEventHandlerCallback(self._learn, [SCIP_EVENTTYPE.NODESOLVED], "pseudo-costs")

    def expect(self, node: Any, pipe: int, weight: float) -> None:
        """Note a new child of the current node, to learn from it once it is solved."""
        self._open[node.getNumber()] = _UnsolvedNode(pipe, weight, self.run.scip.getCurrentNode().getLowerbound())

    def estimates(self, pipes: int) -> list[float]:
        """Each pipe's cost. The average over all pipes counts as one more observation of each."""
        means = [total / count for total, count in self._rises.values()]
        average = sum(means) / max(len(means), 1) + _LEAST_COST
        observed = (self._rises.get(pipe, (0.0, 0)) for pipe in range(pipes))
        return [(total + average) / (count + 1) for total, count in observed]

    @guarded()
    def _learn(self, scip: Any, event: Any) -> None:
        node = event.getNode()
        if not (child := self._open.pop(node.getNumber(), None)):
            return
        # An infeasible child counts as having risen to the best value, or by a tenth if there is none.
        ceiling = scip.getPrimalbound() if scip.getNSols() else 1.1 * child.parent_bound + 0.1
        rise = max(min(node.getLowerbound(), ceiling) - child.parent_bound, 0.0)
        total, count = self._rises.get(child.pipe, (0.0, 0))
        self._rises[child.pipe] = total + rise / max(child.weight, _LEAST_WEIGHT), count + 1
