"""How to lay out a segment. It seldom stores where its points lie, so its grid is recognised from its cells."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from polytri.exact.numerals import abridged
from polytri.plots.geometry import XY
from polytri.polyhedra.dichotomies import grid_shape
from polytri.polyhedra.segment import Segment

Shape = list[int]
"""Slices, rows and columns. Points are numbered through them with the columns fastest."""


class Axis(NamedTuple):
    """A name, and a label for some positions along it."""

    name: str
    ticks: Mapping[float, str]


class Panel(NamedTuple):
    """A flat part of a segment. Neighbouring points lie about 1 apart, and the lowest coordinates are 0."""

    title: str
    spots: dict[int, XY]
    cells: list[tuple[int, ...]]
    across: Axis | None = None
    up: Axis | None = None


def panels(segment: Segment) -> list[Panel]:
    """One panel per slice of each separate part. A station, for one, has a part for each of its states."""
    positions = segment.positions or _first_two_values(segment)
    is_grid = _shape(segment.cells, range(len(segment))) is not None
    if positions and len(positions[0]) <= 2 and not is_grid:
        return [_scattered(segment, positions)]
    parts, found = _parts(segment), []
    for number, points in enumerate(parts, 1):
        shape = _shape(segment.cells, points)
        title = f"part {number}" if len(parts) > 1 else ""
        cells = [cell for cell in segment.cells if cell[0] in points]
        found += _slices(segment, points, cells, shape, title) if shape else [_circle(points, cells, title)]
    return found


def _first_two_values(segment: Segment) -> list[tuple[Fraction, ...]] | None:
    """These may stand in for the positions of triangles, if they tell all points apart."""
    spots = list(zip(*list(segment.values.values())[:2], strict=True))
    return spots if len(set(spots)) == len(segment) and max(map(len, segment.cells)) <= 3 else None


def _parts(segment: Segment) -> list[range]:
    """Runs of points that no cell leaves. Points that are alone in their cell may belong to a grid beside them."""
    size = len(segment)
    reach = list(range(size))  # per point, the last point of the cells that begin with it
    for cell in segment.cells:
        reach[min(cell)] = max(reach[min(cell)], *cell)
    stops = [j + 1 for j, furthest in enumerate(accumulate(reach, max)) if furthest == j]
    runs = [range(start, stop) for start, stop in pairwise([0, *stops]) if stop - start > 1]
    cuts = [0]
    for run, following in pairwise([*runs, range(size, size)]):
        is_grid_with_lone_points = _shape(segment.cells, range(cuts[-1], following.start)) is not None
        cuts += [following.start] if is_grid_with_lone_points else [run.start, run.stop]
    return [range(start, stop) for start, stop in pairwise([*cuts, size]) if stop > start]


def _shape(cells: Sequence[Sequence[int]], points: range) -> Shape | None:
    """The grid of up to three axes on these points in which every cell lies within one cuboid, if there is one."""
    sizes = grid_shape([[j - points.start for j in cell] for cell in cells if cell[0] in points], len(points))
    if sizes is None or len(sizes) > 3:
        return None
    return [1] * (3 - len(sizes)) + sizes


def _quantities(segment: Segment) -> dict[str, Sequence[Fraction]]:
    """What an axis may stand for, in the order of preference."""
    coordinates = enumerate(zip(*segment.positions or (), strict=True), 1)
    found: dict[str, Sequence[Fraction]] = {_name_of(segment, values, index): values for index, values in coordinates}
    if segment.flow:
        found["flow"] = segment.flow
    return found | segment.quantities


def _name_of(segment: Segment, coordinate: tuple[Fraction, ...], number: int) -> str:
    """That of the named value which equals this coordinate, if there is one."""
    return next((name for name, values in segment.values.items() if values == coordinate), f"coordinate {number}")


def _axis(segment: Segment, lines: Sequence[Sequence[int]], plain_name: str) -> Axis | None:
    """The axis that crosses these grid lines. It is named for a quantity that tells them apart, if there is one."""
    if len(lines) == 1:
        return None
    for name, values in _quantities(segment).items():
        is_constant = all(len({values[j] for j in line}) == 1 for line in lines)
        if is_constant and len({values[line[0]] for line in lines}) > 1:
            return Axis(name, {place: abridged(values[line[0]], 3, mark="") for place, line in enumerate(lines)})
    return Axis(plain_name, {place: str(place) for place in range(len(lines))})


def _slices(segment: Segment, points: range, cells: Sequence[Sequence[int]], shape: Shape, title: str) -> list[Panel]:
    _, rows, columns = shape
    layers = [points[start : start + rows * columns] for start in range(0, len(points), rows * columns)]
    depth = _axis(segment, layers, "")
    found = []
    for index, layer in enumerate(layers):
        spots = {j: (float(place % columns), float(place // columns)) for place, j in enumerate(layer)}
        column_lines = [layer[column::columns] for column in range(columns)]
        row_lines = [layer[row * columns : (row + 1) * columns] for row in range(rows)]
        if rows > max(2 * columns, 6):  # a fan of rays fits the page better on its side
            spots = {j: (y, x) for j, (x, y) in spots.items()}
            column_lines, row_lines = row_lines, column_lines
        across, up = _axis(segment, column_lines, "column"), _axis(segment, row_lines, "row")
        names = [title] if title else []
        if depth:
            names.append(f"slice {index + 1} of {len(layers)}")
        if depth and depth.name:
            names.append(f"{depth.name} {depth.ticks[index]}")
        faces = sorted({tuple(j for j in cell if j in layer) for cell in cells} - {()})
        found.append(Panel(", ".join(names), spots, faces, across, up))
    return found


def _circle(points: range, cells: list[tuple[int, ...]], title: str) -> Panel:
    radius = max(len(points) / 5, 0.8)
    angles = (2 * math.pi * index / len(points) for index in range(len(points)))
    spots = [(radius * (1 + math.cos(angle)), radius * (1 + math.sin(angle))) for angle in angles]
    return Panel(title, dict(zip(points, spots, strict=True)), cells)


def _scattered(segment: Segment, positions: Sequence[Sequence[Fraction]]) -> Panel:
    side = 1.6 * len(segment) ** (1 / len(positions[0]))
    coordinates, axes = [[0.0] * len(segment)] * 2, []  # points with one coordinate lie on a line
    for index, values in enumerate(zip(*positions, strict=True)):
        low, high = min(values), max(values)
        coordinates[index] = [side * float((value - low) / (high - low or 1)) for value in values]
        ticks = {0: abridged(low, 3, mark=""), side: abridged(high, 3, mark="")}
        axes.append(Axis(_name_of(segment, values, index + 1), ticks))
    return Panel("", dict(enumerate(zip(*coordinates, strict=True))), list(segment.cells), *axes)
