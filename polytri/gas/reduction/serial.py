"""Joining two pipes in series into one, where that is exact."""

import math
from functools import partial

from polytri.gas.arcs import Arc, EquivalentPipe
from polytri.gas.data.network import Snapshot, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.gas.reduction.trees import restore_by_law
from polytri.gas.stating.bounds import common
from polytri.model.interval import ZERO, Interval, dyadic, only


def join_serial(draft: Draft, middle: str) -> bool:
    """Remove a node between two pipes, if its supply and its pressure bounds can be accounted for elsewhere."""
    first, second = draft.arcs_at(middle)
    if not (isinstance(first, EquivalentPipe) and isinstance(second, EquivalentPipe)):
        return False
    if other_end(first, middle) == other_end(second, middle):
        return False
    first_flow, second_flow = draft.known_flow(first), draft.known_flow(second)
    if first_flow is not None and second_flow is not None:
        return _join_with_known_flows(draft, middle, (first, first_flow), (second, second_flow))
    return draft.supply[middle] == ZERO and _join_with_one_flow(draft, middle, first, second)


def _join_with_one_flow(draft: Draft, middle: str, first: EquivalentPipe, second: EquivalentPipe) -> bool:
    """The middle's squared pressure is a weighted mean of the ends'. Their ranges must keep it within its bounds."""
    start, end = other_end(first, middle), other_end(second, middle)
    into, onward = first.leaving(start), second.leaving(middle)
    resistance = onward.gain * into.resistance + onward.resistance
    weights = onward.resistance * into.gain / resistance, into.resistance / resistance
    starts, ends = draft.pressure_range(start), draft.pressure_range(end)
    reach = Interval(dyadic(_between(weights, starts.low, ends.low)), dyadic(_between(weights, starts.high, ends.high)))
    if not draft.pressure[middle].holds(reach):
        return False
    draft.require(start, starts)
    draft.require(end, ends)
    draft.remove_arc(first)
    draft.remove_arc(second)
    draft.remove_node(middle)
    flow = common(into.flow, onward.flow, f"flow through {middle}")
    draft.add_arc(EquivalentPipe(first.name, start, end, flow, gain=into.gain * onward.gain, resistance=resistance))
    draft.steps.append(partial(_restore_middle, middle, first, second, weights))
    return True


def _between(weights: tuple[float, float], start: float, end: float) -> float:
    """The pressure whose square is the weighted sum of the ends' squares."""
    return math.sqrt(weights[0] * start**2 + weights[1] * end**2)


def _restore_middle(middle: str, first: Arc, second: Arc, weights: tuple[float, float], found: Snapshot) -> None:
    """Both pipes carry the flow of the joint one, which has the first's name."""
    through = found.flow[first.name]
    found.flow[first.name] = inflow_sign(first, middle) * through
    found.flow[second.name] = -inflow_sign(second, middle) * through
    start, end = (found.pressure[other_end(arc, middle)] for arc in (first, second))
    found.pressure[middle] = _between(weights, start, end)


def _join_with_known_flows(
    draft: Draft, middle: str, first: tuple[EquivalentPipe, float], second: tuple[EquivalentPipe, float]
) -> bool:
    """Each pipe takes a constant off the squared pressure, so the middle's bounds can move to the start."""
    (first_pipe, first_flow), (second_pipe, second_flow) = first, second
    start, end, bounds = other_end(first_pipe, middle), other_end(second_pipe, middle), draft.pressure[middle]
    into, onward = first_pipe.leaving(start), second_pipe.leaving(middle)
    inflow = inflow_sign(first_pipe, middle) * first_flow
    outflow = inflow_sign(second_pipe, end) * second_flow
    loss = onward.gain * into.resistance * inflow * abs(inflow) + onward.resistance * outflow * abs(outflow)

    # The joint pipe carries one of the two flows, in the direction of the loss. The ends supply the difference.
    flow = max(inflow, outflow) if loss > 0 else min(inflow, outflow)
    if inflow * outflow < 0:
        return False  # the losses cancel while their errors add up, which the joint pipe's margin would not cover
    resistance = abs(loss) / flow**2 if flow else into.resistance
    joint = EquivalentPipe(into.name, start, end, only(flow), gain=into.gain * onward.gain, resistance=resistance)

    draft.require(start, into.across(draft.original, middle, bounds, inflow))
    draft.detach(first_pipe, first_flow)
    draft.detach(second_pipe, second_flow)
    draft.remove_node(middle)
    draft.add_arc(joint)
    draft.carry(joint, -flow)
    draft.learn_flow(joint, flow)
    draft.steps.append(partial(restore_by_law, middle, bounds, into, inflow, draft.original))
    return True
