"""The search of `search.py` in polynomial time, for a junction without the flow row.

With k segments, A has 2k − 1 rows, so some segment of a basic point has just one positive λ. The common pressure is
therefore that of a grid point. Given that pressure, each segment is on its own, and its two equations leave at most
two λ positive. So try each grid pressure with each segment's best point or pair.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from polytri.exact.numbers import to_flint
from polytri.polyhedra.checker.search import SparsePoint, basic_points_above, cell_subsets
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.special_case import as_plain_junction
from polytri.polyhedra.system import Equation, System


class _SegmentPart(NamedTuple):
    """One segment's λ, and their part of a·λ."""

    value: fmpq
    lambdas: SparsePoint


def point_above(system: System, a: Sequence[Fraction], rhs: Fraction, limit: int) -> SparsePoint | None:
    """A point of P with a·λ > rhs, or None if there is none."""
    junction = as_plain_junction(system)
    if junction is None or not _has_same_points(system, junction):
        return next(basic_points_above(system, a, rhs, limit), None)
    objective = list(map(to_flint, a))
    pressure = [to_flint(value) for segment in junction.segments for value in segment.pressure]
    levels = sorted(set(pressure))
    best = [_best_parts(cell_subsets(junction, s, 2), objective, pressure, levels) for s in range(len(junction.blocks))]
    for level in set(best[0]).intersection(*best):
        parts = [by_level[level] for by_level in best]
        if sum(part.value for part in parts) > to_flint(rhs):
            return {j: value for part in parts for j, value in part.lambdas.items() if value}
    return None


def _has_same_points(system: System, junction: Junction) -> bool:
    """Separation rewrites a system as a junction too, so that is not trusted: the cells and equations must agree."""
    if junction is system:
        return True

    def rank(rows: Sequence[Equation]) -> int:
        table = [[*row.at(range(system.size)), row.rhs] for row in rows]
        return int(fmpq_mat([list(map(to_flint, row)) for row in table]).rank())

    same_cells = [segment.cells for segment in system.segments] == [segment.cells for segment in junction.segments]
    return same_cells and rank(system.rows()) == rank(junction.rows()) == rank(system.rows() + junction.rows())


def _best_parts(
    faces: Sequence[tuple[int, ...]], a: Sequence[fmpq], pressure: Sequence[fmpq], levels: Sequence[fmpq]
) -> dict[int, _SegmentPart]:
    """For each level that one segment attains, the best of its points and pairs there."""
    best: dict[int, _SegmentPart] = {}
    for face in faces:
        low, high = min(face, key=pressure.__getitem__), max(face, key=pressure.__getitem__)
        for level in range(bisect_left(levels, pressure[low]), bisect_right(levels, pressure[high])):
            share = (levels[level] - pressure[low]) / (pressure[high] - pressure[low]) if low != high else fmpq(1)
            value = (1 - share) * a[low] + share * a[high]
            if level not in best or value > best[level].value:
                best[level] = _SegmentPart(value, {low: 1 - share, high: share})
    return best
