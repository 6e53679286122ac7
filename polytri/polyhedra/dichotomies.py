"""The set condition on a grid as few *dichotomies*: pairs of sets of λ of which only one may be positive.

Each dichotomy takes one binary variable. This follows Vielma and Nemhauser (2011) for the grid's lines, and covers
what is left, such as the choice of a triangle within a rectangle, greedily.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from polytri.polyhedra.segment import Segment

Dichotomy = tuple[list[int], list[int]]

_MOST_AXES = 5


def gray_code(number: int) -> int:
    """The codes of neighbouring numbers differ in one bit."""
    return number ^ number >> 1


def across(places: Sequence[int], line: int) -> Dichotomy:
    """The points before and after one of some parallel lines, where point j lies on the line places[j]."""
    before = [j for j, place in enumerate(places) if place < line]
    after = [j for j, place in enumerate(places) if place > line]
    return before, after


def parity(coordinates: Sequence[tuple[int, ...]]) -> Dichotomy:
    """The (even, odd) and the (odd, even) points of a grid. No triangle of the Union Jack has one of each."""
    even_odd = [j for j, (row, column) in enumerate(coordinates) if row % 2 < column % 2]
    odd_even = [j for j, (row, column) in enumerate(coordinates) if row % 2 > column % 2]
    return even_odd, odd_even


def between_lines(families: Iterable[Sequence[int]]) -> list[Dichotomy]:
    """Allow only two neighbouring lines of each family of parallel lines, which lists the line of each point.

    That takes one dichotomy per bit of the Gray code of the intervals between the lines.
    """
    found = []
    for places in families:
        lines = max(places) + 1
        codes = [gray_code(interval) for interval in range(lines - 1)]
        for bit in range(max(lines - 2, 0).bit_length()):
            # A line is ruled out by a bit's value if the intervals on both its sides have the other value.
            seen = [{code >> bit & 1 for code in codes[max(line - 1, 0) : line + 1]} for line in range(lines)]
            zero = [j for j, line in enumerate(places) if seen[line] == {0}]
            one = [j for j, line in enumerate(places) if seen[line] == {1}]
            found.append((zero, one))
    return found


def grid_dichotomies(segment: Segment) -> list[Dichotomy] | None:
    """Dichotomies that say exactly the set condition. None unless the points are numbered along a grid of the cells."""
    shape = grid_shape(segment.cells, len(segment))
    if shape is None:
        return None
    neighbours = [{j} for j in range(len(segment))]
    for cell in segment.cells:
        for j in cell:
            neighbours[j].update(cell)
    if not _pairs_decide(segment):
        return None
    places = list(product(*map(range, shape)))
    conflicts = ((i, j) for i, j in _pairs_in_one_cuboid(places) if j not in neighbours[i])
    return between_lines(zip(*places, strict=True)) + _covering(conflicts, neighbours)


def grid_shape(cells: Sequence[Sequence[int]], points: int) -> list[int] | None:
    """The sizes of a grid of so many points, with the last axis fastest, in which each cell lies within one cuboid."""
    shape: list[int] = []
    stride = 1

    def fits(size: int) -> bool:
        lines = ([j // stride % size for j in cell] for cell in cells)
        return all(max(cell) - min(cell) <= 1 for cell in lines)

    while (rest := points // stride) > 1:
        size = next((size for size in range(rest, 1, -1) if rest % size == 0 and fits(size)), None)
        if size is None or len(shape) == _MOST_AXES:
            return None
        shape.insert(0, size)
        stride *= size
    return shape


def _pairs_decide(segment: Segment) -> bool:
    """Whether points lie in one cell as soon as every two of them do. Dichotomies can forbid only pairs."""
    import networkx as nx

    return all(map(segment.admits, nx.find_cliques(nx.Graph(segment.subsets(2)))))


def _pairs_in_one_cuboid(places: Sequence[tuple[int, ...]]) -> Iterator[tuple[int, int]]:
    number = {place: j for j, place in enumerate(places)}
    for i, place in enumerate(places):
        for near in product(*((line - 1, line, line + 1) for line in place)):
            if number.get(near, -1) > i:
                yield i, number[near]


def _covering(conflicts: Iterator[tuple[int, int]], neighbours: Sequence[set[int]]) -> list[Dichotomy]:
    """Dichotomies that part each pair in conflict, and no two points of a cell. A pair joins the first that it fits."""
    found: list[tuple[set[int], set[int]]] = []
    for i, j in conflicts:
        ways = [(left, right) for sides in found for left, right in (sides, sides[::-1])]
        fitting = [way for way in ways if neighbours[i].isdisjoint(way[1]) and neighbours[j].isdisjoint(way[0])]
        if not fitting:
            found.append((set(), set()))
        left, right = max(fitting, key=lambda way: (i in way[0]) + (j in way[1]), default=found[-1])
        left.add(i)
        right.add(j)
    return [(sorted(left), sorted(right)) for left, right in found]
