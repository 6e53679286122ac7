"""Splitting at articulation points: a mesh of pipes with fixed supplies has its flows worked out on its own.

Scale each node's squared pressure so that every gain becomes 1, which is possible if the gains multiply to 1 around
each cycle. The flows then minimise the strictly convex Σ resistance·|q|³/3, whatever the pressures are.
"""

import math

import networkx as nx
import numpy as np

from polytri.gas.arcs import EquivalentPipe
from polytri.gas.data.blocks import meshes
from polytri.gas.data.network import Network, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.gas.stating.bounds import common
from polytri.gas.tolerances import FLOW_SLACK, SAME_GAIN
from polytri.model.interval import dyadic, only
from polytri.model.tolerances import SLACK
from polytri.plumbing.deadline import check_deadline

_MOST_NEWTON_STEPS = 100
_SETTLED = 1e-9
"""In kg/s: Newton's method has converged when no flow moves by more."""


def open_meshes(draft: Draft) -> None:
    """Turn each block that has unique flows into a tree, whose flows are then known."""
    for mesh in meshes(draft.network()):
        pipes = [arc for arc in mesh.arcs.values() if isinstance(arc, EquivalentPipe)]
        if len(pipes) == len(mesh.arcs) and all(node.supply.width == 0 for node in mesh.nodes.values()):
            _open_mesh(draft, mesh, pipes)


def square_scales(network: Network) -> dict[str, float]:
    """A factor on each node's squared pressure, after which all gains along the network's `forest` are 1."""
    scale = dict.fromkeys(network.nodes, 1.0)
    for tree in network.forest:
        for node, arc in tree.items():
            if arc is not None:
                scale[node] = scale[other_end(arc, node)] / arc.square_gain(network) ** inflow_sign(arc, node)
    return scale


def _open_mesh(draft: Draft, mesh: Network, pipes: list[EquivalentPipe]) -> None:
    scale = square_scales(mesh)
    if not all(math.isclose(scale[p.start], scale[p.end] * p.gain, rel_tol=SAME_GAIN) for p in pipes):
        return
    flows = _equilibrium(mesh, np.array([pipe.resistance * scale[pipe.end] for pipe in pipes]))
    if flows is None:
        return
    excess = max(pipe.flow.distance(flow) for pipe, flow in zip(pipes, flows, strict=True))
    if SLACK / 10 < excess <= FLOW_SLACK * len(pipes):  # the flow errors of a true state may add up to this
        return
    spanning = {arc.name for arc in mesh.forest[0].values() if arc}
    for pipe, flow in zip(pipes, flows, strict=True):
        if pipe.name not in spanning:  # its law follows from those of the tree's pipes
            common(pipe.flow, only(flow), f"flow on {pipe.name}")
            draft.detach(pipe, dyadic(flow))


def _equilibrium(mesh: Network, resistance: np.ndarray) -> list[float] | None:
    """The flows that balance the supplies and lose nothing around any cycle; None if Newton's method stalls.

    A node's *potential* is its scaled squared pressure, less that of the first node, whose balance the others imply.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    supply = np.array([node.supply.low for node in mesh.nodes.values()])
    typical = float(np.abs(supply).max())
    if typical == 0:
        return [0.0] * len(resistance)
    ends = [(arc.start, arc.end) for arc in mesh.arcs.values()]
    inflows = nx.incidence_matrix(nx.DiGraph(ends), list(mesh.nodes), ends, oriented=True)[1:]
    flow, potential = np.zeros(len(resistance)), np.zeros(len(supply) - 1)
    for step in range(_MOST_NEWTON_STEPS):
        check_deadline("reducing the network")
        least_flow = typical * (1e-7 if step else 1.0)  # the law has no slope at 0
        conductance = 1 / (2 * resistance * np.maximum(np.abs(flow), least_flow))
        change = -conductance * (inflows.T @ potential + resistance * flow * np.abs(flow))
        laplacian = inflows @ sparse.diags(conductance) @ inflows.T
        correction = spsolve(laplacian, supply[1:] + inflows @ (flow + change))
        change -= conductance * (inflows.T @ correction)
        flow += change
        potential += correction
        if np.abs(change).max() <= _SETTLED * max(typical, 1.0):
            return [float(value) for value in flow]
    return None
