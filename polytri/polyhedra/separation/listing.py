"""The paper's route: conv(P) as the list of its vertices."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq

from polytri.exact.linalg import ONE, Vector, dot
from polytri.exact.numbers import to_flint
from polytri.polyhedra.points import Entries, Vertices
from polytri.polyhedra.separation.route import Cover, Route, Weights


class ListingRoute(Route):
    """One column per vertex that meets the point's support."""

    def __init__(self, vertices: Vertices) -> None:
        self.vertices = vertices
        self.is_empty = not vertices
        self.vectors: list[Vector] = [{j: to_flint(value) for j, value in entries} for entries in vertices.entries]

    @cached_property
    def _positive_at(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.vertices.layout.size)]
        for index, vector in enumerate(self.vectors):
            for j in vector:
                found[j].append(index)
        return found

    def maximise(self, coefficients: Sequence[fmpq]) -> tuple[fmpq, Entries]:
        value, index = max((dot(vector, coefficients), index) for index, vector in enumerate(self.vectors))
        return value, self.vertices.entries[index]

    def add_columns(self, cover: Cover) -> Mapping[int, int]:
        row_of, columns = cover.row_of, {}
        for index in sorted({index for j in row_of for index in self._positive_at[j]}):
            column = {row_of[j]: value for j, value in self.vectors[index].items() if j in row_of}
            columns[cover.add_column(column | {cover.convexity: ONE})] = index
        return columns

    def weights(self, columns: Mapping[int, Any], solution: Vector) -> Weights:
        return {self.vertices.entries[columns[j]]: weight for j, weight in solution.items() if j in columns}

    def raise_coefficients(self, coefficients: list[fmpq], rhs: fmpq, order: Iterable[int]) -> None:
        for j in order:
            vectors = (self.vectors[index] for index in self._positive_at[j])
            coefficients[j] += min(((rhs - dot(vector, coefficients)) / vector[j] for vector in vectors), default=0)
