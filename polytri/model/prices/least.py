"""The least value of a piece's term at given prices, by bisection; and the sample points of a piece.

These loops are compiled. They allocate nothing, so the caller hands them a `Space` to work in.
"""

import math
from typing import Any, NamedTuple

from polytri.model.prices import taylor
from polytri.model.prices.taylor import CENTRE, ERROR, FIRST, add, lowest, multiply, radius, set_range

FREE, KNOWN, SUM, PRODUCT, POWER, RAMP = range(6)
"""What a step of a chart makes of its target: the next coordinate; any value in its range; a·x + b·y; x·y;
±|x|^a; or max(x, 0)."""

START, END, FLOW, COST, MISS = range(5)
"""The first slots of every piece: the pressures at its ends, its flow and its cost. The *state* of a point has
these four, and then by how much the point misses its piece."""

SPARE_MODELS = 6
_TERM, _MARGIN, _TOLLS, _SCALED, _RAISED, _SPARE = range(-SPARE_MODELS, 0)
"""The last rows of the models hold the term, and what it is made of."""

MOST_DEPTH = 100
_PATIENCE = 3000
"""The tolerance doubles after every so many boxes of one piece."""

_MOST_BOXES = 20 * _PATIENCE
_NEWTON_STEPS = 8
_PROBE = 1e-6
"""The share of each range over which slopes are taken."""

NEAR = 1e-6
"""A point counts as one of its piece if it misses no range by more than this share of its size."""


class Charts(NamedTuple):
    """All pieces, as flat arrays. See `charts.py`."""

    first_step: Any
    """Piece k has the steps from `first_step[k]` to `first_step[k + 1]`."""
    steps: Any
    """Per step: its kind, and the slots of its target and of x and y."""
    factors: Any
    """Per step: a and b."""
    first_slot: Any
    low: Any
    high: Any
    """From `first_slot[k]` on, the ranges of the slots of piece k."""
    dimensions: Any
    """Per piece, the number of its coordinates."""
    free: Any
    """Per piece, the slots that are its coordinates, and then −1."""
    scales: Any
    """Per piece and end, the a and b for which the polynomials' argument is a·pressure + b."""


class Space(NamedTuple):
    """One thread's work space."""

    models: Any
    boxes: Any
    """A stack. Each box has its lower and its upper corner. The last one serves to evaluate points."""
    where: Any
    point: Any


def _follow(charts: Charts, piece: int, n: int, space: Space, box: int) -> None:
    """Take the chart's steps, which gives each slot its model over a box."""
    models, base = space.models, charts.first_slot[piece]
    for step in range(charts.first_step[piece], charts.first_step[piece + 1]):
        kind, z, x, y = charts.steps[step, 0], charts.steps[step, 1], charts.steps[step, 2], charts.steps[step, 3]
        a, b = charts.factors[step, 0], charts.factors[step, 1]
        if kind == SUM:
            add(models, n, z, a, x, b, y, 0.0)
        elif kind == PRODUCT:
            multiply(models, n, z, x, y)
        elif kind == POWER:
            taylor.power(models, n, z, x, a, charts.low[base + x], charts.high[base + x], len(models) + _SPARE)
        elif kind == RAMP:
            taylor.ramp(models, n, z, x)
        elif kind == FREE:
            set_range(models, n, z, space.boxes[box, 0, x], space.boxes[box, 1, x], x)
        else:
            set_range(models, n, z, charts.low[base + z], charts.high[base + z], -1)


