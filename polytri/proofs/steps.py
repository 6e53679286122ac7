"""From the log of a box search to a proof's steps. Those that nothing later uses are left out."""

import math
from collections.abc import Iterable
from decimal import ROUND_DOWN, Context
from typing import Any, NamedTuple

import numpy as np

from polytri.model.boxes.narrowing import Log
from polytri.model.envelope import DIGITS, Deduction, Reason
from polytri.proofs import check
from polytri.proofs.statement import ModelStatement, merged

ProofStep = list[Any]

Needs = set[tuple[int, int]]
"""Bounds that later steps use, each as its variable and its sign: 1 for the lower bound, −1 for the upper."""

BEYOND_ALL = "1e60"
"""It stands for +∞, which the format does not have."""

_CONE_DIGITS = 15
"""The checker bounds a function on the energy cut's cones beyond the box, where rounding it would cost too much."""

_TOWARDS_ZERO = Context(24, ROUND_DOWN)
"""For the multiplier of a single row. What it leaves of the variable is then bounded by that variable's old bound."""

_MOST_SHRINKING = 1e12
"""So one step can shrink a bound only by this factor. The square of a huge limit on a flow takes several."""


class Finding(NamedTuple):
    """How far a search got."""

    bound: float
    """Any claim below this follows from the steps, as does the target if the search `is_complete`."""
    is_complete: bool
    steps: list[ProofStep]


def trivial_finding(is_complete: bool = False) -> Finding:
    """The one step that closes the first box. It shows that no state takes less than 0 MW."""
    return Finding(0.0, is_complete, [["close"]])


def short(value: float, digits: int = DIGITS) -> str:
    """The value as a decimal fraction with few digits."""
    return f"{value:.{digits}g}" if abs(value) > 1e-90 else "0"


def written_multipliers(model: check.Model, reason: Reason, digits: int = DIGITS) -> list[ProofStep]:
    """An LP's multipliers, as a step lists them. The reason's origins are places among the model's constraints.

    A row of the model keeps its multiplier. The rows that stood for another constraint add up to its linear function.
    """
    entries, functions, matrix = [], dict[int, dict[int, float]](), reason.matrix
    places = reason.origins[reason.rows].tolist()
    starts, stops = (np.searchsorted(matrix.rows, reason.rows, side).tolist() for side in ("left", "right"))
    for place, multiplier, start, stop in zip(places, reason.multipliers.tolist(), starts, stops, strict=True):
        if isinstance(model.constraints[place], check.Row):
            entries.append([place, short(multiplier, digits)])
            continue
        function = functions.setdefault(place, {})
        columns, factors = matrix.columns[start:stop], matrix.values[start:stop]
        for variable, factor in zip(columns.tolist(), factors.tolist(), strict=True):
            function[variable] = function.get(variable, 0.0) + multiplier * factor
    for place, function in functions.items():
        constraint = model.constraints[place]
        own_digits = _CONE_DIGITS if isinstance(constraint, check.Work | check.Friction) else digits
        entries.append([place, *(short(function.get(variable, 0.0), own_digits) for variable in constraint.variables)])
    return entries


def _both_bounds(variables: Iterable[int]) -> Needs:
    return {(variable, sign) for variable in variables for sign in (1, -1)}


class Writer:
    """Goes through a log backwards, as only then is it known which bounds are used."""

    def __init__(self, statement: ModelStatement) -> None:
        self._model, self._places = statement.model, np.array(statement.places, int)
        self._extent = statement.extent
        self._backwards: list[ProofStep] = []

    def narrowing(self, log: Log, variables: Iterable[int]) -> list[ProofStep]:
        """The steps that give these variables the bounds that they have at the end of a log without a split."""
        self._write_narrowing(log, _both_bounds(variables))
        return self._backwards[::-1]

    def steps(self, root: Log) -> list[ProofStep]:
        """The steps for this log. A box that it leaves open is closed by its bound on the power."""
        waiting: list[tuple[Log, bool]] = [(root, False)]
        needs: list[Needs] = []
        while waiting:
            log, has_parts_done = waiting.pop()
            if log.split and not has_parts_done:
                waiting += [(log, True), *((part, False) for part in log.parts)]  # so the upper part is done first
                continue
            if log.split:
                variable, value = log.split
                self._backwards.append(["split", variable, repr(value)])
                needs.append((needs.pop() - {(variable, -1)}) | (needs.pop() - {(variable, 1)}))
            else:
                self._backwards.append(["close"])
                needs.append({(self._model.total, 1), *_last_bounds(log)})
            self._write_narrowing(log, needs[-1])
        return self._backwards[::-1]

    def _write_narrowing(self, log: Log, needs: Needs) -> None:
        for entry in reversed(log.steps):
            if isinstance(entry, Deduction):
                if (entry.variable, entry.sign) in needs:
                    self._write_deduction(entry, needs)
                continue
            for place, variable, sign, bound in entry[::-1].tolist():
                if (variable, sign) in needs:
                    self._write_propagation(int(place), int(variable), int(sign), sign * bound, needs)

    def _write_propagation(self, place: int, variable: int, sign: int, bound: float, needs: Needs) -> None:
        """One constraint alone gives the bound: a row by its own multiple, and any other by the function ±variable."""
        needs.remove((variable, sign))
        origin = int(self._places[place])
        constraint = self._model.constraints[origin]
        bounds = [bound]
        if isinstance(constraint, check.Row):
            terms = merged(constraint)
            multiplier = _TOWARDS_ZERO.divide(sign, terms.pop(variable))
            needs.update((other, -1 if (factor > 0) == (multiplier > 0) else 1) for other, factor in terms.items())
            numbers = [str(multiplier).lower()]
            scale = max(abs(bound), abs(float(multiplier)))  # the room that the search has left grows with both
            while (scale := _MOST_SHRINKING * scale) < self._extent(variable).size < math.inf:
                bounds.append(-scale)
        else:
            needs |= _both_bounds(constraint.variables)
            numbers = [str(sign * (other == variable)) for other in constraint.variables]
        self._backwards += [["narrow", variable, sign, _claim(each), [[origin, *numbers]]] for each in bounds]

    def _write_deduction(self, deduction: Deduction, needs: Needs) -> None:
        variable, sign, bound, reason = deduction
        multipliers = written_multipliers(self._model, reason._replace(origins=self._places[reason.origins]))
        used = (other for place, *_ in multipliers for other in self._model.constraints[place].variables)
        needs |= _both_bounds({variable, *used})
        if bound == math.inf:  # the multipliers give 0 ≥ something positive
            self._backwards.append(["narrow", variable, 0, "1e-60", multipliers])
        else:
            self._backwards.append(["narrow", variable, sign, _claim(bound), multipliers])


def _last_bounds(log: Log) -> Needs:
    """Both bounds of the variable that the log narrowed last. If the box is empty, it is they that cross."""
    if not log.steps:
        return set()
    last = log.steps[-1]
    variable = last.variable if isinstance(last, Deduction) else int(last[-1, 1])
    return _both_bounds([variable])


def _claim(bound: float) -> str:
    """A short fraction that is at least the bound. The search has left room for that."""
    if bound == math.inf:
        return BEYOND_ALL
    return short(bound + 2e-11 * abs(bound), 12)
