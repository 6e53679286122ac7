"""Merging the ends of short pipes, and of other arcs that always join two equal pressures."""

from dataclasses import replace
from functools import partial

from polytri.gas.arcs import Arc
from polytri.gas.data.network import Snapshot, inflow_sign, other_end
from polytri.gas.reduction.draft import Draft
from polytri.model.interval import ZERO, Interval

_Side = tuple[Interval, list[tuple[str, int]]]
"""A node before a merger: its supply, and its other arcs, each with the sign that makes its flow an inflow."""


def merge_ends(draft: Draft, arc: Arc, usual_flows: Interval) -> bool:
    """Make one node of the arc's ends if their pressures are always equal.

    The arc's flow bounds are lost by that. So it must be a bridge with a known flow, or allow all `usual_flows`.
    Only forced circulation can exceed those, which the check of the restored state would show.
    """
    if arc.has_friction or arc.name in draft.in_choice:
        return False
    mode, *other_modes = draft.possible_modes(arc)
    if other_modes or mode.nonlinear or mode.drop != ZERO:
        return False
    is_settled = arc.name in draft.bridges and draft.known_flow(arc) is not None
    own_flows = next(own.flow for own in draft.allowed_modes(arc) if own.label == mode.label)
    if not is_settled and (mode.state in ("active", "closed") or not own_flows.holds(usual_flows)):
        return False
    gone, kept = sorted((arc.start, arc.end), key=lambda node: len(draft.arcs_at(node)))
    parallel = [other for other in draft.arcs_at(gone) if other is not arc and other_end(other, gone) == kept]
    idle_states = [_idle_state(draft, other) for other in parallel]
    if None in idle_states:
        return False

    for other, state in zip(parallel, idle_states, strict=True):
        draft.detach(other, 0.0, state or "open")
    draft.require(kept, draft.pressure[gone])
    draft.require(kept, mode.start)
    draft.remove_arc(arc)
    _move_arcs(draft, arc, mode.state, gone, kept)
    return True


def _idle_state(draft: Draft, arc: Arc) -> str | None:
    """A state in which the arc carries nothing between any two equal pressures, if it has one."""
    if arc.has_friction:
        return "open" if arc.is_level and arc.flow.holds(ZERO) else None
    if arc.name in draft.in_choice:
        return None
    for mode in reversed(draft.allowed_modes(arc)):
        if mode.state != "active" and not mode.nonlinear and mode.flow.holds(ZERO) and mode.drop.holds(ZERO):
            return mode.state
    return None


def _move_arcs(draft: Draft, link: Arc, state: str, gone: str, kept: str) -> None:
    """Hand the arcs and the supply of `gone` to `kept`. On the way back, `link` balances the two."""
    gone_side = draft.supply[gone], _signs(draft, gone)
    kept_side = draft.supply[kept], _signs(draft, kept) if draft.supply[gone].width else []
    for arc in list(draft.arcs_at(gone)):
        draft.add_arc(replace(arc, start=kept) if arc.start == gone else replace(arc, end=kept))
    draft.supply[kept] = draft.supply[kept].plus(draft.supply[gone])
    draft.remove_node(gone)
    draft.merged.add(link.name)
    draft.steps.append(partial(_restore_link, link, state, gone, gone_side, kept_side))


def _signs(draft: Draft, node: str) -> list[tuple[str, int]]:
    return [(arc.name, inflow_sign(arc, node)) for arc in draft.arcs_at(node)]


def _restore_link(link: Arc, state: str, gone: str, gone_side: _Side, kept_side: _Side, found: Snapshot) -> None:
    """Split the merged node's supply between its two sides, and let the link carry what is left at `gone`."""
    kept = other_end(link, gone)
    (gone_supply, gone_arcs), (kept_supply, kept_arcs) = gone_side, kept_side
    gone_inflow = sum(sign * found.flow[name] for name, sign in gone_arcs)
    kept_inflow = sum(sign * found.flow[name] for name, sign in kept_arcs)
    own_supply = gone_supply.clamp(-gone_inflow - kept_inflow - kept_supply.clamp(-kept_inflow))
    found.flow[link.name] = inflow_sign(link, kept) * (gone_inflow + own_supply)
    found.state[link.name] = state
    found.pressure[gone] = found.pressure[kept]
