"""An optimisation problem as plain data: variables with bounds, linear rows, atoms, and switches.

Solvers, relaxations and propagation read a `Statement`, and need not know what a pipe is. Variables are numbers.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from polytri.model import atoms
from polytri.model.interval import ANY, ZERO, Interval, only
from polytri.model.tolerances import ROUNDING

Terms = Mapping[int, float]
"""A linear function: the coefficient of each variable."""

NONE = -1
"""In place of a variable."""

_LEAST_VISIBLE = 2.0**-20
"""From an indicator's coefficient below this, SCIP's presolving would draw false conclusions."""


class LinearRow(NamedTuple):
    """Σ coefficients·variables lies in `allowed`."""

    variables: Sequence[int]
    coefficients: Sequence[float]
    allowed: Interval
    defines: int = NONE
    """The variable that is only a name for the sum of the other terms. It comes last, with the coefficient −1."""


class Atom(NamedTuple):
    """One of `polytri.model.atoms`. Its variables are the arguments, and then the result."""

    kind: int
    variables: Sequence[int]
    defines: int
    """The variable that follows from the others: the result, or the first argument."""
    exponent: float = 0.0

    def result_at(self, arguments: Sequence[float]) -> float:
        """The true result for these values."""
        is_product = self.kind == atoms.PRODUCT
        return arguments[0] * arguments[1] if is_product else atoms.curve(self.kind, self.exponent, arguments[0])

    def floor_row(self, x: float, y: float) -> LinearRow:
        """For a floor: its tangent at this point."""
        by_x, by_y, constant = atoms.floor_tangent(self.kind, self.exponent, x, y)
        return LinearRow(self.variables, (-by_x, -by_y, 1.0), Interval(low=constant))

    def floor_rows(self, extents: Sequence[Interval], count: int) -> list[LinearRow]:
        """For a floor: so many tangents, spread over the extents of its arguments."""
        steps, (x, y) = [step / (count - 1) for step in range(count)], extents
        if self.kind == atoms.WORK:
            return [self.floor_row(1.0, step * atoms.USUAL_LIFT) for step in steps]
        return [self.floor_row(x.low + step * x.width, y.middle) for step in steps]


class Switch(NamedTuple):
    """The variables lie in the ranges of the option whose indicator, a binary variable, is 1."""

    indicators: Sequence[int]
    variables: Sequence[int]
    options: Sequence[Sequence[Interval]]
    has_drop: bool = False
    """Whether the third variable is the first less the second. The ranges of an option then narrow each other."""


Constraint = LinearRow | Atom | Switch


class Statement:
    """Minimise the sum of the variables in `costs`. Each method that returns a variable gives it valid bounds."""

    def __init__(self, has_margins: bool = False) -> None:
        self.has_margins = has_margins
        """Whether each row leaves room for rounding. Only then may a verdict be drawn from the statement."""
        self.low: list[float] = []
        self.high: list[float] = []
        self.constraints: list[Constraint] = []
        """A variable is defined before it is used."""
        self.implied_from: int | None = None
        """The constraints from this place on follow from the others. They only strengthen relaxations."""
        self.costs: list[int] = []
        self.binaries: list[int] = []
        self.names: dict[int, str] = {}

    def extent(self, variable: int) -> Interval:
        """The variable's bounds."""
        return Interval(self.low[variable], self.high[variable])

    def variable(self, allowed: Interval, name: str = "") -> int:
        """A new variable."""
        if name:
            self.names[len(self.low)] = name
        self.low.append(allowed.low)
        self.high.append(allowed.high)
        return len(self.low) - 1

    def shares(self, count: int, are_binary: bool = False) -> range:
        """New variables from 0 to 1 that sum to 1."""
        found = range(len(self.low), len(self.low) + count)
        self.low += [0.0] * count
        self.high += [1.0] * count
        self.binaries += found if are_binary else ()
        self.constraints.append(LinearRow(found, [1.0] * count, only(1.0)))
        return found

    def require(self, terms: Terms, allowed: Interval) -> LinearRow:
        """Add a row, and return it."""
        row = LinearRow(list(terms), list(terms.values()), allowed.widened(self._margin(terms)))
        self.constraints.append(row)
        return row

    def _margin(self, terms: Terms) -> float:
        """The room that a row with these terms leaves for rounding."""
        if not self.has_margins:
            return 0.0
        sizes = (abs(factor) * max(-self.low[variable], self.high[variable]) for variable, factor in terms.items())
        return ROUNDING * len(terms) * sum(filter(math.isfinite, sizes))

    def switch(self, indicators: Sequence[int], options: Sequence[Mapping[int, Interval]], drop: bool = False) -> None:
        """Add a switch. An option leaves free the variables that it does not name."""
        variables = list(dict.fromkeys(variable for option in options for variable in option))
        ranges = [[option.get(variable, ANY) for variable in variables] for option in options]
        self.constraints.append(Switch(indicators, variables, ranges, drop))

    def switch_rows(self, switch: Switch) -> list[LinearRow]:
        """Rows that say the same as the switch where its indicators are 0 or 1, and relax it in between."""
        extents = list(map(self.extent, switch.variables))
        boxes = [list(map(Interval.nearest, extents, option)) for option in switch.options]
        excluded = [
            LinearRow([indicator], [1.0], self.extent(indicator)._replace(high=0.0))
            for indicator, option in zip(switch.indicators, switch.options, strict=True)
            if not all(map(Interval.cut_to, extents, option))
        ]
        by_indicator = dict(zip(switch.indicators, boxes, strict=True))
        return excluded + hull_rows(switch.variables, extents, by_indicator, _LEAST_VISIBLE)

    def sum(self, terms: Terms, known: Interval = ANY, miss: float = 0.0) -> int:
        """A linear function as a variable, to within `miss`. The other constraints must keep it in `known`."""
        extent = ZERO.plus(*(self.extent(variable).times(factor) for variable, factor in terms.items()))
        total = self.variable(known.nearest(extent.widened(miss)))
        row = {**terms, total: -1.0}
        allowed = ZERO.widened(miss + self._margin(row))
        self.constraints.append(LinearRow(list(row), list(row.values()), allowed, total))
        return total

    def curve(self, kind: int, x: int, exponent: float = 0.0) -> int:
        """The value of one of the curves."""
        y = self.variable(Interval(*(atoms.curve(kind, exponent, end) for end in self.extent(x))))
        self.constraints.append(Atom(kind, (x, y), y, exponent))
        return y

    def product(self, x: int, y: int) -> int:
        """x·y."""
        z = self.variable(Interval.join(*map(self.extent(x).times, self.extent(y))))
        self.constraints.append(Atom(atoms.PRODUCT, (x, y, z), z))
        return z

    def floor(self, kind: int, x: int, y: int, z: int, exponent: float = 0.0) -> None:
        """Keep z above one of the floors."""
        self.constraints.append(Atom(kind, (x, y, z), NONE, exponent))

    def quotient(self, z: int, y: int, known: Interval = ANY) -> int:
        """z/y, for a positive y. The other constraints must imply that it lies in `known`."""
        x = self.variable(known.nearest(Interval.join(*(self.extent(z).times(1 / end) for end in self.extent(y)))))
        self.constraints.append(Atom(atoms.PRODUCT, (x, y, z), x))
        return x


def hull_rows(
    variables: Sequence[int], extents: Sequence[Interval], boxes: Mapping[int, Sequence[Interval]], noise: float = 0.0
) -> list[LinearRow]:
    """Rows that hold the variables in the convex hull of finite boxes, which are given by their indicators.

    Rows that say no more than the variables' `extents` are left out. So are coefficients up to `noise`.
    """
    rows = []
    for place, (variable, (low, high)) in enumerate(zip(variables, extents, strict=True)):
        ranges = {indicator: box[place] for indicator, box in boxes.items()}
        rises = {indicator: low - own.low for indicator, own in ranges.items() if own.low > low + noise}
        falls = {indicator: high - own.high for indicator, own in ranges.items() if own.high < high - noise}
        for terms, allowed in ((rises, Interval(low=low)), (falls, Interval(high=high))):
            if terms:
                rows.append(LinearRow([variable, *terms], [1.0, *terms.values()], allowed))
    return rows
