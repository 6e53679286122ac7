"""What separation needs from a description of conv(P), and the linear program that both routes share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from polytri.exact import sifting
from polytri.exact.basis import ExactProgram
from polytri.exact.linalg import ONE, Vector
from polytri.exact.numbers import to_flint
from polytri.polyhedra.points import Entries

Weights = dict[Entries, fmpq]
"""A convex combination of vertices."""


class Cover(ExactProgram):
    """min Σ_j (x_j − y_j)⁺ over y in conv(P), with one row per positive x_j.

    A route supplies the columns that make up y; their weights must sum to 1 in the row `convexity`.
    """

    def __init__(self, point: Sequence[Fraction]) -> None:
        super().__init__([])
        self.row_of = {j: self.add_row(to_flint(x)) for j, x in enumerate(point) if x.numerator > 0}
        self.convexity = self.add_row(ONE)
        for row in self.row_of.values():
            self.add_column({row: ONE}, cost=ONE)
            self.add_column({row: -ONE})
        # y = 0 is no better than any point of P, and keeps the program feasible if no vertex meets x's support.
        self.add_column({self.convexity: ONE})


class Columns(NamedTuple):
    """A route's columns for one `Cover`."""

    pool: sifting.ColumnPool
    weights: Callable[[Vector], Weights]
    """From the amounts of the pool's columns to vertices that cover at least as much of x."""


class Route(ABC):
    """Exact access to conv(P)."""

    is_empty: bool

    @abstractmethod
    def maximise(self, coefficients: Sequence[fmpq]) -> tuple[fmpq, Entries]:
        """max coefficients·λ over a nonempty P, and a vertex that attains it."""

    @abstractmethod
    def columns(self, cover: Cover) -> Columns:
        """The columns of y. The route may add rows to the program."""

    @abstractmethod
    def raise_coefficients(self, coefficients: list[fmpq], rhs: fmpq, order: Iterable[int]) -> None:
        """Raise these coefficients of a valid inequality in place, in turn, each as far as validity allows."""
