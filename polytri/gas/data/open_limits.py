"""The limits that a user leaves open. The models need finite ranges of flow and of a control valve's reduction."""

import math
from dataclasses import replace

from polytri.gas.arcs import Arc, ControlValve
from polytri.gas.data.quantities import OF_ARCS

_WIDE_FLOW = 2000.0
"""In kg/s: about GasLib's usual bound."""

_WIDE_REDUCTION = 500.0
"""In bar: more than the gas law allows for natural gas."""

_ENDLESS_FLOW = 1e20
"""From this size on a limit counts as none, as it does for SCIP and HiGHS. The readers of files refuse it."""


def wide_flow(throughput: float) -> float:
    """A flow in kg/s that stands for no bound in a network that carries this much."""
    return max(_WIDE_FLOW, _WIDE_FLOW * math.ceil(4 * throughput / _WIDE_FLOW))


def arc_defaults(kind: type[Arc], throughput: float) -> dict[str, float]:
    """By quantity, the value of an arc that gives none. Wide ranges stand for the open ones that must be finite."""
    reach = wide_flow(throughput)
    defaults = {each.name: each.default for each in OF_ARCS if each.default is not None}
    defaults |= {"flow_min": -reach, "flow_max": reach}
    return defaults | ({"pressure_differential_max": _WIDE_REDUCTION} if kind is ControlValve else {})


def with_finite_ranges(arc: Arc, throughput: float) -> Arc:
    """The arc with a wide limit in place of each open one that must be finite."""
    low, high = arc.flow
    reach = wide_flow(max(throughput, arc.flow.distance(0.0)))
    if low <= -_ENDLESS_FLOW:
        arc = replace(arc, flow=arc.flow._replace(low=-reach))
    if high >= _ENDLESS_FLOW:
        arc = replace(arc, flow=arc.flow._replace(high=reach))
    if isinstance(arc, ControlValve) and arc.reduction.high == math.inf:
        arc = replace(arc, reduction=arc.reduction._replace(high=max(_WIDE_REDUCTION, arc.reduction.low)))
    return arc
