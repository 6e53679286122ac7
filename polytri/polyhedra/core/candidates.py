"""Guessing facets in floats: the target cuts of `separation.facet`, from one linear program that stays warm."""

from typing import NamedTuple

import highspy
import numpy as np

from polytri.exact.enclosure import Floats, Indices
from polytri.exact.guess import basic_members
from polytri.exact.highs import Highs
from polytri.polyhedra.core.listed import Listed

_NUDGE = 1e-5
"""Moves a point by so little at random, so that its ray meets the inside of a facet and no smaller face."""

_PENALTY = 1e6
_LEAST_GAIN = 1e-9


class Candidate(NamedTuple):
    """normal·(λ − centroid) ≤ 1, which is probably a facet."""

    normal: Floats
    tight: list[int]
    """The vertices that should span it."""
    point: Floats
    """The point that it was made to cut off."""


class Candidates:
    """min Σ β subject to Σ β_v·(v − centroid) = point − centroid and β ≥ 0. Its duals are the normal.

    The sum σ of the β has a column and a row of its own, which keeps the vertices' columns sparse. Vertices enter as
    they are needed, and costly slacks keep the program feasible until then.
    """

    def __init__(self, polytope: Listed, rng: np.random.Generator) -> None:
        self._polytope, self._rng = polytope, rng
        self._kept = np.array(polytope.affine.kept, np.intp)
        dimension = len(self._kept)
        self._rows = np.arange(dimension, dtype=np.int32)
        self._row_of = np.full(polytope.size, -1)
        self._row_of[self._kept] = self._rows
        self._highs = Highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex
        for _ in range(dimension + 1):
            self._highs.addRow(0.0, 0.0, 0, [], [])
        self._vertex_of: list[int] = []
        """Per column, its vertex, or −1."""
        self._add_column(1.0, np.arange(dimension + 1), -np.append(polytope.centroid[self._kept], 1.0))
        for row in range(dimension):
            for sign in (1.0, -1.0):
                self._add_column(_PENALTY, np.array([row]), np.array([sign]))

    def against(self, point: Floats) -> Candidate | None:
        """The facet through which the ray from the centroid to the point leaves; None if HiGHS fails."""
        centroid = self._polytope.centroid
        target = (point - centroid * (1 + _NUDGE * self._rng.standard_normal(len(point))))[self._kept]
        for row, value in enumerate(target.tolist()):
            self._highs.changeRowBounds(row, value, value)
        while True:
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                self._highs.clearSolver()
                return None
            *duals, constant = self._highs.getSolution().row_dual
            normal = np.zeros(len(point))
            normal[self._kept] = duals
            if not self._add_violated(self._polytope.floats.products(normal) + constant):
                break
        basic = [self._vertex_of[column] for column in basic_members(self._highs) or () if column >= 0]
        return Candidate(normal, [vertex for vertex in basic if vertex >= 0], point)

    def _add_violated(self, excess: Floats) -> bool:
        """Give the vertices with the largest excess a column, and say whether there were any."""
        excess[[vertex for vertex in self._vertex_of if vertex >= 0]] = 0.0
        violated = np.flatnonzero(excess > _LEAST_GAIN)
        floats = self._polytope.floats
        for vertex in self._rng.permutation(violated)[: 4 * len(self._rows)].tolist():
            rows, values = self._row_of[floats.indices[vertex]], floats.values[vertex]
            is_entry = (rows >= 0) & (values != 0)
            self._add_column(0.0, np.append(rows[is_entry], len(self._rows)), np.append(values[is_entry], 1.0), vertex)
        return len(violated) > 0

    def _add_column(self, cost: float, rows: Indices, values: Floats, vertex: int = -1) -> None:
        self._highs.addCol(cost, 0.0, np.inf, len(rows), rows.astype(np.int32), values)
        self._vertex_of.append(vertex)
