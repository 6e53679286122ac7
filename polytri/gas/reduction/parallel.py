"""Joining two arcs between the same nodes into one: pipes of equal gain, drag resistors, or valves."""

import math
from dataclasses import replace
from functools import partial

from polytri.gas.arcs import Arc, EquivalentPipe, Resistor, Valve
from polytri.gas.data.network import Snapshot, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.gas.stating.bounds import common
from polytri.gas.tolerances import FLOW_SLACK, SAME_GAIN
from polytri.model.interval import ANY, ZERO, Interval


def join_parallel(draft: Draft, node: str) -> None:
    """Join what can be joined of the arcs at this node."""
    first_of: dict[tuple[str, str], str] = {}
    for arc in [arc for arc in draft.arcs_at(node) if not draft.is_decided(arc)]:
        first = first_of.setdefault((arc.kind, other_end(arc, node)), arc.name)
        if first != arc.name:
            _join(draft, draft.arcs[first], arc)


def _join(draft: Draft, first: Arc, second: Arc) -> None:
    """If one arc can take the place of the two, it gets the name and the direction of the first."""
    if isinstance(first, EquivalentPipe) and isinstance(second, EquivalentPipe):
        aligned = second.leaving(first.start)
        if math.isclose(first.gain, aligned.gain, rel_tol=SAME_GAIN):
            share = _share(first.resistance, aligned.resistance)
            _join_by_share(draft, first, second, share, replace(first, resistance=first.resistance * share**2))
    if isinstance(first, Resistor) and isinstance(second, Resistor) and first.loss.drag and second.loss.drag:
        share = _share(first.loss.coefficient(draft.original.gas), second.loss.coefficient(draft.original.gas))
        _join_by_share(draft, first, second, share, replace(first, loss=first.loss.weighted(1 / share)))
    if isinstance(first, Valve) and isinstance(second, Valve) and first.flow.holds(ZERO) and second.flow.holds(ZERO):
        flow = first.flow.plus(second.flow.times(inflow_sign(second, first.end)))
        valve = replace(first, flow=flow, max_difference=min(first.max_difference, second.max_difference))
        _replace_pair(draft, first, second, valve, 1.0, first.flow)


def _share(resistance: float, other_resistance: float) -> float:
    """The part of the flow that an arc takes beside another. Each takes a share ∝ 1/√resistance."""
    return 1 / (1 + math.sqrt(resistance / other_resistance))


def _join_by_share(draft: Draft, first: Arc, second: Arc, share: float, joint: Arc) -> None:
    """Put `joint` in the place of two arcs with friction, unless the gas that enters could fill one's capacity.

    A true state may then move a little flow to the other arc, which a joint cannot. So both stay, and each only gets
    the bounds that the other's imply.
    """
    shares = (first, share), (second, (1 - share) * inflow_sign(second, first.end))
    if not any(0 < abs(bound) < draft.original.throughput for bound in (*first.flow, *second.flow)):
        total = ANY.meet(*(arc.flow.times(1 / own) for arc, own in shares))
        _replace_pair(draft, first, second, replace(joint, flow=total), share)
        return
    total = ANY.meet(*(arc.flow.widened(FLOW_SLACK).times(1 / own) for arc, own in shares))
    for arc, own in shares:
        implied = total.times(own).widened(FLOW_SLACK)
        if not implied.widened(FLOW_SLACK).holds(arc.flow):  # smaller gains could go on for ever
            draft.add_arc(replace(arc, flow=common(arc.flow, implied, f"flow on {arc.name}")))


def _replace_pair(draft: Draft, first: Arc, second: Arc, joint: Arc, share: float, most: Interval = ANY) -> None:
    """On the way back, the first arc takes its `share` of the joint flow, as far as that lies within `most`."""
    draft.remove_arc(first)
    draft.remove_arc(second)
    draft.add_arc(joint)
    draft.steps.append(partial(_restore_pair, first, second, share, most))


def _restore_pair(first: Arc, second: Arc, share: float, most: Interval, found: Snapshot) -> None:
    total = found.flow[first.name]
    found.flow[first.name] = own = most.clamp(share * total)
    found.flow[second.name] = inflow_sign(second, first.end) * (total - own)
    found.state[second.name] = found.state.get(first.name, "open")
