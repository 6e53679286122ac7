"""Refinement: closing the gap between the best true state and a proven bound.

A round tightens the bounds with the best power as a cutoff, solves the mixed-integer relaxation for the bound,
cuts the cells in which its solution is false, and looks for a true state near that solution.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from polytri.errors import TimeLimitReached
from polytri.gas.bounds import Bounds, Infeasible, tighten
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxed_state import RelaxedState
from polytri.solving.boxes.tree import BoxSearch
from polytri.solving.refining.errors import inaccurate_arcs
from polytri.solving.refining.hull_program import HullProgram
from polytri.solving.refining.record import Record
from polytri.solving.refining.true_states import TrueStates
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

_GOOD_PASS = 0.2
"""Tightening goes on for as long as each pass closes this share of the linear relaxation's gap."""

_FIRST_NODE_LIMIT = 200
"""A round's tree is cut short at this many nodes. The limit doubles whenever it is reached."""

_ROUGHNESS = 0.1
"""A round's relaxation is solved only to this share of the gap that is left."""

_MOVES_PER_NODE = 0.5
_ARC_BOXES_PER_NODE = 5
"""For each node of a tree that was cut short, the other two searches get this much: moves over modes, and boxes
times the network's arcs, as a box takes LPs for every arc. Counts, unlike seconds, make runs repeat."""


class _Tree(NamedTuple):
    """How the solve of one mixed-integer relaxation ended."""

    status: str
    state: RelaxedState | None
    nodes: int


def refine(solver: Solver, bounds: Bounds) -> Solution:
    """The best true state and the bound. A run that is stopped early has no state unless it found a true one."""
    rounds = _Rounds(solver, bounds)
    try:
        status = rounds.run()
    except TimeLimitReached:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    record = rounds.record
    if record.is_settled and not record.best:
        return replace(solver.without_state("infeasible"), notes=("a relaxation of the true physics has no solution",))
    notes = [f"{rounds.describe_work()}; the bound is that of a relaxation of the true physics"]
    if not record.best:
        notes.append("no state that obeys the true laws was found")
    result = solver.without_state("optimal" if record.is_settled else status)
    return replace(record.fill(result), notes=tuple(notes))


class _Rounds:
    """The loop, and what it keeps from round to round."""

    def __init__(self, solver: Solver, bounds: Bounds) -> None:
        self._solver, self._network = solver, solver.network
        self._partition = Partition(solver.network, bounds.loosened())
        self.record = Record(solver.gap)
        self._states = TrueStates(self._partition, bounds, self.record, self._report)
        self._boxes = BoxSearch(self._network, self.record)
        self._round = 1
        self._roughness = _ROUGHNESS
        self._node_limit = _FIRST_NODE_LIMIT

    def run(self) -> str:
        """Go on until the record is settled or something else ends the search, and return the status."""
        program, power = self._relax()
        if program and math.isfinite(power):
            self._states.look_near(program.state())
        while not self.record.is_settled:
            if status := self._one_round():
                return status
            if not self.record.is_settled:
                self._round += 1
        return "optimal"

    def _one_round(self) -> str | None:
        """The status, if the search has to end although the record may not be settled."""
        record, power_before = self.record, self.record.power
        if record.best or self._round > 1:
            self._tighten()
        if record.is_settled:
            return None
        tree = self._branch()
        is_cut_short = tree.status == "limit" and tree.nodes >= self._node_limit
        if record.is_settled or not (tree.status == "optimal" or is_cut_short):
            return tree.status

        is_finer = False
        if tree.state:
            is_finer = self._cut_cells(tree.state)
            self._states.look_near(tree.state)
        if is_cut_short or record.best is None:
            self._states.switch_modes(round(_MOVES_PER_NODE * tree.nodes))
        if is_cut_short:
            boxes = _ARC_BOXES_PER_NODE * tree.nodes // len(self._network.arcs)
            self._boxes.grow(self._partition.bounds, boxes, self._states.look_near)
            self._node_limit *= 2
        elif not is_finer and record.power == power_before:
            if not self._roughness:
                return "limit"
            self._roughness = 0.0  # only an exact solve can still raise the bound
        return None

    def _relax(self) -> tuple[HullProgram | None, float]:
        """The linear relaxation and its value, which raises the bound."""
        program = None if self._partition.is_empty else HullProgram(self._partition)
        power = program.least_power() if program else math.inf
        self.record.raise_bound(power)
        self._report()
        return program, power

    def _tighten(self) -> None:
        """Drop from the partition, pass by pass, what no state below the cutoff can use."""
        record, wanted = self.record, -math.inf
        while True:
            program, power = self._relax()
            if not program or record.is_settled or power <= wanted:
                return
            wanted = power + _GOOD_PASS * (record.cutoff - power)
            bounds, useless = program.tighten(record.cutoff, self._solver.clock.left / 10)
            self._partition.remove(useless)
            try:
                self._partition.restrict(tighten(self._network, bounds))
            except Infeasible:
                record.raise_bound(math.inf)
                return

    def _branch(self) -> _Tree:
        """Solve the mixed-integer relaxation, which raises the bound."""
        record = self.record
        slack = self._roughness * (record.cutoff - record.bound) if record.best else 0.0
        with self._solver.cells(self._partition) as model:
            model.stop_at(self._solver.gap.relative / 5, slack, record.cutoff, self._node_limit)
            model.run.describe = self._describe
            status = self._solver.optimise(model)
            record.raise_bound(math.inf if status == "infeasible" else model.scip.getDualbound())
            return _Tree(status, model.relaxed_state(), model.scip.getNTotalNodes())

    def _cut_cells(self, state: RelaxedState) -> bool:
        """Refine where the state is false. False if no band got finer."""
        arcs = self._network.arcs
        names = inaccurate_arcs(self._network, state)
        changes = [self._partition.refine(name, state.position[name], state.of(arcs[name])) for name in names]
        return any(changes)

    def describe_work(self) -> str:
        """The rounds and the boxes so far."""
        rounds = "1 round" if self._round == 1 else f"{self._round} rounds"
        boxes = f", with {self._boxes.boxes:,} boxes of bounds" if self._boxes.boxes else ""
        return f"{rounds} of refinement{boxes}"

    def _describe(self) -> str:
        return f"round {self._round}: {self.record.describe()}"

    def _report(self) -> None:
        self._solver.clock.report(self._describe)
