"""The growth table's counts for two unfitted pipes."""

import polytri
from polytri.studies.growth import counts

from support.run import Record

PIPES_NOTE = (
    "Two pipes over 40–70 bar and flow 0–350 with ff = 0.008. The grid counts its lines for the inlet pressure and "
    "for the flow, and pressures are rounded to two decimals unless stated otherwise. Nothing is fitted."
)


def measure(junction: polytri.Junction) -> Record:
    """The exact counts."""
    return counts(junction, polytri.convex_hull(polytri.enumerate_vertices(junction)))


def pipes(rows: int, columns: int, flow_row: bool, decimals: int = 2) -> Record:
    """The counts, beside the paper's bounds on the vertices."""
    junction = polytri.pipe_junction(rows, columns, flow_balance=flow_row, decimals=decimals)
    return {
        "grid": f"{rows}×{columns}",
        "decimals": decimals,
        "flow row": "yes" if flow_row else "no",
        **measure(junction),
        "Lemma 12": polytri.lemma_12_bound(junction),
        "Lemma 16": None if flow_row else polytri.lemma_16_bound(junction),
    }
