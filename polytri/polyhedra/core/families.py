"""Named families of valid inequalities, which need no list of vertices. docs/methods/facet-families.md has the proofs.

All of them are cases of Hall's inequality, which compares a segment with another at a *threshold*. It is written here
for the points above the threshold. Negating all values gives the inequality for the points below it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from polytri.errors import unknown
from polytri.exact.numbers import scale_to_integers
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.core.closure import heaviest_closure
from polytri.polyhedra.hull.spelling import Spelling
from polytri.polyhedra.special_case import as_junction
from polytri.polyhedra.system import System, checked_system

IntegerTerms = dict[int, int]
"""The inequality Σ terms[j]·λ_j ≤ 0."""


class Violation(NamedTuple):
    """A violated member of Hall's family, whose terms `Comparison.hall` writes out."""

    size: float
    """The violation, in units of the largest coefficient of the points."""
    points: list[int]
    threshold: int


@dataclass(frozen=True)
class Comparison:
    """Two segments whose λ give the same mean value, such as the pressure. Indices run over the whole junction."""

    own: range
    other: range
    values: dict[int, int]
    """Scaled to integers."""
    mates: Sequence[frozenset[int]]
    """Per λ, those that share a cell with it."""

    @cached_property
    def top(self) -> int:
        """The largest value that the other segment attains."""
        return self.values[self._top_point]

    @cached_property
    def thresholds(self) -> list[int]:
        """The other segment's values below `top` that the own one attains. Further thresholds seldom give facets."""
        own = [self.values[j] for j in self.own]
        lowest, highest = min(own), min(max(own), self.top)
        return sorted({self.values[k] for k in self.other if lowest <= self.values[k] < highest})

    def above(self, threshold: int) -> list[int]:
        """The own points above the threshold."""
        return [j for j in self.own if self.values[j] > threshold]

    def reaching(self, threshold: int) -> list[int]:
        """Those of them that share a cell with a point at or below it."""
        return [j for j in self.above(threshold) if self._lowest_mate[j] <= threshold]

    def hall(self, points: Iterable[int], threshold: int) -> IntegerTerms:
        """Hall's inequality for these own points above the threshold, and for all that need no further lower mates."""
        values = self.values
        lower = {k for j in points for k in self.mates[j] if values[k] < threshold}
        chosen = [
            j
            for j in self.above(threshold)
            if self._lowest_mate[j] >= threshold or all(k in lower or values[k] >= threshold for k in self.mates[j])
        ]
        own = {j: values[j] - threshold for j in (*chosen, *lower)}
        return own | {k: threshold - values[k] for k in self.other if values[k] > threshold}

    def violated(self, point: Sequence[float], noise: float) -> Iterator[Violation]:
        """For each threshold that matters, the most violated of Hall's inequalities. A λ below `noise` counts as 0.

        The violation is piecewise linear in the threshold, with kinks at the values of the positive λ alone.
        """
        place = self._places
        own, other = ([(j, place[j], point[j]) for j in block if point[j] > noise] for block in (self.own, self.other))
        kinks = {self.values[j]: t for j, t, _ in (*own, *other) if self.values[j] < self.top}
        for threshold, t in (*kinks.items(), (self.top, place[self._top_point])):
            gains = {j: (value - t) * weight for j, value, weight in own if value > t}
            allowed = sum((value - t) * weight for _, value, weight in other if value > t)
            if sum(gains.values()) > allowed + noise:
                costs = {k: (t - value) * weight for k, value, weight in own if value < t}
                surplus, chosen = heaviest_closure(gains, costs, self.mates)
                if surplus > allowed + noise:
                    yield Violation((surplus - allowed) / max(place[j] - t for j in chosen), chosen, threshold)

    @cached_property
    def _top_point(self) -> int:
        return max(self.other, key=self.values.__getitem__)

    @cached_property
    def _lowest_mate(self) -> dict[int, int]:
        return {j: min(self.values[k] for k in self.mates[j]) for j in self.own}

    @cached_property
    def _places(self) -> dict[int, float]:
        """Per λ, its value's place between the least and the greatest, from 0 to 1."""
        least, greatest = min(self.values.values()), max(self.values.values())
        return {j: (value - least) / (greatest - least or 1) for j, value in self.values.items()}


