"""A system's segments as the stages of a search: their order, their faces, and which faces may fit a partial sum."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from flint import fmpz_mat

from polytri.errors import TooManyVertices
from polytri.exact.numbers import scale_to_integers
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.partial_sums import PartialSum, Simplex
from polytri.polyhedra.vertices.refusal import REMEDY

_FEW_FACES = 1_000_000
"""So many faces of a segment are tried whatever the limit on vertices is."""


@dataclass(frozen=True)
class _IntegerLink:
    """A link in integers: by segment, what each grid point adds to it. Constant parts are in the right side."""

    parts: dict[int, list[int]]
    rhs: int


@dataclass(frozen=True, slots=True)
class Faces:
    """The faces of a segment that add the same to every link. Each lists its λ in the order of the simplex."""

    simplex: Simplex
    lambdas: list[tuple[int, ...]]


def stages_of(system: System, limit: int) -> tuple[PartialSum, list["SegmentStage"]] | None:
    """The empty sum, and a stage per segment. None if the equations contradict each other."""
    table = [scale_to_integers([*row.at(range(system.size)), row.rhs])[0] for row in system.rows()]
    if _rank([row[:-1] for row in table]) < _rank(table):
        return None

    links = [_integer_link(row, system.blocks) for row in table[len(system.segments) :]]
    order = _order(len(system.segments), links)
    place = {s: index for index, s in enumerate(order)}
    links = sorted((link for link in links if link.parts), key=lambda link: max(map(place.__getitem__, link.parts)))
    start = PartialSum([((1, *(-link.rhs for link in links)), 0)], 0)
    stages: list[SegmentStage] = []
    for index, s in enumerate(order):
        stages.append(stage := SegmentStage(system, s, set(order[index + 1 :]), links, limit))
        links = links[stage.closing :]
    return start, stages


def _integer_link(row: list[int], blocks: Sequence[range]) -> _IntegerLink:
    """From one coefficient per λ, and then the right side."""
    parts = {s: row[block.start : block.stop] for s, block in enumerate(blocks)}
    varying = {s: part for s, part in parts.items() if len(set(part)) > 1}
    return _IntegerLink(varying, row[-1] - sum(part[0] for s, part in parts.items() if s not in varying))


def _rank(rows: Sequence[Sequence[int]]) -> int:
    return int(fmpz_mat(list(rows)).rank())


def _order(count: int, links: Sequence[_IntegerLink]) -> list[int]:
    """Each next segment leaves the fewest links begun but not closed, which keeps the partial sums small."""
    links_at = [[set(link.parts) for link in links if s in link.parts] for s in range(count)]
    done: dict[int, None] = {}

    def cost(s: int) -> tuple[int, int]:
        opened = sum(members.isdisjoint(done) for members in links_at[s])
        closed = sum(members.difference(done) == {s} for members in links_at[s])
        return opened - closed, opened - len(links_at[s])

    while len(done) < count:
        done[min((s for s in range(count) if s not in done), key=cost)] = None
    return list(done)


class SegmentStage:
    """One segment. `links` are those that no earlier stage closed, and it closes the first `closing` of them."""

    def __init__(self, system: System, s: int, later: set[int], links: Sequence[_IntegerLink], limit: int) -> None:
        self.closing = sum(later.isdisjoint(link.parts) for link in links)
        added = [
            tuple(link.parts[s][j] if s in link.parts else 0 for link in links) for j in range(len(system.blocks[s]))
        ]
        self._faces = _faces(system, s, added, limit)
        # A sum's dimension is at most the number of links that are begun and still open.
        self._most_dimension = sum(not later.issuperset(link.parts) for link in links)
        self._ranges = [_Range(i, link, later) for i, link in enumerate(links) if s in link.parts]
        ends = [[each.of_face(faces.simplex) for faces in self._faces] for each in self._ranges]
        ends.append([(len(faces.simplex) - 1,) * 2 for faces in self._faces])
        self._low, self._high = np.array(ends, np.int64).transpose(2, 0, 1).copy()

    def candidates(self, partial: PartialSum) -> list[Faces]:
        """The faces with which each link, taken alone, can still hold, and which are not too large."""
        wanted = [each.wanted_after(partial) for each in self._ranges]
        wanted.append((0, self._most_dimension - partial.dimension))
        least, most = np.array(wanted, np.int64).T[:, :, None]
        fits = ((self._high >= least) & (self._low <= most)).all(axis=0)
        return [self._faces[index] for index in np.flatnonzero(fits).tolist()]


def _faces(system: System, s: int, added: Sequence[tuple[int, ...]], limit: int) -> list[Faces]:
    """The sets of points in one cell whose parts in the links are affinely independent."""
    most_points = _rank([(1, *point) for point in set(added)])
    cells, block, sizes = system.segments[s].cells, system.blocks[s], range(1, most_points + 1)
    if max(sum(math.comb(len(cell), size) for size in sizes) for cell in cells) > max(limit, _FEW_FACES):
        raise TooManyVertices(
            f"a cell of {system.layout.names[s]} has more faces than the limit; split it, or {REMEDY}"
        )
    subsets: dict[tuple[int, ...], None] = {}
    for cell in cells:
        check_deadline("listing vertices")
        points = sorted(cell, key=lambda j: (added[j], j))
        subsets.update((subset, None) for size in sizes for subset in combinations(points, size))
    alike: dict[Simplex, list[tuple[int, ...]]] = defaultdict(list)
    for subset in subsets:
        alike[tuple([added[j] for j in subset])].append(tuple([block[j] for j in subset]))
    return [Faces(simplex, lambdas) for simplex, lambdas in alike.items() if _is_independent(simplex)]


def _is_independent(simplex: Simplex) -> bool:
    if len(simplex) <= 2:
        return len(set(simplex)) == len(simplex)
    return _rank([(1, *point) for point in simplex]) == len(simplex)


class _Range:
    """One link's intervals at one stage, in numbers that fit 64 bits.

    The integer n becomes 2n, and everything strictly between n and n + 1 becomes 2n + 1. So closed intervals of
    these meet whenever the open intervals of the true values do. Dropping their last bits keeps that so.
    """

    def __init__(self, index: int, link: _IntegerLink, later: set[int]) -> None:
        self._index = index
        self._later_least = sum(min(part) for s, part in link.parts.items() if s in later)
        self._later_most = sum(max(part) for s, part in link.parts.items() if s in later)
        largest = abs(link.rhs) + sum(max(map(abs, part)) for part in link.parts.values())
        self._dropped_bits = max(largest.bit_length() - 60, 0)

    def _encoded(self, low: int, high: int, is_open: bool) -> tuple[int, int]:
        return (2 * low + is_open) >> self._dropped_bits, (2 * high - is_open) >> self._dropped_bits

    def of_face(self, simplex: Simplex) -> tuple[int, int]:
        """What a face can add."""
        values = [point[self._index] for point in simplex]
        low, high = min(values), max(values)
        return self._encoded(low, high, low < high)

    def wanted_after(self, partial: PartialSum) -> tuple[int, int]:
        """What a face must add, so that the later segments can bring the link to 0."""
        negated = [(-point[self._index + 1], point[0]) for point, _ in partial.corners]
        floor = min([value // w for value, w in negated])
        ceiling = max([-(-value // w) for value, w in negated])
        return self._encoded(floor - self._later_most, ceiling - self._later_least, floor < ceiling)
