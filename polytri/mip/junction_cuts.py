"""Exact junction cuts for a network's model: which junctions give them, and how SCIP receives them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pyscipopt import SCIP_RESULT, Variable

from polytri.embedding.scip_model import add_cut
from polytri.errors import TooManyVertices
from polytri.gas.tolerances import WEIGHT_NOISE
from polytri.mip.model import PiecewiseModel
from polytri.piecewise.junctions import build_junction, junction_kind
from polytri.polyhedra.core.hall_cuts import HallCuts
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.rounding import RoundedCut
from polytri.polyhedra.separation.separator import Separator
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.enumeration import count_vertices

LEAST_VIOLATION = 1e-3
"""The usual tolerance of separation. LP points miss their equations by a thousand times less."""

EXHAUSTIVE_TOLERANCE = 1e-4
"""With exhaustive rounds, every junction's λ end within this L1 distance of conv(P)."""

LISTING_LIMIT = 50_000
"""The most vertices of a junction that a solve lists."""

CHEAP_LISTING = 5000
"""`flow_row="auto"` uses the flow row where the junction has at most this many vertices without it."""

_POINT_SCALE = 2**30


@dataclass(frozen=True, repr=False)
class AddedCut:
    """A cut that a solve added: Σ coefficients[j]·λ_j ≤ rhs, where λ belongs to the junction at `node`."""

    node: str
    junction: System
    coefficients: dict[int, float]
    rhs: float
    violation: float
    """By how much the LP point of that moment exceeded it."""

    def __repr__(self) -> str:
        return f"<AddedCut at {self.node}: {len(self.coefficients)} terms, violated by {self.violation:.3g}>"


def _allows_flow_row(model: PiecewiseModel, node: str) -> bool:
    """The row holds only where the supply is fixed."""
    return model.run.settings.flow_row != "never" and model.bounds.supply[node].width == 0


def cut_nodes(model: PiecewiseModel, has_dead_ends: bool) -> list[str]:
    """The nodes whose kind of junction the settings ask for.

    A *dead end* is a node with one arc. It says something only with the flow row, and counts as `other`.
    """
    network, kinds = model.network, model.run.settings.cut_junctions

    def is_wanted(node: str) -> bool:
        if len(network.incident[node]) > 1:
            return junction_kind(network, node) in kinds
        return has_dead_ends and _allows_flow_row(model, node) and "other" in kinds

    return [node for node, arcs in network.incident.items() if arcs and is_wanted(node)]


def candidate_junctions(model: PiecewiseModel, node: str, cheap_listing: int = CHEAP_LISTING) -> list[Junction]:
    """The junction with the flow row, if that is valid and wanted, and then the one without it."""
    plain = build_junction(model.network, model.tables, node, None)
    most = math.inf if model.run.settings.flow_row == "always" else cheap_listing
    if most and _allows_flow_row(model, node) and count_vertices(plain) <= most:
        return [build_junction(model.network, model.tables, node, model.bounds.supply[node]), plain]
    return [plain]


def rounded_cut(
    separator: Separator, values: Sequence[float], method: str, tolerance: float = LEAST_VIOLATION
) -> RoundedCut | None:
    """A cut for an LP point, in doubles; None if the point is within the tolerance of conv(P).

    The point is first rounded to short fractions, which makes the exact arithmetic quicker.
    """
    point = [Fraction(round(value * _POINT_SCALE), _POINT_SCALE) if value > WEIGHT_NOISE else 0 for value in values]
    answer = separator.separate(point, method, tolerance=tolerance)
    if answer.status != "cut" or answer.kind == "empty":
        return None
    cut = separator.round_cut(answer)
    violation = sum(a * values[j] for j, a in cut.coefficients.items()) - cut.rhs
    return cut if violation > tolerance / 2 else None


class JunctionCuts:
    """The separators of one model's junctions, each made when it is first needed."""

    def __init__(self, model: PiecewiseModel, cheap_listing: int = CHEAP_LISTING, is_exhaustive: bool = False) -> None:
        """Exhaustive rounds have a finer tolerance, and take in the dead ends."""
        self._model, self._cheap_listing = model, cheap_listing
        self._tolerance = EXHAUSTIVE_TOLERANCE if is_exhaustive else LEAST_VIOLATION
        self._nodes = cut_nodes(model, has_dead_ends=is_exhaustive)
        self._separators: dict[str, list[Separator]] = {}
        self._families: dict[str, tuple[Junction, HallCuts]] = {}

    def attempts(self, value_of: Callable[[Variable], float] = Variable.getLPSol) -> Iterator[AddedCut | None]:
        """One separation per junction where an arc breaks its set condition, the worst first: a cut, or None.

        `value_of` gives the value of each λ. By default it is that in the present LP solution.
        """
        weights = {name: list(map(value_of, variables)) for name, variables in self._model.weights.items()}
        tables, incident = self._model.tables, self._model.network.incident
        outside = {name: tables[name].outside_best_cell(values, WEIGHT_NOISE) for name, values in weights.items()}
        by_node = {node: [outside[arc.name] for arc in incident[node]] for node in self._nodes}
        broken = [node for node in self._nodes if max(by_node[node]) >= self._tolerance / 2]
        for node in sorted(broken, key=lambda node: -sum(by_node[node])):
            yield self._cut(node, [value for arc in incident[node] for value in weights[arc.name]])

    def _cut(self, node: str, point: list[float]) -> AddedCut | None:
        if self._model.run.settings.cut_method == "hall":
            return self._hall_cut(node, point)
        if node not in self._separators:
            junctions = candidate_junctions(self._model, node, self._cheap_listing)
            self._separators[node] = [Separator(junction, limit=LISTING_LIMIT) for junction in junctions]
        while separators := self._separators[node]:
            try:
                cut = rounded_cut(separators[0], point, self._model.run.settings.cut_method, self._tolerance)
                return AddedCut(node, separators[0].junction, cut.coefficients, cut.rhs, cut.violation) if cut else None
            except TooManyVertices:
                separators.pop(0)
        return None

    def _hall_cut(self, node: str, point: list[float]) -> AddedCut | None:
        if node not in self._families:  # the flow row needs no listing here, so it is used wherever it is allowed
            supply = self._model.bounds.supply[node] if _allows_flow_row(self._model, node) else None
            junction = build_junction(self._model.network, self._model.tables, node, supply)
            self._families[node] = junction, HallCuts(junction)
        junction, family = self._families[node]
        cut = family.cut(point, WEIGHT_NOISE, self._tolerance)
        return AddedCut(node, junction, cut.coefficients, cut.rhs, cut.violation) if cut else None

    def add(self, plugin: Any, attempts: Iterable[AddedCut | None], without_cut: Any) -> dict[str, Any]:
        """Hand the cuts among the attempts to SCIP, and record them. Returns the answer for the plugin's callback."""
        model, result = self._model, without_cut
        for cut in filter(None, attempts):
            model.run.cuts.append(cut)
            variables = [weight for arc in model.network.incident[cut.node] for weight in model.weights[arc.name]]
            if add_cut(plugin, variables, cut.coefficients, cut.rhs):
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}
