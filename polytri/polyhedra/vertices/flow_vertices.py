"""The vertices of a junction with the flow row.

A vertex's support is, in each segment, a point, an edge or a triangle in the (pressure, flow) plane.

- If some segment holds a point or an edge of constant pressure, the common pressure is a level. There at most
  one segment has its flow still free, and the flow row fixes it. `_AtLevels` finds these vertices.
- Otherwise every segment holds a sloped edge, and the flow row fixes the pressure. `_BetweenLevels` finds those.

Vertices come in batches whose size is known before any is built, so a limit can be enforced early. Pressures and
flows are scaled to integers, and the flows of outgoing segments are negated. The withdrawal is taken off the first
segment's flows, so the flow row says that the segments' flows add up to 0.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import fmpq

from polytri.exact.numbers import scale_to_integers
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries
from polytri.polyhedra.vertices.levels import Levels, SlicePiece, pair_entries, pinned_products
from polytri.polyhedra.vertices.sums import FlowSum, flow_of, meet_in_the_middle, totals_of_last

VertexBatch = tuple[int, Callable[[], Iterable[Entries]]]
"""A number of vertices, and the function that builds them."""

_ACTIVITY = "listing vertices"


def batches(junction: Junction) -> Iterator[VertexBatch]:
    """All vertices, each in exactly one batch."""
    levels, flow_row = Levels(junction), junction.rows()[-1]
    (*flow, withdrawal), _ = scale_to_integers([*flow_row.coefficients.values(), flow_row.rhs])
    for j in junction.blocks[0]:
        flow[j] -= withdrawal
    yield from _AtLevels(levels, flow).batches()
    yield from _BetweenLevels(levels, flow).batches()


@dataclass(slots=True)
class _Free:
    """A flat edge or a triangle. At one level it lies between two pieces, and its flow between theirs."""

    least_flow: fmpq
    most_flow: fmpq
    lambdas: tuple[int, ...]
    """The grid points of those two pieces, with repeats."""


_NOTHING_FREE = _Free(fmpq(0), fmpq(0), ())
"""Stands in where every segment has a piece, so that their flows must meet the flow row as they are."""


class _AtLevels:
    """The vertices whose pressure some segment pins to a level."""

    def __init__(self, levels: Levels, flow: list[int]) -> None:
        self._levels, self._flow = levels, flow
        self._slices: list[list[list[SlicePiece]]] = [[[] for _ in levels.pieces] for _ in levels.values]
        """By level and segment, the pieces."""
        for s, pieces in enumerate(levels.pieces):
            for piece in pieces:
                check_deadline(_ACTIVITY)
                for level in levels.span(piece):
                    self._slices[level][s].append(piece)
        self._partners = _partners(levels)

    def batches(self) -> Iterator[VertexBatch]:
        for pressure, slices in zip(self._levels.values, self._slices, strict=True):
            check_deadline(_ACTIVITY)
            flows = [{piece: self._flow_at(piece, pressure) for piece in pieces} for pieces in slices]
            yield from self._at(pressure, flows)

    def _flow_at(self, piece: SlicePiece, pressure: int) -> fmpq:
        low, high = piece
        if low == high:
            return fmpq(self._flow[low])
        bottom, top = self._levels.pressure[low], self._levels.pressure[high]
        return fmpq(self._flow[low] * (top - pressure) + self._flow[high] * (pressure - bottom), top - bottom)

    def _at(self, pressure: int, flows: Sequence[dict[SlicePiece, fmpq]]) -> Iterator[VertexBatch]:
        """The vertices at one level, given each segment's pieces there with their flows."""
        points = [_options(segment, on_grid=True) for segment in flows]
        crossings = [_options(segment, on_grid=False) for segment in flows]
        for options in pinned_products(points, crossings):
            yield from self._balanced_by([_NOTHING_FREE], pressure, options)
        for s, segment in enumerate(flows):  # the segment whose flow is free
            other_points, other_crossings = points[:s] + points[s + 1 :], crossings[:s] + crossings[s + 1 :]
            if not points[s] and not any(other_points):
                continue
            flat_edges, triangles = self._free_parts(segment)
            if flat_edges:  # these pin the pressure themselves
                any_pieces = [on + off for on, off in zip(other_points, other_crossings, strict=True)]
                yield from self._balanced_by(flat_edges, pressure, any_pieces)
            if triangles:
                for options in pinned_products(other_points, other_crossings):
                    yield from self._balanced_by(triangles, pressure, options)

    def _free_parts(self, flows: dict[SlicePiece, fmpq]) -> tuple[list[_Free], list[_Free]]:
        """The flat edges and the triangles of one segment at one level."""
        flat_edges: list[_Free] = []
        triangles: list[_Free] = []
        for piece, flow in flows.items():
            found = flat_edges if piece[0] == piece[1] else triangles
            for partner in self._partners.get(piece, ()):
                other = flows.get(partner)
                if other is not None and other != flow:
                    ends = (flow, other) if flow < other else (other, flow)
                    found.append(_Free(*ends, piece + partner))
        return flat_edges, triangles

    def _balanced_by(
        self, frees: list[_Free], pressure: int, options: Sequence[Sequence[FlowSum]]
    ) -> Iterator[VertexBatch]:
        """The choices of one option per other segment that leave one of the free parts a flow inside its range."""
        least, most = min(free.least_flow for free in frees), max(free.most_flow for free in frees)
        heads, tails = meet_in_the_middle(options, -most, -least)
        tail_flows = list(map(flow_of, tails))
        for head in heads:
            needed = -flow_of(head)
            for free in frees:
                start = bisect_right(tail_flows, needed - free.most_flow)
                stop = bisect_left(tail_flows, needed - free.least_flow)
                if free is _NOTHING_FREE:  # its range is one value, and the tails with just that lie between the two
                    start, stop = stop, start
                if start < stop:
                    yield stop - start, partial(self._build, pressure, head, tails, range(start, stop), free)

    def _build(
        self, pressure: int, head: FlowSum, tails: list[FlowSum], fitting: range, free: _Free
    ) -> Iterator[Entries]:
        head_flow, head_pieces = head
        for tail_flow, tail_pieces in tails[fitting.start : fitting.stop]:
            entries = [entry for piece in head_pieces + tail_pieces for entry in self._levels.entries(piece, pressure)]
            if free is not _NOTHING_FREE:
                entries += self._interpolate(free, pressure, -head_flow - tail_flow)
            yield tuple(sorted(entries))

    def _interpolate(self, free: _Free, pressure: int, flow: fmpq) -> Iterable[tuple[int, Fraction]]:
        """The λ of a free part at this pressure and flow: barycentric coordinates, in integers."""
        support = list(set(free.lambdas))
        p = [self._levels.pressure[j] - pressure for j in support]
        q = [self._flow[j] * int(flow.q) - int(flow.p) for j in support]
        if len(support) == 2:
            weights = [q[1], -q[0]]
        else:  # each corner's weight is the area of the opposite triangle
            weights = [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]]
        total = sum(weights)
        return ((j, Fraction(weight, total)) for j, weight in zip(support, weights, strict=True))


