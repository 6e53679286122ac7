"""Writing a facet with few terms.

Adding multiples of the equations to an inequality does not change what it says about the polytope. With r
equations, that can make the coefficients of any r independent coordinates 0, and a lucky choice clears many more.
"""

import math
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from polytri.exact.linalg import ZERO, Vector, subtract
from polytri.exact.numbers import decimal, digits, to_flint
from polytri.polyhedra.affine import Constraint, primitive
from polytri.polyhedra.notation import Layout

_RHS = -1
"""The key of the right side in a vector."""

_MOST_CHOICES = 5000
"""If there are more choices of coordinates than this, a seeded sample of them is tried."""

_SAMPLE = 200


class Spelling(Constraint):
    """An inequality that shows its positive terms on the left, the others on the right, and each λ's pressure."""

    def __repr__(self) -> str:
        labels = self.layout.labels
        if self.layout.pressures:
            labels = [f"{label}(p={_short(p)})" for label, p in zip(labels, self.layout.pressures, strict=True)]
        return " <= ".join(self._sides(labels))

    def _repr_latex_(self) -> str:
        labels = self.layout.latex
        if self.layout.pressures:
            pairs = zip(labels, self.layout.pressures, strict=True)
            labels = [rf"{label}{{\scriptstyle({_short(p)})}}".replace("≈", r"\approx ") for label, p in pairs]
        return "$" + r" \le ".join(self._sides(labels)) + "$"

    def _sides(self, labels: Sequence[str]) -> tuple[str, str]:
        def side(sign: int) -> str:
            terms = [digits(abs(self.rhs))] if sign * self.rhs < 0 else []
            for value, label in zip(self.coefficients, labels, strict=True):
                if sign * value > 0:
                    terms.append(label if abs(value) == 1 else f"{digits(abs(value))} {label}")
            return " + ".join(terms) or "0"

        return side(1), side(-1)


def _short(pressure: Fraction) -> str:
    """A pressure in at most six digits, marked if that rounds it."""
    text = decimal(pressure)
    return text if Fraction(text) == pressure else f"≈{text}"


def sparsest(facet: Constraint, equations: Sequence[Constraint]) -> Spelling:
    """A facet in the normal form, plus the combination of the equations that leaves the fewest terms.

    The result is the true minimum if all choices could be tried, as with three equations in up to 100 λ.
    """
    form = _vector(facet)
    # An equation that fixes a single coordinate is of no use, as the normal form is 0 there already.
    rows = [row for row in map(_vector, equations) if _support(row) > 1]
    candidates = [form]
    for cleared in _choices(sorted({j for row in rows for j in row} - {_RHS}), len(rows)):
        reduced, free_rows = _clear(form, rows, cleared)
        candidates += _best_on_line(reduced, free_rows[0])
    fewest = min(map(_support, candidates))
    return min((_spelling(best, facet.layout) for best in candidates if _support(best) == fewest), key=_awkwardness)


def _vector(constraint: Constraint) -> Vector:
    entries = [*enumerate(constraint.coefficients), (_RHS, constraint.rhs)]
    return {j: to_flint(value) for j, value in entries if value}


def _support(form: Vector) -> int:
    return len(form) - (_RHS in form)


def _choices(coordinates: list[int], equations: int) -> Iterable[Sequence[int]]:
    """Lists of coordinates to clear with all equations but one. A line search then spends the last one."""
    if equations == 0:
        return []
    if math.comb(len(coordinates), equations - 1) <= _MOST_CHOICES:
        return combinations(coordinates, equations - 1)
    rng = random.Random(0)
    return (rng.sample(coordinates, len(coordinates)) for _ in range(_SAMPLE))


def _clear(form: Vector, rows: Sequence[Vector], coordinates: Iterable[int]) -> tuple[Vector, list[Vector]]:
    """Spend one equation on each coordinate in turn, until one is left. Returns the form and the unspent equations."""
    form, free_rows = dict(form), [dict(row) for row in rows]
    for j in coordinates:
        if len(free_rows) == 1:
            break
        pivot = next((row for row in free_rows if j in row), None)
        if pivot is None:
            continue
        free_rows = [row for row in free_rows if row is not pivot]
        for vector in (form, *free_rows):
            if j in vector:
                subtract(vector, vector[j] / pivot[j], pivot)
    return form, free_rows


def _best_on_line(form: Vector, row: Vector) -> Iterator[Vector]:
    """The forms − t·row with the most zeros: t is a most frequent ratio of their coefficients."""
    ratios = Counter(form.get(j, ZERO) / value for j, value in row.items() if j != _RHS)
    most = max(ratios.values())
    for ratio, count in ratios.items():
        if count == most:
            moved = dict(form)
            subtract(moved, ratio, row)
            yield moved


def _spelling(form: Vector, layout: Layout) -> Spelling:
    *coefficients, rhs = primitive([form.get(j, ZERO) for j in (*range(layout.size), _RHS)])
    return Spelling(tuple(coefficients), rhs, "<=", layout)


def _awkwardness(spelling: Spelling) -> tuple[bool, int]:
    """Among equally short spellings, one without a constant comes first, and then the one with small numbers."""
    return spelling.rhs != 0, max(map(abs, spelling.coefficients))
