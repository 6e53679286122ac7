"""conv(P) as linear rows with further variables. docs/methods/separation.md explains levels, slices and pieces."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

from polytri.embedding.rows import LinearModel
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.special_case import as_plain_junction
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import enumerate_vertices
from polytri.polyhedra.vertices.levels import Levels, SlicePiece

Shares = dict[int, dict[int, Fraction | int]]
"""For each λ, the share of each new variable that goes to it."""

_CUBOID_POINTS = 6
"""From this many points on, a cell with two pressures is smaller as a whole than as its pairs."""


def add_hull(rows: LinearModel, system: System, limit: int) -> None:
    """Each λ is the sum of what the new variables contribute to it. `limit` bounds a list of vertices."""
    shares: Shares = defaultdict(dict)
    if junction := as_plain_junction(system):
        _add_levels(rows, Levels(junction), shares)
    else:
        _add_vertices(rows, system, shares, limit)
    for j in range(system.size):
        rows.add({**shares[j], j: -1}, 0)


def _add_vertices(rows: LinearModel, system: System, shares: Shares, limit: int) -> None:
    """A weight per vertex. The weights sum to 1 because each segment's λ do."""
    for vertex in enumerate_vertices(system, limit=limit).entries:
        weight = rows.new_variable()
        for j, share in vertex:
            shares[j][weight] = share


def _add_levels(rows: LinearModel, levels: Levels, shares: Shares) -> None:
    """A weight μ_t per pressure level, which each segment spreads over the pieces of its slice there."""
    level_weights = [rows.new_variable() for _ in levels.values]
    with task("describing conv(P)", unit="segments") as work:
        for s in tracked(range(len(levels.junction.segments)), work):
            _add_slices(rows, levels, s, level_weights, shares)


def _add_slices(rows: LinearModel, levels: Levels, s: int, level_weights: Sequence[int], shares: Shares) -> None:
    """For segment s, an amount per level and piece of its slice, and the rows by which those sum to the μ_t."""
    pressure, block = levels.pressure, levels.junction.blocks[s]
    of_other_segments = {*pressure[: block.start], *pressure[block.stop :]}
    slices = [{weight: -1} for weight in level_weights]

    def add_amounts(piece: SlicePiece, to_ends: Shares) -> None:
        """A vertex has a grid point in some segment, so a crossing is needed only where another segment has one."""
        low, high = piece
        for level in levels.span(piece):
            if low == high or levels.values[level] in of_other_segments:
                amount = rows.new_variable()
                slices[level][amount] = 1
                for j, share in levels.entries(piece, levels.values[level]):
                    to_ends[j][amount] = share

    cuboids, pieces = _cuboids_and_pieces(levels, s)
    for piece in pieces:
        add_amounts(piece, shares)
    for points in cuboids:
        # Any lower point pairs with any upper one, so one pair can stand for the totals of the two sides.
        low, high = points[0], points[-1]
        sides: Shares = {low: {}, high: {}}
        add_amounts((low, high), sides)
        if sides[low]:
            for j in points:
                part = rows.new_variable()
                sides[low if pressure[j] == pressure[low] else high][part] = -1
                shares[j][part] = 1
            for side in sides.values():
                rows.add(side, 0)
    for row in slices:
        rows.add(row, 0)


def _cuboids_and_pieces(levels: Levels, s: int) -> tuple[list[list[int]], list[SlicePiece]]:
    """Segment s's large cells with just two pressures, such as a station's; and the pieces outside those."""
    pressure, block = levels.pressure, levels.junction.blocks[s]
    cuboids, pieces = [], {(j, j) for j in block}
    for cell in levels.junction.segments[s].cells:
        points = sorted((block[j] for j in cell), key=pressure.__getitem__)
        if len(points) >= _CUBOID_POINTS and len({pressure[j] for j in points}) == 2:
            cuboids.append(points)
        else:
            pieces.update((i, j) for i, j in combinations(points, 2) if pressure[i] < pressure[j])
    return cuboids, sorted(pieces)
