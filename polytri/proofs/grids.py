"""The piecewise-linear model as the checker takes it, and the ways in which an arc's cells can be divided."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polytri.errors import DataWarning
from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import Bounds, file_bounds
from polytri.gas.tolerances import FINEST_STEP
from polytri.model.interval import Interval
from polytri.piecewise.tables import ArcTable
from polytri.polyhedra import dichotomies
from polytri.proofs.document import Json, network_json, text, with_texts
from polytri.solving.solver import Solver

Masks = NDArray[np.bool_]

_NEAR_SHARE = 0.02
"""Tightening stops when a round takes less than this share off the ranges."""


def laid_out_like(solver: Solver, stored: Json) -> Json:
    """The solver's grids, laid over the bounds in a proof's network where tightening could have ended at those.

    Tightening stops at other bounds on another machine or in another release, which moves every point. The proof is
    then about another grid than `solve` takes now, so there is a warning.
    """
    bounds, given = solver.bounds(), file_bounds(solver.network)
    pairs = (bounds.pressure, given.pressure, "nodes", "pressure"), (bounds.flow, given.flow, "arcs", "flow")
    shift = 0.0
    for own, widest, part, key in pairs if solver.settings.tighten else ():
        for name in own.keys() & stored[part].keys():
            extent = Interval(*map(float, stored[part][name][key]))
            holds_own = extent.widened(_NEAR_SHARE * own[name].width + FINEST_STEP).holds(own[name])
            if extent.width >= 0 and holds_own and widest[name].widened(FINEST_STEP).holds(extent):
                shift = max(shift, abs(extent.low - own[name].low), abs(extent.high - own[name].high))
                own[name] = extent
    if shift:
        doubt = (
            f"the proof lays its grid on bounds of its own, up to {shift:.2g} bar or kg/s from those that tightening"
        )
        warnings.warn(f"{doubt} gives now; its claim may not hold for the grid of solve", DataWarning, stacklevel=4)
    return gridded_json(solver.network, bounds, solver.tables(bounds))


def gridded_json(network: Network, bounds: Bounds, tables: Mapping[str, ArcTable]) -> Json:
    """The network of a proof about these grids.

    Its bounds and points are taken as given, so such a proof says nothing of the true laws.
    """
    stored = network_json(network, {name: _grid_json(table, bounds) for name, table in tables.items()})
    for name, node in stored["nodes"].items():
        node.update(with_texts({"pressure": bounds.pressure[name], "supply": bounds.supply[name]}))
    return stored


def _grid_json(table: ArcTable, bounds: Bounds) -> Json:
    """Each of a patch's limits is one more column, which is 0 at the points of the other patches."""
    limits = [(patch, row) for patch in table.patches for row in patch.limits if min(row) < 0]
    points = [
        [patch.state, *map(text, point), *(text(row[j] if owner is patch else 0) for owner, row in limits)]
        for patch in table.patches
        for j, point in enumerate(patch.points)
    ]
    ends = {"from": table.arc.start, "to": table.arc.end, "flow": with_texts(bounds.flow[table.arc.name])}
    return {"kind": "grid", **ends, "points": points, "cells": list(map(list, table.cells))}


def incidence(table: ArcTable) -> Masks:
    """For each cell, which points it has."""
    found = np.zeros((len(table.cells), len(table.points)), bool)
    for index, cell in enumerate(table.cells):
        found[index, list(cell)] = True
    return found


def divisions(table: ArcTable) -> Masks:
    """Sets of cells by which to branch: those of one patch, those before a grid line, and those of one parity."""
    has_point, sets = incidence(table), []
    for patch, block in zip(table.patches, table.blocks, strict=True):
        sides: list[Any] = [range(len(block))]
        sides += [dichotomies.across(places, line)[0] for places in patch.families for line in range(1, max(places))]
        if patch.is_union_jack:
            sides.append(dichotomies.parity(patch.coordinates)[0])
        sets += [has_point[:, [block[j] for j in side]].any(axis=1) for side in sides]
    return np.array(sets)
