"""Which rows of a system the others imply, by one exact linear program each.

By Farkas' lemma, rows that have a solution imply another exactly if that is a positive combination of them and of
0 ≤ 1. They have no solution exactly if 0 ≤ −1 is such a combination.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from polytri.exact import sifting
from polytri.exact.basis import ExactProgram
from polytri.exact.enclosure import FloatVectors
from polytri.exact.linalg import ONE, ZERO, Vector
from polytri.exact.numbers import to_flint
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.hull.inequalities import cone_row


class RowSystem:
    """Some rows, of which any may be switched off. An equation counts as two inequalities.

    With `room`, each inequality is loosened by that share of the sum of its numbers' sizes.
    """

    def __init__(self, rows: Sequence[Constraint], room: Fraction = Fraction(0)) -> None:
        self._size = len(rows[0].coefficients)
        signs = {"<=": (1,), "=": (1, -1)}
        halves = [(index, sign) for index, row in enumerate(rows) for sign in signs[row.sense]]
        self._owners = np.array([index for index, _ in halves])
        self._columns = [{j: sign * a for j, a in cone_row(rows[index]).items()} for index, sign in halves]
        for column in self._columns if room else ():
            column[self._size] = column.get(self._size, ZERO) + to_flint(room) * sum(map(abs, column.values()))
        self._floats = FloatVectors.of([column.items() for column in self._columns])
        self.is_on = np.ones(len(rows), np.bool_)

    def is_empty(self) -> bool:
        """Whether the rows that are on have no solution."""
        return self._combine_to({self._size: -ONE})

    def implies(self, index: int) -> bool:
        """Whether the rows that are on, which must have a solution, imply this row."""
        return all(self._combine_to(self._columns[half]) for half in np.flatnonzero(self._owners == index))

    def _combine_to(self, target: Vector) -> bool:
        """Minimise the distance of a combination from the target. A smaller right side in it is no miss."""
        program = ExactProgram([target.get(j, ZERO) for j in range(self._size + 1)])
        for j in range(self._size + 1):
            program.add_column({j: ONE}, cost=ONE if j < self._size else ZERO)
            program.add_column({j: -ONE}, cost=ONE)
        used = np.flatnonzero(self.is_on[self._owners])
        pool = sifting.ColumnPool(len(used), lambda place: self._columns[used[place]], lambda: self._floats.take(used))
        return bool(sifting.solve(program, pool).basis.objective == 0)


def needed_rows(rows: Sequence[Constraint], fixed: Sequence[Constraint]) -> list[int]:
    """Drop each row that the remaining and the `fixed` ones imply. Later rows go first, and equations last."""
    system = RowSystem([*rows, *fixed])
    is_empty = system.is_empty()
    order = sorted(range(len(rows)), key=lambda index: (rows[index].sense == "=", -index))
    with task("testing the rows", unit="rows") as work:
        for index in tracked(order, work):
            system.is_on[index] = False
            is_redundant = system.is_empty() if is_empty else system.implies(index)
            system.is_on[index] = not is_redundant
    return [index for index in range(len(rows)) if system.is_on[index]]
