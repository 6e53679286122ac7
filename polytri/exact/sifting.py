"""Linear programs with far more columns than rows, of which only the useful ones are ever built exactly.

1. HiGHS solves the program on a working set of columns. The most promising others are added until none is left.
2. The columns of its basis are built in rationals, and the basis is tested, or mended by the exact simplex method.
3. Every other column is priced against the exact duals: in floats where an error bound allows, otherwise exactly.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import highspy
import numpy as np

from polytri.exact import simplex
from polytri.exact.basis import Basis, ExactProgram
from polytri.exact.enclosure import Floats, FloatVectors, VectorNumbers, nearest_floats
from polytri.exact.guess import basic_members, load
from polytri.exact.linalg import Vector, dot
from polytri.plumbing.deadline import check_deadline

_FEW_COLUMNS = 200
_BATCH = 3
"""Columns per row that enter the working set at once."""

_LEAST_GAIN = 1e-9


@dataclass(frozen=True)
class ColumnPool:
    """Further columns of a program, all with cost 0."""

    size: int
    column: Callable[[int], Vector]
    """Builds one of them exactly."""
    floats: Callable[[], FloatVectors]
    """Builds all of them in floats. It is called only if they are many."""

    @classmethod
    def of(cls, columns: Sequence[Vector]) -> "ColumnPool":
        """The pool of columns that are built already."""
        return cls(len(columns), columns.__getitem__, cache(lambda: FloatVectors.of([c.items() for c in columns])))


@dataclass(frozen=True)
class Optimum:
    """A basis that is optimal over the program's own columns and the whole pool."""

    basis: Basis
    pooled: dict[int, int]
    """For each column of the basis's program that came from the pool, its index there."""

    @property
    def amounts(self) -> Vector:
        """The positive variables among the pool's, by their index there."""
        return {self.pooled[j]: value for j, value in self.basis.solution.items() if j in self.pooled}


def solve(program: ExactProgram, pool: ColumnPool) -> Optimum:
    """Optimise over the program's columns, which must be feasible alone, and the pool's. The program is extended."""
    place: dict[int, int] = {}  # from the pool to the program

    def include(indices: Iterable[int]) -> None:
        for index in indices:
            if index not in place:
                place[index] = program.add_column(pool.column(index))

    def optimum(basis: Basis) -> Optimum:
        return Optimum(basis, {j: index for index, j in place.items()})

    if pool.size <= max(_FEW_COLUMNS, _BATCH * len(program.rhs)):
        include(range(pool.size))
        return optimum(simplex.solve(program))

    floats, own = pool.floats(), len(program.columns)
    working, guess = _sift(program, floats)
    include(working[member - own] for member in guess if member >= own)
    basis = _regular(program, [place[working[member - own]] if member >= own else member for member in guess])
    while True:
        if basis is None or not basis.is_optimal:
            include(working)
            basis = simplex.solve(program, start=basis.members if basis else None)
        doubtful = floats.possibly_reaching(nearest_floats(basis.duals), 0.0).tolist()
        improving = [index for index in doubtful if index not in place and dot(pool.column(index), basis.duals) > 0]
        if not improving:
            return optimum(basis)
        include(improving)
        basis = Basis(program, basis.members)


def _regular(program: ExactProgram, members: list[int]) -> Basis | None:
    if len(members) != len(program.rhs):
        return None
    try:
        return Basis(program, members)
    except ZeroDivisionError:  # singular in exact arithmetic
        return None


class Sifter:
    """A program in HiGHS, with a growing working set of further columns. Raises `OverflowError` as `load` does."""

    def __init__(self, program: ExactProgram, floats: FloatVectors) -> None:
        self.highs, self._floats = load(program), floats
        self.highs.setOptionValue("solver", "simplex")
        self.working: list[int] = []
        """The places in `floats` of the columns after the program's own."""

    def add(self, entering: VectorNumbers) -> None:
        """Put these columns into the working set."""
        columns = self._floats.take(entering)
        is_entry = columns.values != 0
        lengths: VectorNumbers = is_entry.sum(axis=1)
        starts = (np.cumsum(lengths) - lengths).astype(np.int32)
        rows, values = columns.indices[is_entry].astype(np.int32), columns.values[is_entry]
        zeros = np.zeros(len(columns))
        self.highs.addCols(len(columns), zeros, zeros, np.full(len(columns), np.inf), len(values), starts, rows, values)
        self.working += entering.tolist()

    def optimise(self, choose: Callable[[VectorNumbers, Floats], VectorNumbers]) -> list[int] | None:
        """The members of an optimal basis, or None if HiGHS fails.

        After each solve, `choose` gets the columns that promise a gain, and those gains, and picks some to enter.
        """
        while True:
            check_deadline("solving a linear program")
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                self.highs.clearSolver()
                return None
            gains = self._floats.products(np.array(self.highs.getSolution().row_dual))
            gains[self.working] = 0.0
            promising = np.flatnonzero(gains > _LEAST_GAIN)
            if not len(promising):
                return basic_members(self.highs)
            self.add(choose(promising, gains[promising]))


def _sift(program: ExactProgram, floats: FloatVectors) -> tuple[list[int], list[int]]:
    """The working set, and the members of a basis in which its columns are numbered after the program's own."""
    try:
        sifter = Sifter(program, floats)
    except OverflowError:
        return [], []
    sifter.highs.setOptionValue("simplex_strategy", 4)  # primal, as adding columns keeps the basis feasible
    sifter.highs.setOptionValue("simplex_scale_strategy", 0)
    batch = _BATCH * len(program.rhs)
    sifter.add(np.unique(np.linspace(0, len(floats) - 1, batch).astype(np.intp)))  # an even sample to start with
    members = sifter.optimise(lambda promising, gains: promising[np.argsort(-gains, kind="stable")[:batch]])
    return sifter.working, members or []
