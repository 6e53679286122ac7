"""A long list of integer rows in two arrays, without a Python object per row."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from polytri.exact.numbers import coprime
from polytri.plumbing.deadline import check_deadline
from polytri.polyhedra.hull.engines.native import arithmetic, row_lists
from polytri.polyhedra.hull.engines.native.arrays import Integers, Signs, Words
from polytri.polyhedra.hull.engines.native.workers import pieces, run_jobs
from polytri.polyhedra.hull.memory import MemoryBudget
from polytri.polyhedra.hull.rows import IntegerRow

WIDEST = 48
"""Words of a row's integer and a ray's together. Beyond it FLINT's subquadratic methods do the arithmetic."""

_PAIRS_PER_JOB = 512
_SIGNS_PER_JOB = 16_384
_ROWS_PER_SORT_JOB = 65_536


class Ray(NamedTuple):
    """A ray's nonzero entries, as integers and as words."""

    columns: Integers
    values: list[int]
    entries: Words

    @classmethod
    def of(cls, dense: Sequence[int]) -> "Ray":
        """The ray with these entries."""
        columns = [column for column, value in enumerate(dense) if value]
        values = [dense[column] for column in columns]
        return cls(np.array(columns, np.int64), values, _pack(values).reshape(len(values), -1))

    @property
    def width(self) -> int:
        """The words per entry."""
        return int(self.entries.shape[1])

    def times(self, row: Sequence[int]) -> fmpz:
        """The inner product, by FLINT. That is for very long numbers, so it looks at the deadline."""
        check_deadline("computing facets")
        products = (fmpz(row[column]) * value for column, value in zip(self.columns, self.values, strict=True))
        return sum(products, fmpz(0))


def _pack(values: Sequence[int]) -> Words:
    """Integers in the least common width."""
    width = max(value.bit_length() for value in values) // 64 + 1
    data = b"".join(value.to_bytes(8 * width, "little", signed=True) for value in values)
    return np.frombuffer(data, "<u8").astype(np.uint64)


