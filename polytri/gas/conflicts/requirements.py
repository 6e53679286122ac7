"""A network's requirements, one by one, and the network that makes only some of them.

A requirement is an arc's law, one bound, or a decision group. The nomination is no requirement: it always holds.
A set of requirements that no state meets together is a conflict.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from polytri.gas.arcs import AnyPressureArc, Arc
from polytri.gas.data.decisions import among
from polytri.gas.data.network import Network, Node
from polytri.model.interval import ZERO, Interval

_HEADROOM = 4
"""A node without its upper bound may reach this multiple of the network's highest one, if the gas law holds there."""

_LEAST_COMPRESSIBILITY = 0.3


class Requirement(NamedTuple):
    """Something that a node, an arc or a decision group asks of a state.

    For a node, `kind` is `low` or `high`: its pressure bounds. For an arc it is `law`, `flow` for its flow bounds,
    or `limit` for a pipe's pressure limit. The law of a valve or a station includes its pressure limits.
    For a group it is `decisions`. A node and an arc may have the same name.
    """

    kind: str
    name: str


def is_plain_law(network: Network, requirement: Requirement) -> bool:
    """Whether the requirement is only the physics of an arc that cannot be switched."""
    return requirement.kind == "law" and not network.arcs[requirement.name].is_switched


def laws_around(network: Network, centre: str | None) -> list[Requirement]:
    """The laws of all arcs, those nearest to the centre first."""
    first = {centre: network.nodes[centre]} if centre else {}
    centred = replace(network, nodes={**first, **network.nodes})
    return [Requirement("law", arc.name) for arc in centred.arcs_along_trees]


def bounds_along(network: Network, laws: Collection[Requirement]) -> list[Requirement]:
    """The bounds of these arcs and their ends: first those of sources and sinks, which a reader knows best.

    The decision groups that name any of the arcs come last.
    """
    arcs = [network.arcs[name] for _, name in laws]
    ends = dict.fromkeys(end for arc in arcs for end in (arc.start, arc.end))
    ordered = sorted(ends, key=lambda name: network.nodes[name].kind == "innode")
    return [
        *(Requirement(side, name) for name in ordered for side in ("low", "high")),
        *(Requirement("limit", arc.name) for arc in arcs if arc.pressure_limit < math.inf),
        *(Requirement("flow", arc.name) for arc in arcs),
        *(Requirement("decisions", group.name) for group in among(network.decisions, {name for _, name in laws})),
    ]


def with_only(network: Network, requirements: Collection[Requirement]) -> Network:
    """A relaxation of the network that makes only these requirements, and is about as small as they are few.

    All other arcs carry any flow between any pressures. So each region that they connect shrinks to one hub,
    which has the region's whole supply and feeds the nodes that remain.
    """
    wanted = set(requirements)
    usual_flow = ZERO.widened(2 * _largest_flow(network))
    kept = [_relaxed(network, network.arcs[name], wanted, usual_flow) for kind, name in requirements if kind == "law"]
    arcs = {arc.name: arc for arc in kept}
    ceiling = _ceiling(network)
    nodes = {}
    for name in dict.fromkeys(end for arc in kept for end in (arc.start, arc.end)):
        node = network.nodes[name]
        low = node.pressure.low if ("low", name) in wanted else 0.0
        high = node.pressure.high if ("high", name) in wanted else ceiling
        nodes[name] = replace(node, pressure=Interval(low, high), supply=ZERO)

    free = nx.Graph((arc.start, arc.end) for name, arc in network.arcs.items() if name not in arcs)
    free.add_nodes_from(network.nodes)
    any_flow = usual_flow.times(1 + len(kept))
    for region in nx.connected_components(free):
        members = sorted(region)
        supply = ZERO.plus(*(network.nodes[name].supply for name in members))
        remaining = [name for name in members if name in nodes]
        if len(remaining) == 1:
            nodes[remaining[0]] = replace(nodes[remaining[0]], supply=supply)
        elif remaining:
            hub = f"\0{remaining[0]}"  # no XML file can hold such a name
            nodes[hub] = Node(hub, "innode", Interval(0.0, ceiling), supply)
            arcs |= {f"\0{name}": AnyPressureArc(f"\0{name}", hub, name, any_flow) for name in remaining}
    groups = [group for group in network.decisions if ("decisions", group.name) in wanted]
    return Network(network.name, network.gas, nodes, arcs, decisions=among(groups, arcs))  # a part of a day is no day


def _largest_flow(network: Network) -> float:
    through_nodes = sum(node.supply.size for node in network.nodes.values())
    return max([through_nodes, *(arc.flow.size for arc in network.arcs.values())])


def _relaxed(network: Network, arc: Arc, wanted: Collection[Requirement], usual_flow: Interval) -> Arc:
    """The arc without the bounds that are not wanted."""
    arc = arc.detached(network, limit=("limit", arc.name) in wanted)
    return arc if ("flow", arc.name) in wanted else replace(arc, flow=usual_flow)


def _ceiling(network: Network) -> float:
    highest = max(node.pressure.high for node in network.nodes.values())
    ceiling = _HEADROOM * highest
    while ceiling > highest and network.gas.compressibility(ceiling) < _LEAST_COMPRESSIBILITY:
        ceiling *= 0.9
    return max(ceiling, highest)
