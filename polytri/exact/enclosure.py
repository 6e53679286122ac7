"""Inner products of many sparse rational vectors with one dense vector, in floats with a proven error bound.

Floats settle most comparisons at once. The few vectors that the bound leaves open are for exact arithmetic.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

Floats = NDArray[np.float64]
VectorNumbers = NDArray[np.intp]

_UNDERFLOW = 2.0**-480
"""Added to every magnitude in the error bound, so that it also covers numbers too small for a float."""


def nearest_float(value: fmpq | Fraction) -> float:
    """The correctly rounded value; infinite beyond the range of floats."""
    try:
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def nearest_floats(values: Iterable[fmpq | Fraction]) -> Floats:
    """`nearest_float` of each value."""
    return np.array([nearest_float(value) if value else 0.0 for value in values], dtype=np.float64)


def scaled_floats(integers: Sequence[int]) -> Floats:
    """Integers of any length as floats, divided by the largest in size."""
    largest = max(1, *map(abs, integers))
    return np.array([value / largest for value in integers])


@dataclass(frozen=True)
class FloatVectors:
    """Sparse vectors, one per row of two equal arrays. Shorter vectors are padded with the value 0 at index 0."""

    indices: VectorNumbers
    values: Floats
    """The correctly rounded entries."""

    @classmethod
    def of(cls, vectors: Sequence[Collection[tuple[int, fmpq | Fraction]]]) -> "FloatVectors":
        """From lists of (index, value)."""
        lengths = np.fromiter(map(len, vectors), np.intp, len(vectors))
        is_entry = np.arange(lengths.max(initial=1)) < lengths[:, None]
        indices, values = np.zeros(is_entry.shape, np.intp), np.zeros(is_entry.shape)
        entries = list(chain.from_iterable(vectors))
        indices[is_entry] = [index for index, _ in entries]
        values[is_entry] = [nearest_float(value) for _, value in entries]
        return cls(indices, values)

    def __len__(self) -> int:
        return len(self.indices)

    def take(self, chosen: VectorNumbers) -> "FloatVectors":
        """Only these vectors."""
        return FloatVectors(self.indices[chosen], self.values[chosen])

    def products(self, dense: Floats) -> Floats:
        """Each vector's inner product with `dense`, roughly."""
        with np.errstate(all="ignore"):
            products: Floats = np.einsum("ij,ij->i", self.values, dense[self.indices])
        return products

    def possibly_reaching(self, dense: Floats, threshold: float) -> VectorNumbers:
        """All vectors whose exact product with the exact `dense` is at least the exact `threshold`, and a few others.

        `dense` and `threshold` must be correctly rounded. With w entries per vector, rounding the factors, their
        products and the sum errs by less than (w + 3)·2⁻⁵³ times the sum of the magnitudes; we allow twice that.
        """
        with np.errstate(all="ignore"):
            magnitudes = FloatVectors(self.indices, np.abs(self.values) + _UNDERFLOW)
            size = magnitudes.products(np.abs(dense) + _UNDERFLOW) + abs(threshold)
            error = (self.indices.shape[1] + 4) * 2.0**-52 * size
            # After an overflow the error is infinite or NaN, and the comparison false.
            surely_below = threshold - self.products(dense) > error
        return np.flatnonzero(~surely_below)
