"""A statement about a network, split into pieces that each have only a few free variables.

A *piece* is one arc in one mode, or the supply of one node. It keeps its own copies of the variables, in *slots*, and
those constraints that concern it alone. Its *chart* is a list of steps that compute all slots from a few of them, its
*coordinates*: a pipe's end pressure follows from its start pressure and its flow. The steps are found by solving the
constraints one by one, so nothing here knows a law. A constraint that no step can express is left out, which can only
weaken a bound.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from polytri.model import atoms
from polytri.model.interval import ANY, ZERO, Interval, only
from polytri.model.prices.least import COST, END, FLOW, FREE, KNOWN, POWER, PRODUCT, RAMP, START, SUM
from polytri.model.statement import NONE, Atom, Constraint, LinearRow, Switch

_NARROW = 5e-5
"""A slot whose range is no wider than this, plus a millionth of its size, is a constant with an error."""

_NARROW_ROW = 0.02
"""The same for the range of a row. In squared pressures, the slack of a law is a few thousandths."""


class PricedLink(NamedTuple):
    """An arc; or a node's supply, which has no start. The flows of the links balance at each node."""

    start: int
    end: int
    """The variables of the pressures, which also stand for the nodes."""
    flow: int
    constraints: Sequence[Constraint] = ()
    indicators: Sequence[int] = (NONE,)
    """One per mode. Exactly one of them is 1."""
    costs: Sequence[int] = ()


class _Relation(NamedTuple):
    """Σ numbers·slots = 0; or the last slot is the product, the signed power or the ramp of the others."""

    kind: int
    slots: tuple[int, ...]


class Piece:
    """One mode of a link, in a box. `steps` is its chart, and `free` has the slots of its coordinates."""

    def __init__(self, link: PricedLink, indicator: int, low: Sequence[float], high: Sequence[float]) -> None:
        self.indicator = indicator
        self.variables = [link.start, link.end, link.flow, NONE]
        """Per slot, the statement's variable, if it has one."""
        self.ranges = [ZERO if link.start == NONE else ANY, ANY, ANY, ANY if link.costs else ZERO]
        """Per slot, what the mode and the rows allow, whatever the box."""
        self._slots = {link.flow: FLOW, link.end: END, link.start: START}
        self._relations: list[_Relation] = []
        self._numbers: list[Sequence[float]] = []
        self.steps: list[tuple[int, int, int, int, float, float]] = []
        for variable in link.indicators:
            if variable != NONE:
                self.ranges[self._slot(variable)] = only(float(variable == indicator))
        for constraint in link.constraints:
            self._add(constraint)
        if link.costs:
            self._relate(SUM, [*map(self._slot, link.costs), COST], [1.0] * len(link.costs) + [-1.0])
        defined = {self._slots.get(own.defines) for own in link.constraints if not isinstance(own, Switch)}
        extents = [
            own if variable == NONE else own.meet(Interval(low[variable], high[variable]))
            for variable, own in zip(self.variables, self.ranges, strict=True)
        ]
        self.free = self._lay_chart(extents, defined)

    def _new_slot(self, allowed: Interval = ANY, variable: int = NONE) -> int:
        self.variables.append(variable)
        self.ranges.append(allowed)
        return len(self.ranges) - 1

    def _slot(self, variable: int) -> int:
        if variable not in self._slots:
            self._slots[variable] = self._new_slot(ANY, variable)
        return self._slots[variable]

    def _relate(self, kind: int, slots: Iterable[int], numbers: Sequence[float] = ()) -> None:
        self._relations.append(_Relation(kind, tuple(slots)))
        self._numbers.append(numbers)

    def _add(self, constraint: Constraint) -> None:
        """Restate a constraint by ranges and relations."""
        slots = list(map(self._slot, constraint.variables))
        if isinstance(constraint, LinearRow):
            terms = [(slot, factor) for slot, factor in zip(slots, constraint.coefficients, strict=True) if factor]
            if constraint.allowed != ZERO:
                terms.append((self._new_slot(constraint.allowed), -1.0))
            self._relate(SUM, [slot for slot, _ in terms], [factor for _, factor in terms])
        elif isinstance(constraint, Atom):
            self._add_atom(constraint, slots)
        elif self.indicator in constraint.indicators:
            option = constraint.options[constraint.indicators.index(self.indicator)]
            for slot, allowed in zip(slots, option, strict=True):
                self.ranges[slot] = self.ranges[slot].meet(allowed)

    def _add_atom(self, atom: Atom, slots: list[int]) -> None:
        if atom.kind == atoms.PRODUCT:
            self._relate(PRODUCT, slots)
        elif atom.kind == atoms.RAMP:
            self._relate(RAMP, slots)
        elif atom.kind == atoms.SQUARE:
            self._relate(POWER, slots, [2.0])
        elif atom.kind == atoms.POWER:
            raised = self._new_slot()
            self._relate(POWER, [slots[0], raised], [atom.exponent])
            self._relate(SUM, [raised, self._new_slot(only(1.0)), slots[1]], [1.0, -1.0, -1.0])

    def _lay_chart(self, extents: Sequence[Interval], defined: set[int | None]) -> tuple[int, ...]:
        """Fill `steps`, and return the coordinates. The flow is preferred as one, and then the narrower pressure."""
        known = tuple(slot for slot, extent in enumerate(extents) if self._is_narrow(slot, extent))
        positive = frozenset(slot for slot, extent in enumerate(extents) if extent.low > 0)
        ends = sorted((START, END), key=lambda slot: extents[slot].width)
        inner = [slot for slot, own in enumerate(self.variables) if slot > COST and own != NONE and slot not in defined]
        free, order = _plan(tuple(self._relations), len(extents), known, positive, (FLOW, *ends, *inner))
        self.steps += [(KNOWN, slot, 0, 0, 0.0, 0.0) for slot in known]
        self.steps += [(FREE, slot, coordinate, 0, 0.0, 0.0) for coordinate, slot in enumerate(free)]
        for index, place in order:
            self._solve(index, place, self._relations[index].slots[place])
        for index in sorted(set(range(len(self._relations))) - {index for index, _ in order}):
            slots = self._relations[index].slots
            if not set(slots) <= set(known):  # all its slots have been computed, and must still fit it
                self._solve(index, len(slots) - 1, copy := self._new_slot())
                self.steps.append((SUM, self._new_slot(ZERO), copy, slots[-1], 1.0, -1.0))
        return free

    def _solve(self, index: int, place: int, target: int) -> None:
        """Add the steps that solve a relation for the slot at this place, and put the result into `target`."""
        (kind, slots), numbers = self._relations[index], self._numbers[index]
        others = slots[:place] + slots[place + 1 :]
        is_forward = place == len(others)
        if kind == SUM:
            factors = [-factor / numbers[place] for own, factor in enumerate(numbers) if own != place]
            (first, a), (second, b), *rest = *zip(others, factors, strict=True), *[(0, 0.0)] * (2 - len(others))
            self.steps.append((SUM, target, first, second if b else first, a, b))
            self.steps += [(SUM, target, target, slot, 1.0, factor) for slot, factor in rest]
        elif kind == POWER:
            self.steps.append((POWER, target, others[0], 0, numbers[0] if is_forward else 1 / numbers[0], 0.0))
        elif is_forward:
            self.steps.append((kind, target, others[0], others[-1], 0.0, 0.0))
        else:
            reciprocal = self._new_slot()
            self.steps.append((POWER, reciprocal, others[0], 0, -1.0, 0.0))
            self.steps.append((PRODUCT, target, reciprocal, others[1], 0.0, 0.0))

    def _is_narrow(self, slot: int, extent: Interval) -> bool:
        widest = _NARROW_ROW if self.variables[slot] == NONE else _NARROW
        return extent.width <= widest + 1e-6 * abs(extent.low) < math.inf