class PackedRows:
    """Rows of `size` integers, stored as `arithmetic` describes. Each row is as wide as its own numbers need."""

    def __init__(self, size: int, words: Words, starts: Integers) -> None:
        self.size = size
        self.words = words
        self.starts = starts
        self.order: Integers | None = None
        """Once sorted, where each row of the list is stored."""

    @classmethod
    def of(cls, rows: Sequence[Sequence[int]]) -> "PackedRows":
        """One or more rows of one length."""
        packed = [_pack(row) for row in rows]
        return cls(len(rows[0]), np.concatenate(packed), np.cumsum([0, *map(len, packed)], dtype=np.int64))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> IntegerRow:
        return self._stored(index if self.order is None else self.order[index])

    def __iter__(self) -> Iterator[IntegerRow]:
        return map(self._stored, range(len(self)) if self.order is None else self.order)

    def _stored(self, place: int) -> IntegerRow:
        words = self.words[self.starts[place] : self.starts[place + 1]]
        if len(words) == self.size:
            return tuple(words.view(np.int64).tolist())
        entries = words.astype("<u8", copy=False).view(f"V{8 * len(words) // self.size}").tolist()
        return tuple([int.from_bytes(entry, "little", signed=True) for entry in entries])

    @property
    def nbytes(self) -> int:
        """The memory that the rows take."""
        return self.words.nbytes + self.starts.nbytes

    def widths(self, places: Integers) -> Integers:
        """The words per integer in these rows."""
        return (self.starts[places + 1] - self.starts[places]) // self.size

    def signs(self, ray: Ray, threads: int) -> Signs:
        """The sign of each stored row times the ray."""
        signs = np.empty(len(self), np.int8)

        def job(piece: slice) -> None:
            places = np.arange(piece.start, piece.stop)
            is_narrow = self.widths(places) + ray.width <= WIDEST
            narrow, spare = places[is_narrow], np.empty(WIDEST + 1, np.uint64)
            arithmetic.find_signs(self.words, self.starts, self.size, ray.columns, ray.entries, narrow, spare, signs)
            for place in places[~is_narrow].tolist():
                value = ray.times(self._stored(place))
                signs[place] = (value > 0) - (value < 0)

        run_jobs(job, pieces(len(self), _SIGNS_PER_JOB), threads)
        return signs

    def combined_in_parts(
        self, pairs: Integers, ray: Ray, threads: int, budget: MemoryBudget | None = None
    ) -> list["PackedRows"]:
        """`combined`, shared among threads. The budget is charged for the parts and for a copy of them."""

        def job(piece: slice) -> PackedRows:
            part = self.combined(pairs[piece], ray)
            if budget:
                budget.take(2 * part.nbytes)
            return part

        return run_jobs(job, pieces(len(pairs), _PAIRS_PER_JOB), threads)

    def combined(self, pairs: Integers, ray: Ray) -> "PackedRows":
        """For each pair of rows on opposite sides of the ray, the coprime row between them that is 0 on the ray."""
        widths = self.widths(pairs)
        if widths.max() + ray.width > WIDEST:
            return PackedRows.of([self._combined_by_flint(pair, ray) for pair in pairs.tolist()])
        room = widths.sum(axis=1) + ray.width + 1
        words = np.empty(room.sum() * self.size, np.uint64)
        starts = np.zeros(len(pairs) + 1, np.int64)
        spare = np.empty((2, room.max()), np.uint64)
        arithmetic.combine_pairs(
            self.words, self.starts, self.size, ray.columns, ray.entries, pairs, spare, words, starts
        )
        arithmetic.make_coprime(words, starts, self.size, spare, np.empty(self.size, np.bool_))
        return PackedRows(self.size, words[: starts[-1]].copy(), starts)

    def _combined_by_flint(self, pair: Sequence[int], ray: Ray) -> list[int]:
        f, g = map(self._stored, pair)
        f_value, g_value = abs(ray.times(f)), abs(ray.times(g))
        return coprime([g_value * a + f_value * b for a, b in zip(f, g, strict=True)])

    def replace_from(self, count: int, parts: Sequence["PackedRows"]) -> None:
        """Keep the first `count` rows and append the parts. The arrays are resized in place, to spare a copy."""
        self.words.resize(self.starts[count] + sum(len(part.words) for part in parts), refcheck=False)
        self.starts.resize(count + sum(map(len, parts)) + 1, refcheck=False)
        for part in parts:
            start = self.starts[count]
            self.words[start : start + len(part.words)] = part.words
            self.starts[count : count + len(part) + 1] = start + part.starts
            count += len(part)

    def take(self, places: Integers) -> "PackedRows":
        """A copy of the rows that are stored at these places."""
        starts = np.concatenate([[0], np.cumsum(self.size * self.widths(places))])
        words = np.empty(starts[-1], np.uint64)
        row_lists.copy_rows(self.words, self.starts, self.size, places, np.arange(self.size), words)
        return PackedRows(self.size, words, starts)

    def keep_columns(self, columns: Integers) -> None:
        """Drop all other columns, in place. A row need not be coprime afterwards."""
        row_lists.copy_rows(self.words, self.starts, self.size, np.arange(len(self)), columns, self.words)
        self.starts = self.starts // self.size * len(columns)
        self.size = len(columns)
        self.words.resize(self.starts[-1], refcheck=False)

    def sort_keys(self, length: int) -> NDArray[np.bytes_]:
        """Per stored row, so many bytes. Rows with different keys are in the order of their keys."""
        keys = np.zeros((len(self), length), np.uint8)
        row_lists.write_sort_keys(self.words, self.starts, self.size, keys)
        return keys.view(f"S{length}").ravel()

    def sort(self, threads: int) -> None:
        """List the rows in lexicographic order from now on."""
        order = np.arange(len(self))
        for doubling in range(math.ceil(math.log2(len(self)))):
            order = self._merged(order, 2**doubling, threads)
        self.order = order

    def _merged(self, order: Integers, run: int, threads: int) -> Integers:
        merged = np.empty_like(order)

        def merge(piece: slice) -> None:
            row_lists.merge_runs(self.words, self.starts, self.size, run, order[piece], merged[piece])

        run_jobs(merge, pieces(len(order), max(2 * run, _ROWS_PER_SORT_JOB)), threads)
        return merged

    def blocks(self) -> Iterator["PackedRows"]:
        """The list as a single part."""
        yield self

    def largest_coefficient(self) -> int:
        """The largest absolute value outside the last column."""
        places = (row_lists.find_extreme(self.words, self.starts, self.size, sign) for sign in (1, -1))
        return max(abs(self._stored(row)[column]) for row, column in places)

    def sides(self, ray: Sequence[int]) -> Signs:
        """The sign of each row times the ray, in the order of the list."""
        signs = self.signs(Ray.of(ray), 1)
        return signs if self.order is None else signs[self.order]
