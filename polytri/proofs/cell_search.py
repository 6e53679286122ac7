"""Branch-and-bound over the cells of a piecewise-linear model, whose leaves are the steps of a proof.

It is best-first, so the first solution that meets the set condition is optimal. It owes nothing to SCIP.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from polytri.model.best_first import BestFirst
from polytri.piecewise.tables import ArcTable
from polytri.plumbing.clock import Clock
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.threads import runs_in_own_thread
from polytri.proofs import check
from polytri.proofs.cell_program import CellProgram, Solved
from polytri.proofs.document import Json
from polytri.proofs.grids import Masks, divisions
from polytri.proofs.steps import BEYOND_ALL, Finding, ProofStep, trivial_finding

_NOISE = 1e-11
"""Less weight than this outside the best cell is rounding."""

_RELIABLE = 3
"""A grid's branches are tried out until so many have been seen. From then on their gain is estimated."""


@dataclass
class _CellsLeft:
    """The cells that are left of each grid, the indicators that are fixed, and the LP over them."""

    cells: list[Masks]
    fixed: dict[int, float]
    solved: Solved
    opening: list[ProofStep]
    """The steps after which this is the checker's top box. Those of a first part begin with the split."""
    parts: list["_CellsLeft"] = field(default_factory=list)


class _Branch(NamedTuple):
    """A set of one grid's cells, and the least weight that the LP's solution loses with it or without it."""

    grid: int
    cells: Masks
    weight: float


