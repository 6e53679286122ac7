"""Joining two arcs between the same nodes into one: pipes of equal gain, drag resistors, or valves."""

import math
from collections.abc import Callable
from dataclasses import replace

from polytri.gas import physics
from polytri.gas.interval import ZERO, Interval
from polytri.gas.network import Arc, EquivalentPipe, Resistor, Valve, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft, State, leaving
from polytri.gas.tolerances import SAME_GAIN


def join_parallel(draft: Draft, node: str) -> None:
    """Join what can be joined of the arcs at this node."""
    first_of: dict[tuple[str, str], Arc] = {}
    for arc in list(draft.arcs_at(node)):
        key = arc.kind, other_end(arc, node)
        first = first_of.setdefault(key, arc)
        if first is not arc:
            first_of[key] = _join(draft, first, arc) or first


def _join(draft: Draft, first: Arc, second: Arc) -> Arc | None:
    """The arc that has taken the place of the two, if there is one. It has the name and direction of the first."""
    second_flow = second.flow.times(inflow_sign(second, first.end))
    if isinstance(first, EquivalentPipe) and isinstance(second, EquivalentPipe):
        aligned = leaving(second, first.start)
        if math.isclose(first.gain, aligned.gain, rel_tol=SAME_GAIN):
            share, flow = _sharing(first.resistance / aligned.resistance, first.flow, second_flow)
            pipe = replace(first, flow=flow, resistance=first.resistance * share**2)
            return _replace_pair(draft, first, second, pipe, lambda total: share * total)
    if isinstance(first, Resistor) and isinstance(second, Resistor) and first.loss.drag and second.loss.drag:
        first_drag, second_drag = (physics.drag_coefficient(draft.gas, arc.loss) for arc in (first, second))
        share, flow = _sharing(first_drag / second_drag, first.flow, second_flow)
        resistor = replace(first, flow=flow, loss=replace(first.loss, drag=first.loss.drag * share**2))
        return _replace_pair(draft, first, second, resistor, lambda total: share * total)
    if isinstance(first, Valve) and isinstance(second, Valve) and first.flow.holds(ZERO) and second.flow.holds(ZERO):
        limit = min(first.max_difference, second.max_difference)
        valve = replace(first, flow=first.flow.plus(second_flow), max_difference=limit)
        return _replace_pair(draft, first, second, valve, first.flow.clamp)
    return None


def _sharing(resistance_ratio: float, first: Interval, second: Interval) -> tuple[float, Interval]:
    """The first arc's share of the flow, and the bounds on the total. Each takes a share ∝ 1/√resistance."""
    share = 1 / (1 + math.sqrt(resistance_ratio))
    totals = first.times(1 / share), second.times(1 / (1 - share))
    if common := totals[0].cut_to(totals[1]):
        return share, common
    return share, totals[0].meet(totals[1])


def _replace_pair(draft: Draft, first: Arc, second: Arc, joint: Arc, first_part: Callable[[float], float]) -> Arc:
    draft.remove_arc(first)
    draft.remove_arc(second)
    draft.add_arc(joint)

    def restore(found: State) -> None:
        total = found.flow[joint.name]
        found.flow[first.name] = first_part(total)
        found.flow[second.name] = inflow_sign(second, first.end) * (total - first_part(total))
        found.state[second.name] = found.state.get(joint.name, "open")

    draft.on_restore(restore)
    return joint
