"""Where to draw things."""

import math
from collections.abc import Iterable

from polytri.polyhedra.segment import Segment

XY = tuple[float, float]


def outline(points: Iterable[XY]) -> list[XY]:
    """The corners of the points' convex hull, in order (Andrew's monotone chain)."""

    def half(ordered: list[XY]) -> list[XY]:
        chain: list[XY] = []
        for x, y in ordered:
            while len(chain) > 1:
                (ax, ay), (bx, by) = chain[-2:]
                if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                    break
                chain.pop()
            chain.append((x, y))
        return chain[:-1]

    ordered = sorted(set(points))
    return half(ordered) + half(ordered[::-1]) or ordered


def places(segment: Segment) -> list[XY]:
    """A position for each grid point. A segment stores none, so its grid is recognised from its cells.

    A rectangular grid has its first row at the bottom. The layers of a grid of boxes are stacked
    with a gap, and points beyond them follow in further rows. Anything else goes on a circle.
    """
    size = len(segment)
    for columns in (c for c in (*range(2, size), size) if size % c == 0):
        spots = [(float(j % columns), float(j // columns)) for j in range(size)]
        spans = (
            max(axis) - min(axis) for cell in segment.cells for axis in zip(*(spots[j] for j in cell), strict=True)
        )
        if all(span <= 1 for span in spans):
            return spots
    first = sorted(segment.cells[0])
    if len(first) == 8:
        columns, layer = first[2] - first[0], first[4] - first[0]
        if [j - first[0] for j in first] == [a + b + c for a in (0, layer) for b in (0, columns) for c in (0, 1)]:
            return [(j % columns + 0.3 * (j // layer), j // columns + 0.5 * (j // layer)) for j in range(size)]
    radius = max(size / 5, 0.8)
    angles = (2 * math.pi * j / size for j in range(size))
    return [(radius * (1 + math.cos(angle)), radius * (1 + math.sin(angle))) for angle in angles]
