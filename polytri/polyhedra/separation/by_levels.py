"""conv(P) without the flow row, and without listing: the hull of one product of slices per pressure level."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from flint import fmpq

from polytri.exact.linalg import ONE, ZERO, Vector
from polytri.exact.sifting import ColumnPool
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Entries
from polytri.polyhedra.separation.route import Columns, Cover, Route, Weights
from polytri.polyhedra.vertices.levels import Levels, SlicePiece

Place = tuple[int, int, SlicePiece]
"""A level, a segment, and a piece of its slice there."""


class LevelRoute(Route):
    """Polynomial in the number of segments, where the vertex list is exponential."""

    def __init__(self, junction: Junction) -> None:
        self.levels = Levels(junction)
        self.is_empty = not self.levels.values
        self._segment_of = [s for s, block in enumerate(junction.blocks) for _ in block]

    @cached_property
    def _pieces_at(self) -> list[list[SlicePiece]]:
        found = [[(j, j)] for j in range(len(self._segment_of))]
        for edges in self.levels.edges:
            for edge in edges:
                low, high = edge
                found[low].append(edge)
                found[high].append(edge)
        return found

    def _share(self, piece: SlicePiece, j: int, level: int) -> fmpq:
        """λ_j in the piece, of which j is an end."""
        other, pressure = sum(piece) - j, self.levels.pressure
        return ONE if other == j else fmpq(self.levels.values[level] - pressure[other], pressure[j] - pressure[other])

    def _worth(self, piece: SlicePiece, coefficients: Sequence[fmpq]) -> Iterator[tuple[int, fmpq]]:
        """coefficients·piece at each level of its span."""
        low, high = piece
        if span := self.levels.span(piece):
            bottom, base, values = self.levels.pressure[low], coefficients[low], self.levels.values
            slope = (coefficients[high] - base) / (self.levels.pressure[high] - bottom or 1)
            for level in span:
                yield level, base + slope * (values[level] - bottom)

    def _slice_maxima(self, coefficients: Sequence[fmpq]) -> list[list[fmpq]]:
        """By segment and level, the maximum over the slice."""
        maxima = []
        for block in self.levels.junction.blocks:
            floor = min(coefficients[j] for j in block)
            best = [floor] * len(self.levels.values)
            for piece in {piece for j in block if coefficients[j] > floor for piece in self._pieces_at[j]}:
                for level, value in self._worth(piece, coefficients):
                    if value > best[level]:
                        best[level] = value
            maxima.append(best)
        return maxima

    def maximise(self, coefficients: Sequence[fmpq]) -> tuple[fmpq, Entries]:
        maxima = self._slice_maxima(coefficients)
        value, level = max((sum(best, ZERO), level) for level, best in enumerate(zip(*maxima, strict=True)))

        def worth(piece: SlicePiece) -> fmpq:
            low, high = piece
            return coefficients[low] + self._share(piece, high, level) * (coefficients[high] - coefficients[low])

        best = [max(self.levels.slice(s, level), key=worth) for s in range(len(maxima))]
        return value, next(iter(self._split(best, level)))

    def _split(self, pieces: Sequence[SlicePiece], level: int) -> Weights:
        """A product of pieces as vertices. Crossings alone are no vertex: they slide to the nearest grid points."""
        pressure, value = self.levels.pressure, self.levels.values[level]
        bottom, top = max(pressure[low] for low, _ in pieces), min(pressure[high] for _, high in pieces)
        shares = {value: ONE}
        if bottom < top:
            shares = {bottom: fmpq(top - value, top - bottom), top: fmpq(value - bottom, top - bottom)}
        return {
            tuple(entry for piece in pieces for entry in self.levels.entries(piece, end)): share
            for end, share in shares.items()
        }

    def _deciding_levels(self, support: Iterable[int]) -> list[int]:
        """Between the ends of the pieces that meet the support, the maximum is convex in the pressure."""
        below, above, found = self.levels.below, self.levels.above, set[int]()
        for end in {end for j in support for piece in self._pieces_at[j] for end in piece}:
            found.update((below[end],) if below[end] < above[end] else (below[end] - 1, below[end]))
        return sorted(found - {-1, len(self.levels.values)})

    def _slices(self, row_of: Mapping[int, int]) -> dict[int, dict[int, dict[SlicePiece, Vector]]]:
        """By level and segment, the pieces that meet the support, as columns, less the dominated ones."""
        deciding = self._deciding_levels(row_of)
        slices: dict[int, dict[int, dict[SlicePiece, Vector]]] = defaultdict(lambda: defaultdict(dict))
        for j, row in row_of.items():
            # Per level, the most of λ_j without another λ of the support.
            alone: dict[int, tuple[fmpq, SlicePiece]] = {}
            for piece in self._pieces_at[j]:
                other, span = sum(piece) - j, self.levels.span(piece)
                for level in deciding[bisect_left(deciding, span.start) : bisect_left(deciding, span.stop)]:
                    share = self._share(piece, j, level)
                    if other != j and other in row_of:
                        slices[level][self._segment_of[j]].setdefault(piece, {})[row] = share
                    elif level not in alone or share > alone[level][0]:
                        alone[level] = share, piece
            for level, (share, piece) in alone.items():
                slices[level][self._segment_of[j]][piece] = {row: share}
        return slices

    def count_pieces(self, support: Iterable[int]) -> int:
        """About how many columns the program has for a point with this support."""
        pieces = {piece for j in support for piece in self._pieces_at[j]}
        return sum(len(self.levels.span(piece)) for piece in pieces)

    def columns(self, cover: Cover) -> Columns:
        """Per level a weight, which each segment spreads over its slice. A slice of one piece needs no row."""
        columns: list[Vector] = []
        places: list[list[Place]] = []  # what each column stands for
        for level, slices in self._slices(cover.row_of).items():
            check_deadline("building a linear program")
            weight, forced = {cover.convexity: ONE}, []
            for s, pieces in slices.items():
                if len(pieces) == 1:
                    ((piece, column),) = pieces.items()
                    weight |= column
                    forced.append((level, s, piece))
                else:
                    link = cover.add_row()
                    weight[link] = -ONE
                    columns += [column | {link: ONE} for column in pieces.values()]
                    places += [[(level, s, piece)] for piece in pieces]
            columns.append(weight)
            places.append(forced)
        return Columns(ColumnPool.of(columns), lambda amounts: self._weights(places, amounts))

    def _weights(self, places: Sequence[Sequence[Place]], amounts: Vector) -> Weights:
        spread: dict[int, list[dict[SlicePiece, fmpq]]] = defaultdict(lambda: [{} for _ in self.levels.edges])
        for index, amount in amounts.items():
            for level, s, piece in places[index]:
                spread[level][s][piece] = amount
        found: Weights = defaultdict(fmpq)
        for level, segments in spread.items():
            total = max(sum(pieces.values(), ZERO) for pieces in segments)
            for s, pieces in enumerate(segments):
                if not pieces:  # this slice misses the point's support, so any piece of it will do
                    pieces[self.levels.slice(s, level)[0]] = total
            for choice, amount in _north_west_corner(segments):
                for vertex, share in self._split(choice, level).items():
                    found[vertex] += amount * share
        return dict(found)

    def raise_coefficients(self, coefficients: list[fmpq], rhs: fmpq, order: Iterable[int]) -> None:
        maxima = self._slice_maxima(coefficients)
        slack = [rhs - sum(best, ZERO) for best in zip(*maxima, strict=True)]
        for j in order:
            best = maxima[self._segment_of[j]]
            places = [
                (level, value, self._share(piece, j, level))
                for piece in self._pieces_at[j]
                for level, value in self._worth(piece, coefficients)
            ]
            step = min(((slack[level] + best[level] - value) / share for level, value, share in places), default=ZERO)
            coefficients[j] += step
            for level, value, share in places:
                if (gain := value + step * share - best[level]) > 0:
                    best[level] += gain
                    slack[level] -= gain


def _north_west_corner(segments: list[dict[SlicePiece, fmpq]]) -> Iterator[tuple[list[SlicePiece], fmpq]]:
    """Choices of one piece per segment, with amounts that use up those given. Every segment holds the same total."""
    while segments[0]:
        pieces = [next(iter(left)) for left in segments]
        step = min(left[piece] for left, piece in zip(segments, pieces, strict=True))
        yield pieces, step
        for left, piece in zip(segments, pieces, strict=True):
            left[piece] -= step
            if not left[piece]:
                del left[piece]
