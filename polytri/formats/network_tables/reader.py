"""A network from its tables of nodes and of arcs."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, cast

from polytri.errors import InputError, brief, doubt, naming, unknown
from polytri.formats.gaslib.decisions_file import with_decisions
from polytri.formats.network_tables.headers import ARC_WORDS, NODE_WORDS, with_units
from polytri.formats.network_tables.rows import Row, Sheet, column_read, rows_of
from polytri.formats.network_tables.sources import ARC_KINDS, find_sheets, kind_of_sheet
from polytri.gas.arcs import Arc, ControlValve, Resistor
from polytri.gas.data import quantities
from polytri.gas.data.network import NODE_KINDS, VALVE_LIMITS, ColumnRead, Network, Node
from polytri.gas.data.nominations import node_kind
from polytri.gas.data.open_limits import wide_flow
from polytri.gas.data.physics import Gas
from polytri.gas.data.plausibility import Given, longest_if_all_are_short
from polytri.gas.data.quantities import OF_ARCS, OF_GAS, Quantity, as_fields, is_idle_diameter, paths_in
from polytri.gas.data.tabulation import NODE_NUMBERS, TABLE_KINDS
from polytri.gas.data.validation import Origin, validated, warn_of_doubts
from polytri.gas.days.storage import unused
from polytri.model.interval import Interval
from polytri.plumbing.files import FilePath
from polytri.plumbing.markup import some
from polytri.plumbing.progress import task, tracked

_NODE_NUMBERS = (*NODE_NUMBERS, quantities.DEMAND)
_ARC_NUMBERS = (*OF_ARCS, quantities.FRICTION_FACTOR)
_PRESSURES = (quantities.PRESSURE_MIN, quantities.PRESSURE_MAX)

_NEEDED_OF_ARCS = {"from": "from", "to": "to"}
_NEEDED_OF_NODES = {"name": "name"} | {each.name: with_units(each) for each in _PRESSURES}
_NEEDED_OF_NODES["supply supply_min supply_max demand"] = f"{with_units(quantities.SUPPLY)}; exits are negative"
"""The columns of which a table needs at least one, and how a message asks for it."""

_NODE_KINDS = {kind: kind for kind in NODE_KINDS} | {"entry": "source", "exit": "sink", "junction": "innode"}
_NODE_KINDS |= {"supply": "source", "demand": "sink", "transit": "innode"}
_YES_OR_NO = dict.fromkeys(("yes", "true", "1", "wahr"), True) | dict.fromkeys(("no", "false", "0", "falsch"), False)

RowsByName = Mapping[str, Row]
"""By the name of the node or the arc."""


@dataclass(frozen=True)
class _InTables(Origin):
    nodes: RowsByName
    arcs: RowsByName
    density: float

    def _row(self, item: Node | Arc | Gas) -> Row:
        if isinstance(item, Gas):
            return next(iter(self.nodes.values()))
        return (self.nodes if isinstance(item, Node) else self.arcs)[item.name]

    def place(self, item: Node | Arc) -> str:
        return f"{self._row(item).place} ({item.name})"

    def term(self, quantity: str) -> str:
        columns = {**next(iter(self.arcs.values())).columns, **next(iter(self.nodes.values())).columns}
        return columns[quantity].header if quantity in columns else quantity

    def given(self, item: Node | Arc | Gas, quantity: Quantity, value: float) -> Given:
        row = self._row(item)
        names = (quantity.name, "supply", "demand") if quantity.name.startswith("supply") else (quantity.name,)
        for name in names:
            if row.has(name) or (isinstance(item, Gas) and name in row.columns):
                _, header, meaning = row.columns[name]
                return Given(quantity, -value if name == "demand" else value, header, meaning.unit, self.density)
        return Given(quantity, value, quantity.name)


def network_from_tables(
    nodes: Any,
    arcs: Any = None,
    *,
    name: str | None = None,
    valve_limits: str = "inside",
    decisions: FilePath | None = None,
    decimal: str | None = None,
) -> Network:
    """A network from a table of nodes and a table of arcs.

    A column's name carries its unit, and docs/guides/networks.md lists the columns.

    Parameters
    ----------
    nodes, arcs : pandas.DataFrame or path
        Two frames or CSV files. A workbook with the sheets `nodes` and `arcs` is given alone.
    name : str, optional
        The network's name; by default the file's.
    valve_limits : {"inside", "nodes"}
        Where the pressure limits hold, for the control valves whose rows do not say.
    decisions : path, optional
        A .cdf file of GasLib.
    decimal : {".", ","}, optional
        The decimal mark of text files; by default it is detected.

    Returns
    -------
    Network
        The network with its nomination, ready for `solve`. Its `columns_read` tell what each column was taken for.

    Examples
    --------
    >>> import polytri
    >>> nodes, arcs = polytri.stand_in_network().to_tables()
    >>> network_from_tables(nodes, arcs, name="again")
    <Network 'again': 13 nodes, 13 arcs>
    """
    if not isinstance(valve_limits, str) or valve_limits not in VALVE_LIMITS:
        raise unknown("valve_limits", valve_limits, VALVE_LIMITS)
    with task("reading the tables", unit="arcs") as work:
        node_sheet, arc_sheets = find_sheets(nodes, arcs, decimal)
        node_rows = _by_name(_rows(node_sheet, of_nodes=True))
        arc_rows = _by_name([row for sheet in arc_sheets for row in _rows(sheet, of_nodes=False)])
        gas = _gas(node_rows)
        network = Network(name or _title(nodes), gas, _nodes(node_rows, gas.norm_density), {})
        found = {}
        for own, row in tracked(arc_rows.items(), work):
            with naming(f"{row.place} ({own})"):
                found[own] = _arc(own, row, gas.norm_density, valve_limits)
    _warn_of_unused_cells(node_rows)
    _warn_of_unused_cells(arc_rows)
    network = replace(network, arcs=found, columns_read=(*_columns_read(node_rows), *_columns_read(arc_rows)))
    is_in_metres = any(column.read_as == "length" and column.unit == "m" for column in network.columns_read)
    if not is_in_metres and longest_if_all_are_short(network):
        network = replace(network, allows_short_pipes=True)
    source = node_sheet.label if isinstance(nodes, str | os.PathLike) else network.name
    origin = _InTables(source, node_sheet.label, node_rows, arc_rows, gas.norm_density)
    network = validated(network, origin)
    warn_of_doubts(network, origin)
    return network if decisions is None else with_decisions(network, decisions)


def _title(nodes: Any) -> str:
    if isinstance(nodes, str | os.PathLike):
        return Path(nodes).stem.removesuffix("nodes").removesuffix("arcs").strip("-_. ") or "network"
    return str(nodes.attrs.get("network", "network"))


def _rows(sheet: Sheet, of_nodes: bool) -> list[Row]:
    """The rows of a table that has all the columns that it needs."""
    with naming(sheet.label):
        rows = rows_of(sheet, NODE_WORDS, _NODE_NUMBERS) if of_nodes else rows_of(sheet, ARC_WORDS, _ARC_NUMBERS)
        for names, remedy in (_NEEDED_OF_NODES if of_nodes else _NEEDED_OF_ARCS).items():
            if rows[0].columns.keys().isdisjoint(names.split()):
                raise InputError(f"a column is missing; add {remedy}")
    return rows


def _by_name(rows: Sequence[Row]) -> RowsByName:
    """Arcs in a table without names are called after their ends."""
    named: dict[str, Row] = {}
    for row in rows:
        with naming(row.place):
            name = row.word("name") if "name" in row.columns else unused(f"{row.word('from')}-{row.word('to')}", named)
            if (first := named.setdefault(name, row)) is not row:
                where = first.cells[0].row if first.sheet is row.sheet else first.place
                raise InputError(f"the name {brief(name, 80)} is used twice, first in {where}; rename one")
    return named


def _choice(row: Row, name: str, choices: Mapping[str, Any]) -> Any:
    """What the cell's word stands for, however it is spelt."""
    word = row.word(name)
    for choice, meaning in choices.items():
        if word == choice or "".join(filter(str.isalnum, word.casefold())) == choice.casefold():
            return meaning
    raise unknown(row.columns[name].header, word, choices)


