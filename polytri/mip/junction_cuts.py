"""A SCIP separator that adds exact junction cuts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import pyscipopt
from pyscipopt import SCIP_RESULT

from polytri.errors import TooManyVertices
from polytri.mip.model import PiecewiseModel
from polytri.mip.scip import guarded
from polytri.piecewise.junctions import build_junction, junction_kind
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import Separator
from polytri.polyhedra.vertices.enumeration import count_vertices

NOISE = 1e-6
"""SCIP's feasibility tolerance. A smaller λ counts as 0."""

LEAST_VIOLATION = 1e-3
"""For a cut whose largest coefficient is 1. LP points miss their equations by a thousand times less."""

_POINT_SCALE = 2**30
_LISTING_LIMIT = 50_000


@dataclass(frozen=True)
class Effort:
    """How much separation a method buys. The limits are counts, not seconds, so that runs repeat."""

    root_rounds: int
    node_rounds: int
    separations: int
    """In all."""
    cheap_listing: int
    """`flow_row="auto"` uses the flow row where the junction has at most this many vertices without it."""


@dataclass(frozen=True)
class AddedCut:
    """A cut that a solve added: Σ coefficients[j]·λ_j ≤ rhs, where λ belongs to the junction at `node`."""

    node: str
    junction: Junction
    coefficients: dict[int, float]
    rhs: float


def rounded_cut(separator: Separator, values: Sequence[float], method: str) -> RoundedCut | None:
    """Separate an LP point, round the cut, and recompute its rhs exactly. None if no cut beats the noise."""
    point = [Fraction(round(value * _POINT_SCALE), _POINT_SCALE) if value > NOISE else 0 for value in values]
    answer = separator.separate(point, method, tolerance=LEAST_VIOLATION)
    return separator.round_cut(answer) if answer.status == "cut" and answer.kind != "empty" else None


class JunctionCuts(pyscipopt.Sepa):
    """Separates at every node of the network where some arc breaks its set condition."""

    def __init__(self, model: PiecewiseModel, effort: Effort) -> None:
        self.run, self._model, self._effort = model.run, model, effort
        network, settings = model.network, model.run.settings
        self._nodes = [
            node
            for node, arcs in network.incident.items()
            if len(arcs) > 1 and junction_kind(network, node) in settings.cut_junctions
        ]
        self._separators: dict[str, list[Separator]] = {}
        self._separations = 0
        frequency = 1 if effort.node_rounds else 0
        model.scip.includeSepa(self, "junction", "exact junction cuts", priority=1000, freq=frequency, maxbounddist=1.0)
        model.scip.setParam("separating/junction/expbackoff", 1)

    def _candidates(self, node: str) -> list[Separator]:
        """The junction with the flow row, if that is valid and wanted, and then without it."""
        model = self._model
        supply, junctions = model.bounds.supply[node], [build_junction(model.network, model.tables, node, None)]
        most = {"never": 0, "auto": self._effort.cheap_listing, "always": math.inf}[self.run.settings.flow_row]
        if most and supply.width == 0 and count_vertices(junctions[0]) <= most:
            junctions.insert(0, build_junction(model.network, model.tables, node, supply))
        return [Separator(junction, limit=_LISTING_LIMIT) for junction in junctions]

    def _cut(self, node: str, point: list[float]) -> RoundedCut | None:
        if node not in self._separators:
            self._separators[node] = self._candidates(node)
        while separators := self._separators[node]:
            try:
                return rounded_cut(separators[0], point, self.run.settings.cut_method)
            except TooManyVertices:
                separators.pop(0)
        return None

    @guarded()
    def sepainitsol(self) -> None:
        transformed = self.model.getTransformedVar
        self._variables = {name: list(map(transformed, weights)) for name, weights in self._model.weights.items()}

    @guarded(result=SCIP_RESULT.DIDNOTRUN)
    def sepaexeclp(self) -> dict[str, Any]:
        rounds = self._effort.node_rounds if self.model.getDepth() else self._effort.root_rounds
        if self.model.getNSepaRounds() >= rounds or self._separations >= self._effort.separations:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        values = {name: [variable.getLPSol() for variable in variables] for name, variables in self._variables.items()}
        outside = {name: self._model.tables[name].outside_best_cell(weights, NOISE) for name, weights in values.items()}
        incident, result = self._model.network.incident, SCIP_RESULT.DIDNOTFIND
        for node in sorted(self._nodes, key=lambda node: -sum(outside[arc.name] for arc in incident[node])):
            names = [arc.name for arc in incident[node]]
            if self._separations >= self._effort.separations or not self.run.clock.left:
                break
            if max(outside[name] for name in names) < LEAST_VIOLATION / 2:
                continue
            self._separations += 1
            if cut := self._cut(node, [value for name in names for value in values[name]]):
                if self.add(node, cut):
                    return {"result": SCIP_RESULT.CUTOFF}
                result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def add(self, node: str, cut: RoundedCut) -> bool:
        """Hand the cut to SCIP, which resolves fixed and aggregated variables. True if it empties the tree node."""
        variables = [variable for arc in self._model.network.incident[node] for variable in self._variables[arc.name]]
        row = self.model.createEmptyRowSepa(self, "junction", lhs=None, rhs=cut.rhs, local=False, removable=True)
        self.model.cacheRowExtensions(row)
        for j, coefficient in cut.coefficients.items():
            self.model.addVarToRow(row, variables[j], coefficient)
        self.model.flushRowExtensions(row)
        infeasible = bool(self.model.addCut(row, forcecut=True))
        self.model.releaseRow(row)
        self.run.user_cuts += 1
        self.run.cut_nonzeros += len(cut.coefficients)
        return infeasible
