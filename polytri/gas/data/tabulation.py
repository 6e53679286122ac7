"""A network as two tables, of nodes and of arcs. `polytri.formats.network_tables` reads them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

from polytri.errors import InputError, doubt
from polytri.exact.numbers import rational
from polytri.gas.arcs import (
    AnyPressureArc,
    Arc,
    ControlValve,
    MachineStation,
    Pipe,
    Resistor,
    ShortPipe,
    Station,
    Valve,
)
from polytri.gas.data.network import Network, Node
from polytri.gas.data.nominations import node_kind
from polytri.gas.data.open_limits import arc_defaults
from polytri.gas.data.quantities import OF_ARCS, OF_GAS, OF_NODES, POSITION, SUPPLY, Quantity, values_of

TABLE_KINDS: dict[str, type[Arc]] = {
    kind.kind: kind for kind in (Pipe, ShortPipe, Resistor, Valve, ControlValve, Station, AnyPressureArc)
}
"""The kinds of arc that a table can hold."""

NODE_NUMBERS = (*OF_NODES[:2], SUPPLY, *OF_NODES[2:], *POSITION, *OF_GAS)

_ALWAYS = ("name", "from", "to", "pressure_min_bar", "pressure_max_bar", "supply_kg_s")
_ALWAYS_OF_ARCS = ("kind", "length_km", "diameter_mm", "roughness_mm")

TableRow = dict[str, Any]


class Tabulated(NamedTuple):
    """The names of the columns, and the rows. An empty cell is None."""

    header: list[str]
    rows: list[list[Any]]


def tabulated(network: Network) -> tuple[Tabulated, Tabulated]:
    """The nodes and the arcs. Optional columns that would be empty are left out."""
    if network.decisions:
        doubt(f"{network.name}: tables cannot hold the combined decisions; give the .cdf file again with them")
    nodes = [_node_row(node) for node in network.nodes.values()]
    if astuple(network.gas) != tuple(each.default for each in OF_GAS):
        sources = [row for row, node in zip(nodes, network.nodes.values(), strict=True) if node.kind == "source"]
        for row in sources or nodes:
            row |= _cells(OF_GAS, values_of(network.gas, OF_GAS), {})
    throughput = network.throughput
    arcs = [_arc_row(arc, throughput) for arc in network.arcs.values()]
    node_columns = ["name", "kind", *(each.column for each in NODE_NUMBERS)]
    arc_columns = ["name", "kind", "from", "to", *(each.column for each in OF_ARCS), "bypass", "valve_limits"]
    return _table(node_columns, nodes, _ALWAYS), _table(arc_columns, arcs, (*_ALWAYS, *_ALWAYS_OF_ARCS))


def frames(network: Network) -> tuple[Any, Any]:
    """See `Network.to_tables`."""
    import pandas as pd

    def frame(table: Tabulated) -> Any:
        rows = [[math.nan if cell is None else cell for cell in row] for row in table.rows]
        found = pd.DataFrame(rows, columns=table.header)
        found.attrs["network"] = network.name
        return found

    nodes, arcs = tabulated(network)
    return frame(nodes), frame(arcs)


def _table(columns: Iterable[str], rows: Sequence[TableRow], always: Sequence[str]) -> Tabulated:
    used = {column for row in rows for column in row}
    header = [column for column in columns if column in used or column in always]
    return Tabulated(header, [[row.get(column) for column in header] for row in rows])


def _cells(quantities: Iterable[Quantity], values: Mapping[str, float], defaults: Mapping[str, Any]) -> TableRow:
    """The values that differ from their defaults, by column and in the column's unit."""
    row = {}
    for each in quantities:
        if each.name in values and math.isfinite(value := values[each.name]) and value != defaults.get(each.name):
            row[each.column] = float(rational(value) / next(iter(each.units.values())).factor)
    return row


def _node_row(node: Node) -> TableRow:
    values = values_of(node, OF_NODES)
    if node.supply.width == 0:
        values["supply"], _ = values.pop("supply_min"), values.pop("supply_max")
    if any(node.position):
        values["x"], values["y"] = node.position
    kind = {} if node.kind == node_kind(node.supply) else {"kind": node.kind}
    return {"name": node.name, **kind, **_cells(NODE_NUMBERS, values, {"height": 0})}


def _arc_row(arc: Arc, throughput: float) -> TableRow:
    if isinstance(arc, MachineStation):
        raise InputError(f"a table cannot hold the machines of {arc.name}; read the network without its .cs file")
    if type(arc) not in TABLE_KINDS.values():
        raise InputError(f"a table cannot hold the {arc.noun} {arc.name}; write the network that it was derived from")
    row: TableRow = {"name": arc.name, "kind": arc.kind, "from": arc.start, "to": arc.end}
    if isinstance(arc, Resistor) and not arc.loss.drag:
        row["pressure_loss_bar"] = arc.loss.fixed  # even if it is 0, as a resistor must state its loss
    if isinstance(arc, Station):
        row |= {"max_ratio": None, "max_power_mw": None, "efficiency": arc.efficiency}
    if isinstance(arc, Station | ControlValve) and not arc.has_bypass:
        row["bypass"] = "no"
    if isinstance(arc, ControlValve) and arc.limits_at != "inside":
        row["valve_limits"] = arc.limits_at
    return row | _cells(OF_ARCS, values_of(arc, OF_ARCS), arc_defaults(type(arc), throughput))
