"""Sparse Gaussian elimination over the rationals. A vector is a dict without zero entries."""

import heapq
from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from polytri.exact.numbers import coprime
from polytri.plumbing.deadline import check_deadline

Vector = dict[int, fmpq]
ZERO = fmpq(0)
ONE = fmpq(1)


def subtract(target: Vector, factor: fmpq, other: Mapping[int, fmpq]) -> None:
    """target -= factor * other, in place."""
    for index, value in other.items():
        if entry := target.get(index, ZERO) - factor * value:
            target[index] = entry
        else:
            target.pop(index, None)


def scaled(integers: Sequence[int]) -> Vector:
    """The vector divided by the power of 2 that brings its largest entry near 1, as an LP in floats needs."""
    unit = 2 ** max(map(abs, integers), default=0).bit_length()
    return {index: fmpq(value, unit) for index, value in enumerate(integers) if value}


def integer_row(vector: Mapping[int, fmpq], columns: Iterable[int]) -> list[int]:
    """The vector's entries in these columns, as their positive multiple in coprime integers."""
    return coprime([vector.get(column, ZERO) for column in columns])


def dot(sparse: Mapping[int, fmpq], dense: Sequence[fmpq]) -> fmpq:
    """The inner product."""
    total = ZERO
    for index, value in sparse.items():
        if factor := dense[index]:
            total += factor * value
    return total


class Echelon:
    """The reduced row echelon form of the rows added so far, keyed by pivot column.

    A column without a pivot is *free*. Each step looks at the deadline, whose message names the `activity`.

    >>> echelon = Echelon()
    >>> echelon.add({0: ONE, 1: ONE}), echelon.free(range(2)), echelon.solution({1: ONE})
    (True, [1], {1: 1, 0: -1})
    """

    def __init__(self, activity: str = "eliminating equations") -> None:
        self.rows: dict[int, Vector] = {}
        self._activity = activity

    def reduced(self, vector: Mapping[int, fmpq]) -> Vector:
        """The vector less the combination of the rows that leaves it entries in free columns only."""
        check_deadline(self._activity)
        row = {index: value for index, value in vector.items() if value}
        for pivot in [index for index in row if index in self.rows]:
            subtract(row, row[pivot], self.rows[pivot])
        return row

    def add(self, vector: Mapping[int, fmpq]) -> bool:
        """Add a row, and say whether it raised the rank."""
        row = self.reduced(vector)
        if not row:
            return False
        pivot = min(row)
        lead = row[pivot]
        row = {index: value / lead for index, value in row.items()}
        for other in self.rows.values():
            if pivot in other:
                subtract(other, other[pivot], row)
        self.rows[pivot] = row
        return True

    def free(self, columns: Iterable[int]) -> list[int]:
        """Those of the columns that are free."""
        return [column for column in columns if column not in self.rows]

    def solution(self, values: Vector) -> Vector:
        """The x with row·x = 0 for all rows, which has these values in the free columns."""
        check_deadline(self._activity)
        found = dict(values)
        for pivot, row in self.rows.items():
            if total := sum(row[column] * values[column] for column in row.keys() & values.keys()):
                found[pivot] = -total
        return found


class Factorisation:
    """An LU factorisation of a square matrix, sparsest column first.

    Raises `ZeroDivisionError` if the matrix is singular.
    """

    def __init__(self, columns: Sequence[Mapping[int, fmpq]]) -> None:
        rows: list[Vector] = [{} for _ in columns]
        holders = [set(column) for column in columns]
        for position, column in enumerate(columns):
            for index, value in column.items():
                rows[index][position] = value
        queue = [(len(column), position) for position, column in enumerate(columns)]
        heapq.heapify(queue)
        done: set[int] = set()
        # Per step: pivot row, pivot column, pivot, the rest of the row, the multipliers.
        self._steps: list[tuple[int, int, fmpq, Vector, Vector]] = []
        while queue:
            count, position = heapq.heappop(queue)
            if position in done or count != len(holders[position]):
                continue
            if count == 0:
                raise ZeroDivisionError("singular matrix")
            done.add(position)
            index = min(holders[position], key=lambda holder: len(rows[holder]))
            row = rows[index]
            pivot = row.pop(position)
            multipliers = {other: rows[other].pop(position) / pivot for other in holders[position] - {index}}
            for other, factor in multipliers.items():
                subtract(rows[other], factor, row)
            for touched in row:
                holders[touched] -= holders[position]
                holders[touched].update(other for other in multipliers if touched in rows[other])
                heapq.heappush(queue, (len(holders[touched]), touched))
            self._steps.append((index, position, pivot, row, multipliers))

    def solve(self, rhs: Mapping[int, fmpq]) -> list[fmpq]:
        """The x with B x = rhs."""
        rest = dict(rhs)
        for index, _, _, _, multipliers in self._steps:
            if index in rest:
                subtract(rest, rest[index], multipliers)
        solution = [ZERO] * len(self._steps)
        for index, position, pivot, row, _ in reversed(self._steps):
            solution[position] = (rest.get(index, ZERO) - dot(row, solution)) / pivot
        return solution

    def solve_transposed(self, rhs: Mapping[int, fmpq]) -> list[fmpq]:
        """The y with yᵀ B = rhsᵀ."""
        rest = dict(rhs)
        solution = [ZERO] * len(self._steps)
        for index, position, pivot, row, _ in self._steps:
            if position in rest:
                solution[index] = rest[position] / pivot
                subtract(rest, solution[index], row)
        for index, _, _, _, multipliers in reversed(self._steps):
            solution[index] -= dot(multipliers, solution)
        return solution
