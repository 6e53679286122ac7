"""A network and a state as a proof's file holds them, and the test whether a proof is about a given network."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from typing import Any

from polytri.errors import InputError
from polytri.gas.arcs import ControlValve, Loss, MachineStation, Station
from polytri.gas.checking.true_laws import drag_constant, pipe_constants
from polytri.gas.data.decisions import Decision
from polytri.gas.data.network import Network
from polytri.gas.tolerances import LOWEST_PRESSURE
from polytri.model.interval import Interval
from polytri.proofs import check
from polytri.proofs.machines import machines_data, operation_values

Json = dict[str, Any]

_FACTORS = {"gain", "resistance", "drag", "capacity", "power_factor", "max_ratio", "z_slope", "kappa"}
_FACTORS |= {"volume_factor", "head_factor", "share", "polynomial", "efficiency", "of_fuel", "of_power"}
"""The keys whose numbers multiply a pressure or a flow. All others are in bar, kg/s or MW."""

_SAME_FACTOR = 1e-14
"""A share. The factors hold π, log and exp, whose last digits differ from one machine to another."""

_SHARE_OF_SLACK = 0.001


def text(value: float) -> str | None:
    """The shortest decimal fraction that gives this float; None for an infinite one."""
    return repr(float(value) if abs(value) > 1e-90 else 0.0) if math.isfinite(value) else None


def with_texts(data: Any) -> Any:
    """Nested data as a proof holds them: each number as its `text`, and each interval as a list of two."""
    if isinstance(data, dict):
        return {key: with_texts(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(with_texts, data))
    return data if isinstance(data, str | bool | None) else text(data)


def network_json(network: Network, arcs: Json | None = None) -> Json:
    """All that the checker needs. `arcs` replaces the arcs, for a proof about grids."""
    nodes = {
        name: {"pressure": node.pressure.meet(Interval(LOWEST_PRESSURE)), "supply": node.supply}
        for name, node in network.nodes.items()
    }
    groups = [list(map(_decision_data, group.decisions)) for group in network.decisions]
    gas = {"z_slope": network.gas.z_slope, "kappa": network.gas.isentropic_exponent}
    arcs = arcs or with_texts({name: _arc_data(network, arc) for name, arc in network.arcs.items()})
    return {"name": network.name, **with_texts(gas | {"nodes": nodes}), "arcs": arcs, "decisions": with_texts(groups)}


def _decision_data(decision: Decision) -> Json:
    return {name: {"states": list(own.states), "flow": own.flow} for name, own in decision.settings.items()}


def least_slack(stored: Json) -> Decimal:
    """The least slack that the checker allows for this network. One beyond its limits is an `InputError`."""
    try:
        with localcontext(check.EXACT):
            return check.least_slack(check.read_network(stored))
    except check.Rejected as reason:
        raise InputError(f"{stored['name']} does not fit the format of proofs ({reason}); change that value") from None


def _arc_data(network: Network, arc: Any) -> Json:
    """The arc's keys in the format, with their numbers as floats."""
    gas, kind = network.gas, "machineStation" if isinstance(arc, MachineStation) else arc.kind
    data = {"kind": kind, "from": arc.start, "to": arc.end, "flow": arc.flow}
    match kind:
        case "shortPipe" | "anyPressureArc":
            return data
        case "valve":
            return data | {"max_difference": arc.max_difference}
        case "resistor":
            return data | {"loss": _loss_data(network, arc.loss)}
        case "pipe":
            gain, resistance = pipe_constants(network, arc)
            return data | {"gain": gain, "resistance": resistance, "max_pressure": arc.max_pressure}
        case "linepack":
            return data | {"capacity": arc.capacity}
        case "controlValve":
            return data | _regulated_data(network, arc, -math.inf) | {"reduction": arc.reduction}
        case "compressorStation":
            factor = gas.energy / gas.power_exponent / arc.efficiency / 1e6
            limits = {"max_ratio": arc.max_ratio, "max_power": arc.max_power}
            return data | _regulated_data(network, arc, LOWEST_PRESSURE) | {"power_factor": factor} | limits
        case "machineStation":
            return data | _regulated_data(network, arc, LOWEST_PRESSURE) | machines_data(network, arc)
    raise InputError(f"the checker does not know the kind {arc.kind} of {arc.name}, so nothing can be proven")


def _loss_data(network: Network, loss: Loss) -> Json:
    return {"fixed": loss.fixed, "drag": drag_constant(network.gas, loss)}


def _regulated_data(network: Network, arc: ControlValve | Station, least_inlet: float) -> Json:
    """The keys that control valves and stations share."""
    min_inlet, max_outlet = arc.inner_limits
    losses = {"inlet": _loss_data(network, arc.inlet_loss), "outlet": _loss_data(network, arc.outlet_loss)}
    return losses | {"min_inlet": max(min_inlet, least_inlet), "max_outlet": max_outlet, "bypass": bool(arc.has_bypass)}


def state_json(network: Network, found: Any) -> Json:
    """The `pressure`, `flow` and `state` of a solution or a local state, under the checker's names."""
    values = {f"pressure at {node}": value for node, value in found.pressure.items()}
    values |= {f"flow on {name}": value for name, value in found.flow.items()}
    for name, arc in network.arcs.items():
        values[f"{name} is {found.state.get(name) or arc.modes[0].state}"] = "1"
        if isinstance(arc, MachineStation) and name in found.check.operations:
            values |= operation_values(arc, found.check.operations[name])
    return dict(with_texts(values))


def differences(stored: Any, expected: Any, slack: float, place: tuple[str, ...] = ()) -> Iterator[str]:
    """A sentence for each place at which a proof's network, which the checker has read, is not the expected one.

    The network's name plays no part. A number may differ in its last digits, by far less than the `slack`.
    """
    where = ", ".join(("the network", *place))
    if isinstance(stored, Mapping) and isinstance(expected, Mapping):
        if odd := sorted(stored.keys() ^ expected.keys()):
            yield f"{where}: {odd[0]!r} is only in the {'proof' if odd[0] in stored else 'files'}"
        for key in expected:
            if key in stored and (*place, key) != ("name",):
                yield from differences(stored[key], expected[key], slack, (*place, key))
    elif isinstance(stored, list) and isinstance(expected, list) and len(stored) == len(expected):
        for own, other in zip(stored, expected, strict=True):
            yield from differences(own, other, slack, place)
    elif not _are_alike(stored, expected, slack, key=place[-1]):
        yield f"{where}: the proof has {str(stored)[:60]}, and the files have {str(expected)[:60]}"


def _are_alike(stored: Any, expected: Any, slack: float, key: str) -> bool:
    if type(stored) is not type(expected):
        return False
    are_numbers = isinstance(stored, str) and check.NUMBER.fullmatch(stored) and check.NUMBER.fullmatch(expected)
    if not are_numbers or key in ("from", "to") or key.startswith("active"):
        return bool(stored == expected)
    difference = float(abs(Decimal(stored) - Decimal(expected)))
    if key in _FACTORS:
        return difference <= _SAME_FACTOR * abs(float(expected))
    return difference <= _SHARE_OF_SLACK * slack
