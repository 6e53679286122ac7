"""The paper's route: conv(P) as the list of its vertices. Floats narrow each search over them to a few."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from polytri.exact.enclosure import FloatVectors, VectorNumbers, nearest_float, nearest_floats
from polytri.exact.linalg import ONE, Vector, dot
from polytri.exact.numbers import to_flint
from polytri.exact.sifting import ColumnPool
from polytri.polyhedra.points import Entries, Vertices
from polytri.polyhedra.separation.route import Columns, Cover, Route, Weights


class ListingRoute(Route):
    """One column per vertex that meets the point's support."""

    def __init__(self, vertices: Vertices) -> None:
        self.vertices = vertices
        self.is_empty = not vertices
        self.floats = FloatVectors.of(vertices.entries)
        self._vectors: dict[int, Vector] = {}

    def _vector(self, index: int) -> Vector:
        """A vertex in FLINT's numbers. Most vertices are never needed exactly."""
        if (vector := self._vectors.get(index)) is None:
            vector = self._vectors[index] = {j: to_flint(value) for j, value in self.vertices.entries[index]}
        return vector

    @cached_property
    def _positive_at(self) -> list[VectorNumbers]:
        """For each λ, the vertices in which it is positive. An entry may be too small for a float to tell."""
        holders: list[list[int]] = [[] for _ in range(self.vertices.layout.size)]
        for index, entries in enumerate(self.vertices.entries):
            for j, _ in entries:
                holders[j].append(index)
        return [np.array(indices, np.intp) for indices in holders]

    def maximise(self, coefficients: Sequence[fmpq]) -> tuple[fmpq, Entries]:
        rough = nearest_floats(coefficients)
        likely = int(np.argmax(self.floats.products(rough)))
        rivals = self.floats.possibly_reaching(rough, nearest_float(dot(self._vector(likely), coefficients)))
        value, index = max((dot(self._vector(index), coefficients), index) for index in rivals.tolist())
        return value, self.vertices.entries[index]

    def pool(self, chosen: VectorNumbers, row_of: Mapping[int, int], convexity: int) -> ColumnPool:
        """The chosen vertices as columns: each λ in its row, if it has one, and a 1 in the row `convexity`."""
        vertex_of = chosen.tolist()

        def column(index: int) -> Vector:
            found = {row_of[j]: value for j, value in self._vector(vertex_of[index]).items() if j in row_of}
            found[convexity] = ONE
            return found

        def floats() -> FloatVectors:
            rows = np.full(self.vertices.layout.size, -1)
            rows[list(row_of)] = list(row_of.values())
            some = self.floats.take(chosen)
            indices = rows[some.indices]
            values = np.where(indices >= 0, some.values, 0.0)
            ones = np.ones((len(some), 1), np.intp)
            return FloatVectors(np.hstack([np.maximum(indices, 0), convexity * ones]), np.hstack([values, ones]))

        return ColumnPool(len(vertex_of), column, floats)

    def columns(self, cover: Cover) -> Columns:
        meets_support = np.zeros(len(self.vertices), bool)
        for j in cover.row_of:
            meets_support[self._positive_at[j]] = True
        chosen = np.flatnonzero(meets_support)

        def weights(amounts: Vector) -> Weights:
            return {self.vertices.entries[chosen[index]]: amount for index, amount in amounts.items()}

        return Columns(self.pool(chosen, cover.row_of, cover.convexity), weights)

    def raise_coefficients(self, coefficients: list[fmpq], rhs: fmpq, order: Iterable[int]) -> None:
        rough, rough_rhs = nearest_floats(coefficients), nearest_float(rhs)

        def use_up_slack(j: int, candidates: Iterable[int]) -> None:
            """Move coefficient j until the tightest of these vertices lies on the inequality."""
            vectors = map(self._vector, candidates)
            coefficients[j] += min((rhs - dot(vector, coefficients)) / vector[j] for vector in vectors)
            rough[j] = nearest_float(coefficients[j])

        for j in order:
            if not len(holders := self._positive_at[j]):
                continue
            floats = self.floats.take(holders)
            with np.errstate(all="ignore"):
                shares = np.where(floats.indices == j, floats.values, 0.0).sum(axis=1)
                likely = int(holders[np.argmin((rough_rhs - floats.products(rough)) / shares)])
            use_up_slack(j, [likely])
            use_up_slack(j, holders[floats.possibly_reaching(rough, rough_rhs)].tolist())  # in case the guess erred
