"""P without the flow row, sliced at the grid pressures. docs/methods/separation.md gives the argument."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, compress, islice, product
from typing import TypeVar

from polytri.exact.numbers import scale_to_integers
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.progress import Task
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries

T = TypeVar("T")

SlicePiece = tuple[int, int]
"""A vertex of a segment's slice: (j, j) is a grid point, (low, high) a pair in one cell that crosses the level."""

WHOLE = Fraction(1)


def pinned_products(points: Sequence[Sequence[T]], crossings: Sequence[Sequence[T]]) -> Iterator[list[Sequence[T]]]:
    """Disjoint products that make up all choices of one piece per segment with at least one grid point."""
    for first, pins in enumerate(points):
        if pins and all(crossings[:first]):
            later = ([*a, *b] for a, b in zip(points[first + 1 :], crossings[first + 1 :], strict=True))
            yield [*crossings[:first], pins, *later]


def pair_entries(i: int, j: int, share: Fraction, rest: Fraction) -> Entries:
    """λ_i = share and λ_j = rest, in index order."""
    return ((i, share), (j, rest)) if i < j else ((j, rest), (i, share))


class Levels:
    """The grid pressures that every segment can attain, and each segment's pieces there.

    Pressures are scaled to integers, and indices run over the whole junction.
    """

    def __init__(self, junction: Junction) -> None:
        self.junction = junction
        self.pressure, _ = scale_to_integers([p for segment in junction.segments for p in segment.pressure])
        pressure = self.pressure
        self.edges: list[list[SlicePiece]] = []
        for segment, block in zip(junction.segments, junction.blocks, strict=True):
            first, edges = block.start, []
            for i, j in segment.subsets(2):
                i, j = first + i, first + j
                if pressure[i] < pressure[j]:
                    edges.append((i, j))
                elif pressure[j] < pressure[i]:
                    edges.append((j, i))
            self.edges.append(edges)
        self.pieces = [
            [(j, j) for j in block] + edges for block, edges in zip(junction.blocks, self.edges, strict=True)
        ]
        """Per segment, its grid points and then its sloped pairs."""

        self._place(sorted(set(pressure)))
        self._place(list(compress(self.values, self._choices(self.pieces))))  # those at which no slice is empty

    def _place(self, values: list[int]) -> None:
        self.values = values
        # Point j lies on the levels range(below[j], above[j]): one, or none.
        below = {p: bisect_left(values, p) for p in set(self.pressure)}
        levels = set(values)
        self.below = [below[p] for p in self.pressure]
        self.above = [below[p] + (p in levels) for p in self.pressure]

    def span(self, piece: SlicePiece) -> range:
        """The levels at which the piece is a vertex of its slice."""
        low, high = piece
        return range(self.below[low], self.above[low]) if low == high else range(self.above[low], self.below[high])

    def slice(self, s: int, level: int) -> list[SlicePiece]:
        """The pieces of segment s at one level."""
        below, above = self.below, self.above
        points = [(j, j) for j in self.junction.blocks[s] if below[j] <= level < above[j]]
        return points + [(low, high) for low, high in self.edges[s] if above[low] <= level < below[high]]

    def _choices(self, pieces: Sequence[Sequence[SlicePiece]]) -> list[int]:
        """Level by level, the number of ways to choose one of these pieces for each segment."""
        sizes = []
        for own in pieces:
            changes = [0] * (len(self.values) + 1)  # in the number of pieces, from one level to the next
            for span in map(self.span, own):
                changes[span.start] += 1
                changes[span.stop] -= 1
            sizes.append(accumulate(changes[:-1]))
        return list(map(math.prod, zip(*sizes, strict=True)))

    def count(self) -> int:
        """The number of vertices: at each level, all choices of pieces less those of crossings alone."""
        return sum(self._choices(self.pieces)) - sum(self._choices(self.edges))

    def entries(self, piece: SlicePiece, pressure: int) -> Entries:
        """The piece's λ at this scaled pressure, which may be one of its ends."""
        low, high = piece
        bottom, top = self.pressure[low], self.pressure[high]
        if pressure in (bottom, top):
            return ((low if pressure == bottom else high, WHOLE),)
        return pair_entries(
            low, high, Fraction(top - pressure, top - bottom), Fraction(pressure - bottom, top - bottom)
        )

    def vertices(self, work: Task) -> list[Entries]:
        """All vertices, by rising pressure, in time proportional to their number."""
        points: list[list[list[Entries]]] = [[[] for _ in self.edges] for _ in self.values]
        for s, block in enumerate(self.junction.blocks):
            for j in block:
                for level in self.span((j, j)):
                    points[level][s].append(((j, WHOLE),))
        crossings = [self._crossings(s, points) for s in range(len(self.edges))]
        found: list[Entries] = []
        for level, pins in enumerate(points):
            for factors in pinned_products(pins, [segment.get(level, ()) for segment in crossings]):
                *leading, last = factors
                heads: Iterator[Entries] = (sum(choice, ()) for choice in product(*leading))
                while some := list(islice(heads, 1000)):
                    check_deadline(work.activity)
                    found += [head + tail for head in some for tail in last]
                    work.done = len(found)
        return found

    def _crossings(self, s: int, points: list[list[list[Entries]]]) -> dict[int, list[Entries]]:
        """Segment s's crossings at the levels where another segment has a grid point."""
        needed = [level for level, pins in enumerate(points) if any(pins[:s]) or any(pins[s + 1 :])]
        found: dict[int, list[Entries]] = {level: [] for level in needed}
        # Pairs with the same two pressures share their fractions, which are the costly part.
        parallel: dict[tuple[int, int], list[SlicePiece]] = {}
        for low, high in self.edges[s]:
            parallel.setdefault((self.pressure[low], self.pressure[high]), []).append((low, high))
        values = [self.values[level] for level in needed]
        for (bottom, top), edges in parallel.items():
            check_deadline("listing vertices")
            for k in range(bisect_right(values, bottom), bisect_left(values, top)):
                share, rest = Fraction(top - values[k], top - bottom), Fraction(values[k] - bottom, top - bottom)
                found[needed[k]] += [pair_entries(low, high, share, rest) for low, high in edges]
        return found
