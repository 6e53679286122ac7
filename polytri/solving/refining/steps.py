"""One step of the local solve: a linear program for the best move under the linearised laws."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from polytri.deadline import check_deadline
from polytri.exact.highs import Highs
from polytri.gas.bounds import Bounds
from polytri.gas.interval import Interval
from polytri.gas.modes import Mode
from polytri.gas.network import Network, inflow_sign
from polytri.solving.linear import Program
from polytri.solving.refining.conditions import Laws

Array = NDArray[np.float64]

_PENALTY = 5.0
"""MW per bar² by which a law is missed."""

_BALANCE_WEIGHT = 100.0
"""A kg/s of imbalance counts as this many bar²."""

_RELUCTANCE = 1e-6
"""The price in MW of moving by 1 kg/s or 100 bar². It keeps the variables that do not matter in their place."""

_LEAST_SLOPE = 1e-5


class Step(NamedTuple):
    """The solution of one linear program."""

    move: Array
    merit: float
    """The power plus the penalties, before the move."""
    promised: float
    """The same after the move, if the laws were linear."""
    missed: float
    """By how many bar² the linearised laws are still missed after the move."""


class _Row(NamedTuple):
    """value + Σ slope·move must lie in `allowed`."""

    variables: Sequence[int]
    value: float
    slopes: Sequence[float]
    allowed: Interval


class Steps:
    """The linear programs of one choice of modes. They share a HiGHS instance, and each starts from the last basis.

    A *point* holds the nodes' squared pressures and then the arcs' flows, in the network's order.
    """

    def __init__(self, network: Network, bounds: Bounds, modes: Mapping[str, Mode]) -> None:
        self._nodes = len(network.nodes)
        node_at = {name: index for index, name in enumerate(network.nodes)}
        arc_at = {name: index for index, name in enumerate(network.arcs, self._nodes)}
        self.arcs = [
            (Laws(network, arc, modes[name]), (node_at[arc.start], node_at[arc.end], arc_at[name]))
            for name, arc in network.arcs.items()
        ]
        """Each arc's laws, and where its two pressures and its flow stand in a point."""
        self._balances = [
            _Row(
                [arc_at[arc.name] for arc in arcs],
                0.0,
                [-_BALANCE_WEIGHT * inflow_sign(arc, node) for arc in arcs],
                bounds.supply[node].times(_BALANCE_WEIGHT),
            )
            for node, arcs in network.incident.items()
        ]
        self._highs = Highs()
        self._highs.setOptionValue("presolve", "off")
        self._basis: highspy.HighsBasis | None = None

    def descend(self, point: Array, down: Array, up: Array) -> Step | None:
        """The move of at most `down` and `up` that lowers the penalised power most. None if HiGHS fails."""
        power, gradient = self._power(point)
        return self._solve(self._rows(point, in_flow=False), down, up, power, gradient, _RELUCTANCE)

    def correct(self, point: Array, down: Array, up: Array) -> Step | None:
        """The shortest move after which the linearised laws hold, whatever the power: a step of Newton's method."""
        return self._solve(self._rows(point, in_flow=True), down, up, 0.0, np.zeros(len(point)), 1000 * _RELUCTANCE)

    def _plain(self, point: Array) -> list[float]:
        """The point with pressures in place of their squares."""
        return [*np.sqrt(point[: self._nodes]).tolist(), *point[self._nodes :].tolist()]

    def _power(self, point: Array) -> tuple[float, Array]:
        values = self._plain(point)
        total, gradient = 0.0, np.zeros(len(point))
        for laws, variables in self.arcs:
            if laws.is_compressing:
                power, slopes = laws.power(*(values[index] for index in variables))
                total += power
                gradient[list(variables)] += slopes
        return total, gradient

    def _rows(self, point: Array, in_flow: bool) -> list[_Row]:
        """With `in_flow`, a law that hardly depends on the flow is scaled so that its error counts in kg/s."""
        values = self._plain(point)
        rows = []
        for variables, _, slopes, allowed in self._balances:
            outflow = sum(slope * values[index] for index, slope in zip(variables, slopes, strict=True))
            rows.append(_Row(variables, outflow, slopes, allowed))
        for laws, (start, end, flow) in self.arcs:
            for value, gradient, allowed in laws.conditions(values[start], values[end], values[flow]):
                if in_flow and allowed.width == 0 and 0 < abs(gradient[2]) < 1:
                    unit = max(abs(gradient[2]), _LEAST_SLOPE)
                    rows.append(_Row((start, end, flow), value / unit, [slope / unit for slope in gradient], allowed))
                else:
                    rows.append(_Row((start, end, flow), value, gradient, allowed))
        return rows

    def _solve(
        self, rows: list[_Row], down: Array, up: Array, power: float, gradient: Array, reluctance: float
    ) -> Step | None:
        """The columns are each variable's rise, then each one's fall, then two slacks per row."""
        check_deadline("looking for a true state")
        size = len(gradient)
        moving = np.where(np.arange(size) < self._nodes, reluctance / 100, reluctance)
        program = Program()
        program.add_columns(up.tolist(), (moving + gradient).tolist())
        program.add_columns(down.tolist(), (moving - gradient).tolist())
        slacks = program.add_columns([math.inf] * (2 * len(rows)), [_PENALTY] * (2 * len(rows)))
        for slack, (variables, value, slopes, allowed) in zip(slacks[::2], rows, strict=True):
            program.add_row(
                [*variables, *[index + size for index in variables], slack, slack + 1],
                [*slopes, *[-slope for slope in slopes], 1.0, -1.0],
                (allowed.low - value, allowed.high - value),
            )
        program.load_into(self._highs)
        if self._basis:
            self._highs.setBasis(self._basis)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        self._basis = self._highs.getBasis()

        solution = np.array(self._highs.getSolution().col_value)
        move = solution[:size] - solution[size : 2 * size]
        missed_before = sum(row.allowed.distance(row.value) for row in rows)
        missed = float(solution[slacks.start :].sum())
        return Step(move, power + _PENALTY * missed_before, power + float(move @ gradient) + _PENALTY * missed, missed)
