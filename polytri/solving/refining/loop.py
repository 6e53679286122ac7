"""Refinement: closing the gap between the best true state and a proven bound.

A round tightens the bounds with the best power as a cutoff, solves the mixed-integer relaxation for the bound,
looks for a true state near its solution, and cuts the cells in which that solution is false.
"""

import math
from dataclasses import replace
from functools import partial

from polytri.errors import TimeLimitReached
from polytri.gas.bounds import Bounds, Infeasible, tighten
from polytri.piecewise.partition import Partition
from polytri.piecewise.points import GridPoint
from polytri.piecewise.relaxed_state import RelaxedState
from polytri.solving.boxes.tree import BoxSearch
from polytri.solving.refining.errors import inaccurate_arcs
from polytri.solving.refining.hull_program import HullProgram
from polytri.solving.refining.local import LocalSolver, LocalState
from polytri.solving.refining.mode_search import ModeSearch
from polytri.solving.refining.record import Record
from polytri.solving.solution import Solution
from polytri.solving.solver import Solver

GAP = 0.005

_GOOD_PASS = 0.2
"""Tightening goes on for as long as each pass closes this share of the linear relaxation's gap."""

_FIRST_NODE_LIMIT = 500
"""A round's tree is cut short at this many nodes. The limit doubles whenever it is reached."""

_ROUGHNESS = 0.1
"""A round's relaxation is solved only to this share of the gap that is left."""

_NODES_PER_MOVE = 4
"""The search over modes gets one move for this many nodes of a round's tree, so that it takes about as long."""

_NODES_PER_BOX = 50
"""When a round's tree is cut short, the search over boxes gets one box for this many of its nodes."""


class Refinement:
    """One run of the loop."""

    def __init__(self, solver: Solver, bounds: Bounds) -> None:
        self._solver, self._network, self._bounds = solver, solver.network, bounds
        self._gap = GAP if solver.settings.gap is None else solver.settings.gap
        self._record = Record(self._gap)
        self._local = LocalSolver(self._network, bounds)
        self._modes = ModeSearch(self._network, bounds, self._local)
        self._boxes = BoxSearch(self._network, self._record)
        self._rounds = 0
        self._roughness = _ROUGHNESS
        self._node_limit = _FIRST_NODE_LIMIT

    def run(self) -> Solution:
        """The best true state and the bound. A run that is stopped early has no state unless it found a true one."""
        try:
            status = self._loop(Partition(self._network, self._bounds))
        except TimeLimitReached:
            status = "time_limit"
        except KeyboardInterrupt:
            status = "interrupted"
        if self._record.is_settled and not self._record.best:
            note = "a relaxation of the true physics has no solution"
            return replace(self._solver.without_state("infeasible"), notes=(note,))
        notes = [f"{self._rounds} rounds of refinement; the bound is that of a relaxation of the true physics"]
        if not self._record.best:
            notes.append("no state that obeys the true laws was found")
        result = self._solver.without_state("optimal" if self._record.is_settled else status)
        return replace(self._record.fill(result), notes=tuple(notes))

    def _loop(self, partition: Partition) -> str:
        """Run rounds until the record is settled or something stops them, and return the status."""
        record = self._record
        self._rounds = 1
        self._start(partition)
        while not record.is_settled:
            if record.best or self._rounds > 1:
                self._tighten(partition)
            if record.is_settled:
                break
            status, state, nodes = self._branch(partition)
            is_cut_short = status == "limit" and nodes >= self._node_limit
            if record.is_settled or not (status == "optimal" or is_cut_short):
                return status
            is_finer = state is not None and self._cut_cells(partition, state)
            power_before = record.power
            if state:
                self._look_near(partition, state)
            if is_cut_short or record.best is None:
                self._search_modes(partition, max(nodes // _NODES_PER_MOVE, self._modes.switches))
            if is_cut_short:
                self._boxes.grow(partition.bounds, nodes // _NODES_PER_BOX, partial(self._look_near, partition))
                self._node_limit *= 2
            elif not is_finer and record.power == power_before:
                if not self._roughness:
                    return "limit"
                self._roughness = 0
            self._rounds += not record.is_settled
        return "optimal"

    def _start(self, partition: Partition) -> None:
        """Take a first bound from the linear relaxation, and try for a true state near its solution."""
        program, power = self._relax(partition)
        if program and math.isfinite(power):
            self._look_near(partition, program.state())

    def _relax(self, partition: Partition) -> tuple[HullProgram | None, float]:
        """The linear relaxation and its value, which raises the bound."""
        program = None if partition.is_empty else HullProgram(partition)
        power = program.least_power() if program else math.inf
        self._record.raise_bound(power)
        self._report()
        return program, power

    def _tighten(self, partition: Partition) -> None:
        """Drop from the partition, pass by pass, what no state below the cutoff can use."""
        record, wanted = self._record, -math.inf
        while True:
            program, power = self._relax(partition)
            if not program or record.is_settled or power <= wanted:
                return
            wanted = power + _GOOD_PASS * (record.cutoff - power)
            bounds, useless = program.tighten(record.cutoff, self._solver.clock.left / 10)
            partition.remove(useless)
            try:
                partition.restrict(tighten(self._network, bounds))
            except Infeasible:
                record.raise_bound(math.inf)
                return

    def _branch(self, partition: Partition) -> tuple[str, RelaxedState | None, int]:
        """Solve the mixed-integer relaxation, which raises the bound: the status, the best solution and the nodes."""
        record = self._record
        slack = self._roughness * (record.cutoff - record.bound) if record.best else 0.0
        with self._solver.cells(partition) as model:
            model.stop_at(self._gap / 5, slack, record.cutoff, self._node_limit)
            model.run.describe = self._describe
            status = self._solver.optimise(model)
            record.raise_bound(math.inf if status == "infeasible" else model.scip.getDualbound())
            return status, model.relaxed_state(), model.scip.getNTotalNodes()

    def _cut_cells(self, partition: Partition, state: RelaxedState) -> bool:
        """Refine where the state is false. False if no band got finer."""
        arcs = self._network.arcs
        names = inaccurate_arcs(self._network, state)
        changes = [partition.refine(name, state.position[name], state.of(arcs[name])) for name in names]
        return any(changes)

    def _look_near(self, partition: Partition, state: RelaxedState) -> None:
        """Solve locally from a relaxed state, in its modes."""
        found = self._local.solve(state.pressure, state.flow, state.modes)
        self._modes.suggest(found)
        self._report()
        if self._record.offer(found):
            self._touch(partition, found)

    def _search_modes(self, partition: Partition, moves: int) -> None:
        record, before = self._record, self._record.best
        for found in self._modes.walk(moves):
            record.offer(found)
            self._report()
            if record.is_settled:
                break
        if record.best and record.best is not before:
            self._touch(partition, record.best)

    def _touch(self, partition: Partition, best: LocalState) -> None:
        """Make the bands touch the laws at the best true state, where the bound has to be sharpest."""
        if self._record.is_settled:
            return
        for name, arc in self._network.arcs.items():
            partition.touch(name, GridPoint(best.pressure[arc.start], best.pressure[arc.end], best.flow[name]))

    def _describe(self) -> str:
        return f"round {self._rounds}: {self._record.describe()}"

    def _report(self) -> None:
        self._solver.clock.report(self._describe)
