"""Plane geometry for the pictures."""

from collections.abc import Iterable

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
