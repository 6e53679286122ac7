"""Joining two arcs between the same nodes into one: pipes of equal gain, drag resistors, or valves."""

import math
from dataclasses import replace
from functools import partial

from polytri.gas.arcs import Arc, EquivalentPipe, Resistor, Valve
from polytri.gas.data.network import Snapshot, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.gas.tolerances import SAME_GAIN
from polytri.model.interval import ANY, ZERO, Interval


def join_parallel(draft: Draft, node: str) -> None:
    """Join what can be joined of the arcs at this node."""
    first_of: dict[tuple[str, str], Arc] = {}
    for arc in [arc for arc in draft.arcs_at(node) if not draft.is_decided(arc)]:
        key = arc.kind, other_end(arc, node)
        first = first_of.setdefault(key, arc)
        if first is not arc:
            first_of[key] = _join(draft, first, arc) or first


def _join(draft: Draft, first: Arc, second: Arc) -> Arc | None:
    """The arc that has taken the place of the two, if there is one. It has the name and direction of the first."""
    second_flow = second.flow.times(inflow_sign(second, first.end))
    if isinstance(first, EquivalentPipe) and isinstance(second, EquivalentPipe):
        aligned = second.leaving(first.start)
        if math.isclose(first.gain, aligned.gain, rel_tol=SAME_GAIN):
            share, flow = _sharing(first.resistance / aligned.resistance, first.flow, second_flow)
            pipe = replace(first, flow=flow, resistance=first.resistance * share**2)
            return _replace_pair(draft, first, second, pipe, share)
    if isinstance(first, Resistor) and isinstance(second, Resistor) and first.loss.drag and second.loss.drag:
        first_drag, second_drag = (arc.loss.coefficient(draft.original.gas) for arc in (first, second))
        share, flow = _sharing(first_drag / second_drag, first.flow, second_flow)
        resistor = replace(first, flow=flow, loss=replace(first.loss, drag=first.loss.drag * share**2))
        return _replace_pair(draft, first, second, resistor, share)
    if isinstance(first, Valve) and isinstance(second, Valve) and first.flow.holds(ZERO) and second.flow.holds(ZERO):
        limit = min(first.max_difference, second.max_difference)
        valve = replace(first, flow=first.flow.plus(second_flow), max_difference=limit)
        return _replace_pair(draft, first, second, valve, 1.0, first.flow)
    return None


def _sharing(resistance_ratio: float, first: Interval, second: Interval) -> tuple[float, Interval]:
    """The first arc's share of the flow, and the bounds on the total. Each takes a share ∝ 1/√resistance."""
    share = 1 / (1 + math.sqrt(resistance_ratio))
    totals = first.times(1 / share), second.times(1 / (1 - share))
    return share, totals[0].cut_to(totals[1]) or totals[0].meet(totals[1])


def _replace_pair(draft: Draft, first: Arc, second: Arc, joint: Arc, share: float, most: Interval = ANY) -> Arc:
    """On the way back, the first arc takes its `share` of the joint flow, as far as that lies within `most`."""
    draft.remove_arc(first)
    draft.remove_arc(second)
    draft.add_arc(joint)
    draft.steps.append(partial(_restore_pair, first, second, share, most))
    return joint


def _restore_pair(first: Arc, second: Arc, share: float, most: Interval, found: Snapshot) -> None:
    total = found.flow[first.name]
    found.flow[first.name] = own = most.clamp(share * total)
    found.flow[second.name] = inflow_sign(second, first.end) * (total - own)
    found.state[second.name] = found.state.get(first.name, "open")
