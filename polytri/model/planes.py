"""Planes that enclose the atoms of a statement over a box. They are worked out for all atoms at once.

A *plane* is z = a·x + b·y + c, where x and y are an atom's arguments and z is its result. On the `side` 1 the atom
lies above the plane, and on the side −1 below it. A curve has no y, so its b is 0.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from polytri.model import atoms
from polytri.model.linear import Indices, Matrix
from polytri.model.propagation import Array
from polytri.model.statement import Atom, Constraint

Rows = tuple[Matrix, Indices]
"""Linear rows, and for each the place of the constraint that it stands for."""

_WORTH_A_TANGENT = 1e-4
"""A point gets a tangent of its own if it misses an atom by this share."""

_NEGLIGIBLE = 1e-9
"""A curve whose argument varies by less than this share needs no rows, as propagation has fixed its result."""

_curve = np.vectorize(atoms.curve, [float])
_slope = np.vectorize(atoms.slope, [float])
_floor_tangent = np.vectorize(atoms.floor_tangent, [float] * 3)


class Planes:
    """The atoms among some constraints. Each method gives rows that hold for every solution in the box."""

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        found = {place: atom for place, atom in enumerate(constraints) if isinstance(atom, Atom)}
        self._places = np.array(list(found), int)
        self._kind = np.array([atom.kind for atom in found.values()], int)
        self._exponent = np.array([atom.exponent for atom in found.values()], float)
        triples = [(atom.variables[0], *atom.variables[-2:]) for atom in found.values()]
        self._variables = np.array(triples, int).reshape(-1, 3)
        """Per atom, its x, y and z. A curve has its x twice."""
        self._products = np.flatnonzero(self._kind == atoms.PRODUCT)
        self._floors = np.flatnonzero(self._kind >= atoms.FRICTION)
        self._curves = np.flatnonzero((self._kind != atoms.PRODUCT) & (self._kind < atoms.FRICTION))

    def enclosing(self, low: Array, high: Array, tangents: int) -> Iterator[Rows]:
        """The envelope of each atom. A convex side gets so many tangents, at even distances."""
        steps = np.linspace(0.0, 1.0, tangents)
        yield from self._around_products(low, high)
        for side in (1, -1):
            yield from self._along_curves(low, high, side, steps)
        x, y, _ = self._variables[self._floors].T
        is_work = self._kind[self._floors] == atoms.WORK
        for step in steps:
            at_x = np.where(is_work, 1.0, low[x] + step * (high[x] - low[x]))
            at_y = np.where(is_work, step * atoms.USUAL_LIFT, (low[y] + high[y]) / 2)
            yield self._rows(self._floors, 1, *self._floor_planes(at_x, at_y))

    def cutting(self, point: Array, low: Array, high: Array) -> Iterator[Rows]:
        """Tangents that cut the point off, where it lies notably beyond the convex side of an atom."""
        x, y, _ = self._variables[self._floors].T
        yield self._missed(point, self._floors, 1, *self._floor_planes(point[x], np.maximum(point[y], low[y])))
        at = point[self._variables[self._curves, 0]]
        for side in (1, -1):
            first, last = self._convex_part(self._curves, low, high, side)
            is_within = (first <= at) & (at <= last)
            curves = self._curves[is_within]
            yield self._missed(point, curves, side, *self._tangents(curves, at[is_within]))

    def _around_products(self, low: Array, high: Array) -> Iterator[Rows]:
        """McCormick's planes: at each corner (u, v) of the box, (x − u)·(y − v) has one sign."""
        x, y, _ = self._variables[self._products].T
        for side, u, v in ((1, low[x], low[y]), (1, high[x], high[y]), (-1, low[x], high[y]), (-1, high[x], low[y])):
            yield self._rows(self._products, side, v, u, -u * v)

    def _along_curves(self, low: Array, high: Array, side: int, steps: Array) -> Iterator[Rows]:
        """On one side of each curve: tangents if it has a convex part there, and else the chord."""
        x = self._variables[self._curves, 0]
        size = np.maximum(np.maximum(-low[x], high[x]), 1.0)
        curves = self._curves[high[x] - low[x] > _NEGLIGIBLE * size]
        first, last = self._convex_part(curves, low, high, side)
        is_convex = first < last
        for step in steps:
            at = (first + step * (last - first))[is_convex]
            yield self._rows(curves[is_convex], side, *self._tangents(curves[is_convex], at))
        others = curves[~is_convex]
        x = self._variables[others, 0]
        at_low, at_high = self._values(others, low[x]), self._values(others, high[x])
        slope = (at_high - at_low) / (high[x] - low[x])
        yield self._rows(others, side, slope, 0 * slope, at_low - slope * low[x])

    def _convex_part(self, curves: Indices, low: Array, high: Array, side: int) -> tuple[Array, Array]:
        """The ends of the range in which a curve's tangents are planes for this side. They cross if there is none."""
        x, kind = self._variables[curves, 0], self._kind[curves]
        first, last, is_square = low[x], high[x], kind == atoms.SQUARE
        # A tangent of x|x| at t meets the curve's other branch at −t·(1 + √2).
        if side > 0:
            first = np.where(is_square, np.maximum(first, -first * (math.sqrt(2) - 1)), first)
        else:
            last = np.where(is_square, np.minimum(last, -last * (math.sqrt(2) - 1)), last)
        has_part = is_square | ((kind == atoms.RAMP) == (side > 0))
        return np.where(has_part, first, 1.0), np.where(has_part, last, 0.0)

    def _values(self, curves: Indices, at: Array) -> Any:
        return _curve(self._kind[curves], self._exponent[curves], at)

    def _tangents(self, curves: Indices, at: Array) -> tuple[Array, Array, Array]:
        slope = _slope(self._kind[curves], self._exponent[curves], at)
        return slope, 0 * slope, self._values(curves, at) - slope * at

    def _floor_planes(self, at_x: Array, at_y: Array) -> Any:
        return _floor_tangent(self._kind[self._floors], self._exponent[self._floors], at_x, at_y)

    def _missed(self, point: Array, which: Indices, side: int, a: Array, b: Array, c: Array) -> Rows:
        """The rows for those of the planes that the point misses notably."""
        x, y, z = point[self._variables[which]].T
        is_missed = side * (a * x + b * y + c - z) > _WORTH_A_TANGENT * (np.abs(z) + _NEGLIGIBLE)
        return self._rows(which[is_missed], side, a[is_missed], b[is_missed], c[is_missed])

    def _rows(self, which: Indices, side: int, a: Array, b: Array, c: Array) -> Rows:
        """One row side·(z − a·x − b·y) ≥ side·c for each of these atoms."""
        count = len(which)
        values = side * np.column_stack([-a, -b, np.ones(count)])
        numbers, columns = np.repeat(np.arange(count), 3), self._variables[which].ravel()
        return Matrix(numbers, columns, values.ravel(), side * c, np.full(count, math.inf)), self._places[which]
