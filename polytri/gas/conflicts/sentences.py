"""The requirements of a conflict in words: one sentence for each node, each arc and each decision group."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from polytri.errors import TimeLimitReached
from polytri.gas.arcs import AnyPressureArc, Arc, MachineStation
from polytri.gas.conflicts.machines import limits_in_the_way
from polytri.gas.conflicts.requirements import Requirement, with_only
from polytri.gas.data.decisions import Decision, DecisionGroup, among
from polytri.gas.data.network import Network, Node, Snapshot
from polytri.gas.stating.bounds import Infeasible, file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.model.interval import ANY, BACKWARD, FORWARD, Interval
from polytri.plumbing.markup import listed

_ANY_FLOW = Interval(-1e6, 1e6)
_DIRECTIONS = {FORWARD: " with no flow backwards", BACKWARD: " with no flow forwards", ANY: ""}


def sentences(
    network: Network, conflict: Collection[Requirement], named: Collection[Requirement], ideal: Snapshot | None
) -> list[tuple[str, str]]:
    """The name and the sentence of each node, arc and group behind the `named` part of a conflict, in that order.

    `ideal` is a state that would end the conflict if the stations had no machines. It shows which limits are at fault.
    """
    flows = _forced_flows(network, conflict)
    nodes = dict.fromkeys(name for kind, name in named if kind in ("low", "high"))
    arcs = dict.fromkeys(name for kind, name in named if kind in ("law", "flow", "limit"))
    wanted = set(conflict)
    found = [(name, _about_node(network.nodes[name], wanted)) for name in nodes]
    for arc in map(network.arcs.__getitem__, arcs):
        sentence = _about_arc(arc, wanted, flows.get(arc.name, ANY))
        if ideal and isinstance(arc, MachineStation):
            sentence += limits_in_the_way(network, arc, ideal)
        found.append((arc.name, sentence))
    groups = among(network.decisions, {name for kind, name in conflict if kind == "law"})
    return found + [(group.name, _about_group(group)) for group in groups if ("decisions", group.name) in named]


def _forced_flows(network: Network, requirements: Collection[Requirement]) -> dict[str, Interval]:
    """What the nomination alone leaves of each flow. Without the time for that, the sentences do without."""
    small = with_only(network, requirements)
    free = {name: AnyPressureArc(name, arc.start, arc.end, _ANY_FLOW) for name, arc in small.arcs.items()}
    lawless = replace(small, arcs=free, decisions=())
    with suppress(Infeasible, TimeLimitReached):
        return tighten(lawless, file_bounds(lawless)).flow
    return {}


def _about_node(node: Node, requirements: Collection[Requirement]) -> str:
    clauses = []
    if ("low", node.name) in requirements:
        clauses.append(f"needs at least {node.pressure.low:.5g} bar")
    if ("high", node.name) in requirements:
        clauses.append(f"allows at most {node.pressure.high:.5g} bar")
    return f"The {node.kind.removeprefix('in')} {node.name} {listed(clauses)}."


def _about_arc(arc: Arc, requirements: Collection[Requirement], flow: Interval) -> str:
    clauses = []
    if flow.width == 0:
        clauses.append(f"must carry {abs(flow.low):.4g} kg/s{' backwards' * (flow.low < 0)}")
    if ("flow", arc.name) in requirements:
        clauses.append(f"allows flows from {arc.flow.low:.4g} to {arc.flow.high:.4g} kg/s")
    if ("limit", arc.name) in requirements:
        clauses.append(f"allows at most {arc.pressure_limit:.5g} bar")
    return f"The {arc.noun} {arc.name}, from {arc.start} to {arc.end}, {listed(clauses + arc.clauses())}."


def _about_group(group: DecisionGroup) -> str:
    ways = dict.fromkeys(map(_about_decision, group.decisions))
    return f"The decision group {group.name} needs {'; or '.join(ways)}."


def _about_decision(decision: Decision) -> str:
    settings = decision.settings.items()
    return listed([f"{name} {' or '.join(own.states)}{_DIRECTIONS[own.flow]}" for name, own in settings] or ["nothing"])
