"""Facets as bare rows of integers, which is how engines return them and how a hull stores them."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

IntegerRow = tuple[int, ...]
IntegerRows = list[list[int]]


class FacetRows(Protocol):
    """A list of rows (a, rhs)."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> Sequence[int]: ...

    def __iter__(self) -> Iterator[Sequence[int]]: ...

    def blocks(self) -> Iterator["FacetRows"]:
        """The list in consecutive parts, each of which is quick to go through many times."""

    def largest_coefficient(self) -> int:
        """The largest absolute value outside the last column."""

    def sides(self, ray: Sequence[int]) -> list[int] | Any:
        """The sign of each row times the ray, as a list or an array."""


class ListedRows(list[Sequence[int]]):
    """Rows as Python objects. The native engine has a packed kind for long lists."""

    def blocks(self) -> Iterator["ListedRows"]:
        """The list as a single part."""
        yield self

    def largest_coefficient(self) -> int:
        """The largest absolute value outside the last column."""
        return max((max(map(abs, row[:-1])) for row in self), default=0)

    def sides(self, ray: Sequence[int]) -> list[int]:
        """The sign of each row times the ray."""
        entries = [(column, value) for column, value in enumerate(ray) if value]
        products = (sum(row[column] * value for column, value in entries) for row in self)
        return [(product > 0) - (product < 0) for product in products]
