"""Reductions at arcs whose flow is known: pendant trees become pressure bounds, and loose arcs are cut."""

from polytri.gas import physics
from polytri.gas.interval import ZERO, Interval, only
from polytri.gas.law_ranges import drag_ranges, pipe_ranges
from polytri.gas.modes import Mode, hull
from polytri.gas.network import Arc, EquivalentPipe, Resistor, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft, State, common, modes_within, nearly_within
from polytri.gas.tolerances import UNIT


def drop_lone_node(draft: Draft, node: str) -> None:
    """Remove a node without arcs. It gets the middle of its pressure bounds."""
    common(draft.supply[node], ZERO, f"supply at {node}")
    pressure = draft.pressure[node].middle
    draft.remove_node(node)
    draft.on_restore(lambda found: found.pressure.update({node: pressure}))


def fold_leaf(draft: Draft, leaf: str) -> bool:
    """Replace a node with one arc and a fixed supply by bounds on its neighbour's pressure, if that is exact."""
    (arc,) = draft.arcs_at(leaf)
    flow = draft.known_flow(arc)
    if draft.supply[leaf].width == 0:
        flow = -inflow_sign(arc, leaf) * draft.supply[leaf].low
    if flow is None:
        return False
    if isinstance(arc, EquivalentPipe) or (isinstance(arc, Resistor) and arc.loss.drag):
        _fold_by_law(draft, leaf, arc, flow)
        return True
    return _fold_by_modes(draft, leaf, arc, flow)


def pressure_across(draft: Draft, arc: Arc, flow: float, node: str, pressure: Interval) -> Interval:
    """The pressures at the far end of a pipe or drag resistor, given its flow and the pressures at `node`."""
    if isinstance(arc, EquivalentPipe):
        start, end, _ = pipe_ranges(physics.PipeLaw(arc.gain, arc.resistance), pressure, pressure, only(flow))
    else:
        assert isinstance(arc, Resistor)
        start, end, _ = drag_ranges(draft.gas, arc.loss, pressure, pressure, only(flow))
    return end if node == arc.start else start


def _fold_by_law(draft: Draft, leaf: str, arc: Arc, flow: float) -> None:
    """With the flow fixed, the two end pressures are increasing functions of each other."""
    parent, bounds = other_end(arc, leaf), draft.pressure[leaf]
    common(arc.flow, only(flow), f"flow on {arc.name}")
    draft.require(parent, pressure_across(draft, arc, flow, leaf, bounds))
    draft.detach(arc, flow)
    draft.remove_node(leaf)

    def restore(found: State) -> None:
        pressure = pressure_across(draft, arc, flow, parent, only(found.pressure[parent]))
        found.pressure[leaf] = nearly_within(bounds, pressure.low)

    draft.on_restore(restore)


def _fold_by_modes(draft: Draft, leaf: str, arc: Arc, flow: float) -> bool:
    """Each mode suits an interval of the neighbour's pressures. Those that cost nothing must cover all others."""
    parent, bounds = other_end(arc, leaf), draft.pressure[leaf]
    ranges = {leaf: bounds, parent: draft.pressure_range(parent)}
    possible = modes_within(arc, ranges[arc.start], ranges[arc.end], only(flow))
    free = [mode for mode in possible if not mode.nonlinear]

    def at(node: str, mode: Mode) -> Interval:
        return mode.start if node == arc.start else mode.end

    needed = Interval.join(*(at(parent, mode) for mode in possible))
    if not _cover([at(parent, mode) for mode in free], needed):
        return False

    def restore(found: State) -> None:
        pressure = found.pressure[parent]
        mode = min(reversed(free), key=lambda mode: at(parent, mode).distance(pressure))  # passive modes first
        reach = only(pressure).plus(mode.drop.times(-inflow_sign(arc, leaf)))
        found.pressure[leaf] = reach.clamp(at(leaf, mode).meet(reach).middle)
        found.state[arc.name] = mode.state

    draft.require(parent, needed)
    draft.on_restore(restore)
    draft.detach(arc, flow)
    draft.remove_node(leaf)
    return True


def _cover(pieces: list[Interval], whole: Interval) -> bool:
    """Whether the pieces leave no gap in the whole."""
    reached = whole.low
    for piece in sorted(pieces):
        if piece.low <= reached + UNIT:
            reached = max(reached, piece.high)
    return bool(pieces) and reached >= whole.high - UNIT


def cut_loose_arc(draft: Draft, arc: Arc) -> bool:
    """Remove an arc with a known flow that ties its end pressures to each other no more than their ranges do.

    Examples are a station that carries nothing, a control valve from a high-pressure to a low-pressure network,
    and a pipe at a node of fixed pressure. If the arc is a bridge, the network falls into independent parts.
    """
    flow = draft.known_flow(arc)
    if flow is None:
        return False
    if isinstance(arc, EquivalentPipe):
        return _cut_at_fixed_pressure(draft, arc, flow)
    possible = draft.possible_modes(arc)
    start, end, _ = hull(possible)
    for mode in reversed(possible):
        if mode.allows_all(start, end, mode.flow) and not mode.nonlinear:
            draft.require(arc.start, start)
            draft.require(arc.end, end)
            draft.detach(arc, flow, mode.state)
            return True
    return False


def _cut_at_fixed_pressure(draft: Draft, pipe: EquivalentPipe, flow: float) -> bool:
    for node in (pipe.start, pipe.end):
        if draft.pressure[node].width == 0:
            draft.require(other_end(pipe, node), pressure_across(draft, pipe, flow, node, draft.pressure[node]))
            draft.detach(pipe, flow)
            return True
    return False