def _required(row: Row, quantity: Quantity, density: float) -> float:
    if (value := row.number(quantity.name, density)) is None:
        header = row.columns[quantity.name].header if quantity.name in row.columns else quantity.column
        raise InputError(f"{header} is missing; fill it in")
    return value


def _gas(rows: RowsByName) -> Gas:
    """Each of its data is the mean over the rows that give it, weighted by their supplies."""
    values = {}
    for each in OF_GAS:
        given, weights = [], []
        for name, row in rows.items():
            if row.has(each.name):
                with naming(f"{row.place} ({name})"):
                    given.append(_required(row, each, 1.0))
                    weights.append(max(sum(end for end in _supply(row, 1.0) if math.isfinite(end)), 0.0))
        if len(set(given)) > 1:
            weights = weights if any(weights) else [1.0] * len(given)
            given = [sum(weight * value for weight, value in zip(weights, given, strict=True)) / sum(weights)]
        values[each.name] = given[0] if given else each.default or 0.0
    return Gas(**as_fields(Gas, OF_GAS, values))


def _nodes(rows: RowsByName, density: float) -> dict[str, Node]:
    nodes = {}
    for name, row in rows.items():
        with naming(f"{row.place} ({name})"):
            pressure, supply = Interval(*(_required(row, each, density) for each in _PRESSURES)), _supply(row, density)
            kind = _choice(row, "kind", _NODE_KINDS) if row.has("kind") else node_kind(supply)
            height, x, y = (row.number(column, density) or 0.0 for column in ("height", "x", "y"))
            nodes[name] = Node(name, kind, pressure, supply, height, (x, y) if math.isfinite(x + y) else (0.0, 0.0))
    if all(node.supply.low >= 0 for node in nodes.values()):  # the kinds, and not the signs, tell the exits
        exits = [node for node in nodes.values() if node.kind == "sink"]
        nodes |= {node.name: replace(node, supply=node.supply.times(-1)) for node in exits}
    with naming(row.sheet.label):
        return _bounded(nodes)