def _price(charts: Charts, piece: int, n: int, models: Any, polynomials: Any) -> None:
    """The model of the term: cost + tolls + flow·margin, where the margin is the sum of the signed prices."""
    rows = len(models)
    term, margin, tolls = rows + _TERM, rows + _MARGIN, rows + _TOLLS
    scaled, raised, spare = rows + _SCALED, rows + _RAISED, rows + _SPARE
    add(models, n, tolls, 1.0, COST, 0.0, COST, 0.0)
    set_range(models, n, margin, 0.0, 0.0, -1)
    for end in range(2):
        add(models, n, scaled, charts.scales[piece, end, 0], end, 0.0, end, charts.scales[piece, end, 1])
        add(models, n, margin, 1.0, margin, 0.0, margin, polynomials[piece, end, 0, 0])
        current = scaled
        for degree in range(1, polynomials.shape[3]):
            add(models, n, margin, 1.0, margin, polynomials[piece, end, 0, degree], current, 0.0)
            add(models, n, tolls, 1.0, tolls, polynomials[piece, end, 1, degree], current, 0.0)
            if degree + 1 < polynomials.shape[3]:
                following = spare if current == raised else raised
                multiply(models, n, following, current, scaled)
                current = following
    multiply(models, n, term, margin, FLOW)
    add(models, n, term, 1.0, term, 1.0, tolls, 0.0)


def _settle(charts: Charts, piece: int, n: int, space: Space) -> float:
    """Move `space.point` onto the piece, by Newton's steps on the range that it misses most, and return that miss."""
    models, point, base, probe = space.models, space.point, charts.first_slot[piece], len(space.boxes) - 1
    worst = 0.0
    for _ in range(_NEWTON_STEPS):
        for i in range(n):
            low, high = charts.low[base + charts.free[piece, i]], charts.high[base + charts.free[piece, i]]
            point[i] = min(max(point[i], low), high)
            space.boxes[probe, 0, i] = point[i] - _PROBE * (high - low)
            space.boxes[probe, 1, i] = point[i] + _PROBE * (high - low)
        _follow(charts, piece, n, space, probe)
        worst, culprit, change = 0.0, 0, 0.0
        for slot in range(charts.first_slot[piece + 1] - base):
            value = models[slot, CENTRE]
            wanted = min(max(value, charts.low[base + slot]), charts.high[base + slot]) - value
            miss = (abs(wanted) - models[slot, ERROR]) / (1 + abs(value))
            if miss > worst:
                worst, culprit, change = miss, slot, wanted
        if worst <= NEAR:
            break
        steepness = 0.0
        for i in range(n):
            slot, slope = base + charts.free[piece, i], models[culprit, FIRST + i]
            is_blocked = point[i] >= charts.high[slot] if slope * change > 0 else point[i] <= charts.low[slot]
            space.where[i] = 0.0 if is_blocked else slope
            steepness += space.where[i] ** 2
        if not steepness > 0:
            break
        for i in range(n):
            point[i] += change * space.where[i] / steepness * (space.boxes[probe, 1, i] - point[i])
    return worst


def _box_bound(charts: Charts, piece: int, n: int, space: Space) -> Any:
    """A lower bound on the term where all slots are within their ranges; infinite if they are so nowhere.

    Where a slot x may pass its limit, adding a multiple of x − limit lowers the term only at the points that count.
    The multiples that are tried cancel the term's slope along one coordinate.
    """
    models, base = space.models, charts.first_slot[piece]
    term, trial = len(models) + _TERM, len(models) + _SPARE
    bound = lowest(models, n, term, space.where)
    for slot in range(charts.first_slot[piece + 1] - base):
        centre, reach = models[slot, CENTRE], radius(models, slot) * (1 + taylor.ROUNDING)
        low, high = charts.low[base + slot], charts.high[base + slot]
        if centre - reach > high or centre + reach < low:
            return math.inf
        if min(high - centre, centre - low) >= 0.999 * models[slot, taylor.LINEAR]:
            continue
        best = 0.0
        for i in range(n):
            factor = -models[term, FIRST + i] / models[slot, FIRST + i]
            limit = high if factor > 0 else low
            if math.isfinite(factor * limit):
                add(models, n, trial, 1.0, term, factor, slot, -factor * limit)
                found = lowest(models, n, trial, space.where)
                if found > bound:
                    bound, best = found, factor
        if best:
            add(models, n, term, 1.0, term, best, slot, -best * (high if best > 0 else low))
    bound = lowest(models, n, term, space.where)
    return bound if math.isfinite(bound) else -math.inf