class CellSearch:
    """The tree. After `run`, `state` is the optimum if one was found."""

    def __init__(self, stored: Json, tables: Collection[ArcTable]) -> None:
        self._program = CellProgram(stored, tables)
        self._divisions = list(map(divisions, tables))
        self._gains: list[list[float]] = [[] for _ in tables]
        """Per grid, by how much its branches have raised the bound per unit of weight."""
        self._root: _CellsLeft | None = None
        self.state: Json | None = None

    def _node(self, cells: list[Masks], fixed: dict[int, float], opening: list[ProofStep]) -> _CellsLeft:
        return _CellsLeft(cells, fixed, self._program.solve(cells, fixed), opening)

    @runs_in_own_thread
    def run(self, clock: Clock) -> None:
        """Search until the optimum is found. If the deadline ends this, the tree still has an `outcome`."""
        self._root = self._node([np.ones(len(has_point), bool) for has_point in self._program.incidences], {}, [])
        waiting = BestFirst[_CellsLeft]()
        waiting.push(self._root.solved.value, self._root)
        while math.isfinite(waiting.bound):
            check_deadline("branching on cells")
            clock.report(lambda: f"{len(waiting):,} open nodes, bound {waiting.bound:.4f} MW")
            _, node = waiting.pop()
            node.parts = self._split_by_cells(node) or self._split_by_decision(node)
            if not node.parts:
                self.state = self._program.state(node.solved.values)
                return
            node.solved = node.solved._replace(values=np.zeros(0))
            for part in node.parts:
                waiting.push(round(part.solved.value, 8), part)

    def _split_by_cells(self, node: _CellsLeft) -> list[_CellsLeft]:
        """The two parts of the branch that raises the bound most. There are none if each grid's λ lie in one cell."""
        best, best_gain = list[_CellsLeft](), -1.0
        most_rise = 1 + node.solved.value / 10
        for branch in sorted(self._branches(node), key=self._estimate, reverse=True):
            if not best or len(self._gains[branch.grid]) < _RELIABLE:
                parts = self._parts(node, branch)
                rises = (min(max(part.solved.value - node.solved.value, 1e-6), most_rise) for part in parts)
                gain = math.sqrt(math.prod(rises))
                self._gains[branch.grid].append(gain / max(branch.weight, 0.01))
                if gain > best_gain:
                    best, best_gain = parts, gain
        return best

    def _parts(self, node: _CellsLeft, branch: _Branch) -> list[_CellsLeft]:
        inside, outside = node.cells.copy(), node.cells.copy()
        inside[branch.grid], outside[branch.grid] = branch.cells, node.cells[branch.grid] & ~branch.cells
        split = ["split", self._program.grids[branch.grid].left, np.flatnonzero(branch.cells).tolist()]
        return [self._node(inside, node.fixed, [split]), self._node(outside, node.fixed, [])]

    def _split_by_decision(self, node: _CellsLeft) -> list[_CellsLeft]:
        """The parts in which a decision is not taken, and taken. There are none if each indicator is 0 or 1."""
        for indicator in self._program.switches:
            if _NOISE < node.solved.values[indicator] < 1 - 1e3 * _NOISE:
                openings = [["split", indicator, "0.5"], self._fixing(indicator, -1)], [self._fixing(indicator, 1)]
                return [self._node(node.cells, node.fixed | {indicator: value}, openings[value]) for value in (0, 1)]
        return []

    def _fixing(self, indicator: int, sign: int) -> ProofStep:
        """After a split at ½, the switch shows that an indicator is 0 (for the sign −1) or 1."""
        place = self._program.switches[indicator]
        function = [str(sign * (other == indicator)) for other in self._program.model.constraints[place].variables]
        return ["narrow", indicator, sign, str(max(sign, 0)), [[place, *function]]]

    def _estimate(self, branch: _Branch) -> float:
        gains = self._gains[branch.grid][-50:]
        return branch.weight * (sum(gains) / len(gains) if gains else math.inf)

    def _branches(self, node: _CellsLeft) -> Iterator[_Branch]:
        """For each grid whose λ lie in no one cell, the division that takes most weight from both sides."""
        program = self._program
        for grid, (has_point, left) in enumerate(zip(program.incidences, node.cells, strict=True)):
            weights = node.solved.values[program.weights[grid].start : program.weights[grid].stop]
            support = np.flatnonzero((weights > _NOISE) & has_point[left].any(axis=0))  # the others are fixed at 0
            used, weights = has_point[:, support], weights[support]
            if not used[left].all(axis=1).any():
                sets = np.vstack([self._divisions[grid], used.T]) & left
                lost = np.minimum(~(sets @ used) @ weights, ~((left & ~sets) @ used) @ weights)
                lost[~sets.any(axis=1) | (sets == left).all(axis=1)] = -1
                yield _Branch(grid, sets[lost.argmax()], max(float(lost.max()), _NOISE))

    def outcome(self, model: check.Model, target: float) -> Finding:
        """The tree as steps. A node that reaches the target needs no parts. Each leaf's bound is worked out exactly."""
        is_empty = check.Boxes(model, check.INF).is_empty  # where bounds cross, the LP gives no ray, and none is needed
        if is_empty or self._root is None:
            return trivial_finding(is_complete=is_empty)
        steps, least, waiting = list[ProofStep](), check.INF, [self._root]
        while waiting:
            node = waiting.pop()
            steps += node.opening
            shown, step = self._bound(model, node) if node.solved.value > target or not node.parts else (-check.INF, [])
            if shown > target or not node.parts:
                steps += [step, ["close"]] if shown > 0 else [["close"]]
                least = min(least, max(shown, check.ZERO))
            else:
                waiting += reversed(node.parts)
        return Finding(float(least) * (1 - 1e-15), least > target * (1 + 1e-8) or least == check.INF, steps)

    def _bound(self, model: check.Model, node: _CellsLeft) -> tuple[Decimal, ProofStep]:
        """What the node's multipliers show of the power, and the step that says so."""
        program, is_empty = self._program, node.solved.value == math.inf
        box, total, multipliers = list(model.box), model.total, program.multipliers(node.solved.duals)
        for grid, left in zip(program.grids, node.cells, strict=True):
            box[grid.left] = np.flatnonzero(left).tolist()
        for indicator, value in node.fixed.items():
            box[indicator] = check.only(Decimal(value))
        with localcontext(check.EXACT):
            shown = check.DOWN.plus(check.lower_bound(model, box, total, 1 - is_empty, multipliers))
        step = ["narrow", total, 1 - is_empty, str(min(shown, Decimal(BEYOND_ALL))).lower(), multipliers]
        return (check.INF if shown > 0 else -check.INF) if is_empty else shown, step
