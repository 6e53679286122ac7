"""The set condition on a grid, as pairs of sets of λ that cannot both be positive.

λ lie in one cell exactly when they use at most two neighbouring lines of each of the patch's families of
parallel lines. In the Union Jack triangulation, whose diagonals are not parallel, they must moreover not use
both an (even, odd) and an (odd, even) point.
"""

from polytri.gas.patches import Patch

Dichotomy = tuple[list[int], list[int]]


def across(patch: Patch, family: int, line: int) -> Dichotomy:
    """The points before and after one line."""
    places = patch.families[family]
    before = [j for j, place in enumerate(places) if place < line]
    after = [j for j, place in enumerate(places) if place > line]
    return before, after


def parity(patch: Patch) -> Dichotomy:
    """The (even, odd) and the (odd, even) points of a Union Jack patch."""
    classes = [(row % 2, column % 2) for row, column in patch.coordinates]
    even_odd = [j for j, found in enumerate(classes) if found == (0, 1)]
    odd_even = [j for j, found in enumerate(classes) if found == (1, 0)]
    return even_odd, odd_even


def logarithmic(patch: Patch) -> list[Dichotomy]:
    """Vielma and Nemhauser's scheme: per family of lines, one dichotomy for each bit of the intervals' Gray code."""
    found = []
    for places in patch.families:
        lines = max(places) + 1
        codes = [interval ^ interval >> 1 for interval in range(lines - 1)]
        for bit in range(max(lines - 2, 0).bit_length()):
            # A line is ruled out by a bit's value if the intervals on both its sides have the other value.
            seen = [{code >> bit & 1 for code in codes[max(line - 1, 0) : line + 1]} for line in range(lines)]
            zero = [j for j, line in enumerate(places) if seen[line] == {0}]
            one = [j for j, line in enumerate(places) if seen[line] == {1}]
            found.append((zero, one))
    if patch.is_union_jack:
        found.append(parity(patch))
    return found
