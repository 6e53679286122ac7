"""What some segments can add to the links, once each has a face: a small polytope, in exact integers.

A *face* is a set of grid points in one cell, all of whose λ are positive. A point of the polytope has one coordinate
per link that is still open: the sum of its terms so far, less its right side. It is stored as (w, w·z₁, w·z₂, ...),
with w > 0 and no common divisor.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpz_mat

IntegerPoint = tuple[int, ...]

Simplex = tuple[tuple[int, ...], ...]
"""What each grid point of a face adds to the links. These are affinely independent."""

Corner = tuple[IntegerPoint, int]
"""A vertex of the polytope, and a bit for each λ that is positive there."""


@dataclass(slots=True)
class PartialSum:
    """The relative interior of a polytope. Each of its points comes from just one choice of the λ so far."""

    corners: list[Corner]
    dimension: int
    lambdas: int = 0
    """The number of λ so far, each of which has a bit in the corners."""

    @property
    def key(self) -> frozenset[IntegerPoint]:
        """Sums with the same key have the same completions, whichever faces led to them."""
        return frozenset([point for point, _ in self.corners])

    def plus(self, simplex: Simplex, closing: int) -> "PartialSum | None":
        """Add a face, and require that the first `closing` links hold. None if no vertex of P can follow."""
        dimension = self.dimension + len(simplex) - 1
        corners = [
            ((w, *[x + w * y for x, y in zip(sums, added, strict=True)]), bits | 1 << bit)
            for (w, *sums), bits in self.corners
            for bit, added in enumerate(simplex, self.lambdas)
        ]
        for link in range(1, closing + 1):
            above = [corner for corner in corners if corner[0][link] > 0]
            below = [corner for corner in corners if corner[0][link] < 0]
            if above and below:
                corners = _section(corners, above, below, link, dimension)
                dimension -= 1
            elif above or below:
                return None
        corners = [(_reduced((point[0], *point[closing + 1 :])), bits) for point, bits in corners]
        if dimension and fmpz_mat([point for point, _ in corners]).rank() <= dimension:
            return None  # different λ give the same sums, so no later link can tell them apart
        return PartialSum(corners, dimension, self.lambdas + len(simplex))

    def split(self, total: IntegerPoint, simplex: Simplex, closing: int) -> tuple[IntegerPoint, list[Fraction]]:
        """Undo `plus` for one point of its result: the point of this sum, and the face's λ, that add up to it."""
        w, sums = total[0], [*[0] * closing, *total[1:]]
        shares, scale = [w], 1
        if len(simplex) > 1:
            columns = [(1, 0, *added) for added in simplex] + [(0, *point) for point, _ in self.corners]
            echelon, denominator, _ = fmpz_mat([*columns, (w, w, *sums)]).transpose().rref()
            shares, scale = [int(echelon[i, len(columns)]) for i in range(len(simplex))], int(denominator)
        rest = [scale * x for x in sums]
        for share, added in zip(shares, simplex, strict=True):
            rest = [x - share * y for x, y in zip(rest, added, strict=True)]
        return _reduced((scale * w, *rest)), [Fraction(share, scale * w) for share in shares]


def _section(
    corners: Sequence[Corner], above: Sequence[Corner], below: Sequence[Corner], link: int, dimension: int
) -> list[Corner]:
    """The corners of the part where this coordinate is 0: those that were there, and one per edge that crosses."""
    found = [corner for corner in corners if not corner[0][link]]
    is_simplex = len(corners) == dimension + 1
    for high, high_bits in above:
        for low, low_bits in below:
            bits = high_bits | low_bits
            # Two corners span an edge if no third one makes do with their λ.
            if is_simplex or [other | bits for _, other in corners].count(bits) == 2:
                up, down = high[link], -low[link]
                found.append((tuple([down * x + up * y for x, y in zip(high, low, strict=True)]), bits))
    return found


def _reduced(point: IntegerPoint) -> IntegerPoint:
    divisor = math.gcd(*point) if point[0] > 0 else -math.gcd(*point)
    return point if divisor == 1 else tuple([x // divisor for x in point])
