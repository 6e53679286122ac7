"""Parts of a network as networks of their own: its components, and its blocks between articulation points."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import networkx as nx

from polytri.gas.arcs import Arc
from polytri.gas.data.decisions import among
from polytri.gas.data.network import Network, Node
from polytri.model.interval import ZERO, Interval
from polytri.plumbing.deadline import check_deadline


def components(network: Network) -> list[Network]:
    """The parts that neither an arc nor a choice of decisions joins, smallest first."""
    tree_of = {node: index for index, tree in enumerate(network.forest) for node in tree}
    joined = nx.utils.UnionFind()
    for group in network.choices:
        joined.union(*(tree_of[network.arcs[name].start] for name in group.choice))
    part_of = {node: joined[index] for node, index in tree_of.items()}
    nodes: list[dict[str, Node]] = [{} for _ in network.forest]
    arcs: list[dict[str, Arc]] = [{} for _ in network.forest]
    for name, node in network.nodes.items():
        nodes[part_of[name]][name] = node
    for name, arc in network.arcs.items():
        arcs[part_of[arc.start]][name] = arc
    parts = [part(network, own_nodes, own_arcs) for own_nodes, own_arcs in zip(nodes, arcs, strict=True) if own_nodes]
    return sorted(parts, key=lambda found: len(found.arcs))


def part(network: Network, nodes: Mapping[str, Node], arcs: Mapping[str, Arc]) -> Network:
    """The network with these nodes and arcs, and with what its decisions ask of them alone."""
    return replace(network, nodes=nodes, arcs=arcs, decisions=among(network.decisions, arcs))


def subnetwork(network: Network, arcs: Iterable[Arc], supply: Mapping[str, Interval]) -> Network:
    """The network of these arcs, on the nodes that `supply` gives new supplies for."""
    nodes = {name: replace(network.nodes[name], supply=entering) for name, entering in supply.items()}
    return part(network, nodes, {arc.name: arc for arc in arcs})


def meshes(network: Network) -> list[Network]:
    """The blocks that have a cycle. A node's supply is what enters the block there, from however far beyond."""
    if len(network.bridges) == len(network.arcs):
        return []
    supplied = block_supplies(network, {name: node.supply for name, node in network.nodes.items()})
    return [subnetwork(network, block, supply) for block, supply in supplied if len(block) > 1]


def between_stations(network: Network) -> set[str]:
    """The arcs of the blocks that have a station or lie between two. The others hang on them at single nodes."""
    tree = _block_tree(network)
    blocks = enumerate(network.blocks)
    central: set[int | str] = {index for index, block in blocks if any(arc.takes_power for arc in block)}
    for members in nx.connected_components(tree):
        if root := central & members:
            for parent, child in reversed(list(nx.bfs_edges(tree, min(root)))):
                if child in central:
                    central.add(parent)
    return {arc.name for index, block in enumerate(network.blocks) if index in central for arc in block}


def _block_tree(network: Network) -> nx.Graph:
    """The forest in which each block, by its number, is joined to its nodes."""
    tree = nx.Graph()
    for index, block in enumerate(network.blocks):
        tree.add_edges_from((index, node) for arc in block for node in (arc.start, arc.end))
    return tree


def block_supplies(network: Network, supply: Mapping[str, Interval]) -> list[tuple[list[Arc], dict[str, Interval]]]:
    """Each block, with what enters it at each of its nodes: what is supplied beyond, as far as the rest can take it."""
    tree = _block_tree(network)
    found: list[dict[str, Interval]] = [{} for _ in network.blocks]
    for component in network.forest:
        if (root := next(iter(component))) not in tree:
            continue
        for parent, child, rising in _rising_flows(tree, root, supply):
            if isinstance(parent, int):
                found[parent][child] = rising
            else:
                found[child][parent] = rising.times(-1)
    return list(zip(network.blocks, found, strict=True))


def _rising_flows(tree: nx.Graph, root: str, supply: Mapping[str, Interval]) -> Iterator[tuple[Any, Any, Interval]]:
    """Each edge of a tree of blocks as a parent and a child, with what flows from the child towards the root.

    The edges come from the leaves up. That becomes the order of a mesh's nodes, on which its LPs' last digits depend.
    """
    children: dict[Any, list[Any]] = dict(nx.bfs_successors(tree, root))
    below = {child: supply.get(child, ZERO) for own in children.values() for child in own}
    for parent in reversed(children):
        below[parent] = supply.get(parent, ZERO).plus(*map(below.__getitem__, children[parent]))
    elsewhere = {root: ZERO}
    for parent, own in children.items():
        check_deadline("tightening bounds")
        beside = _sums_of_the_others([below[child] for child in own])
        for child, siblings in zip(own, beside, strict=True):
            elsewhere[child] = elsewhere[parent].plus(supply.get(parent, ZERO), siblings)
    for parent in reversed(children):
        for child in reversed(children[parent]):
            yield parent, child, below[child].nearest(elsewhere[child].times(-1))


def _sums_of_the_others(terms: Sequence[Interval]) -> list[Interval]:
    """For each term, the sum of all others. Taking it off the total would lose their digits if it is huge."""
    before = accumulate(terms[:-1], Interval.plus, initial=ZERO)
    after = list(accumulate(terms[:0:-1], Interval.plus, initial=ZERO))
    return list(map(Interval.plus, before, reversed(after)))
