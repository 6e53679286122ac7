"""The demands of a conflict in words: one sentence for each node and each arc."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from polytri.errors import TimeLimitReached
from polytri.gas.bounds import Infeasible, file_bounds, tighten
from polytri.gas.demands import Demand, with_only
from polytri.gas.interval import ANY, Interval
from polytri.gas.network import (
    AnyPressureArc,
    Arc,
    ControlValve,
    Network,
    Node,
    Pipe,
    Regulated,
    Resistor,
    ShortPipe,
    Valve,
)

_KINDS = {
    "innode": "node",
    "shortPipe": "short pipe",
    "controlValve": "control valve",
    "compressorStation": "station",
    "anyPressureArc": "arc",
}
_ANY_FLOW = Interval(-1e6, 1e6)


def sentences(network: Network, conflict: Collection[Demand], named: Collection[Demand]) -> list[tuple[str, str]]:
    """The name and the sentence of each node and arc behind the `named` part of a conflict. Nodes come first."""
    flows = _forced_flows(network, conflict)
    nodes = dict.fromkeys(demand.name for demand in named if demand.is_of_node)
    arcs = dict.fromkeys(demand.name for demand in named if not demand.is_of_node)
    wanted = set(conflict)
    found = [(name, _about_node(network.nodes[name], wanted)) for name in nodes]
    return found + [(name, _about_arc(network.arcs[name], wanted, flows.get(name, ANY))) for name in arcs]


def _forced_flows(network: Network, demands: Collection[Demand]) -> dict[str, Interval]:
    """What the nomination alone leaves of each flow. Without the time for that, the sentences do without."""
    small = with_only(network, demands)
    free = {name: AnyPressureArc(name, arc.start, arc.end, _ANY_FLOW) for name, arc in small.arcs.items()}
    lawless = replace(small, arcs=free)
    with suppress(Infeasible, TimeLimitReached):
        return tighten(lawless, file_bounds(lawless)).flow
    return {}


def _subject(item: Node | Arc) -> str:
    return f"The {_KINDS.get(item.kind, item.kind)} {item.name}"


def _about_node(node: Node, demands: Collection[Demand]) -> str:
    clauses = []
    if ("low", node.name) in demands:
        clauses.append(f"needs at least {node.pressure.low:.5g} bar")
    if ("high", node.name) in demands:
        clauses.append(f"allows at most {node.pressure.high:.5g} bar")
    return f"{_subject(node)} {_listed(clauses)}."


def _about_arc(arc: Arc, demands: Collection[Demand], flow: Interval) -> str:
    clauses = []
    if flow.width == 0:
        clauses.append(f"must carry {abs(flow.low):.4g} kg/s{' backwards' * (flow.low < 0)}")
    if ("flow", arc.name) in demands:
        clauses.append(f"allows flows from {arc.flow.low:.4g} to {arc.flow.high:.4g} kg/s")
    if isinstance(arc, Pipe) and ("limit", arc.name) in demands:
        clauses.append(f"allows at most {arc.max_pressure:.5g} bar")
    return f"{_subject(arc)}, from {arc.start} to {arc.end}, {_listed(clauses + _law(arc))}."


def _law(arc: Arc) -> list[str]:
    if isinstance(arc, Pipe):
        return [f"loses pressure along its {arc.length / 1000:.3g} km"]
    if isinstance(arc, Resistor):
        return [f"loses {'pressure by drag' if arc.loss.drag else f'{arc.loss.fixed:.4g} bar'} along the flow"]
    if isinstance(arc, Valve):
        limit = [f"holds at most {arc.max_difference:.5g} bar when closed"] if arc.max_difference < math.inf else []
        return ["joins equal pressures when open", *limit]
    if isinstance(arc, Regulated):
        return [f"has {'a' if arc.has_bypass else 'no'} bypass", f"when active {_listed(_while_active(arc))}"]
    return ["joins equal pressures"] if isinstance(arc, ShortPipe) else ["leaves the pressures free"]


def _while_active(arc: Regulated) -> list[str]:
    min_inlet, max_outlet = arc.inner_limits
    inlet_loss, outlet_loss = arc.inlet_loss.fixed, arc.outlet_loss.fixed
    clauses = ["works forwards only"]
    if isinstance(arc, ControlValve):
        least, most = (reduction + inlet_loss + outlet_loss for reduction in arc.reduction)
        clauses = [f"takes off {least:.4g} to {most:.4g} bar"]
    if min_inlet > 0:
        clauses.append(f"needs at least {min_inlet + inlet_loss:.5g} bar")
    if max_outlet < math.inf:
        is_inside = outlet_loss > 0 and max_outlet == arc.max_outlet
        why = f" (its limit of {max_outlet:.5g} bar less an outlet loss of {outlet_loss:.4g})" if is_inside else ""
        clauses.append(f"delivers at most {max_outlet - outlet_loss:.5g} bar{why}")
    return clauses


def _listed(clauses: list[str]) -> str:
    *first, last = clauses
    return f"{', '.join(first)} and {last}" if first else last