@functools.lru_cache(maxsize=1000)
def _plan(
    relations: tuple[_Relation, ...],
    count: int,
    known: tuple[int, ...],
    positive: frozenset[int],
    wanted: tuple[int, ...],
) -> tuple[tuple[int, ...], list[tuple[int, int]]]:
    """The fewest coordinates from which all slots follow; and in order, each relation with the place it is solved for.

    Coordinates are taken from the `wanted` slots, and from those that do not follow even from all of them.
    """

    def solved_from(free: Iterable[int]) -> tuple[set[int], list[tuple[int, int]]]:
        found, order, before = {*known, *free}, list[tuple[int, int]](), -1
        while len(order) > before:
            before = len(order)
            for index, relation in enumerate(relations):
                missing = [place for place, slot in enumerate(relation.slots) if slot not in found]
                if len(missing) == 1 and _can_solve(relation, missing[0], positive):
                    found.add(relation.slots[missing[0]])
                    order.append((index, missing[0]))
        return found, order

    candidates = [slot for slot in wanted if slot not in known]
    while left := set(range(count)) - solved_from(candidates)[0]:
        candidates.append(min(left - {COST} or left))
    choices = (free for size in range(len(candidates) + 1) for free in combinations(candidates, size))
    free = next(free for free in choices if len(solved_from(free)[0]) == count)
    return free, solved_from(free)[1]


def _can_solve(relation: _Relation, place: int, positive: frozenset[int]) -> bool:
    """A ramp has no inverse, and only a positive factor can be divided by."""
    if relation.kind == SUM:
        return len(relation.slots) > 1
    if relation.kind == POWER or place == len(relation.slots) - 1:
        return True
    return relation.kind == PRODUCT and relation.slots[1 - place] in positive
