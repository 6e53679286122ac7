"""Flow bounds from the fact that gas does not run in circles of its own accord.

A flow is a sum of paths, from where gas enters to where it leaves, and of directed cycles. A path visits no node
twice, so an arc carries no more than can reach its tail without passing its head. A cycle is of one of three kinds:

- no arc on it has a pressure drop that depends on its flow. Taking it out of a state changes no pressure and
  costs nothing, so some optimum has no such cycle;
- a station drives it. An optimum may need that, so what a station can compress counts as entering gas;
- slopes drive it. Each pipe has its own compressibility, so the gains need not cancel exactly around a cycle.

The bounds found here may exclude feasible states, but they keep an optimal one. Taking a cycle out changes no
arc's state and turns no flow round, so a decision that held still holds.
"""

import math
from collections.abc import Callable, Iterable, Mapping

import networkx as nx

from polytri.gas.arcs import Arc, Pipe
from polytri.gas.data.blocks import meshes, part, subnetwork
from polytri.gas.data.network import Network, inflow_sign
from polytri.gas.reduction.meshes import square_scales
from polytri.gas.stating.bounds import Bounds
from polytri.model.interval import ZERO, Interval
from polytri.plumbing.deadline import check_deadline

_MOST_ARCS_TO_SEARCH = 250
"""A search from every arc takes quadratic time, so in a larger block all gas is taken to reach every arc."""


def without_circulation(network: Network, given: Bounds) -> Bounds:
    """The bounds, with every flow capped at what paths and unavoidable cycles can carry."""
    bounds = given.copy()
    for mesh in meshes(network):
        _cap_between_pipes(mesh, bounds)
        _cap_between_stations(mesh, bounds)
    return bounds


def size_notes(network: Network) -> list[str]:
    """A note for the solution if a block is too large for the search from every arc."""
    largest = max(map(len, network.blocks), default=0)
    note = f"a block of {largest:,} arcs is too large for the search that caps each flow, so its flows share one cap"
    return [note] if largest > _MOST_ARCS_TO_SEARCH else []


def _cap_between_pipes(mesh: Network, bounds: Bounds) -> None:
    """Among valves, short pipes and stations, an optimum has no cycle at all."""
    switches = [arc for arc in mesh.arcs.values() if not arc.depends_on_flow and arc.flow.holds(ZERO)]
    names = {arc.name for arc in switches}
    entering = {}
    for node in dict.fromkeys(end for arc in switches for end in (arc.start, arc.end)):
        others = (arc for arc in mesh.incident[node] if arc.name not in names)
        inflows = (bounds.flow[arc.name].times(inflow_sign(arc, node)) for arc in others)
        entering[node] = mesh.nodes[node].supply.plus(*inflows)
    for cluster in meshes(subnetwork(mesh, switches, entering)):
        supply = {name: node.supply for name, node in cluster.nodes.items()}
        _cap_by_paths(cluster, bounds, supply, 0.0, cluster.arcs)


def _cap_between_stations(mesh: Network, bounds: Bounds) -> None:
    """Elsewhere, a cycle needs an arc that drives it, or slopes."""
    drivers = {arc.name: _driven_flow(arc, bounds) for arc in mesh.arcs.values()}
    may_enter = {name: node.supply.join(ZERO) for name, node in mesh.nodes.items()}
    for name, driven in drivers.items():
        arc = mesh.arcs[name]
        may_enter[arc.end] = may_enter[arc.end].plus(driven)
        may_enter[arc.start] = may_enter[arc.start].minus(driven)
    only_passive = [name for name, driven in drivers.items() if driven == ZERO]
    _cap_by_paths(mesh, bounds, may_enter, _convection(mesh, bounds), only_passive)


def _driven_flow(arc: Arc, bounds: Bounds) -> Interval:
    """The flows that the arc may carry towards a higher pressure, or that its own bounds force on it; and 0."""
    if arc.has_friction:
        return ZERO
    driven, is_forced = ZERO, not arc.flow.holds(ZERO) or (arc.depends_on_flow and not arc.takes_power)
    for mode in bounds.possible(arc):
        if mode.flow.high > 0 and (mode.drop.low < 0 or is_forced):
            driven = driven.join(Interval(0.0, mode.flow.high))
        if mode.flow.low < 0 and (mode.drop.high > 0 or is_forced):
            driven = driven.join(Interval(mode.flow.low, 0.0))
    return driven


def _convection(mesh: Network, bounds: Bounds) -> float:
    """The most that slopes can drive around the mesh's cycles, all together.

    Scale the squared pressures so that the gains along a spanning tree become 1. Every cycle with a pipe has
    one on which the scaled pressure does not fall, and such a pipe carries at most what its gain's mismatch drives.
    """
    laws = {name: arc.law(mesh) for name, arc in mesh.arcs.items() if isinstance(arc, Pipe)}
    if all(law.gain == 1 for law in laws.values()):
        return 0.0
    graph = nx.MultiGraph()
    for name, arc in mesh.arcs.items():
        graph.add_edge(arc.start, arc.end, name, weight=laws[name].resistance if name in laws else 0.0)
    tree = {name: mesh.arcs[name] for _, _, name in nx.minimum_spanning_edges(graph, data=False)}
    scale = square_scales(part(mesh, mesh.nodes, tree))
    total = 0.0
    for name, law in laws.items():
        pipe = mesh.arcs[name]
        if name not in tree:
            mismatch = abs(law.gain - scale[pipe.start] / scale[pipe.end])
            total += bounds.pressure[pipe.start].high * math.sqrt(mismatch / law.resistance)
    return total


def _cap_by_paths(
    mesh: Network, bounds: Bounds, supply: Mapping[str, Interval], cycles: float, names: Iterable[str]
) -> None:
    """Cap the named arcs at what paths between these supplies carry, plus the flow of `cycles`."""
    directions = nx.DiGraph()
    directions.add_nodes_from(mesh.nodes)
    for name, arc in mesh.arcs.items():
        if bounds.flow[name].high > 0:
            directions.add_edge(arc.start, arc.end)
        if bounds.flow[name].low < 0:
            directions.add_edge(arc.end, arc.start)
    enters = {node: max(entering.high, 0.0) for node, entering in supply.items()}
    leaves = {node: max(-entering.low, 0.0) for node, entering in supply.items()}
    throughput = min(sum(enters.values()), sum(leaves.values()))

    def reached(first: str, avoided: str, step: Callable[[str], Iterable[str]]) -> list[str]:
        edges = nx.generic_bfs_edges(directions, first, lambda node: (n for n in step(node) if n != avoided))
        return [first, *(node for _, node in edges)]

    def most(tail: str, head: str) -> float:
        if len(mesh.arcs) > _MOST_ARCS_TO_SEARCH:
            return throughput
        upstream = reached(tail, head, directions.predecessors)
        downstream = reached(head, tail, directions.successors)
        return min(sum(enters[node] for node in upstream), sum(leaves[node] for node in downstream))

    for name in names:
        check_deadline("tightening bounds")
        arc = mesh.arcs[name]
        paths = Interval(-most(arc.end, arc.start), most(arc.start, arc.end))
        bounds.narrow_flow(name, paths.widened(cycles))