def _bounded(nodes: Mapping[str, Node]) -> dict[str, Node]:
    """The models need finite ranges. A wide flow stands for no bound, and the table's highest pressure for no limit."""
    amounts = [abs(end) for node in nodes.values() for end in node.supply if math.isfinite(end)]
    reach = wide_flow(sum(amounts) / 2)
    highest = max((end for node in nodes.values() for end in node.pressure if math.isfinite(end)), default=math.inf)
    if unlimited := [name for name, node in nodes.items() if node.pressure.high == math.inf]:
        doubt(f"a pressure needs a finite limit, so {some(unlimited)} got the table's highest, {highest:g} bar")
    bounded, finite = {}, {math.inf: highest, -math.inf: 0.0}
    for name, node in nodes.items():
        pressure = Interval(*(finite.get(end, end) for end in node.pressure))
        bounded[name] = replace(node, pressure=pressure, supply=node.supply.meet(Interval(-reach, reach)))
    return bounded


def _supply(row: Row, density: float) -> Interval:
    """What enters at the node, less its demand. A negative supply is a demand already, and takes the place of one."""
    fixed, low, high = (row.number(name, density) for name in ("supply", "supply_min", "supply_max"))
    if "supply_min" not in row.columns and high is not None and fixed is None:
        low = 0.0
    if low is None and high is None:
        low = high = fixed or 0.0
    elif low is None or high is None:
        raise InputError("its range of supply has one end only; give the other too, which may be 0, inf or -inf")
    elif fixed is not None and not low == fixed == high:
        raise InputError(
            f"it has both a supply and a range of supply; empty {row.columns['supply'].header}, or the range"
        )
    demand = (row.number("demand", density) or 0.0) if high >= 0 else 0.0
    if low == math.inf or high == -math.inf or math.isinf(demand):
        raise InputError("its supply is infinite; give a finite number, or a range")
    return Interval(low - demand, high - demand)


def _arc(name: str, row: Row, density: float, valve_limits: str) -> Arc:
    word = _choice(row, "kind", ARC_KINDS) if "kind" in row.columns else kind_of_sheet(row.sheet.title)
    kind: type = TABLE_KINDS[word or "pipe"]
    values: dict[str, float] = {}
    for each in sorted(paths_in(kind, OF_ARCS), key=lambda each: each.default is None):  # drag factors before diameters
        if each.default is not None:
            value = row.number(each.name, density)
            values[each.name] = each.default if value is None else value
        elif each.name == "roughness" and not row.has("roughness") and "friction_factor" in row.columns:
            values[each.name] = _roughness(row, values["diameter"])
        elif not is_idle_diameter(each.name, kind, values):
            values[each.name] = _required(row, each, density)
    if kind is Resistor and not (row.has("pressure_loss") or row.has("drag_factor")):
        raise InputError("a resistor needs a loss; give pressure_loss_bar, or drag_factor and diameter_mm")
    data = as_fields(kind, OF_ARCS, values)
    if any(field.name == "has_bypass" for field in fields(kind)):
        data["has_bypass"] = _choice(row, "bypass", _YES_OR_NO) if row.has("bypass") else True
    if kind is ControlValve:
        data["limits_at"] = row.word("valve_limits").casefold() if row.has("valve_limits") else valve_limits
    return cast(Arc, kind(name, row.word("from"), row.word("to"), **data))


def _roughness(row: Row, diameter: float) -> float:
    """The roughness at which Nikuradse's formula, as the pipe's law has it, gives the row's friction factor."""
    factor = _required(row, quantities.FRICTION_FACTOR, 1.0)
    given = Given(quantities.FRICTION_FACTOR, factor, row.columns["friction_factor"].header)
    if not given.quantity.is_possible(factor):
        raise InputError(given.complaint())
    if not given.quantity.is_usual(factor):
        doubt(f"{given.complaint()}: it must be Darcy's, which is four times Fanning's")
    return float(diameter / 10 ** ((factor**-0.5 - 1.138) / 2))


def _warn_of_unused_cells(rows: RowsByName) -> None:
    """A number that the row has no use for may be a limit that the user counts on."""
    unused_at: dict[str, list[str]] = {}
    for name, row in rows.items():
        for header in row.unused:
            unused_at.setdefault(f"{row.sheet.label}: {header}", []).append(name)
    for column, names in unused_at.items():
        doubt(f"{column} is not used at {some(names)}, whose kind has none, or where another column says the same")


def _columns_read(rows: RowsByName) -> list[ColumnRead]:
    found = []
    for row in {row.sheet.label: row for row in rows.values()}.values():
        for position, header, meaning in sorted(row.columns.values()):
            cells = [cells[position] for cells in row.sheet.cells[1:]]
            found.append(column_read(row.sheet.title or Path(row.sheet.label).name, header, meaning, cells))
    return found
