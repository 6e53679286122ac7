"""Does a·λ ≤ rhs hold on P? Decided from the definition of P alone.

P is a union of polytopes {λ ≥ 0 : A λ = b}, one per choice of cells. So if any point of P exceeds the
inequality, a *basic* point does: one whose positive λ have linearly independent columns in A.

A *face* is a set of λ in one cell. The search tries one face per segment in every way, and solves A λ = b on
each choice. It skips a face only if some sum cannot reach its target with it, whatever the later faces are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpq_mat

from polytri.errors import TooManyVertices
from polytri.exact.numbers import scale_to_integers, to_flint
from polytri.polyhedra.system import Equation, System

SparsePoint = dict[int, fmpq]
"""The nonzero λ, by index."""

_STEPS_PER_VERTEX = 100


def cell_subsets(system: System, segment: int, most: int) -> list[tuple[int, ...]]:
    """All sets of up to `most` λ that lie in one cell of the segment with this number."""
    block = system.blocks[segment]
    cells = [sorted(block[j] for j in cell) for cell in system.segments[segment].cells]
    return sorted({subset for cell in cells for size in range(1, most + 1) for subset in combinations(cell, size)})


@dataclass(frozen=True, slots=True)
class _Face:
    """Some λ of one cell. If just these are positive, their segment adds between low[i] and high[i] to sum i."""

    lambdas: tuple[int, ...]
    low: list[int]
    high: list[int]


@dataclass(frozen=True)
class _Sum:
    """A sum over some segments that must lie between `least` and `most`."""

    segments: list[int]
    least: int
    most: int


def basic_points_above(system: System, a: Sequence[Fraction], rhs: Fraction, limit: int) -> Iterator[SparsePoint]:
    """All basic points of P with a·λ > rhs. The search may take 100 steps per vertex that `limit` allows."""
    rows = system.rows()
    columns = [[to_flint(row.coefficients.get(j, 0)) for row in rows] for j in range(system.size)]
    b = [to_flint(row.rhs) for row in rows]
    objective, bound = list(map(to_flint, a)), to_flint(rhs)
    faces, sums = _faces_and_sums(system, a, rhs)

    # An entry holds the faces chosen for the first segments, and the faces that are left for each later one.
    stack: list[tuple[list[_Face], list[list[_Face]]]] = [([], faces)]
    steps = 0
    while stack:
        chosen, left = stack.pop()
        steps += 1
        if steps > _STEPS_PER_VERTEX * limit:
            raise TooManyVertices(f"the check needs over {steps - 1:,} steps; raise the limit (--max-vertices, limit=)")
        if left:
            first, *later = _narrowed(chosen, left, sums)
            stack += [([*chosen, face], later) for face in first]
            continue
        support = [j for face in chosen for j in face.lambdas]
        values = _only_solution([columns[j] for j in support], b)
        if values is not None and min(values) > 0:
            point = dict(zip(support, values, strict=True))
            if sum(objective[j] * value for j, value in point.items()) > bound:
                yield point


def _faces_and_sums(system: System, a: Sequence[Fraction], rhs: Fraction) -> tuple[list[list[_Face]], list[_Sum]]:
    """Each segment's faces, and the sums: the equations between segments, a·λ, and the number of positive λ."""
    everyone, rows = list(range(len(system.segments))), system.rows(reduced=False)

    def integers(numbers: Sequence[Fraction | int]) -> list[int]:
        """A multiple in which different numbers differ by more than one for each segment."""
        return [(len(everyone) + 1) * number for number in scale_to_integers(numbers)[0]]

    forms, sums = [], []
    for row in rows[len(everyone) :]:
        *form, target = integers([*row.at(range(system.size)), row.rhs])
        forms.append(form)
        sums.append(_Sum([s for s in everyone if any(form[j] for j in system.blocks[s])], target, target))
    *form, bound = integers([*a, rhs])
    forms.append(form)
    sums.append(_Sum(everyone, bound + 1, len(everyone) * max(form)))
    sums.append(_Sum(everyone, 0, rank(rows, range(system.size))))
    subsets = (cell_subsets(system, s, rank(rows, system.blocks[s])) for s in everyone)
    return [[_face(lambdas, forms) for lambdas in segment] for segment in subsets], sums


def _face(lambdas: tuple[int, ...], forms: Sequence[Sequence[int]]) -> _Face:
    """The λ are positive and sum to 1, so a form lies strictly between its extreme coefficients, if those differ.

    Moving the ends inward by 1 stands for "strictly". All segments' moves together are less than any true difference.
    """
    low, high = [], []
    for form in forms:
        coefficients = [form[j] for j in lambdas]
        least, most = min(coefficients), max(coefficients)
        inward = 1 if least < most else 0
        low.append(least + inward)
        high.append(most - inward)
    return _Face(lambdas, [*low, len(lambdas)], [*high, len(lambdas)])


def _narrowed(chosen: Sequence[_Face], left: Sequence[list[_Face]], sums: Sequence[_Sum]) -> list[list[_Face]]:
    """The faces that are left, less those with which some sum cannot reach its target."""
    faces = dict(enumerate(left, start=len(chosen)))
    for i, total in enumerate(sums):
        undecided = [s for s in total.segments if s in faces]
        if not undecided:
            continue
        most = total.most - sum([face.low[i] for face in chosen])
        least = total.least - sum([face.high[i] for face in chosen])
        lowest, highest = dict.fromkeys(undecided, 0), dict.fromkeys(undecided, 0)
        if len(undecided) > 1:  # each is then bounded by what the others can add
            lowest = {s: min([face.low[i] for face in faces[s]]) for s in undecided}
            highest = {s: max([face.high[i] for face in faces[s]]) for s in undecided}
        for s in undecided:
            at_most = most - (sum(lowest.values()) - lowest[s])
            at_least = least - (sum(highest.values()) - highest[s])
            faces[s] = [face for face in faces[s] if face.low[i] <= at_most and face.high[i] >= at_least]
            if not faces[s]:
                return [[]]
    return list(faces.values())


def rank(rows: Sequence[Equation], lambdas: Sequence[int]) -> int:
    """That of these columns of A. No more of their λ are positive in a basic point."""
    return int(fmpq_mat([list(map(to_flint, row.at(lambdas))) for row in rows]).rank())


def _only_solution(columns: Sequence[Sequence[fmpq]], b: Sequence[fmpq]) -> list[fmpq] | None:
    """The x with Σ x_j·columns[j] = b, or None if there is none or more than one."""
    n = len(columns)
    echelon, rank = fmpq_mat([*columns, b]).transpose().rref()
    is_unique = rank == n and echelon[n - 1, n - 1] == 1  # the pivots are then the first n columns
    return [echelon[i, n] for i in range(n)] if is_unique else None
