"""Reductions at arcs whose flow is known: pendant trees become pressure bounds, and loose arcs are cut."""

from functools import partial

from polytri.gas.arcs import Arc
from polytri.gas.arcs.modes import Mode, hull
from polytri.gas.data.network import Network, Snapshot, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.gas.reduction.restoring import nearly_within
from polytri.gas.stating.bounds import common, modes_within
from polytri.model.interval import ZERO, Interval, only


def drop_lone_node(draft: Draft, node: str) -> None:
    """Remove a node without arcs. It gets the middle of its pressure bounds."""
    common(draft.supply[node], ZERO, f"supply at {node}")
    draft.steps.append(partial(_restore_lone_node, node, draft.pressure[node].middle))
    draft.remove_node(node)


def _restore_lone_node(node: str, pressure: float, found: Snapshot) -> None:
    found.pressure[node] = pressure


def fold_leaf(draft: Draft, leaf: str) -> bool:
    """Replace a node with one arc and a fixed supply by bounds on its neighbour's pressure, if that is exact."""
    (arc,) = draft.arcs_at(leaf)
    flow = draft.known_flow(arc)
    if draft.supply[leaf].width == 0:
        flow = -inflow_sign(arc, leaf) * draft.supply[leaf].low
    if flow is None or arc.name in draft.in_choice:
        return False
    if not arc.has_friction:
        return _fold_by_modes(draft, leaf, arc, flow)
    _cut_by_law(draft, leaf, arc, flow)
    draft.steps.append(partial(restore_by_law, leaf, draft.pressure[leaf], arc, flow, draft.original))
    draft.remove_node(leaf)
    return True


def restore_by_law(node: str, bounds: Interval, arc: Arc, flow: float, network: Network, found: Snapshot) -> None:
    """Give the node the pressure that follows from its neighbour's, over an arc with this flow."""
    parent = other_end(arc, node)
    pressure = arc.across(network, parent, only(found.pressure[parent]), flow).low
    found.pressure[node] = nearly_within(bounds, pressure)


def _cut_by_law(draft: Draft, node: str, arc: Arc, flow: float) -> None:
    """Remove an arc with friction, and bound its far end by the pressures that suit the node's bounds.

    With the flow fixed, the two end pressures are increasing functions of each other.
    """
    common(arc.flow, only(flow), f"flow on {arc.name}")
    draft.require(other_end(arc, node), arc.across(draft.original, node, draft.pressure[node], flow))
    draft.detach(arc, flow)


def _fold_by_modes(draft: Draft, leaf: str, arc: Arc, flow: float) -> bool:
    """Each mode suits an interval of the neighbour's pressures. Those that cost nothing must cover all others."""
    parent, bounds = other_end(arc, leaf), draft.pressure[leaf]
    ranges = {leaf: bounds, parent: draft.pressure_range(parent)}
    possible = modes_within(arc, draft.allowed_modes(arc), ranges[arc.start], ranges[arc.end], only(flow))
    free = [mode for mode in possible if not mode.nonlinear]
    needed = Interval.join(*(_range_at(parent, arc, mode) for mode in possible))
    if not _cover([_range_at(parent, arc, mode) for mode in free], needed):
        return False

    draft.require(parent, needed)
    draft.steps.append(partial(_restore_by_modes, leaf, arc, free))
    draft.detach(arc, flow)
    draft.remove_node(leaf)
    return True


def _restore_by_modes(leaf: str, arc: Arc, modes: list[Mode], found: Snapshot) -> None:
    """Take the most passive of the modes that suit the neighbour's pressure, and a pressure that it allows the leaf."""
    parent = other_end(arc, leaf)
    mode = min(reversed(modes), key=lambda mode: _range_at(parent, arc, mode).distance(found.pressure[parent]))
    reach = only(found.pressure[parent]).plus(mode.drop.times(-inflow_sign(arc, leaf)))
    found.pressure[leaf] = reach.nearest(_range_at(leaf, arc, mode)).middle
    found.state[arc.name] = mode.state


def _range_at(node: str, arc: Arc, mode: Mode) -> Interval:
    """The pressures that the mode allows at this end of its arc."""
    return mode.start if node == arc.start else mode.end


def _cover(pieces: list[Interval], whole: Interval) -> bool:
    """Whether the pieces leave no gap in the whole."""
    reached = whole.low
    for piece in sorted(pieces):
        if piece.low <= reached:
            reached = max(reached, piece.high)
    return bool(pieces) and reached >= whole.high


def cut_loose_arc(draft: Draft, arc: Arc) -> bool:
    """Remove an arc with a known flow that ties its end pressures to each other no more than their ranges do.

    Examples are a station that carries nothing, a control valve from a high-pressure to a low-pressure network,
    and a pipe at a node of fixed pressure. If the arc is a bridge, the network falls into independent parts.
    """
    flow = draft.known_flow(arc)
    if flow is None or arc.name in draft.in_choice:
        return False
    if arc.has_friction:
        fixed = [node for node in (arc.start, arc.end) if draft.pressure[node].width == 0]
        if fixed:
            _cut_by_law(draft, fixed[0], arc, flow)
        return bool(fixed)
    possible = draft.possible_modes(arc)
    start, end, _ = hull(possible)
    for mode in reversed(possible):
        if mode.allows_all(start, end, mode.flow) and not mode.nonlinear:
            draft.require(arc.start, start)
            draft.require(arc.end, end)
            draft.detach(arc, flow, mode.state)
            return True
    return False
