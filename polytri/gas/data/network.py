"""A gas network with its nomination."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import networkx as nx

from polytri.gas.arcs import Arc
from polytri.gas.data.decisions import DecisionGroup
from polytri.gas.data.physics import Gas
from polytri.model.interval import ZERO, Interval
from polytri.plumbing.markup import html_table

if TYPE_CHECKING:
    import pandas as pd

    from polytri.gas.days.schedule import Schedule

NODE_KINDS: tuple[str, ...] = ("source", "sink", "innode")
VALVE_LIMITS = ("inside", "nodes")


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
class Snapshot:
    """A network's pressures by node, and its flows and states by arc. They need not obey the laws."""

    pressure: dict[str, float]
    flow: dict[str, float]
    state: dict[str, str]


StationarySolver = Callable[["Network"], Snapshot | None]
"""A function that looks for a good state of a stationary network."""


class Traits(NamedTuple):
    """How networks of one class are solved and reported."""

    physics: str = "grid"
    """The physics of a solve that names no model."""
    time_limit: float | None = None
    """The seconds for a solve that is given neither a time limit nor a gap."""
    why_unreduced: str = ""
    """A note on why the reductions are not applied; empty if they are."""
    cost_unit: str = "MW"
    is_priced: bool = False
    """Whether the search in the true physics takes its bound from prices, before it turns to the LPs of boxes."""
    columns: Mapping[str, tuple[str, ...]] = {}
    """By table of a solution, the columns that take the place of the usual ones."""


class ColumnRead(NamedTuple):
    """What a table's column was taken for. `least` and `greatest` are in the column's own unit, and None for words."""

    table: str
    column: str
    read_as: str
    unit: str = ""
    least: float | None = None
    greatest: float | None = None


@dataclass(frozen=True, repr=False)
class Network:
    """A gas network with its nomination, which says how much gas enters and leaves at each node.

    `read_network`, `network_from_tables` and `stand_in_network` make one. It never changes, so its methods return
    copies.

    Attributes
    ----------
    name : str
        Its name in tables, pictures and messages.
    gas : Gas
        The properties of the gas.
    nodes : dict
        By name, each `Node` with its `kind`, and its ranges of `pressure` in bar and of `supply` in kg/s.
    arcs : dict
        By name, each `Arc` with its `kind`, its `start` and its `end`, and the data of its law.
    nominated : bool
        Whether a scenario has set the supplies.
    decisions : tuple of DecisionGroup
        Groups of arcs that may only be switched together. A state must obey each of these groups.
    allows_short_pipes : bool
        Whether it is meant that all pipes are short. Otherwise that is refused, as km that were given as m.
    columns_read : tuple of ColumnRead
        The columns of the tables that it came from, so that a user can see what was understood.

    Examples
    --------
    >>> import polytri
    >>> valley = polytri.example("valley")
    >>> valley.nodes["city"].kind, valley.arcs["west"].start
    ('sink', 'west_in')
    """

    traits: ClassVar[Traits] = Traits()

    name: str
    gas: Gas
    nodes: Mapping[str, Node]
    arcs: Mapping[str, Arc]
    nominated: bool = True
    decisions: tuple[DecisionGroup, ...] = ()
    allows_short_pipes: bool = field(default=False, kw_only=True)
    columns_read: tuple[ColumnRead, ...] = field(default=(), kw_only=True, compare=False)

    def with_supplies(self, supplies: Mapping[str, Any]) -> "Network":
        """A copy with another nomination. The whole must balance.

        Parameters
        ----------
        supplies : dict
            For the name of a node, its supply in kg/s: a number or a pair (least, most). Exits are negative.

        Returns
        -------
        Network
            The other nodes keep their supplies. If there was no nomination, they get 0.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("valley").with_supplies({"terminal": 100, "city": -70}).nodes["city"].supply.low
        -70.0
        """
        from polytri.gas.data.nominations import with_supplies

        return with_supplies(self, supplies)

    def scaled(self, load: float) -> "Network":
        """A copy with more or less gas.

        Parameters
        ----------
        load : float
            The factor on every supply, and on every range of supply.

        Returns
        -------
        Network
            All else is as before.

        Examples
        --------
        >>> import polytri
        >>> polytri.example("valley").scaled(0.5).nodes["city"].supply.low
        -45.0
        """
        from polytri.gas.data.nominations import scaled

        return scaled(self, load)

    def to_tables(self) -> "tuple[pd.DataFrame, pd.DataFrame]":
        """The network as `network_from_tables` reads it, so that you can change it in pandas.

        Returns
        -------
        nodes, arcs : pandas.DataFrame
            Data at their defaults are left empty.

        Examples
        --------
        >>> import polytri
        >>> nodes, arcs = polytri.example("valley").to_tables()
        >>> len(nodes), len(arcs)
        (8, 7)
        """
        from polytri.gas.data.tabulation import frames

        return frames(self)

    @property
    def steps(self) -> range:
        """The numbers of its steps of time. A stationary network has one."""
        return range(1, 2)

    def flow_weight(self, arc: Arc) -> float:  # noqa: ARG002
        """The factor by which the arc's flow is stated larger than it is in kg/s."""
        return 1.0

    def without_spread(self) -> "Network":
        """The network as proofs of format 1 have it: a day's start and its weighted limits on flows are exact."""
        return self

    def place_of(self, name: str) -> tuple[Any, ...]:
        """How a table refers to one of its arcs: by the name, and in a day first by the hour."""
        return (name,)

    def guesses(self, solve: StationarySolver) -> Iterator[Snapshot]:  # noqa: ARG002
        """Starts for a local solve that follow from the states of simpler networks, the likeliest first."""
        return iter(())

    def schedule(self, snapshot: Snapshot, power: Mapping[str, float]) -> "Schedule | None":  # noqa: ARG002
        """A state and its stations' power, hour by hour. A stationary network has no schedule."""
        return None

    def schedule_json(self, schedule: "Schedule | None") -> dict[str, Any]:  # noqa: ARG002
        """What the JSON of a solution with this schedule, or with none, has beside the usual keys."""
        return {}

    @cached_property
    def choices(self) -> list[DecisionGroup]:
        """The groups that tie arcs to each other. The others only restrict single arcs."""
        return [group for group in self.decisions if group.choice]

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
    def arcs_along_trees(self) -> list[Arc]:
        """The arcs in the order of the `forest`, in which one sweep carries a bound from end to end."""
        return list({arc.name: arc for tree in self.forest for node in tree for arc in self.incident[node]}.values())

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
        return next((arc.reading for arc in self.arcs.values() if arc.reading), None)

    @cached_property
    def throughput(self) -> float:
        """The most gas that can enter."""
        return sum(max(node.supply.high, 0.0) for node in self.nodes.values())

    def nomination_summary(self) -> dict[str, float]:
        """The size of the nomination, under keys that name their units."""
        return {"inflow_kg_per_s": self.throughput} if self.nominated else {}

    def without_refill(self) -> "Network | None":
        """For a day that must refill its pipes, the same day without that duty. None for any other network."""
        return None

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
