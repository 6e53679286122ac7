"""The set condition on a grid, as pairs of sets of λ that cannot both be positive.

λ lie in one box exactly when, on each axis, they use two neighbouring grid lines at most. In the
Union Jack triangulation they lie in one triangle if, moreover, they do not use both an (even, odd)
and an (odd, even) point.
"""

from polytri.piecewise.tables import Patch

Dichotomy = tuple[list[int], list[int]]


def across(patch: Patch, axis: int, line: int) -> Dichotomy:
    """The points before and after one grid line."""
    places = [point[axis] for point in patch.coordinates]
    return [j for j, place in enumerate(places) if place < line], [j for j, place in enumerate(places) if place > line]


def parity(patch: Patch) -> Dichotomy:
    """The (even, odd) and the (odd, even) points of a triangulated patch."""
    classes = [(row % 2, column % 2) for row, column in patch.coordinates]
    return [j for j, found in enumerate(classes) if found == (0, 1)], [
        j for j, found in enumerate(classes) if found == (1, 0)
    ]


def logarithmic(patch: Patch) -> list[Dichotomy]:
    """Vielma and Nemhauser's scheme: per axis, one dichotomy for each bit of the intervals' Gray code."""
    found = []
    for axis, size in enumerate(patch.shape):
        codes = [interval ^ interval >> 1 for interval in range(size - 1)]
        for bit in range(max(size - 2, 0).bit_length()):
            # A grid line is ruled out by a bit's value if the intervals on both its sides have the other value.
            seen = [{code >> bit & 1 for code in codes[max(line - 1, 0) : line + 1]} for line in range(size)]
            zero, one = ([j for j, point in enumerate(patch.coordinates) if seen[point[axis]] == {b}] for b in (0, 1))
            found.append((zero, one))
    if len(patch.shape) == 2 and min(patch.shape) > 1:
        found.append(parity(patch))
    return found
