"""Does a·λ ≤ rhs hold on P? Decided from the definition of P alone.

P is a union of polytopes {λ ≥ 0 : A λ = b}, one per choice of cells. So if any point of P exceeds the
inequality, a basic point does: one whose positive λ have linearly independent columns in A.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from polytri.errors import TooManyVertices
from polytri.exact.numbers import scale_to_integers, to_flint
from polytri.polyhedra.junction import Junction

Point = dict[int, fmpq]
"""The nonzero λ, by index."""


def point_above(junction: Junction, a: Sequence[Fraction], rhs: Fraction, limit: int) -> Point | None:
    """A point of P with a·λ > rhs, or None if there is none."""
    if junction.flow_balance:
        return next(basic_points_above(junction, a, rhs, limit), None)
    return _point_above_without_flow_row(junction, list(map(to_flint, a)), to_flint(rhs))


def _faces(junction: Junction, most: int) -> list[list[tuple[int, ...]]]:
    """For each segment, all sets of up to `most` λ that lie in one cell."""
    found = []
    for segment, block in zip(junction.segments, junction.blocks, strict=True):
        cells = [sorted(block[j] for j in cell) for cell in segment.cells]
        found.append(sorted({face for cell in cells for n in range(1, most + 1) for face in combinations(cell, n)}))
    return found


def _point_above_without_flow_row(junction: Junction, a: list[fmpq], rhs: fmpq) -> Point | None:
    """With k segments A has 2k − 1 rows, so some segment of a basic point has just one positive λ.

    The common pressure t is therefore that of a grid point. Given t, each segment is on its own, and its two
    equations leave at most two λ positive. So try each t with each segment's best point or pair.
    """
    p = [to_flint(value) for segment in junction.segments for value in segment.pressure]
    levels = sorted(set(p))
    best: list[dict[int, tuple[fmpq, Point]]] = []  # per segment and level
    for faces in _faces(junction, 2):
        best.append({})
        for face in faces:
            i, j = min(face, key=p.__getitem__), max(face, key=p.__getitem__)
            for level in range(bisect_left(levels, p[i]), bisect_right(levels, p[j])):
                share = (levels[level] - p[i]) / (p[j] - p[i]) if i != j else fmpq(1)
                value = (1 - share) * a[i] + share * a[j]
                if level not in best[-1] or value > best[-1][level][0]:
                    best[-1][level] = value, {i: 1 - share, j: share}
    for level in set(best[0]).intersection(*best):
        if sum(choices[level][0] for choices in best) > rhs:
            return {j: value for choices in best for j, value in choices[level][1].items() if value}
    return None


class _Face(NamedTuple):
    """Some λ of one cell, their least and greatest pressure and signed flow, and their greatest coefficient."""

    lambdas: tuple[int, ...]
    p_low: int
    p_high: int
    q_low: int
    q_high: int
    a_high: int


def basic_points_above(junction: Junction, a: Sequence[Fraction], rhs: Fraction, limit: int) -> Iterator[Point]:
    """All basic points of P with a·λ > rhs, by trying one face per segment in every way.

    A segment's columns span at most three dimensions (sum, pressure, flow), so a face has at most three λ.
    A partial choice is dropped once its pressures cannot agree, its flows cannot balance, its coefficients
    cannot exceed rhs, or it has more λ than A has rows. `limit` bounds the complete choices, to 100 times as many.
    """
    rows = junction.rows()
    system = [[to_flint(row.coefficients.get(j, 0)) for row in rows] for j in range(junction.size)]
    b = [to_flint(row.rhs) for row in rows]
    flow_row = [*rows[-1].coefficients.values(), rows[-1].rhs] if junction.flow_balance else [0] * (junction.size + 1)
    # Integers compare more quickly than fractions, and a common factor changes no comparison.
    p, _ = scale_to_integers([value for segment in junction.segments for value in segment.pressure])
    (*q, withdrawal), _ = scale_to_integers(flow_row)
    (*c, bound), _ = scale_to_integers([*a, rhs])

    def ranges(face: tuple[int, ...]) -> _Face:
        pressures, flows = [p[j] for j in face], [q[j] for j in face]
        return _Face(face, min(pressures), max(pressures), min(flows), max(flows), max(c[j] for j in face))

    everything = [list(map(ranges, faces)) for faces in _faces(junction, 3 if junction.flow_balance else 2)]
    stack: list[tuple[_Face, list[list[_Face]]]] = [(_Face((), min(p), max(p), 0, 0, 0), everything)]
    steps = 0
    while stack:
        chosen, remaining = stack.pop()
        if (steps := steps + 1) > 100 * limit:
            raise TooManyVertices(f"the check needs over {steps - 1:,} steps; raise the limit (--max-vertices, limit=)")
        if not remaining:
            point = solution([system[j] for j in chosen.lambdas], b)
            if point and min(point) > 0 and sum(c[j] * x for j, x in zip(chosen.lambdas, point, strict=True)) > bound:
                yield dict(zip(chosen.lambdas, point, strict=True))
            continue
        room = len(rows) - len(chosen.lambdas) - len(remaining) + 1
        _, p_low, p_high, *_ = chosen
        faces, *later = (
            [f for f in faces if f.p_low <= p_high and p_low <= f.p_high and len(f.lambdas) <= room]
            for faces in remaining
        )
        if not all(later):
            continue
        most_q = withdrawal - chosen.q_low - sum(min(f.q_low for f in faces) for faces in later)
        least_q = withdrawal - chosen.q_high - sum(max(f.q_high for f in faces) for faces in later)
        least_a = bound - chosen.a_high - sum(max(f.a_high for f in faces) for faces in later)
        stack += [
            (_joined(chosen, f), later)
            for f in faces
            if f.a_high > least_a and f.q_low <= most_q and least_q <= f.q_high
        ]


def _joined(first: _Face, second: _Face) -> _Face:
    """Two segments share their pressure, while their flows and their parts of a·λ add up."""
    return _Face(
        first.lambdas + second.lambdas,
        max(first.p_low, second.p_low),
        min(first.p_high, second.p_high),
        first.q_low + second.q_low,
        first.q_high + second.q_high,
        first.a_high + second.a_high,
    )


def solution(columns: Sequence[Sequence[fmpq]], b: Sequence[fmpq]) -> list[fmpq] | None:
    """The x with Σ x_j·columns[j] = b, or None if there is none or more than one."""
    n = len(columns)
    echelon, rank = fmpq_mat([*columns, b]).transpose().rref()
    is_unique = rank == n and echelon[n - 1, n - 1] == 1  # the pivots are then the first n columns
    return [echelon[i, n] for i in range(n)] if is_unique else None