def comparisons(system: System) -> list[Comparison]:
    """The comparisons in both directions, upwards and downwards, for all pairs of segments that a quantity ties."""
    mates: list[set[int]] = [set() for _ in range(system.size)]
    for segment, block in zip(system.segments, system.blocks, strict=True):
        for cell in segment.cells:
            for j in cell:
                mates[block[j]].update(block[k] for k in cell)
    frozen = list(map(frozenset, mates))
    found = []
    for first, second, quantity in _ties(system):
        integers, _ = scale_to_integers(quantity)
        for sign in (1, -1):
            values = {j: sign * value for j, value in zip((*first, *second), integers, strict=True)}
            found += [Comparison(first, second, values, frozen), Comparison(second, first, values, frozen)]
    return found


def _ties(system: System) -> Iterator[tuple[range, range, list[Fraction]]]:
    """Two segments, and the values of a quantity that is the same in both.

    That is a junction's pressure, or any link between just two segments, such as the flow row of two pipes.
    """
    links = system.rows()[len(system.segments) :]
    if junction := as_junction(system):
        for (first, a), (second, b) in combinations(zip(system.blocks, junction.segments, strict=True), 2):
            yield first, second, [*a.pressure, *b.pressure]
        links = junction.rows()[-1:] if junction.flow_balance else []
    for link in links:
        parts = {block: [link.coefficients.get(j, Fraction(0)) for j in block] for block in system.blocks}
        if len(tied := [block for block, part in parts.items() if any(part)]) == 2:
            first, second = tied
            yield first, second, [a - link.rhs for a in parts[first]] + [-a for a in parts[second]]


def _range_family(pair: Comparison) -> Iterator[IntegerTerms]:
    yield pair.hall(pair.above(pair.top), pair.top)
    yield from (pair.hall([j], pair.top) for j in pair.reaching(pair.top))


def _ramp_family(pair: Comparison) -> Iterator[IntegerTerms]:
    return (pair.hall(pair.above(threshold), threshold) for threshold in pair.thresholds)


def _point_family(pair: Comparison) -> Iterator[IntegerTerms]:
    return (pair.hall([j], threshold) for threshold in pair.thresholds for j in pair.reaching(threshold))


FAMILIES: dict[str, Callable[[Comparison], Iterator[IntegerTerms]]] = {
    "range": _range_family,
    "ramp": _ramp_family,
    "point": _point_family,
}


def named_inequalities(junction: System, family: str | None = None) -> tuple[Spelling, ...]:
    """Valid inequalities of conv(P) that come from formulas, so that no vertex is listed and any size will do.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    family : {"range", "ramp", "point"}, optional
        By default all three. docs/methods/facet-families.md derives them.

    Returns
    -------
    tuple of Spelling
        Each has its `coefficients` and its `rhs`, and prints with the pressure beside each λ. Many are facets.

    Examples
    --------
    >>> from polytri import pipe_junction
    >>> named_inequalities(pipe_junction(3, 3), "range")[-1]
    755 in1[2]@24.9 <= 261 in1[5]@45.22
    """
    if family is not None and (not isinstance(family, str) or family not in FAMILIES):
        raise unknown("family", family, FAMILIES)
    pairs = comparisons(checked_system(junction))
    generators = [FAMILIES[family]] if family else FAMILIES.values()
    members = (terms for generate in generators for pair in pairs for terms in generate(pair))
    with task("writing inequalities", unit="inequalities") as work:
        useful = (terms for terms in tracked(members, work) if any(value > 0 for value in terms.values()))
        return tuple(dict.fromkeys(spelling(terms, junction) for terms in useful))


def spelling(terms: IntegerTerms, junction: System) -> Spelling:
    """The inequality in coprime integers, with one per λ."""
    coefficients, divisor = [0] * junction.size, math.gcd(*terms.values()) or 1
    for j, value in terms.items():
        coefficients[j] = value // divisor
    return Spelling(tuple(coefficients), 0, "<=", junction.layout)
