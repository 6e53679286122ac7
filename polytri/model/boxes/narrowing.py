"""Narrowing a box: by propagation, by trying each option of each switch, and by LPs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from polytri.model.envelope import Deduction, Envelope, Relaxer
from polytri.model.linear import Indices
from polytri.model.propagation import Array, Propagator
from polytri.model.statement import Statement
from polytri.model.sweeps import CHOSEN, OUTWARD

WORTHWHILE = 0.02
"""A change by less than this share of a range is not followed up."""

_WORTH_AN_LP = 0.3
"""A bound gets no LP if a known solution shows that it would move by less than this share of its range. Most LPs gain
far less than such a solution leaves open."""

_TANGENT_ROUNDS = 10
"""The most rounds of tangents at the solution of one LP."""


class Empty(Exception):
    """Nothing is left of a box."""


@dataclass
class Log:
    """What was done to one box: trails of propagation and deductions; and then perhaps a split, into two parts."""

    steps: list[Array | Deduction] = field(default_factory=list)
    split: tuple[int, float] | None = None
    parts: tuple["Log", ...] = ()


@dataclass
class Box:
    """Bounds on all variables."""

    low: Array
    high: Array
    log: Log = field(default_factory=Log)
    basis: Indices | None = None
    """That of its last LP, or of an LP of the box that it is a part of."""

    def copy(self) -> "Box":
        """A box with the same bounds, and a log of its own."""
        return Box(self.low.copy(), self.high.copy(), basis=self.basis)


class Narrower:
    """Narrows the boxes of one statement in place. Each method raises `Empty` if nothing is left."""

    def __init__(self, statement: Statement, total: int, keeps_log: bool) -> None:
        self.statement, self.total, self._keeps_log = statement, total, keeps_log
        self._propagator = Propagator(statement, WORTHWHILE, keeps_log)
        self._relaxer = Relaxer(statement.constraints, self._propagator.flat)
        self._binaries = np.array(statement.binaries, int)

    def propagate(self, box: Box, changed: Sequence[int] | None = None) -> None:
        """Start from the constraints of these variables, or from all."""
        clash, trail = self._propagator.run(box.low, box.high, changed)
        if len(trail):
            box.log.steps.append(trail)
        if clash is not None:
            raise Empty

    def halves(self, box: Box, variable: int, value: float) -> list[tuple[Box, bool]]:
        """The parts below and above the value, propagated, each with whether something is left of it."""
        found = []
        for is_upper in (False, True):
            part = box.copy()
            (part.low if is_upper else part.high)[variable] = value
            try:
                self.propagate(part, [variable])
            except Empty:
                found.append((part, False))
            else:
                found.append((part, True))
        return found

    def open_options(self, box: Box) -> list[int]:
        """The indicators that can still be 0 or 1."""
        is_open = (box.low[self._binaries] < 1 - CHOSEN) & (box.high[self._binaries] >= CHOSEN)
        return list(map(int, self._binaries[is_open]))

    def probe(self, box: Box) -> None:
        """Try each open option, and rule out those that propagation refutes.

        What holds with the option and without it, holds anyway. A log has no step for that, so it then goes unused.
        """
        for indicator in self.open_options(box):
            if box.low[indicator] < 1 - CHOSEN and box.high[indicator] >= CHOSEN:
                halves = self.halves(box, indicator, 0.5)
                left = [part for part, is_left in halves if is_left]
                if len(left) < 2:
                    box.log.split, box.log.parts = (indicator, 0.5), tuple(part.log for part, _ in halves)
                    if not left:
                        raise Empty
                    box.low, box.high, box.log = left[0].low, left[0].high, left[0].log
                elif not self._keeps_log:
                    low, high = np.minimum(left[0].low, left[1].low), np.maximum(left[0].high, left[1].high)
                    narrower = np.flatnonzero(high - low < (1 - WORTHWHILE) * (box.high - box.low)).tolist()
                    box.low, box.high = low, high
                    self.propagate(box, narrower)

    def relaxation(self, box: Box, is_sharpened: bool = False) -> Envelope:
        """The box's LP, solved for the least power, which raises the box's own."""
        program = self._relaxer.envelope(box.low, box.high)
        if box.basis is not None:
            program.start_from(box.basis)
        deduction = program.least(self.total, 1, box.low, box.high)
        if program.point is not None:
            box.basis = program.basis()
        self._apply(box, deduction)
        for _ in range(_TANGENT_ROUNDS if is_sharpened else 0):
            gap = box.high[self.total] - box.low[self.total]
            if program.point is None or not program.add(self._relaxer.planes.cutting(program.point, box.low, box.high)):
                break
            self._apply(box, program.least(self.total, 1, box.low, box.high))
            if box.high[self.total] - box.low[self.total] > (1 - WORTHWHILE) * gap:
                break
        return program

    def tighten(self, box: Box, program: Envelope, variables: Sequence[int]) -> None:
        """Minimise and maximise each of the variables by the box's LP, if that LP has a solution.

        Neighbouring variables tend to be least together, so the LPs are quickest if all lower bounds come first. A
        search with a log takes both ends of a variable at once, as the proof for GasLib-582 then closes far sooner.
        """
        ends = list(product(variables, (1, -1)))
        if not self._keeps_log:
            ends.sort(key=lambda end: -end[1])
        if program.point is not None:
            for deduction in program.extremes(ends, box.low, box.high, _WORTH_AN_LP):
                self._apply(box, deduction, WORTHWHILE / 2)

    def _apply(self, box: Box, deduction: Deduction | None, least_gain: float = 0.0) -> None:
        """Give the box the new bound and propagate it, if it takes more than this share off the variable's range."""
        if deduction is None:
            return
        variable, sign, bound, _ = deduction
        near, far = (box.low[variable], box.high[variable]) if sign > 0 else (-box.high[variable], -box.low[variable])
        if bound - near <= least_gain * (far - near) + OUTWARD:
            return
        if self._keeps_log:
            box.log.steps.append(deduction)
        if bound > far:
            raise Empty
        (box.low if sign > 0 else box.high)[variable] = sign * bound
        self.propagate(box, [variable])
