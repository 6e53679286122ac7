"""The columns of the growth table."""

import polytri

from support.run import Record


def measure(junction: polytri.Junction) -> Record:
    """Exact counts, with the maximal coefficient of the normal form."""
    vertices = polytri.enumerate_vertices(junction)
    hull = polytri.convex_hull(vertices)
    return {
        "cells": sum(len(segment.cells) for segment in junction.segments),
        "lambdas": junction.size,
        "vertices": len(vertices),
        "facets": len(hull.facets),
        "max_coefficient": hull.max_coefficient,
    }


def pipes(rows: int, columns: int, flow_row: bool, decimals: int = 2) -> Record:
    """Two unfitted pipes, beside the paper's bounds on the vertices."""
    junction = polytri.pipe_junction(rows, columns, flow_balance=flow_row, decimals=decimals)
    return {
        "grid": f"{rows}×{columns}",
        "decimals": decimals,
        "flow row": "yes" if flow_row else "no",
        **measure(junction),
        "Lemma 12": polytri.lemma_12_bound(junction),
        "Lemma 16": None if flow_row else polytri.lemma_16_bound(junction),
    }


PIPES_NOTE = (
    "Two pipes over 40–70 bar and flow 0–350 with ff = 0.008, with rounded pressures. Nothing is fitted. "
    "The lemmas bound the vertices; Lemma 16 is for junctions without the flow row."
)
