"""Choosing how to split a box: where the relaxed solution is false, in the way that teaches the most."""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from polytri.model.boxes.narrowing import Box, Empty, Narrower
from polytri.model.interval import Interval
from polytri.model.propagation import Array
from polytri.model.statement import Atom, Switch
from polytri.model.sweeps import CHOSEN

_MOST_ATOMS_TRIED = 12

_STEEPNESS = 8.0
"""The work that a box needs is guessed to fall by the factor e when its size falls by an eighth."""

_SPLITS_WITH_LPS = 3
"""Once a box needs power, the parts of this many of its best splits get LPs."""

_HOPED_FACTOR = 0.5
"""A split that has never had LPs is hoped to halve its work by them. So it gets its turn when others disappoint."""

_OPTION_SIZE = 0.25
_MINOR_SIZE = 0.1
"""In a box's size, what an open option counts beside a whole range; and a minor constraint beside another."""

_NO_POWER = 1e-6
"""A bound up to this is 0 but for the margins."""

_NOISE = 1e-9
_NOTABLE = 1e-4
"""Errors, as shares of a range. Minor constraints wait for as long as another has a notable error."""


class Split(NamedTuple):
    """The two parts of a box, and the work that each is guessed to need, as a share of the box's; 0 if it is empty."""

    variable: int
    value: float
    parts: list[Box]
    work: list[float]


class Brancher:
    """Splits the boxes of one tree. Sizes are measured against its root."""

    def __init__(self, narrower: Narrower, root: Box, minor: Collection[int]) -> None:
        self._narrower, self._minor = narrower, set(minor)
        # The added share keeps a range that is narrow from the start from counting for much.
        self._scale = root.high - root.low + np.maximum(root.high, -root.low) / 20 + 1e-6
        constraints = enumerate(narrower.statement.constraints[: narrower.statement.implied_from])
        self._nonlinear = {place: found for place, found in constraints if isinstance(found, Atom | Switch)}
        self._lp_factors: dict[int, float] = {}
        """Per variable, by what factor LPs changed the guessed work when a split at it last got them."""
        self._weights = np.zeros(len(root.low))
        for place in sorted(self._nonlinear, key=lambda place: place not in self._minor):
            constraint, weight = self._nonlinear[place], _MINOR_SIZE if place in self._minor else 1.0
            self._weights[_shaping(constraint)] = weight / self._scale[_shaping(constraint)]
            if isinstance(constraint, Switch):
                self._weights[list(constraint.indicators)] = weight * _OPTION_SIZE

    def size(self, box: Box) -> float:
        """The sum of the ranges that matter, each as a share of its range in the root."""
        return float(self._weights @ (box.high - box.low))

    def _false(self, box: Box, point: Array) -> dict[int, float]:
        """By what share the point misses each atom and switch that is worth working on, in the statement's order."""
        values, scale, high = point.tolist(), self._scale.tolist(), box.high.tolist()
        errors, misses = {}, dict[int, float]()
        for place, constraint in self._nonlinear.items():
            if isinstance(constraint, Atom):
                *arguments, result = constraint.variables
                true = constraint.result_at([values[variable] for variable in arguments])
                errors[place] = abs(true - values[result]) / scale[result]
                continue
            for indicator, option in zip(constraint.indicators, constraint.options, strict=True):
                ranges = zip(constraint.variables, option, strict=True)
                miss = max(allowed.distance(values[variable]) / scale[variable] for variable, allowed in ranges)
                misses[indicator] = max(misses.get(indicator, 0.0), miss) if high[indicator] >= CHOSEN else math.inf
            errors[place] = min(misses[indicator] for indicator in constraint.indicators)
        has_major = any(error > _NOTABLE for place, error in errors.items() if place not in self._minor)
        waiting = self._minor if has_major else ()
        return {place: error for place, error in errors.items() if error > _NOISE and place not in waiting}

    def worth_tightening(self, box: Box, point: Array) -> list[int]:
        """The variables whose bounds shape the relaxation where the point is false."""
        false = map(self._nonlinear.__getitem__, self._false(box, point))
        return list(dict.fromkeys(variable for constraint in false for variable in _shaping(constraint)))

    def best_split(self, box: Box, point: Array, cutoff: float) -> Split | None:
        """None if the point is too true to split the box."""
        size, splits = self.size(box), []
        power = box.low[self._narrower.total]
        for variable, value in self._candidates(box, point, is_free=power <= _NO_POWER < cutoff < math.inf).items():
            halves = self._narrower.halves(box, variable, value)
            work = [is_left * math.exp(_STEEPNESS * (self.size(part) / size - 1)) for part, is_left in halves]
            splits.append(Split(variable, value, [part for part, _ in halves], work))
        splits.sort(key=lambda split: sum(split.work))
        if not splits or not any(splits[0].work) or not 0 < cutoff / 1000 < power:
            return splits[0] if splits else None
        splits.sort(key=lambda split: sum(split.work) * self._lp_factors.get(split.variable, _HOPED_FACTOR))
        tried = [self._with_lps(split, power, cutoff) for split in splits[:_SPLITS_WITH_LPS]]
        for before, after in zip(splits, tried, strict=False):
            self._lp_factors[after.variable] = sum(after.work) / sum(before.work)
        return min(tried, key=lambda split: sum(split.work))

    def _with_lps(self, split: Split, power: float, cutoff: float) -> Split:
        """A part's work is taken to fall with the square of its gap."""
        work = [0.0, 0.0]
        for side, part in enumerate(split.parts):
            with suppress(Empty):
                if split.work[side]:
                    self._narrower.relaxation(part)
                    gap = (cutoff - part.low[self._narrower.total]) / (cutoff - power + _NOISE)
                    work[side] = split.work[side] * max(gap, 1e-3) ** 2
        return split._replace(work=work)

    def _candidates(self, box: Box, point: Array, is_free: bool) -> dict[int, float]:
        """Where to try a split: at the open options of false switches, and at the arguments of the falsest atoms.

        If the point `is_free` of cost, unlike the best known solution, it gains that by mixing options. Splits at
        values would shrink the box and leave its bound at 0, so they wait until no switch is false.
        """
        errors, is_open = self._false(box, point), set(self._narrower.open_options(box))
        false = [self._nonlinear[place] for place in sorted(errors, key=errors.__getitem__, reverse=True)]
        places: dict[int, float] = {}
        for switch in (found for found in false if isinstance(found, Switch)):
            options = [option for option in switch.indicators if option in is_open]
            places |= dict.fromkeys(options[:1] if len(options) == 2 else options, 0.5)  # two options give one split
        if is_free and places:
            return places
        for atom in [found for found in false if isinstance(found, Atom)][:_MOST_ATOMS_TRIED]:
            for variable in _shaping(atom):
                extent = Interval(float(box.low[variable]), float(box.high[variable]))
                if extent.width > 1000 * _NOISE:
                    turns_round = extent.widened(-extent.width / 10).distance(0.0) == 0
                    inner = extent.widened(-extent.width / 4).clamp(float(point[variable]))
                    places[variable] = 0.0 if turns_round else float(f"{inner:.12g}")  # short, for a proof
        return places or dict.fromkeys(sorted(is_open), 0.5)


def _shaping(constraint: Atom | Switch) -> list[int]:
    """The variables whose bounds decide how close the constraint's relaxation is."""
    if isinstance(constraint, Atom):
        return list(constraint.variables[:-1])
    if constraint.has_drop:
        start, end, *_ = constraint.variables
        return [start, end]
    return []
