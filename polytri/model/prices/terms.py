"""The terms of the bound: for each link, the least that it can take at given prices, over all its pieces."""

import copy
import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from polytri.model.prices import least
from polytri.model.prices.charts import Piece, PricedLink
from polytri.model.prices.least import END, MISS, START, Charts, Space
from polytri.model.prices.taylor import ROUNDING, length
from polytri.model.propagation import Array
from polytri.model.statement import NONE
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.threads import on_all_cores

_PIECES_AT_ONCE = 16
"""The deadline is looked at between such batches."""

_LEAST_RADIUS = 0.1
"""The polynomials' argument runs from −1 to 1 over a node's range of pressures, or over this much to either side."""

_COMPILED: dict[Callable[..., None], Callable[..., None]] = {}


class PricedTerms:
    """The pieces of some links within a box, which is given by the lower and upper bounds of the statement's variables.

    *Polynomials* are an array with four axes: the link; its start and its end; the price and the toll; the degree. The
    price has the sign with which the link's flow pays it. Their argument is the pressure, scaled by `scales`.
    """

    def __init__(self, links: Sequence[PricedLink], low: Array, high: Array) -> None:
        self.links, self.ends = links, np.array([(link.start, link.end) for link in links])
        pieces, bounds = list[Piece](), (low.tolist(), high.tolist())
        for link in links:
            check_deadline("stating the problem")
            pieces += [Piece(link, indicator, *bounds) for indicator in link.indicators]
        self.link_of = np.repeat(np.arange(len(links)), [len(link.indicators) for link in links])
        self.indicators = np.array([piece.indicator for piece in pieces])
        self._variables = np.array([variable for piece in pieces for variable in piece.variables])
        self._ranges = np.array([allowed for piece in pieces for allowed in piece.ranges])
        radii = np.maximum((high - low)[self.ends] / 2, _LEAST_RADIUS)
        self.scales = np.stack([1 / radii, -(low + high)[self.ends] / 2 / radii], axis=2)
        self.scales[self.ends == NONE] = 0.0
        steps = np.array([step for piece in pieces for step in piece.steps])
        dimension = max(1, *(len(piece.free) for piece in pieces))
        self.charts = Charts(
            np.array([0, *accumulate(len(piece.steps) for piece in pieces)]),
            steps[:, :4].astype(int),
            steps[:, 4:].copy(),
            np.array([0, *accumulate(len(piece.variables) for piece in pieces)]),
            *self._slot_ranges(low, high),
            np.array([len(piece.free) for piece in pieces]),
            np.array([[*piece.free, *[-1] * (dimension - len(piece.free))] for piece in pieces]),
            self.scales[self.link_of],
        )

    def _slot_ranges(self, low: Array, high: Array) -> tuple[Array, Array]:
        """A slot without a variable has the index −1, so it finds the infinite bounds that are appended here."""
        lows, highs = np.append(low, -math.inf)[self._variables], np.append(high, math.inf)[self._variables]
        return np.maximum(self._ranges[:, 0], lows), np.minimum(self._ranges[:, 1], highs)

    def within(self, low: Array, high: Array, end: int | None = None) -> "PricedTerms":
        """The terms in a smaller box. If an `end` is given, the box holds only the pressure at that end of a link."""
        slots = slice(None) if end is None else self.charts.first_slot[:-1] + end
        lows, highs = self.charts.low.copy(), self.charts.high.copy()
        box_lows, box_highs = self._slot_ranges(low, high)
        lows[slots], highs[slots] = box_lows[slots], box_highs[slots]
        terms = copy.copy(self)
        terms.charts = self.charts._replace(low=lows, high=highs)
        return terms

    def coordinate_ranges(self) -> tuple[Array, Array]:
        """The lower ends and the widths of the coordinates of each piece, shaped like one point per piece."""
        charts = self.charts
        slots, is_used = charts.first_slot[:-1, None] + charts.free, charts.free >= 0
        lows, highs = (np.where(is_used, side[slots], 0.0)[:, None] for side in (charts.low, charts.high))
        return lows, highs - lows

    def settled(self, points: Array) -> Array:
        """Move points, given by piece, onto their pieces in place. Returns their pressures, flow, cost and miss."""
        states = np.zeros((*points.shape[:2], MISS + 1))
        states[..., MISS] = 1.0
        self._run(least.settle_points, points, states)
        return np.nan_to_num(states, nan=1.0, posinf=1.0, neginf=1.0)

    def least(self, polynomials: Array, tolerance: float, ceilings: Array, points: Array) -> Array:
        """A lower bound for each piece; infinite if it has no point.

        It is within the tolerance of the piece's least value or of its link's ceiling, unless that takes too many
        boxes. Where a point below the ceiling is found, it replaces the piece's one in `points`.
        """
        bounds = np.full(len(self.link_of), math.inf)
        self._run(least.bound_pieces, polynomials[self.link_of], tolerance, ceilings[self.link_of], points, bounds)
        # A node's tolls sum to 0 only up to rounding. No power of a scaled pressure exceeds 1.
        return bounds - ROUNDING * np.abs(polynomials[:, (START, END), 1]).sum(axis=(1, 2))[self.link_of]  # type: ignore[no-any-return]

    def _run(self, loop: Callable[..., None], *arguments: Any) -> None:
        """Call one of the compiled loops for all pieces whose ranges are not empty."""
        charts, dimension = self.charts, self.charts.free.shape[1]
        pieces = np.flatnonzero(~np.logical_or.reduceat(charts.low > charts.high, charts.first_slot[:-1]))
        rows = np.diff(charts.first_slot).max() + least.SPARE_MODELS

        def new_space() -> Space:
            models, boxes = np.zeros((rows, length(dimension))), np.zeros((least.MOST_DEPTH + 2, 2, dimension))
            return Space(models, boxes, np.zeros(dimension), np.zeros(dimension))

        def work_on(batch: Any) -> None:
            check_deadline("bounding the arcs")
            _COMPILED[loop](charts, new_space(), batch, *arguments)

        if loop not in _COMPILED:
            from polytri.plumbing.compiling import compiled_like

            _COMPILED[loop] = compiled_like(loop, least.HELPERS, (charts, new_space(), pieces, *arguments))
        on_all_cores(work_on, np.array_split(pieces, len(pieces) // _PIECES_AT_ONCE + 1))
