"""The vertices of P with the flow row.

A vertex's support is, in each segment, a point, an edge or a triangle in the (pressure, flow) plane.

- If some segment holds a point or an edge of constant pressure, the common pressure is a grid
  value. There at most one segment has its flow still free, and the flow row fixes it.
- Otherwise every segment holds a sloped edge, and the flow row fixes the pressure.

Vertices come in batches whose size is known before any is built, so a limit can be enforced early.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate, chain
from operator import itemgetter
from typing import NamedTuple

from flint import fmpq

from polytri.deadline import check_deadline
from polytri.exact.numbers import scale_to_integers
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries
from polytri.polyhedra.vertices.levels import Levels, Piece, pair_entries, pinned_products

Batch = tuple[int, Callable[[], Iterable[Entries]]]
"""A number of vertices, and the function that builds them."""

Choice = tuple[fmpq, tuple[Piece, ...]]
"""Pieces of some segments at one level, after their total signed flow."""

_ACTIVITY = "listing vertices"
_TABLE_SIZE = 100_000
_flow = itemgetter(0)


class _Free(NamedTuple):
    """A flat edge or a triangle. At one level its flow ranges over the open interval (low, high)."""

    low: fmpq
    high: fmpq
    ends: tuple[Piece, Piece]


class _Line(NamedTuple):
    """Sloped edges of some segments. For t in (bottom, top) their flow is (offset + slope·t) / scale."""

    bottom: int
    top: int
    least: int
    most: int
    offset: int
    slope: int
    scale: int
    edges: tuple[Piece, ...]


def batches(junction: Junction) -> Iterator[Batch]:
    """All vertices, each in exactly one batch."""
    search = _Search(junction)
    for level in range(len(search.levels.values)):
        yield from search.at_level(level)
    yield from search.between_levels()


def _split(factors: Sequence[Sequence[Choice]], low: fmpq, high: fmpq) -> tuple[Iterator[Choice], list[Choice]]:
    """Meet in the middle: a sorted table of the last factors' sums, and a walk over the others.

    The walk skips choices that cannot bring the total into [low, high].
    """
    table: list[Choice] = [(fmpq(0), ())]
    rest = list(factors)
    worthwhile = min(_TABLE_SIZE, 20 * math.isqrt(math.prod(map(len, factors))))
    while rest and (len(table) == 1 or len(table) * len(rest[-1]) <= worthwhile):
        last = rest.pop()
        table = [(q + total, piece + pieces) for q, piece in last for total, pieces in table]
    table.sort(key=_flow)
    least = list(accumulate((min(map(_flow, factor)) for factor in reversed(rest)), initial=table[0][0]))
    most = list(accumulate((max(map(_flow, factor)) for factor in reversed(rest)), initial=table[-1][0]))

    def walk() -> Iterator[Choice]:
        stack: list[Choice] = [(fmpq(0), ())]
        while stack:
            check_deadline(_ACTIVITY)
            total, pieces = stack.pop()
            left = len(rest) - len(pieces)
            if total + least[left] <= high and total + most[left] >= low:
                if left:
                    stack += [(total + q, pieces + piece) for q, piece in rest[len(pieces)]]
                else:
                    yield total, pieces

    return walk(), table


class _Search:
    def __init__(self, junction: Junction) -> None:
        self.levels = levels = Levels(junction)
        row = junction.rows()[-1]
        (*self.flow, self.withdrawal), _ = scale_to_integers([*row.coefficients.values(), row.rhs])
        self.slices: list[list[list[Piece]]] = [[[] for _ in levels.edges] for _ in levels.values]
        # For each piece, the pieces that span a flat edge or a triangle with it.
        self.partners: dict[Piece, list[Piece]] = {}
        for s, (segment, block) in enumerate(zip(junction.segments, junction.blocks, strict=True)):
            for piece in levels.pieces[s]:
                check_deadline(_ACTIVITY)
                for level in levels.span(piece):
                    self.slices[level][s].append(piece)
            for subset in chain(segment.subsets(2), segment.subsets(3)):
                self._add_partners(sorted((block[j] for j in subset), key=levels.pressure.__getitem__))

    def _add_partners(self, points: list[int]) -> None:
        pressure = self.levels.pressure
        low, high = points[0], points[-1]
        if len(points) == 2 and pressure[low] == pressure[high]:
            self.partners.setdefault((low, low), []).append((high, high))
        elif len(points) == 3 and pressure[low] < pressure[high]:
            middle = points[1]
            self.partners.setdefault((low, high), []).extend([(low, middle), (middle, middle), (middle, high)])

    def _flow_at(self, piece: Piece, value: int) -> fmpq:
        low, high = piece
        if low == high:
            return fmpq(self.flow[low])
        bottom, top = self.levels.pressure[low], self.levels.pressure[high]
        return fmpq(self.flow[low] * (top - value) + self.flow[high] * (value - bottom), top - bottom)

    def _free(self, flows: dict[Piece, fmpq]) -> tuple[list[_Free], list[_Free]]:
        """The flat edges and the triangles of one slice."""
        flat: list[_Free] = []
        triangles: list[_Free] = []
        for piece, q in flows.items():
            for partner in self.partners.get(piece, ()):
                if (r := flows.get(partner)) is not None and q != r:
                    free = _Free(q, r, (piece, partner)) if q < r else _Free(r, q, (partner, piece))
                    (flat if piece[0] == piece[1] else triangles).append(free)
        return flat, triangles

    def at_level(self, level: int) -> Iterator[Batch]:
        """The vertices whose pressure some segment pins to this level."""
        check_deadline(_ACTIVITY)
        value, target = self.levels.values[level], fmpq(self.withdrawal)
        flows = [{piece: self._flow_at(piece, value) for piece in pieces} for pieces in self.slices[level]]
        points: list[list[Choice]] = [[(q, (p,)) for p, q in flow.items() if p[0] == p[1]] for flow in flows]
        crossings: list[list[Choice]] = [[(q, (p,)) for p, q in flow.items() if p[0] != p[1]] for flow in flows]
        for factors in pinned_products(points, crossings):
            heads, table = _split(factors, target, target)
            for total, pieces in heads:
                start, stop = (
                    bisect_left(table, target - total, key=_flow),
                    bisect_right(table, target - total, key=_flow),
                )
                if start < stop:
                    yield stop - start, partial(self._build, value, (total, pieces), table, start, stop, None)
        for s, flow in enumerate(flows):
            other_points, other_crossings = points[:s] + points[s + 1 :], crossings[:s] + crossings[s + 1 :]
            if not points[s] and not any(other_points):
                continue
            flat, triangles = self._free(flow)
            if flat:
                yield from self._balance(
                    value, flat, [a + b for a, b in zip(other_points, other_crossings, strict=True)]
                )
            if triangles:
                for factors in pinned_products(other_points, other_crossings):
                    yield from self._balance(value, triangles, factors)

    def _balance(self, value: int, frees: list[_Free], factors: Sequence[Sequence[Choice]]) -> Iterator[Batch]:
        """The choices from `factors` whose flow one of the free pieces can balance."""
        least, most = min(free.low for free in frees), max(free.high for free in frees)
        heads, table = _split(factors, self.withdrawal - most, self.withdrawal - least)
        sums = list(map(_flow, table))
        for head in heads:
            needed = self.withdrawal - head[0]
            for free in frees:
                start, stop = bisect_right(sums, needed - free.high), bisect_left(sums, needed - free.low)
                if start < stop:
                    yield stop - start, partial(self._build, value, head, table, start, stop, free)

    def _build(
        self, value: int, head: Choice, table: list[Choice], start: int, stop: int, free: _Free | None
    ) -> Iterator[Entries]:
        for total, pieces in table[start:stop]:
            entries = [entry for piece in head[1] + pieces for entry in self.levels.entries(piece, value)]
            if free:
                entries += self._interpolate(free, value, self.withdrawal - head[0] - total)
            yield tuple(sorted(entries))

    def _interpolate(self, free: _Free, value: int, flow: fmpq) -> Iterable[tuple[int, Fraction]]:
        """The λ of the free piece at this pressure and flow: barycentric coordinates, in integers."""
        support = list({*free.ends[0], *free.ends[1]})
        p = [self.levels.pressure[j] - value for j in support]
        q = [self.flow[j] * int(flow.q) - int(flow.p) for j in support]
        weights = [q[1], -q[0]] if len(support) == 2 else [p[k - 2] * q[k - 1] - p[k - 1] * q[k - 2] for k in range(3)]
        total = sum(weights)
        return ((j, Fraction(weight, total)) for j, weight in zip(support, weights, strict=True))

    def _line(self, edge: Piece) -> _Line:
        low, high = edge
        bottom, top, q, r = self.levels.pressure[low], self.levels.pressure[high], self.flow[low], self.flow[high]
        return _Line(bottom, top, min(q, r), max(q, r), q * top - r * bottom, r - q, top - bottom, (edge,))

    def between_levels(self) -> Iterator[Batch]:
        """The vertices with a sloped edge in every segment."""
        lines = [sorted(map(self._line, edges)) for edges in self.levels.edges]
        if not all(lines):
            return
        least = list(accumulate((min(line.least for line in group) for group in reversed(lines)), initial=0))
        most = list(accumulate((max(line.most for line in group) for group in reversed(lines)), initial=0))
        target, pressure = self.withdrawal, self.levels.pressure
        stack = [_Line(min(pressure), max(pressure), 0, 0, -target, 0, 1, ())]
        while stack:
            bottom, top, low, high, offset, slope, scale, edges = stack.pop()
            check_deadline(_ACTIVITY)
            left = len(lines) - len(edges) - 1
            ceiling, floor = target - low - least[left], target - high - most[left]
            for start, end, small, large, a, b, c, edge in lines[len(edges)]:
                if start >= top:
                    break
                if end <= bottom or small > ceiling or large < floor:
                    continue
                start, end = max(start, bottom), min(end, top)
                a, b = offset * c + a * scale, slope * c + b * scale
                if left:
                    stack.append(_Line(start, end, low + small, high + large, a, b, scale * c, edges + edge))
                elif (a + b * start) * (a + b * end) < 0:
                    yield 1, partial(self._build_sloped, edges + edge, -a, b)

    def _build_sloped(self, edges: tuple[Piece, ...], numerator: int, denominator: int) -> Iterator[Entries]:
        entries: Entries = ()
        for low, high in edges:
            bottom, top = self.levels.pressure[low] * denominator, self.levels.pressure[high] * denominator
            shares = Fraction(top - numerator, top - bottom), Fraction(numerator - bottom, top - bottom)
            entries += pair_entries(low, high, *shares)
        yield entries