def _options(flows: dict[SlicePiece, fmpq], *, on_grid: bool) -> list[FlowSum]:
    """One segment's grid points, or else its crossings."""
    return [(flow, (piece,)) for piece, flow in flows.items() if (piece[0] == piece[1]) == on_grid]


def _partners(levels: Levels) -> dict[SlicePiece, list[SlicePiece]]:
    """For a grid point, the others on a flat edge with it. For a triangle's tallest side, the rest of its rim."""
    pressure, junction = levels.pressure, levels.junction
    partners: dict[SlicePiece, list[SlicePiece]] = defaultdict(list)
    for segment, block in zip(junction.segments, junction.blocks, strict=True):
        for pair in segment.subsets(2):
            first, second = (block[j] for j in pair)
            if pressure[first] == pressure[second]:
                partners[first, first].append((second, second))
        for triple in segment.subsets(3):
            low, middle, high = sorted((block[j] for j in triple), key=pressure.__getitem__)
            if pressure[low] < pressure[high]:
                partners[low, high] += [(low, middle), (middle, middle), (middle, high)]
    return partners


@dataclass(slots=True)
class _SlopedEdges:
    """Sloped edges of some segments. At a pressure t in (bottom, top), their flow is (offset + slope·t) / scale."""

    edges: tuple[SlicePiece, ...]
    bottom: int
    top: int
    offset: int = 0
    slope: int = 0
    scale: int = 1
    least_flow: int = 0
    most_flow: int = 0

    def plus(self, other: "_SlopedEdges") -> "_SlopedEdges":
        return _SlopedEdges(
            edges=self.edges + other.edges,
            bottom=max(self.bottom, other.bottom),
            top=min(self.top, other.top),
            offset=self.offset * other.scale + other.offset * self.scale,
            slope=self.slope * other.scale + other.slope * self.scale,
            scale=self.scale * other.scale,
            least_flow=self.least_flow + other.least_flow,
            most_flow=self.most_flow + other.most_flow,
        )

    def cancels(self, other: "_SlopedEdges") -> bool:
        """Whether the sum of the two flows changes its sign between the pressures that both span."""
        offset = self.offset * other.scale + other.offset * self.scale
        slope = self.slope * other.scale + other.slope * self.scale
        at_bottom = offset + slope * max(self.bottom, other.bottom)
        at_top = offset + slope * min(self.top, other.top)
        return at_bottom * at_top < 0