def _split_coordinate(charts: Charts, piece: int, n: int, space: Space, box: int, shortfall: float) -> int:
    """The coordinate that most loosens the bound. What cannot be laid on one is shared by their relative widths."""
    models, base, term = space.models, charts.first_slot[piece], len(space.models) + _TERM
    widest = 1e-300
    for i in range(n):
        slot = base + charts.free[piece, i]
        width = space.boxes[box, 1, i] - space.boxes[box, 0, i]
        space.point[i] = width / (charts.high[slot] - charts.low[slot] + 1e-300)
        widest = max(widest, space.point[i])
    chosen, most = 0, 0.0
    for i in range(n):
        blame = min(max(models[term, ERROR], shortfall / 10), 1e100) * space.point[i] / widest
        for j in range(n):
            blame += abs(models[term, taylor.pair(n, i, j)])
        if blame > most:
            chosen, most = i, blame
    return chosen


def bound_pieces(
    charts: Charts, space: Space, pieces: Any, polynomials: Any, tolerance: float, values: Any, points: Any, bounds: Any
) -> None:
    """Put a lower bound on the term of each of these pieces into `bounds`.

    `polynomials` has, per piece and end, the coefficients of the signed price and of the toll. A box is split until
    its bound is within the tolerance of the piece's entry in `values`. A point with a lower value replaces that entry,
    and the one in `points`. These only steer the search: the bound is the least over boxes that cover the piece.
    """
    boxes = space.boxes
    for piece in pieces:
        n, base = charts.dimensions[piece], charts.first_slot[piece]
        for i in range(n):
            boxes[0, 0, i] = charts.low[base + charts.free[piece, i]]
            boxes[0, 1, i] = charts.high[base + charts.free[piece, i]]
        top, count, bounds[piece] = 0, 0, math.inf
        while top >= 0:
            count += 1
            _follow(charts, piece, n, space, top)
            _price(charts, piece, n, space.models, polynomials)
            bound = _box_bound(charts, piece, n, space)
            is_close = bound >= values[piece] - tolerance * (1 << min(count // _PATIENCE, 30))
            if is_close or n == 0 or top == MOST_DEPTH or count > _MOST_BOXES:
                bounds[piece] = min(bounds[piece], bound)
                top -= 1
                continue
            split = _split_coordinate(charts, piece, n, space, top, values[piece] - bound)
            for i in range(n):
                low, high = boxes[top, 0, i], boxes[top, 1, i]
                space.point[i] = (low + high + space.where[i] * (high - low)) / 2
                boxes[top + 1, 0, i], boxes[top + 1, 1, i] = low, high
            side = 0 if space.where[split] > 0 else 1  # the half that holds the lowest point comes first
            middle = (boxes[top, 0, split] + boxes[top, 1, split]) / 2
            boxes[top + 1, side, split] = boxes[top, 1 - side, split] = middle
            top += 1
            if (count < 30 or count % 4 == 0) and _settle(charts, piece, n, space) <= NEAR:
                _price(charts, piece, n, space.models, polynomials)
                if space.models[len(space.models) + _TERM, CENTRE] < values[piece]:
                    values[piece] = space.models[len(space.models) + _TERM, CENTRE]
                    for i in range(n):
                        points[piece, i] = space.point[i]


def settle_points(charts: Charts, space: Space, pieces: Any, points: Any, states: Any) -> None:
    """Move the `points` of these pieces onto them. `states` gets their states."""
    for piece in pieces:
        n = charts.dimensions[piece]
        for sample in range(points.shape[1]):
            for i in range(n):
                space.point[i] = points[piece, sample, i]
            states[piece, sample, MISS] = _settle(charts, piece, n, space)
            for i in range(n):
                points[piece, sample, i] = space.point[i]
            for slot in range(MISS):
                states[piece, sample, slot] = space.models[slot, CENTRE]


HELPERS = (*taylor.HELPERS, _follow, _price, _settle, _box_bound, _split_coordinate)
"""All that `bound_pieces` and `settle_points` call."""
