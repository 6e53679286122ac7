"""The linear relaxation of a partition, and the bounds that it implies once the power is capped."""

import math
from collections.abc import Sequence

import highspy
import numpy as np

from polytri.deadline import check_deadline, seconds_left
from polytri.exact.highs import Highs
from polytri.gas.bounds import Bounds
from polytri.gas.interval import ANY, FORWARD, Interval
from polytri.gas.network import Arc, Station, inflow_sign
from polytri.gas.tolerances import LP_MARGIN
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxed_state import RelaxedState, relaxed_state
from polytri.solving.linear import Program

_WORTHWHILE = 0.02
"""A bound is not tried if a known solution of the LP shows that it would move by less than this share of its range."""

_NARROW = 10 * LP_MARGIN
_PRIMAL_SIMPLEX = 4


class HullProgram:
    """An LP in which each arc's state lies in the convex hull of all its pieces. It stays warm between solves."""

    def __init__(self, partition: Partition) -> None:
        self._partition, network, bounds = partition, partition.network, partition.bounds
        program = Program()
        self._pressure = {name: program.add_column(bounds.pressure[name]) for name in network.nodes}
        self._flow = {name: program.add_column(bounds.flow[name]) for name in network.arcs}
        self._ranges = [
            *(bounds.pressure[name] for name in network.nodes),
            *(bounds.flow[name] for name in network.arcs),
        ]
        stations = [name for name, arc in network.arcs.items() if isinstance(arc, Station)]
        self._power = {name: program.add_column(FORWARD, cost=1.0) for name in stations}
        for node, arcs in network.incident.items():
            outflow = [-inflow_sign(arc, node) for arc in arcs]
            program.add_row([self._flow[arc.name] for arc in arcs], outflow, bounds.supply[node])
        self._blocks = {name: self._add_arc(program, arc) for name, arc in network.arcs.items()}
        self._total_power = program.add_row(self._power.values(), [1.0] * len(stations), ANY)
        self._seen_low = self._seen_high = np.zeros(len(self._ranges))
        """The least and the greatest value of each pressure and flow in the solutions so far."""
        self._highs = Highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)  # so that its tolerances are in bar and kg/s
        program.load_into(self._highs)

    def _add_arc(self, program: Program, arc: Arc) -> list[range]:
        """The columns of each piece's λ."""
        pieces = self._partition.pieces[arc.name]
        blocks = [program.add_columns([math.inf] * len(piece.points), [0.0] * len(piece.points)) for piece in pieces]
        weights = range(blocks[0].start, blocks[-1].stop)
        program.add_row(weights, [1.0] * len(weights), (1.0, 1.0))
        tied = self._pressure[arc.start], self._pressure[arc.end], self._flow[arc.name]
        for column, row in zip(tied, self._partition.rows(arc.name), strict=True):
            program.add_row([column, *weights], [1.0, *row.coefficients], row.allowed)
        if arc.name in self._power:
            powers = self._partition.powers(arc.name)
            program.add_row([self._power[arc.name], *weights], [-1.0, *powers], (-math.inf, 0.0))
        return blocks

    def _solve(self) -> float:
        """The minimum: +∞ if the LP is infeasible, and −∞ if the solver cannot tell."""
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return float(self._highs.getObjectiveValue())
        check_deadline("solving a linear relaxation")
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf

    def least_power(self) -> float:
        """A lower bound on the power of the true states in the partition; infinite if there are none."""
        return self._solve()

    def state(self) -> RelaxedState:
        """The solution that `least_power` found."""
        values = self._highs.getSolution().col_value
        pressure, flow, power = (
            {name: values[column] for name, column in columns.items()}
            for columns in (self._pressure, self._flow, self._power)
        )
        shares = {name: [sum(values[b.start : b.stop]) for b in blocks] for name, blocks in self._blocks.items()}
        return relaxed_state(self._partition, pressure, flow, power, shares)

    def tighten(self, cutoff: float, seconds: float) -> tuple[Bounds, dict[str, set[int]]]:
        """Bounds on the states whose power is at most `cutoff`, and the positions of pieces that hold none of them.

        Call it once, after `least_power`. It stops after about `seconds`.
        """
        highs = self._highs
        reserve = seconds_left() - seconds if seconds < math.inf else 0.0
        highs.changeRowBounds(self._total_power, -math.inf, cutoff)
        for column in self._power.values():
            highs.changeColCost(column, 0.0)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # only the objective changes from here on
        self._seen_low = self._seen_high = np.array(highs.getSolution().col_value[: len(self._ranges)])
        useless = self._useless_pieces(reserve)
        for column in (*self._flow.values(), *self._pressure.values()):
            if seconds_left() < reserve:
                break
            self._tighten_column(column)
        bounds = self._partition.bounds.copy()
        bounds.pressure = {name: self._ranges[column] for name, column in self._pressure.items()}
        bounds.flow = {name: self._ranges[column] for name, column in self._flow.items()}
        return bounds, useless

    def _least(self, columns: Sequence[int], sign: float) -> float:
        """A lower bound on sign · Σ columns."""
        for column in columns:
            self._highs.changeColCost(column, sign)
        value = self._solve()
        if math.isfinite(value):
            found = self._highs.getSolution().col_value[: len(self._ranges)]
            self._seen_low, self._seen_high = np.minimum(self._seen_low, found), np.maximum(self._seen_high, found)
        for column in columns:
            self._highs.changeColCost(column, 0.0)
        return value if math.isfinite(value) else -math.inf  # the LP is known to be feasible

    def _tighten_column(self, column: int) -> None:
        old = self._ranges[column]
        if old.width <= _NARROW:
            return
        low, high = old
        if self._seen_low[column] - low > _WORTHWHILE * old.width:
            low = old.clamp(self._least([column], 1.0) - LP_MARGIN)
        if high - self._seen_high[column] > _WORTHWHILE * old.width:
            high = old.clamp(-self._least([column], -1.0) + LP_MARGIN)
        if (low, high) != old:
            self._ranges[column] = Interval(low, high).rounded()
            self._highs.changeColBounds(column, low, high)

    def _useless_pieces(self, reserve: float) -> dict[str, set[int]]:
        """The pieces of switched arcs that cannot take all of their arc's weight. It leaves `reserve` seconds."""
        useless: dict[str, set[int]] = {}
        for name, blocks in self._blocks.items():
            if seconds_left() < reserve:
                break
            if len(self._partition.bounds.modes[name]) == 1 or len(blocks) == 1:
                continue
            for position, block in enumerate(blocks):
                if -self._least(block, -1.0) < 0.999:
                    useless.setdefault(name, set()).add(position)
        return useless