class _BetweenLevels:
    """The vertices with a sloped edge in every segment."""

    def __init__(self, levels: Levels, flow: list[int]) -> None:
        self._pressure, self._flow = levels.pressure, flow
        self._lines = [sorted(map(self._line, edges), key=lambda line: line.bottom) for edges in levels.edges]

    def _line(self, edge: SlicePiece) -> _SlopedEdges:
        bottom, top = (self._pressure[j] for j in edge)
        first, last = (self._flow[j] for j in edge)
        return _SlopedEdges(
            edges=(edge,),
            bottom=bottom,
            top=top,
            offset=first * top - last * bottom,
            slope=last - first,
            scale=top - bottom,
            least_flow=min(first, last),
            most_flow=max(first, last),
        )

    def batches(self) -> Iterator[VertexBatch]:
        if not all(self._lines):
            return
        least = totals_of_last([min(line.least_flow for line in lines) for lines in self._lines])
        most = totals_of_last([max(line.most_flow for line in lines) for lines in self._lines])
        stack = [_SlopedEdges(edges=(), bottom=min(self._pressure), top=max(self._pressure))]
        while stack:
            check_deadline(_ACTIVITY)
            chosen = stack.pop()
            segments_after = len(self._lines) - len(chosen.edges) - 1
            floor, ceiling = -chosen.most_flow - most[segments_after], -chosen.least_flow - least[segments_after]
            for line in self._lines[len(chosen.edges)]:
                if line.bottom >= chosen.top:
                    break
                if line.top <= chosen.bottom or line.least_flow > ceiling or line.most_flow < floor:
                    continue
                if segments_after:
                    stack.append(chosen.plus(line))
                elif chosen.cancels(line):
                    yield 1, partial(self._build, chosen, line)

    def _build(self, chosen: _SlopedEdges, last: _SlopedEdges) -> Iterator[Entries]:
        """The vertex at the pressure −offset / slope, where the flows cancel."""
        total = chosen.plus(last)
        entries: Entries = ()
        for low, high in total.edges:
            above = self._pressure[high] * total.slope + total.offset
            below = -total.offset - self._pressure[low] * total.slope
            entries += pair_entries(low, high, Fraction(above, above + below), Fraction(below, above + below))
        yield entries
