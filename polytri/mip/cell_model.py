"""The mixed-integer relaxation of a partition: each arc's state lies in the band of one of its pieces."""

import math
from collections.abc import Callable

from pyscipopt import SCIP_PARAMSETTING, ExprCons

from polytri.deadline import check_deadline
from polytri.gas.network import Arc
from polytri.mip.model import NetworkModel, Variable, linear
from polytri.mip.scip import Run
from polytri.piecewise.partition import Partition
from polytri.piecewise.relaxed_state import RelaxedState, relaxed_state

Encoding = Callable[[int], list[list[int]]]
"""For a number of pieces: per binary, its value for each piece."""


def _one_each(pieces: int) -> list[list[int]]:
    return [[int(k == chosen) for k in range(pieces)] for chosen in range(pieces)]


def _gray(pieces: int) -> list[list[int]]:
    return [[(k ^ k >> 1) >> bit & 1 for k in range(pieces)] for bit in range((pieces - 1).bit_length())]


def _incremental(pieces: int) -> list[list[int]]:
    return [[int(k >= first) for k in range(pieces)] for first in range(1, pieces)]


_ENCODINGS: dict[str, Encoding] = {"binary": _one_each, "log": _gray}


class CellModel(NetworkModel):
    """Each piece has λ of its own, and binaries say which piece has all the weight.

    The method `binary` takes a binary per piece, and `log` a Gray code. The branching methods take one binary for
    each place at which the ordered pieces can be divided, so that a branch on it is a branch on sets.
    """

    def __init__(self, run: Run, partition: Partition) -> None:
        super().__init__(run, partition.network, partition.bounds)
        self._partition = partition
        self._encoding = _ENCODINGS.get(run.settings.method, _incremental)
        self._weights = {name: self._add_arc(arc) for name, arc in self.network.arcs.items()}
        # These models are small and solved once, and true states come from elsewhere: neither of the two pays.
        self.scip.setPresolve(SCIP_PARAMSETTING.OFF)
        self.scip.setHeuristics(SCIP_PARAMSETTING.OFF)

    def stop_at(self, gap: float, absolute_gap: float, cutoff: float, nodes: int) -> None:
        """Stop at either gap or after so many nodes. With no value below the cutoff, the model counts as infeasible."""
        self.scip.setParams({"limits/gap": min(gap, 1.0), "limits/absgap": absolute_gap, "limits/nodes": nodes})
        if cutoff < math.inf:
            self.scip.setObjlimit(cutoff)

    def _add_arc(self, arc: Arc) -> list[list[Variable]]:
        """The λ of each piece."""
        check_deadline("building a model")
        scip, pieces = self.scip, self._partition.pieces[arc.name]
        blocks = [[scip.addVar(ub=1.0) for _ in piece.points] for piece in pieces]
        weights = [weight for block in blocks for weight in block]
        scip.addCons(linear([1.0] * len(weights), weights) == 1)
        tied = self.pressure[arc.start], self.pressure[arc.end], self.flow[arc.name]
        for variable, (coefficients, allowed) in zip(tied, self._partition.rows(arc.name), strict=True):
            scip.addCons(ExprCons(linear([1.0, *coefficients], [variable, *weights]), *allowed))
        if arc.name in self.power:
            scip.addCons(linear([-1.0, *self._partition.powers(arc.name)], [self.power[arc.name], *weights]) <= 0)
        for codes in self._encoding(len(pieces)) if len(pieces) > 1 else ():
            choice = scip.addVar(vtype="B")
            coefficients = [code for code, block in zip(codes, blocks, strict=True) for _ in block]
            scip.addCons(linear([-1.0, *coefficients], [choice, *weights]) == 0)
        return blocks

    def relaxed_state(self) -> RelaxedState | None:
        """The best solution, if SCIP has found one."""
        if not self.scip.getNSols():
            return None
        solution = self.scip.getBestSol()
        pressure, flow, power = (
            {name: solution[variable] for name, variable in variables.items()}
            for variables in (self.pressure, self.flow, self.power)
        )
        shares = {
            name: [sum(solution[weight] for weight in block) for block in blocks] if len(blocks) > 1 else [1.0]
            for name, blocks in self._weights.items()
        }
        return relaxed_state(self._partition, pressure, flow, power, shares)

    def states(self) -> dict[str, str]:
        best = self.relaxed_state()
        assert best is not None
        return {name: mode.state for name, mode in best.modes.items()}
