"""Writing a facet with few terms.

Adding multiples of the equations to an inequality does not change what it says about the polytope. With r
equations, that can make the coefficients of any r independent coordinates 0, and a lucky choice clears many more.
If all choices can be tried, the number of terms is the true minimum.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import groupby

from flint import fmpq

from polytri.exact.linalg import ZERO, Vector, integer_row, subtract
from polytri.exact.numbers import to_flint
from polytri.exact.numerals import abridged, digits
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.notation import Layout

_RHS = -1
"""The key of the right side in a vector."""

_MOST_CHOICES = 5000
"""If there are more choices of coordinates than this, a seeded sample of them is tried."""

_SAMPLE = 200


class Spelling(Constraint):
    """An inequality that is shown with positive terms on the left, the others on the right, and pressures."""

    def __repr__(self) -> str:
        labels = self.layout.labels
        if self.layout.pressures:
            labels = [f"{label}@{p}" for label, p in zip(labels, self._pressures(), strict=True)]
        return " <= ".join(self._sides(labels))

    def _repr_latex_(self) -> str:
        labels = self.layout.latex
        if self.layout.pressures:
            pairs = zip(labels, self._pressures(), strict=True)
            labels = [rf"{label}{{\scriptstyle({p})}}".replace("≈", r"\approx ") for label, p in pairs]
        return "$" + r" \le ".join(self._sides(labels)) + "$"

    def _pressures(self) -> list[str]:
        return [abridged(pressure, mark="≈") for pressure in self.layout.pressures or ()]

    def _sides(self, labels: Sequence[str]) -> tuple[str, str]:
        def side(sign: int) -> str:
            terms = [digits(abs(self.rhs))] if sign * self.rhs < 0 else []
            for value, label in zip(self.coefficients, labels, strict=True):
                if sign * value > 0:
                    terms.append(label if abs(value) == 1 else f"{digits(abs(value))} {label}")
            return " + ".join(terms) or "0"

        return side(1), side(-1)


def sparsest(facet: Constraint, equations: Sequence[Constraint]) -> Spelling:
    """A facet in the normal form, plus the combination of the equations that leaves the fewest terms.

    The result is the true minimum if all choices could be tried, as with three equations in up to 100 λ.
    """
    form = _vector(facet)
    # An equation that fixes a single coordinate is of no use, as the normal form is 0 there already.
    rows = [row for row in map(_vector, equations) if _support(row) > 1]
    fewest, best = _support(form), {frozenset(form): form}  # by their nonzero places, as many turn up often
    for reduced, last_row in _lines(form, rows):
        if fewest == 1 and any(_RHS not in vector for vector in best.values()):  # nothing beats λ ≥ 0
            break
        for candidate in _best_on_line(reduced, last_row, fewest):
            if _support(candidate) < fewest:
                fewest, best = _support(candidate), {}
            best[frozenset(candidate)] = candidate
    return min((_spelling(vector, facet.layout) for vector in best.values()), key=_awkwardness)


def _vector(constraint: Constraint) -> Vector:
    entries = [*enumerate(constraint.coefficients), (_RHS, constraint.rhs)]
    return {j: to_flint(value) for j, value in entries if value}


def _support(form: Vector) -> int:
    return len(form) - (_RHS in form)


def _lines(form: Vector, rows: list[Vector]) -> Iterator[tuple[Vector, Vector]]:
    """Ways to spend all equations but one on clearing coordinates: the form, and the equation that is left."""
    if not rows:
        return
    coordinates = sorted({j for row in rows for j in row} - {_RHS})
    if math.comb(len(coordinates), len(rows) - 1) <= _MOST_CHOICES:
        yield from _all_lines(form, rows, coordinates)
        return
    rng = random.Random(0)
    for _ in range(_SAMPLE):
        reduced, left = form, rows
        for j in rng.sample(coordinates, len(coordinates)):
            if len(left) > 1 and any(j in row for row in left):
                reduced, left = _clear(reduced, left, j)
        yield reduced, left[0]


def _all_lines(form: Vector, rows: list[Vector], coordinates: Sequence[int]) -> Iterator[tuple[Vector, Vector]]:
    if len(rows) == 1:
        yield form, rows[0]
        return
    for place, j in enumerate(coordinates):
        if any(j in row for row in rows):
            yield from _all_lines(*_clear(form, rows, j), coordinates[place + 1 :])


def _clear(form: Vector, rows: list[Vector], j: int) -> tuple[Vector, list[Vector]]:
    """Spend one equation on making coordinate j zero in the form and in the other equations."""
    pivot = next(row for row in rows if j in row)

    def cleared(vector: Vector) -> Vector:
        return _less(vector, vector[j] / pivot[j], pivot) if j in vector else vector

    return cleared(form), [cleared(row) for row in rows if row is not pivot]


def _less(vector: Vector, factor: fmpq, row: Vector) -> Vector:
    difference = dict(vector)
    subtract(difference, factor, row)
    return difference


def _best_on_line(form: Vector, row: Vector, most_terms: int) -> list[Vector]:
    """The forms − t·row with the most zeros, if at most so many terms remain. Such a t is a most frequent ratio."""
    ratios = sorted(form.get(j, ZERO) / value for j, value in row.items() if j != _RHS)
    frequencies = [(ratio, len(list(repeats))) for ratio, repeats in groupby(ratios)]
    zeros = max(frequency for _, frequency in frequencies)
    if _support(form | row) - zeros > most_terms:
        return []
    return [_less(form, ratio, row) for ratio, frequency in frequencies if frequency == zeros]


def _spelling(form: Vector, layout: Layout) -> Spelling:
    *coefficients, rhs = integer_row(form, [*range(layout.size), _RHS])
    return Spelling(tuple(coefficients), rhs, "<=", layout)


def _awkwardness(spelling: Spelling) -> tuple[bool, int]:
    """Among equally short spellings, one without a constant comes first, and then the one with small numbers."""
    return spelling.rhs != 0, max(map(abs, spelling.coefficients))
