"""The junction at a node of the piecewise-linear model."""

from collections.abc import Mapping
from fractions import Fraction

from polytri.gas.interval import Interval
from polytri.gas.network import Network
from polytri.piecewise.tables import Table
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment


def junction_kind(network: Network, node: str) -> str:
    """One of `JUNCTION_KINDS`: three or more arcs make a node `multiway`, whatever they are."""
    arcs = network.incident[node]
    if len(arcs) > 2:
        return "multiway"
    if any(arc.takes_power for arc in arcs):
        return "compressor"
    return "pipe-pipe" if all(arc.is_cone for arc in arcs) else "other"


def segment(table: Table, node: str) -> Segment:
    """The arc as seen from one of its ends, with exactly the doubles that SCIP holds."""
    pressure = [Fraction(point.end if table.arc.end == node else point.start) for point in table.points]
    flow = [Fraction(point.flow) for point in table.points]
    # A point outside every box is fixed to 0 in the model; alone in a cell, it only makes P larger.
    spare = sorted(set(range(len(pressure))).difference(*table.cells))
    return Segment(pressure, [*table.cells, *((j,) for j in spare)], flow, table.arc.name)


def build_junction(network: Network, tables: Mapping[str, Table], node: str, supply: Interval | None) -> Junction:
    """λ runs through `network.incident[node]`. The flow row is there if a fixed `supply` is given."""
    arcs = network.incident[node]
    return Junction(
        [segment(tables[arc.name], node) for arc in arcs if arc.end == node],
        [segment(tables[arc.name], node) for arc in arcs if arc.start == node],
        flow_balance=supply is not None,
        withdrawal=0 if supply is None else -Fraction(supply.low),
        name=f"{network.name}: {node}",
    )
