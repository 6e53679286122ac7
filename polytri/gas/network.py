"""A gas network with its nomination."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import networkx as nx

from polytri.gas.interval import ZERO, Interval
from polytri.markup import html_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Gas:
    """One gas for the whole network."""

    temperature: float
    molar_mass: float  # kg/kmol
    norm_density: float  # kg/m³
    critical_pressure: float
    critical_temperature: float
    isentropic_exponent: float = 1.296


@dataclass(frozen=True)
class Node:
    """A source, sink or innode. `supply` is positive where gas enters."""

    name: str
    kind: str
    pressure: Interval
    supply: Interval = ZERO
    height: float = 0.0
    position: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Loss:
    """A pressure loss: `fixed` bar, or by a drag factor over a diameter."""

    fixed: float = 0.0
    drag: float = 0.0
    diameter: float = 1.0


@dataclass(frozen=True)
class Arc:
    """A connection. Flow is positive from `start` to `end`."""

    kind: ClassVar[str]
    name: str
    start: str
    end: str
    flow: Interval


@dataclass(frozen=True)
class Pipe(Arc):
    """Loses pressure by friction."""

    kind = "pipe"
    length: float
    diameter: float
    roughness: float
    max_pressure: float = math.inf


@dataclass(frozen=True, kw_only=True)
class EquivalentPipe(Pipe):
    """A pipe that is given by its law, p_end² = gain·p_start² − resistance·q|q|, and not by its dimensions.

    It stands for one or more pipes in a network that was derived from another.
    """

    gain: float
    resistance: float
    length: float = math.nan
    diameter: float = math.nan
    roughness: float = math.nan


@dataclass(frozen=True)
class AnyPressureArc(Arc):
    """Carries gas within its flow bounds, whatever the pressures at its ends."""

    kind = "anyPressureArc"


@dataclass(frozen=True)
class ShortPipe(Arc):
    """Joins two nodes at equal pressure."""

    kind = "shortPipe"


@dataclass(frozen=True)
class Resistor(Arc):
    """Loses pressure in the direction of flow."""

    kind = "resistor"
    loss: Loss


@dataclass(frozen=True)
class Valve(Arc):
    """Open or closed."""

    kind = "valve"
    max_difference: float = math.inf


@dataclass(frozen=True)
class Regulated(Arc):
    """Active, bypassed or closed. The losses and limits apply only while it is active."""

    inlet_loss: Loss
    outlet_loss: Loss
    min_inlet: float
    max_outlet: float
    has_bypass: bool

    @property
    def inner_limits(self) -> tuple[float, float]:
        """The least inlet and the greatest outlet pressure of the active machine, inside the losses."""
        return self.min_inlet, self.max_outlet


@dataclass(frozen=True)
class ControlValve(Regulated):
    """Lowers the pressure by an amount in `reduction`."""

    kind = "controlValve"
    reduction: Interval
    limits_at: str = "inside"
    """Where `min_inlet` and `max_outlet` hold: `inside` the losses, or at the `nodes`."""

    @property
    def inner_limits(self) -> tuple[float, float]:
        if self.limits_at == "inside":
            return self.min_inlet, self.max_outlet
        return self.min_inlet - self.inlet_loss.fixed, self.max_outlet + self.outlet_loss.fixed

    @property
    def depends_on_reading(self) -> bool:
        """Whether it matters where the limits hold."""
        inlet_matters = self.inlet_loss.fixed > 0 and self.min_inlet > 0
        return inlet_matters or (self.outlet_loss.fixed > 0 and self.max_outlet < math.inf)


@dataclass(frozen=True)
class Station(Regulated):
    """Raises the pressure, at a cost in power."""

    kind = "compressorStation"
    efficiency: float = 0.8


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes and arcs by name. `nominated` says whether a scenario has set the supplies."""

    name: str
    gas: Gas
    nodes: Mapping[str, Node]
    arcs: Mapping[str, Arc]
    nominated: bool = True

    @cached_property
    def incident(self) -> dict[str, list[Arc]]:
        """The arcs at each node, ingoing ones first."""
        found: dict[str, list[Arc]] = {name: [] for name in self.nodes}
        for arc in self.arcs.values():
            found[arc.end].append(arc)
        for arc in self.arcs.values():
            found[arc.start].append(arc)
        return found

    @cached_property
    def forest(self) -> list[dict[str, Arc | None]]:
        """Per component, its nodes in breadth-first order, each with the arc that first reached it."""
        neighbours = nx.DiGraph()
        neighbours.add_nodes_from(self.nodes)
        for node, arcs in self.incident.items():
            for arc in arcs:
                if not neighbours.has_edge(node, other_end(arc, node)):
                    neighbours.add_edge(node, other_end(arc, node), arc=arc)
        trees: list[dict[str, Arc | None]] = []
        reached: set[str] = set()
        for root in self.nodes:
            if root not in reached:
                steps = nx.bfs_edges(neighbours, root)
                trees.append({root: None} | {child: neighbours[parent][child]["arc"] for parent, child in steps})
                reached.update(trees[-1])
        return trees

    @cached_property
    def blocks(self) -> list[list[Arc]]:
        """The arcs of each biconnected component. Blocks meet at articulation points, and every cycle lies in one."""
        graph = nx.Graph()
        for arc in self.arcs.values():
            graph.add_edge(arc.start, arc.end)
            graph[arc.start][arc.end].setdefault("arcs", []).append(arc)
        return [
            [arc for start, end in edges for arc in graph[start][end]["arcs"]]
            for edges in nx.biconnected_component_edges(graph)
        ]

    @cached_property
    def bridges(self) -> set[str]:
        """The names of the arcs that lie on no cycle."""
        return {block[0].name for block in self.blocks if len(block) == 1}

    @cached_property
    def valve_limits(self) -> str | None:
        """Where the control valves' limits hold, `inside` or `nodes`; None if that makes no difference."""
        valves = (arc for arc in self.arcs.values() if isinstance(arc, ControlValve))
        return next((valve.limits_at for valve in valves if valve.depends_on_reading), None)

    @property
    def throughput(self) -> float:
        """The most gas that can enter."""
        return sum(max(node.supply.high, 0.0) for node in self.nodes.values())

    def summary(self) -> dict[str, int]:
        """How many there are of each thing."""
        components = len(self.forest)
        return {
            "nodes": len(self.nodes),
            **Counter(node.kind for node in self.nodes.values()),
            "arcs": len(self.arcs),
            **Counter(arc.kind for arc in self.arcs.values()),
            "components": components,
            "cycles": len(self.arcs) - len(self.nodes) + components,
        }

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.nodes)} nodes, {len(self.arcs)} arcs>"

    def to_pandas(self) -> "pd.DataFrame":
        """One row per arc, with its ends and flow bounds."""
        import pandas as pd

        rows = [(arc.name, arc.kind, arc.start, arc.end, *arc.flow) for arc in self.arcs.values()]
        return pd.DataFrame(rows, columns=["arc", "kind", "from", "to", "flow_min", "flow_max"]).set_index("arc")

    def _repr_html_(self) -> str:
        counts = self.summary()
        return html_table(self.name, list(counts), [list(counts.values())], 1)


def other_end(arc: Arc, node: str) -> str:
    """The arc's end that is not `node`."""
    return arc.start if arc.end == node else arc.end


def inflow_sign(arc: Arc, node: str) -> int:
    """+1 if positive flow on the arc enters the node, −1 if it leaves."""
    return 1 if arc.end == node else -1
