"""Applying all reductions for as long as any of them makes the network smaller."""

import math
from collections.abc import Collection

from polytri.gas.data.network import Network
from polytri.gas.reduction.draft import Draft
from polytri.gas.reduction.merging import merge_ends
from polytri.gas.reduction.meshes import open_meshes
from polytri.gas.reduction.parallel import join_parallel
from polytri.gas.reduction.restoring import Reduction
from polytri.gas.reduction.serial import join_serial
from polytri.gas.reduction.trees import cut_loose_arc, drop_lone_node, fold_leaf
from polytri.gas.stating.bounds import Infeasible, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.model.interval import Interval
from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.progress import task


def reduce_network(network: Network, unmerged: Collection[str] = ()) -> Reduction:
    """A smaller network with the same optimum. The arcs named in `unmerged` keep their two ends apart.

    Raises `Infeasible` if the bounds conflict on the way.
    """
    with task("reducing the network") as work:
        draft = Draft(network)
        _apply_local_rules(draft, unmerged)
        size = math.inf
        while len(draft.arcs) < size:
            size = len(draft.arcs)
            work.note = f"{size:,} arcs left"
            open_meshes(draft)
            current = draft.network()
            draft.learn(current, tighten(current, file_bounds(current)))
            _apply_local_rules(draft, unmerged)
    return Reduction(draft.network(), draft.steps, draft.merged)


def _apply_local_rules(draft: Draft, unmerged: Collection[str]) -> None:
    throughput = min(draft.original.throughput, -sum(min(n.supply.low, 0.0) for n in draft.original.nodes.values()))
    usual_flows = Interval(-throughput, throughput)
    while draft.touched:
        check_deadline("reducing the network")
        # A node with many arcs is touched again and again. It waits for the next batch, to be looked at seldom.
        batch = sorted(filter(draft.pressure.__contains__, draft.touched), key=lambda node: len(draft.arcs_at(node)))
        draft.touched = {}
        for node in batch:
            if node in draft.pressure:
                try:
                    _reduce_at(draft, node, usual_flows, unmerged)
                except Infeasible as clash:
                    clash.node = node
                    raise


def _reduce_at(draft: Draft, node: str, usual_flows: Interval, unmerged: Collection[str]) -> None:
    degree = len(draft.arcs_at(node))
    if degree == 0:
        drop_lone_node(draft, node)
        return
    if (degree == 1 and fold_leaf(draft, node)) or (degree == 2 and join_serial(draft, node)):
        return
    join_parallel(draft, node)
    for name in [arc.name for arc in draft.arcs_at(node)]:
        arc = draft.arcs.get(name)
        if arc and not cut_loose_arc(draft, arc) and name not in unmerged:
            merge_ends(draft, arc, usual_flows)
