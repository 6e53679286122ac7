"""From a box to one mode for each arc, such that propagation finds no fault with them together."""

from collections.abc import Callable, Sequence

from polytri.gas.stating.problem import Problem
from polytri.model.boxes.narrowing import Box, Empty, Narrower
from polytri.model.sweeps import CHOSEN

_ATTEMPTS = 4


def favourites(problem: Problem, liking: Callable[[int], float]) -> list[list[int]]:
    """The indicators of each group of decisions, and then of each arc that has several modes, the best liked first."""
    switches = [*map(list, problem.decisions.values()), *map(list, problem.modes.values())]
    return [sorted(indicators, key=liking, reverse=True) for indicators in switches if len(indicators) > 1]


def rounded(narrower: Narrower, box: Box, switches: Sequence[Sequence[int]]) -> Box | None:
    """A part of the box in which every switch is settled; None if none was found.

    `switches` has the indicators of each switch, the favourite first. A switch that is left without any option is moved
    to the front, behind the very first, for another attempt.
    """
    order = list(switches)
    for _ in range(_ATTEMPTS):
        part: Box | None = box
        for place, indicators in enumerate(order):
            assert part is not None
            choices = (with_option(narrower, part, indicator) for indicator in indicators)
            part = next(filter(None, choices), None)
            if part is None:
                order.insert(min(place, 1), order.pop(place))
                break
        if part is not None or place <= 1:
            return part
    return None


def with_option(narrower: Narrower, box: Box, indicator: int) -> Box | None:
    """The part of the box with this option, if anything is left of it."""
    if box.high[indicator] < CHOSEN:
        return None
    if box.low[indicator] > 1 - CHOSEN:
        return box
    part = box.copy()
    part.low[indicator] = CHOSEN
    try:
        narrower.propagate(part, [indicator])
    except Empty:
        return None
    return part
