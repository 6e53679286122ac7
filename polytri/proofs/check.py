"""Check a proof about a gas network:  python -I -S check.py PROOF.json[.gz] [MOST_MEGABYTES]

A proof claims that no state of a network meets every bound, balance and law to within a *slack* and takes less power
than a *bound*. This file needs only the standard library, and takes nothing from the proof on trust but the network
that the claim is about. polytri's docs/reference/proof-format.md specifies the format. The file has seven parts:

1. Ranges and forms: arithmetic that encloses the true value.
2. Reading: every key, type and number is checked before anything is derived from it.
3. Constraints: for each type, a lower bound on a linear function over the points that obey it.
4. The model: variables and constraints, such that every state within the slack gives a point of the model.
5. The kinds of arc: for each, what it means to obey its law, and what the model may conclude from that.
6. The steps: they show, box by box, that no point of the model takes less power than the bound.
7. The verdict.

All numbers are decimal fractions. Sums and products are exact: the context has room for every digit, and traps any
rounding. Quotients, roots, ln and exp are enclosed between two such fractions. Pressures p are in bar, flows q in kg/s
and powers in MW; with the objective `fuel`, "power" stands for the fuel. In the comments, s is the slack and m the
model's margin, which is at least 2s.
"""

import gzip
import json
import re
import sys
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact, InvalidOperation, localcontext
from functools import lru_cache
from itertools import product, zip_longest
from pathlib import Path
from types import SimpleNamespace
from typing import Any, ClassVar, NamedTuple

FORMATS = (1, 2)

# Limits on the data. A file beyond one is refused; none of them narrows the states that a claim is about.
LEAST_SLACK = Decimal("1e-9")
MOST_SLACK = Decimal("0.001")
LEAST_RELATIVE_SLACK = Decimal("1e-15")  # of the largest pressure or supply that a node requires
LEAST_PRESSURE = Decimal("0.0078125")  # of a lower bound; the laws divide by the pressure

# Limits that keep time and memory in proportion to the file.
MOST_MEGABYTES = 256
MOST_COMPRESSION = 150  # beyond the first 100 kB
MOST_DECISIONS = 1000  # in one group
MOST_CONFIGURATIONS = 50  # of one station
MOST_UNITS = 8  # in one configuration
MOST_CONDITIONS = 8  # of one unit
MOST_OPEN_BOXES = 2000
MOST_DEGREE = 5  # of a price or a toll
MOST_TERM_BOXES = 10_000  # for one term of a step by prices
FREE_OPERATIONS = 5_000_000
OPERATIONS_PER_VALUE = 1000


class Rejected(Exception):
    """The file does not prove its claim. The reason may quote names from the file, so it is escaped."""

    def __init__(self, reason: str) -> None:
        super().__init__(printable(reason))


def printable(text: str) -> str:
    """The text as one short line, in which no character can steer a terminal."""
    if len(text) > 400:
        text = f"{text[:200]} ... {text[-190:]}"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def need(condition: object, reason: str) -> None:
    """Reject the proof unless the condition holds."""
    if not condition:
        raise Rejected(reason)


# 1. Ranges and forms

EXACT = Context(MAX_PREC, traps=[Inexact, InvalidOperation])
DOWN = Context(24, ROUND_FLOOR)
UP = Context(24, ROUND_CEILING)
ZERO, HALF, ONE, INF = Decimal(0), Decimal("0.5"), Decimal(1), Decimal("inf")


class Range(NamedTuple):
    """The numbers from `low` to `high`. The result of an operation holds every value that its arguments allow."""

    low: Decimal = -INF
    high: Decimal = INF

    def is_empty(self) -> bool:
        return self.low > self.high

    def magnitude(self) -> Decimal:
        return max(abs(self.low), abs(self.high))

    def distance(self, x: Decimal) -> Decimal:
        return max(self.low - x, x - self.high, ZERO)

    def meet(self, other: "Range") -> "Range":
        return Range(max(self.low, other.low), min(self.high, other.high))

    def widened(self, margin: Decimal) -> "Range":
        return Range(self.low - margin, self.high + margin)

    def plus(self, other: "Range") -> "Range":
        return Range(self.low + other.low, self.high + other.high)

    def minus(self, other: "Range") -> "Range":
        return Range(self.low - other.high, self.high - other.low)

    def times(self, other: "Range") -> "Range":
        corners = [x * y for x in self for y in other]
        return Range(min(corners), max(corners))

    def over(self, other: "Range") -> "Range":
        need(other.low > 0, "a divisor may be 0")
        corners = [(x, y) for x in self for y in other]
        return Range(min(DOWN.divide(x, y) for x, y in corners), max(UP.divide(x, y) for x, y in corners))

    def through(self, function: str) -> "Range":
        """The image under sqrt, ln or exp. All three rise, so the ends decide."""
        return Range(enclosed(function, self.low).low, enclosed(function, self.high).high)

    def raised_to(self, exponent: "Range") -> "Range":
        return self.through("ln").times(exponent).through("exp")

    def least_multiple(self, factor: Decimal | int) -> Decimal:
        """The least value of factor·x."""
        if factor > 0:
            return factor * self.low
        if factor < 0:
            return factor * self.high
        return ZERO


def only(x: Decimal) -> Range:
    return Range(x, x)


ANY, NIL, UNIT = Range(), only(ZERO), only(ONE)
FORWARD, BACKWARD = Range(low=ZERO), Range(high=ZERO)


@lru_cache(maxsize=100_000)
def enclosed(function: str, x: Decimal) -> Range:
    """sqrt, ln or exp. `decimal` rounds these correctly, so the two neighbours of its result enclose the true value."""
    context = Context(24)
    value = getattr(context, function)(x)
    if context.flags[Inexact]:
        return Range(context.next_minus(value), context.next_plus(value))
    return only(value)


def signed_root(y: Decimal) -> Range:
    """The x with x|x| = y."""
    root = enclosed("sqrt", abs(y))
    return root if y >= 0 else NIL.minus(root)


class TooWide(Exception):
    """A form varies too much for an operation. A smaller box may help."""


class Form:
    """A function on a box, to within `error`, as a quadratic polynomial in coordinates that each run from −1 to 1.

    `terms` has the coefficient of each product of coordinates: () is the constant, (0, 2) the first times the third.
    """

    def __init__(self, terms: dict[tuple[int, ...], Decimal], error: Decimal = ZERO) -> None:
        self.terms = terms
        self.error = error

    @staticmethod
    def within(extent: Range, coordinate: int | None = None) -> "Form":
        """A number in the range; or the one that runs through it along a coordinate."""
        middle, radius = HALF * (extent.low + extent.high), HALF * (extent.high - extent.low)
        return Form({(): middle}, radius) if coordinate is None else Form({(): middle, (coordinate,): radius})

    def size(self) -> Decimal:
        return sum(map(abs, self.terms.values()), self.error)

    def extent(self) -> Range:
        return only(self.terms[()]).widened(self.size() - abs(self.terms[()]))

    def __add__(self, other: "Form | Decimal") -> "Form":
        if isinstance(other, Decimal):
            return Form(self.terms | {(): self.terms[()] + other}, self.error)
        terms = dict(self.terms)
        for key, factor in other.terms.items():
            terms[key] = terms.get(key, ZERO) + factor
        return Form(terms, self.error + other.error)

    def __mul__(self, other: "Form | Decimal") -> "Form":
        if isinstance(other, Decimal):
            return Form({key: factor * other for key, factor in self.terms.items()}, self.error * abs(other))
        terms: dict[tuple[int, ...], Decimal] = {}
        error = self.error * other.size() + other.error * self.size()
        for (one, a), (another, b) in product(self.terms.items(), other.terms.items()):
            key = tuple(sorted(one + another))
            if len(key) > 2:  # no product of coordinates exceeds 1 in size
                error += abs(a * b)
            else:
                terms[key] = terms.get(key, ZERO) + a * b
        return Form(terms, error)

    def put_into(self, coefficients: Sequence[Decimal]) -> "Form":
        """The polynomial with these coefficients, the constant first, at this form."""
        found = Form({(): coefficients[-1]})
        for coefficient in coefficients[-2::-1]:
            found = found * self + coefficient
        return found

    def raised_to(self, e: Range) -> "Form":
        """x^e, for e from −1 to 1. With x = c·(1 + u) it is c^e·(1 + u)^e, and the last has Taylor's formula."""
        c = max(Context(4).plus(self.terms[()]), LEAST_SLACK)  # any positive number will do
        u = self * Form.within(UNIT.over(only(c))) + -ONE
        reach = UP.plus(u.size())
        if reach > HALF:
            raise TooWide
        second = e.times(e.minus(UNIT)).times(only(HALF))
        series = u * (u * Form.within(second) + Form.within(e)) + ONE
        # The third derivative is e·(e − 1)·(e − 2)·(1 + u)^(e − 3), and |e − 2| ≤ 3.
        series.error += UP.divide(second.magnitude() * reach**3, (1 - reach) ** 4)
        return series * Form.within(only(c).raised_to(e))

    def least(self) -> Decimal:
        """A lower bound. As |s·t| ≤ (s² + t²)/2, the polynomial lies above a sum of parabolas, one per coordinate."""
        found = self.terms[()] - self.error
        for i in range(3):
            mixed = sum(abs(self.terms.get((min(i, j), max(i, j)), ZERO)) for j in range(3) if j != i)
            bend = self.terms.get((i, i), ZERO) - HALF * mixed
            found += Square.least_of_parabola(self.terms.get((i,), ZERO), bend, Range(-ONE, ONE))
        return found


# 2. Reading
#
# A *reader* takes a JSON value, and returns what it means or rejects it. The small ones combine into `read_claim`.

Reader = Callable[[Any], Any]
NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?(e[-+]?[0-9]{1,2})?")
STATES = ("open", "closed", "active", "bypassed", "forward", "backward", "still")


def read_part(place: str, reader: Reader, value: Any) -> Any:
    """Apply the reader, and name the place if it rejects the value."""
    try:
        return reader(value)
    except Rejected as reason:
        raise Rejected(f"{place}: {reason}") from None


def such_that(reader: Reader, holds: Callable[[Any], object], complaint: str) -> Reader:
    """Like the reader, but it also rejects a value unless the condition holds for its meaning."""

    def read(value: Any) -> Any:
        meaning = reader(value)
        need(holds(meaning), complaint)
        return meaning

    return read


def of_type(kind: type, words: str) -> Reader:
    """Just this type will do, as Python takes `true` for an integer too."""
    return such_that(lambda value: value, lambda value: type(value) is kind, f"it must be {words}")


string = of_type(str, "a string")
boolean = of_type(bool, "true or false")
mapping = of_type(dict, "an object")

# A station with several configurations has a state for each, such as `active in config_1`.
state_name = such_that(string, lambda name: name in STATES or name.startswith("active in "), "there is no such state")


def index(value: Any) -> Any:
    need(type(value) is int and 0 <= value < 10**9, "it must be a whole number from 0 to 999,999,999")
    return value


def array(value: Any, least_length: int = 0) -> Any:
    need(type(value) is list, "it must be a list")
    need(len(value) >= least_length, "the list is too short")
    return value


def number(value: Any) -> Decimal:
    need(type(value) is str and NUMBER.fullmatch(value), "it must be a decimal fraction of moderate size, in a string")
    return Decimal(value)


positive = such_that(number, lambda x: x > 0, "it must be above 0")


def at_least(least: Decimal) -> Reader:
    return such_that(number, lambda x: x >= least, f"it must be at least {least}")


def or_null(reader: Reader, meaning: Any = None) -> Reader:
    return lambda value: meaning if value is None else reader(value)


def one_of(options: Collection[Any], complaint: str) -> Reader:
    """The types must agree too, as Python finds `true` equal to 1."""

    def read(value: Any) -> Any:
        need(any(type(value) is type(option) and value == option for option in options), complaint)
        return value

    return read


def list_of(reader: Reader, least_length: int = 0) -> Reader:
    return lambda value: [reader(item) for item in array(value, least_length)]


def tuple_of(*readers: Reader) -> Reader:
    def read(value: Any) -> list[Any]:
        need(len(array(value)) == len(readers), f"the list must have {len(readers)} items")
        return [reader(item) for reader, item in zip(readers, value, strict=True)]

    return read


def range_of(low: Reader, high: Reader) -> Reader:
    return lambda value: Range(*tuple_of(low, high)(value))


def by_name(reader: Reader) -> Reader:
    """An object whose keys are names that the file chooses."""
    return lambda value: {string(name): read_part(name, reader, item) for name, item in mapping(value).items()}


def record(keys: dict[str, Reader], optional: Collection[str] = ()) -> Reader:
    """An object with just these keys, which become attributes. An optional key that is absent gives None."""

    def read(value: Any) -> SimpleNamespace:
        for key in mapping(value):
            need(key in keys, f"the key {key} is unknown")
        found = dict.fromkeys(optional)
        for key, reader in keys.items():
            if key in value:
                found[key] = read_part(key, reader, value[key])
            need(key in found, f"the key {key} is missing")
        return SimpleNamespace(**found)

    return read


OPEN_RANGE = range_of(or_null(number, -INF), or_null(number, INF))
NODE = record({"pressure": range_of(at_least(LEAST_PRESSURE), positive), "supply": OPEN_RANGE})
DECISION = by_name(record({"states": list_of(state_name), "flow": OPEN_RANGE}))
GRID_OPTIONS = {
    "pipe_grid": tuple_of(index, index),
    "rays": or_null(index),
    "compressor_grid": or_null(tuple_of(index, index, index)),
    "diagonal": one_of(("union-jack", "main", "anti"), "there is no such diagonal"),
    "tighten": boolean,
}


def read_arc(value: Any) -> "Arc":
    """The keys that an arc must have depend on its kind."""
    kind = KINDS[one_of(KINDS, "its kind is unknown")(mapping(value).get("kind"))]
    common = {"kind": string, "from": string, "to": string, "flow": range_of(number, number)}
    fields = record(common | kind.KEYS)(value)
    return kind(start=value["from"], end=value["to"], **vars(fields))


def read_group(value: Any) -> Any:
    need(len(array(value)) <= MOST_DECISIONS, f"a group has more than the limit of {MOST_DECISIONS:,} decisions")
    return list_of(DECISION, least_length=1)(value)


def read_network(value: Any) -> SimpleNamespace:
    """Nodes, arcs and groups of decisions, in which every name refers to something."""
    gas = {"z_slope": number, "kappa": at_least(Decimal("1.001"))}
    parts = {"nodes": by_name(NODE), "arcs": by_name(read_arc), "decisions": list_of(read_group)}
    network: SimpleNamespace = record({"name": string} | gas | parts)(value)
    network.exponent = only(network.kappa - 1).over(only(network.kappa))
    for name, arc in network.arcs.items():
        arc.name = name
        need(arc.start in network.nodes and arc.end in network.nodes, f"the arc {name} ends at an unknown node")
        need(arc.start != arc.end, f"the arc {name} is a loop")
    for group in network.decisions:
        for decision in group:
            need(decision.keys() <= network.arcs.keys(), "a decision names an unknown arc")
    return network


def read_state_value(value: Any) -> Any:
    """A number; or for a grid, the index of a cell and the weights of its points."""
    if type(value) is list:
        cell, *weights = array(value, least_length=2)
        return index(cell), list_of(at_least(ZERO))(weights)
    return number(value)


def read_multipliers(value: Any) -> Any:
    """Each entry is a constraint's index and some numbers. These stay text until they are used, to save memory."""
    for entry in array(value):
        index(array(entry, least_length=2)[0])
        for text in entry[1:]:
            number(text)
    return value


def read_split(value: Any) -> Any:
    """Where a box is split: at a number, or for a grid by a list of cells."""
    return list_of(index)(value) if type(value) is list else number(value)


def read_polynomial(value: Any) -> Any:
    need(len(array(value)) <= MOST_DEGREE + 1, f"a polynomial is over the limit of degree {MOST_DEGREE}")
    return list_of(number, least_length=1)(value)


NODE_PRICE = record({"centre": number, "scale": number, "price": read_polynomial, "least": number})
ARC_TOLLS = record({"from": read_polynomial, "to": read_polynomial, "least": number})
RULES = {
    "price": tuple_of(list_of(NODE_PRICE), list_of(ARC_TOLLS)),
    "narrow": tuple_of(index, one_of((1, -1, 0), "the sign must be 1, -1 or 0"), number, read_multipliers),
    "split": tuple_of(index, read_split),
    "close": tuple_of(),
}
"""For each rule, the reader of its arguments. The method of `Boxes` with the same name applies it."""


def read_step(value: Any) -> tuple[str, list[Any]]:
    rule, *arguments = array(value, least_length=1)
    need(type(rule) is str and rule in RULES, "there is no such rule")
    return rule, RULES[rule](arguments)


def read_claim(value: Any) -> SimpleNamespace:
    """All of a proof. The result has the file's keys as attributes, and also the `margin` of its model."""
    keys = {
        "format": one_of(FORMATS, "it is unknown; if it is newer, take a newer checker"),
        "claim": one_of(("bound", "infeasible"), "it is unknown"),
        "bound": or_null(number, INF),
        "slack": number,
        "objective": one_of(["fuel"], "it must be fuel, or be left out"),
        "grids": record(GRID_OPTIONS),
        "network": read_network,
        "state": or_null(by_name(read_state_value)),
        "steps": array,
    }
    claim: SimpleNamespace = record(keys, optional=["objective", "grids"])(value)
    claim.steps = [read_part(f"step {place} fails", read_step, step) for place, step in enumerate(claim.steps, 1)]
    need((claim.claim == "infeasible") == (claim.bound == INF), "the bound is null just if the claim is infeasible")
    for arc in claim.network.arcs.values():
        need(isinstance(arc, GridArc) == bool(claim.grids), "with the key grids all arcs are grids, and else none is")
        if isinstance(arc, Station):
            fuels = [unit.fuel for unit in arc.units.values()] if isinstance(arc, MachineStation) else [None]
            need({bool(fuel) for fuel in fuels} == {bool(claim.objective)}, "just with the objective, all have a fuel")
    floor = least_slack(claim.network)
    need(floor <= claim.slack <= MOST_SLACK, f"the slack must be above 0: from {floor:.2g} to {MOST_SLACK}")
    claim.margin = 2 * claim.slack
    if claim.format == 1:
        # There the file gives the margin. The slack that it covers is smaller; see `Pipe` and `Linepack`.
        capacities = [arc.capacity for arc in claim.network.arcs.values() if isinstance(arc, Linepack)]
        claim.margin = claim.slack
        claim.slack = Context(1, ROUND_FLOOR).plus(claim.margin * HALF * min([ONE, *capacities]))
    return claim


def least_slack(network: SimpleNamespace) -> Decimal:
    """The data were floats. With less slack, their rounding alone could put a network out of balance."""
    required = [extent.distance(ZERO) for node in network.nodes.values() for extent in (node.pressure, node.supply)]
    return max(LEAST_SLACK, LEAST_RELATIVE_SLACK * max(required, default=ZERO))


# 3. Constraints

Box = list[Any]
"""For each variable its `Range`, which is finite and not empty; for a grid, the set of the cells that are left."""

Terms = Sequence[tuple[int, Decimal | int]]
"""A linear function, as pairs of a variable and its coefficient."""


class Constraint(ABC):
    """A relation between variables. A step gives it coefficients c, one for each of them."""

    def __init__(self, variables: Sequence[int], constant: Any = None) -> None:
        self.variables = variables
        self.constant = constant

    @abstractmethod
    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        """At most the least value of Σ c·variable on the points of the box that obey it; +∞ only if there are none."""

    def operations(self, box: Box) -> int:  # noqa: ARG002
        """About how many operations it takes to use this constraint once."""
        return len(self.variables)

    def ranges(self, box: Box) -> list[Range]:
        return [box[variable] for variable in self.variables]


class Row(Constraint):
    """A linear function lies in a range. A step gives it just one number, the factor of that function."""

    def __init__(self, terms: Terms, allowed: Range) -> None:
        super().__init__([variable for variable, _ in terms])
        self.terms = terms
        self.allowed = allowed

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:  # noqa: ARG002
        return self.allowed.least_multiple(c[0])


class Curve(Constraint):
    """y = f(x), for the variables (x, y) and a function f that never falls."""

    @abstractmethod
    def image(self, x: Range) -> Range:
        """It holds f(x) for every x in the range."""


class Square(Curve):
    """y = x|x|."""

    def image(self, x: Range) -> Range:
        return Range(x.low * abs(x.low), x.high * abs(x.high))

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        a, b = c
        x, y = self.ranges(box)
        x = x.meet(Range(signed_root(y.low).low, signed_root(y.high).high))
        return min(self.least_of_parabola(a, -b, x.meet(BACKWARD)), self.least_of_parabola(a, b, x.meet(FORWARD)))

    @staticmethod
    def least_of_parabola(a: Decimal, b: Decimal, x: Range) -> Decimal:
        """A lower bound on a·x + b·x²."""
        if x.is_empty():
            return INF
        if b <= 0:  # a concave function is least at an end
            return min(a * end + b * end * end for end in x)
        # A convex function lies above its tangent at any t. The best t is where it is least.
        t = min(max(DOWN.divide(-a, 2 * b), x.low), x.high)
        return x.least_multiple(a + 2 * b * t) - b * t * t


class Ramp(Curve):
    """y = max(x, 0)."""

    def image(self, x: Range) -> Range:
        return Range(max(x.low, ZERO), max(x.high, ZERO))

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        a, b = c
        x, y = self.ranges(box)
        x = x.meet(y if y.low > 0 else Range(high=y.high))  # x ≤ y always, and x = y where y is positive
        corners = [t for t in (x.low, ZERO, x.high) if x.low <= t <= x.high]  # it is linear between these
        return min((a * t + b * max(t, ZERO) for t in corners), default=INF)


class Concave(Curve):
    """y = f(x) for x > 0, where f is concave and rises."""

    @abstractmethod
    def preimage(self, y: Range) -> Range:
        """It holds every x whose f(x) is in the range."""

    @abstractmethod
    def point_of_slope(self, slope: Decimal) -> Decimal:
        """About where f has this slope. An error here can only weaken the bound."""

    @abstractmethod
    def tangent(self, t: Decimal) -> tuple[Decimal, Decimal]:
        """The slope and the offset of the tangent at t, both rounded up. As x > 0, the line stays above f."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        a, b = c
        x, y = self.ranges(box)
        x = x.meet(self.preimage(y))
        if x.is_empty():
            return INF
        if b >= 0:  # a·x + b·f(x) is concave, so it is least at an end
            return min(a * end + b * self.image(only(end)).low for end in x)
        # Any tangent lies above f, and b is negative. The best one touches where a·x + b·f(x) is least.
        t = x.high
        if a > 0:
            t = min(max(self.point_of_slope(DOWN.divide(a, -b)), x.low), x.high)
        slope, offset = self.tangent(t)
        return x.least_multiple(a + b * slope) + b * offset


class Logarithm(Concave):
    """y = ln x."""

    def image(self, x: Range) -> Range:
        return x.through("ln")

    def preimage(self, y: Range) -> Range:
        return y.through("exp")

    def point_of_slope(self, slope: Decimal) -> Decimal:
        return DOWN.divide(1, slope)

    def tangent(self, t: Decimal) -> tuple[Decimal, Decimal]:
        return UP.divide(1, t), enclosed("ln", t).high - 1


class Power(Concave):
    """y = x^e − 1, where `constant` encloses the exponent e, and 0 < e < 1."""

    def image(self, x: Range) -> Range:
        return x.raised_to(self.constant).minus(UNIT)

    def preimage(self, y: Range) -> Range:
        return y.plus(UNIT).through("ln").over(self.constant).through("exp")

    def point_of_slope(self, slope: Decimal) -> Decimal:
        e = self.constant.low
        return DOWN.power(DOWN.divide(e, slope), DOWN.divide(1, 1 - e))

    def tangent(self, t: Decimal) -> tuple[Decimal, Decimal]:
        """It is y = e·t^e/t·x + (1 − e)·t^e − 1."""
        e = self.constant
        at_t = only(t).raised_to(e).high
        return UP.divide(e.high * at_t, t), (1 - e.low) * at_t - 1


class Product(Constraint):
    """z = x·y, for the variables (x, y, z)."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        x, y, z = self.ranges(box)
        x, y = x.meet(self.factor(z, y)), y.meet(self.factor(z, x))
        if x.is_empty() or y.is_empty():
            return INF
        # The function is linear in x and in y, so it is least at a corner.
        return min(c[0] * at_x + c[1] * at_y + c[2] * at_x * at_y for at_x in x for at_y in y)

    @staticmethod
    def factor(z: Range, other: Range) -> Range:
        """What the product z leaves of one factor, if the other cannot be negative."""
        if other.low > 0:
            return z.over(other)
        if other.low == 0 < other.high:  # the factor may be huge, but a product away from 0 keeps it away from 0
            if z.low > 0:
                return Range(low=DOWN.divide(z.low, other.high))
            if z.high < 0:
                return Range(high=UP.divide(z.high, other.high))
        return ANY


class Friction(Constraint):
    """z ≥ k·|x|³/y and y > 0, for the variables (x, y, z) and k = `constant`. Its bound needs no box."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:  # noqa: ARG002
        a, on_y, on_z = c
        if a == 0 and on_y >= 0 and on_z >= 0:
            return ZERO
        if on_y <= 0 or on_z <= 0:
            return -INF
        # With K = on_y·on_z·k, the last two terms are at least 2·√(K·|x|³), by the inequality of the means.
        # And 2·√(K·t³) − |a|·t is least at t = a²/(9K).
        return DOWN.divide(-(abs(a) ** 3), 27 * on_y * on_z * self.constant)


class Work(Constraint):
    """z ≥ x·(exp(y/x) − 1) with x > 0; or else x = 0, y ≤ 0 and z ≥ 0. The variables are (x, y, z)."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        a, on_y, on_z = c
        if not on_y < 0 < on_z:
            return -INF
        # With t = y/x, the function is at least x·(a + on_y·t + on_z·(exp(t) − 1)), which is least at
        # t = ln(−on_y/on_z). Rounding that t up lowers the value below. For x = 0 the function is at least 0.
        t = enclosed("ln", -on_y).high - enclosed("ln", on_z).low
        x: Range = box[self.variables[0]]
        return x.least_multiple(a + on_y * t - on_y - on_z)


class Switch(Constraint):
    """One of the `indicators` is 1, the others are 0, and the ranges of the option in that place hold.

    Its variables are those that the options name, and then the indicators. With `has_drop`, the third variable is the
    first less the second.
    """

    def __init__(self, indicators: Sequence[int], options: Sequence[dict[int, Range]], has_drop: bool = False) -> None:
        self.named = list(dict.fromkeys(variable for option in options for variable in option))
        super().__init__([*self.named, *indicators])
        self.indicators = indicators
        self.options = options
        self.has_drop = has_drop

    def operations(self, box: Box) -> int:  # noqa: ARG002
        return len(self.options) * len(self.variables)

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        found = INF
        for chosen, option in zip(self.indicators, self.options, strict=True):
            ranges = [box[variable].meet(option.get(variable, ANY)) for variable in self.named]
            ranges += [box[variable].meet(UNIT if variable == chosen else NIL) for variable in self.indicators]
            if self.has_drop:
                start, end, drop = ranges[:3]
                start = start.meet(end.plus(drop))
                end = end.meet(start.minus(drop))
                ranges[:3] = start, end, drop.meet(start.minus(end))
            if not any(map(Range.is_empty, ranges)):
                found = min(found, sum(map(Range.least_multiple, ranges, c), ZERO))
        return found


class Grid(Constraint):
    """Each variable is within the margin of one convex combination of the points of a cell in `box[left]`."""

    def __init__(self, variables: Sequence[int], arc: "GridArc", left: int, margin: Decimal) -> None:
        super().__init__(variables)
        states = list(arc.modes())  # to its numbers a point adds 1 for its own state, and 0 for each other one
        self.points = [[*numbers, *(ONE if state == own else ZERO for state in states)] for own, numbers in arc.points]
        self.cells = arc.cells
        self.left = left
        self.margin = margin

    def operations(self, box: Box) -> int:
        corners = sum(len(self.cells[cell]) for cell in box[self.left])
        return corners + min(corners, len(self.points)) * len(self.variables)

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        corners = {point for cell in box[self.left] for point in self.cells[cell]}  # a linear function is least at one
        values = (sum(a * x for a, x in zip(c, self.points[point], strict=True)) for point in corners)
        least: Decimal = min(values, default=INF)  # type: ignore[assignment]
        return least - self.margin * sum(map(abs, c))


# 4. The model, and a given state


class Model:
    """Variables and constraints, such that each state within the slack gives a point with no more total power.

    Steps refer to both by their index, so the order in which they are made is part of the format.
    """

    def __init__(self, network: SimpleNamespace, slack: Decimal, margin: Decimal) -> None:
        self.network = network
        self.slack = slack
        self.margin = margin
        self.box: Box = []
        self.names: list[str] = []
        self.constraints: list[Any] = []
        self.modes: dict[str, dict[str, int]] = {}  # per arc and state, a variable that is 1 in that state, else 0
        self.works: dict[str, tuple[int, list[int]]] = {}  # per station, its flow and the work of each stage
        self.powers: list[int] = []
        self.one = self.variable("1", UNIT)
        self.p: dict[str, int] = {}
        self.squared: dict[str, int] = {}
        self.q: dict[str, int] = {}
        self.supply: dict[str, int] = {}
        self.add_pressures()
        self.add_flows()
        for arc in network.arcs.values():
            self.add_arc(arc)
        for place, group in enumerate(network.decisions):
            self.add_decisions(f"group {place}", group)
        self.total = self.sum("total power", [(power, 1) for power in self.powers])
        self.implied_from = len(self.constraints)
        if not any(isinstance(arc, GridArc) for arc in network.arcs.values()):
            self.add_energy_cut()

    def variable(self, name: str, extent: Range) -> int:
        self.box.append(extent)
        self.names.append(name)
        return len(self.box) - 1

    def require(self, terms: Terms, allowed: Range) -> None:
        self.constraints.append(Row(terms, allowed))

    def sum(self, name: str, terms: Terms, within: Range = ANY) -> int:
        """A new variable that equals the linear function, and must lie `within`."""
        extent = NIL
        for variable, factor in terms:
            extent = extent.plus(self.box[variable].times(only(Decimal(factor))))
        total = self.variable(name, extent.meet(within))
        self.require([*terms, (total, -1)], NIL)
        return total

    def curve(self, name: str, kind: type[Curve], x: int, constant: Any = None) -> int:
        """A new variable that equals f(x)."""
        curve = kind((x, len(self.box)), constant)
        self.constraints.append(curve)
        return self.variable(name, curve.image(self.box[x]))

    def product(self, name: str, x: int, y: int) -> int:
        z = self.variable(name, self.box[x].times(self.box[y]))
        self.constraints.append(Product((x, y, z)))
        return z

    def quotient(self, name: str, z: int, y: int, within: Range = ANY) -> int:
        x = self.variable(name, self.box[z].over(self.box[y]).meet(within))
        self.constraints.append(Product((x, y, z)))
        return x

    def choice(self, name: str, options: Iterable[str]) -> dict[str, int]:
        """A new variable for each option. In a state, one of them is 1 and the others are 0."""
        indicators = {option: self.variable(f"{name} is {option}", Range(ZERO, ONE)) for option in options}
        self.require([(indicator, 1) for indicator in indicators.values()], UNIT)
        return indicators

    def add_pressures(self) -> None:
        for name, node in self.network.nodes.items():
            extent = node.pressure.widened(self.margin)
            z = 1 + self.network.z_slope * extent.high  # z is linear and z(0) = 1, so it is positive all the way
            need(z > 0, f"the compressibility at {name} may not be positive")
            self.p[name] = self.variable(f"pressure at {name}", extent)
            self.squared[name] = self.curve(f"squared pressure at {name}", Square, self.p[name])

    def add_flows(self) -> None:
        """The flows, and each node's balance: its supply is what flows out less what flows in."""
        outflows: dict[str, list[tuple[int, int]]] = {name: [] for name in self.network.nodes}
        for name, arc in self.network.arcs.items():
            with_zero = Range(min(arc.flow.low, ZERO), max(arc.flow.high, ZERO))  # a closed arc is exempt from bounds
            self.q[name] = self.variable(f"flow on {name}", with_zero.widened(self.margin))
            outflows[arc.start].append((self.q[name], 1))
            outflows[arc.end].append((self.q[name], -1))
        for name, node in self.network.nodes.items():
            self.supply[name] = self.sum(f"supply at {name}", outflows[name], node.supply.widened(self.margin))

    def add_arc(self, arc: "Arc") -> None:
        arc.add_modes(self)
        arc.add_law(self)

    def add_decisions(self, name: str, group: Any) -> None:
        """One decision of the group holds. It bounds the flows of the arcs that it names, and rules out states."""
        options = []
        for decision in group:
            option = {self.q[arc]: setting.flow.widened(self.margin) for arc, setting in decision.items()}
            for arc, setting in decision.items():
                for state, indicator in self.modes[arc].items():
                    if state not in setting.states:
                        option[indicator] = NIL
            options.append(option)
        indicators = self.choice(name, map(str, range(len(group))))
        self.constraints.append(Switch(list(indicators.values()), options))

    def add_energy_cut(self) -> None:
        """Constraints that follow from the others, and tie the power to the friction in the whole network.

        A node's *potential* is ln p². An arc's *fall* is the potential at its start less that at its end, and its
        *dissipation* is D = q·fall. Multiply each balance by its potential, and add up: Σ D = Σ supply·potential,
        exactly. Each kind of arc then bounds its D from below.
        """
        potential = {node: self.curve(f"potential at {node}", Logarithm, self.squared[node]) for node in self.p}
        terms = [(self.product(f"energy at {node}", self.supply[node], potential[node]), -1) for node in potential]
        for name, arc in self.network.arcs.items():
            fall = self.sum(f"fall of potential on {name}", [(potential[arc.start], 1), (potential[arc.end], -1)])
            dissipation = self.product(f"dissipation of {name}", self.q[name], fall)
            arc.bound_dissipation(self, [(dissipation, 1), (self.one, self.room(arc, fall))])
            terms.append((dissipation, 1))
        self.require(terms, NIL)

    def room(self, arc: "Arc", fall: int) -> Decimal:
        """What is added to an arc's dissipation, as its law holds only within the slack.

        Let Q and F be the largest sizes of its flow and fall, and L the least pressure of its ends in the model.
        - The model's bounds are widened by m, so a state's pressure, even if moved by s, is at least L. The potential
          has the slope 2/p. So such a move changes it by at most 2s/L ≤ m/L, and D by at most A = m·Q/L.
        - Moving the flow by s changes D by at most B = m·F.
        Each `bound_dissipation` shows that it needs no more than 5A + B. The format grants 16A + 2B, and still more
        to a pipe that climbs. More room is always safe, as it only weakens the bound.
        """
        most_flow, most_fall = self.box[self.q[arc.name]].magnitude(), self.box[fall].magnitude()
        lowest = min(self.box[self.p[arc.start]].low, self.box[self.p[arc.end]].low)
        if isinstance(arc, Pipe):
            lowest *= min(arc.gain, ONE)
        room: Decimal = self.margin * (UP.divide(16 * most_flow, lowest) + 2 * most_fall)
        return room


class State:
    """A given state, put into the laws themselves. This defines what "within the slack" means; the model has no part.

    `worst` is then at least its largest miss, and `power` at least its power. A miss above `tolerance` is rejected.
    """

    def __init__(self, values: dict[str, Any], network: SimpleNamespace, tolerance: Decimal) -> None:
        self.network = network
        self.tolerance = tolerance
        self.unread = dict(values)
        self.worst = self.power = ZERO
        self.p = {name: self.take(f"pressure at {name}") for name in network.nodes}
        self.q = {name: self.take(f"flow on {name}") for name in network.arcs}
        self.mode = {name: self.mode_of(arc) for name, arc in network.arcs.items()}
        self.check_nodes()
        for arc in network.arcs.values():
            arc.check_mode(self)
            arc.check_law(self)
        for place, group in enumerate(network.decisions):
            self.allow(min(map(self.miss_of_decision, group)), f"the decisions of group {place}")

    def take(self, key: str, kind: type = Decimal) -> Any:
        need(isinstance(self.unread.get(key), kind), f"the state lacks the {key}")
        return self.unread.pop(key)

    def mode_of(self, arc: "Arc") -> str:
        marks = {mode: self.unread.pop(f"{arc.name} is {mode}", ZERO) for mode in arc.modes()}
        marked = [mode for mode, mark in marks.items() if mark != 0]
        need(len(marked) == 1 and marks[marked[0]] == 1, f"the state must mark just one mode of {arc.name} with 1")
        return marked[0]

    def allow(self, miss: Decimal, what: str) -> None:
        need(miss <= self.tolerance, f"the state breaks {what}")
        self.worst = max(self.worst, miss)

    def check_nodes(self) -> None:
        outflow = dict.fromkeys(self.p, ZERO)
        for name, arc in self.network.arcs.items():
            outflow[arc.start] += self.q[name]
            outflow[arc.end] -= self.q[name]
        for name, node in self.network.nodes.items():
            self.allow(node.pressure.distance(self.p[name]), f"the bounds on the pressure at {name}")
            self.allow(node.supply.distance(outflow[name]), f"the balance at {name}")

    def miss_of_decision(self, decision: Any) -> Decimal:
        if any(self.mode[arc] not in setting.states for arc, setting in decision.items()):
            return INF
        return max([ZERO, *(setting.flow.distance(self.q[arc]) for arc, setting in decision.items())])


# 5. The kinds of arc


class Mode(NamedTuple):
    """What an arc allows in one of its states. The drop is the pressure at its start less that at its end."""

    start: Range = ANY
    end: Range = ANY
    drop: Range = ANY
    flow: Range = ANY


class Loss(NamedTuple):
    """Along the flow the pressure falls by fixed + drag·q|q|·z(p)/p, where p is upstream and z(p) = 1 + z_slope·p."""

    fixed: Decimal
    drag: Decimal

    def at(self, pressure: Range, q: Decimal, z_slope: Decimal) -> Range:
        z_over_p = UNIT.over(pressure).plus(only(z_slope))
        return only(self.drag * q * abs(q)).times(z_over_p).plus(only(self.fixed))

    def form(self, upstream: Form, square: Form, z_slope: Decimal) -> Form:
        """The loss, given q|q|."""
        if not self.drag:
            return Form({(): self.fixed})
        return square * (upstream.raised_to(only(-ONE)) + z_slope) * self.drag

    def add_change(self, model: Model, name: str, upstream: int, flow: int, is_on: int) -> Terms:
        """The loss with a minus sign, in the model's variables."""
        if not self.drag:
            return [(is_on, -self.fixed)]
        square = model.curve(f"squared flow at {name}", Square, flow)
        quotient = model.quotient(f"drag at {name}", square, upstream)
        return [(quotient, -self.drag), (square, -self.drag * model.network.z_slope)]


def read_loss(value: Any) -> Loss:
    loss = Loss(**vars(record({"fixed": at_least(ZERO), "drag": at_least(ZERO)})(value)))
    need(not (loss.fixed and loss.drag), "a loss is either fixed or a drag")
    return loss


read_fixed_loss = such_that(read_loss, lambda loss: not loss.drag, "this loss can have no drag")


class Place(SimpleNamespace):
    """An arc in a `state` and a box. It has the forms `start`, `end` and `flow`, and the flow's `sign`.

    Its `conditions` are pairs of a form and the range in which that must lie. Its `power` is a form that is at most
    the arc's. It starts at 0, as no power is negative.
    """


class Arc(SimpleNamespace):
    """An arc has a `name`, a `start`, an `end`, a range of `flow`, and its kind's `KEYS` as further attributes.

    A kind says four things. `modes` gives the ranges that hold in each state, and `check_law` measures what a given
    state misses beyond those. Together they define the kind. `add_law` and `bound_dissipation` add constraints to the
    model, each of which must hold for every state that misses nothing by more than the slack.
    """

    KEYS: ClassVar[dict[str, Reader]] = {}

    def modes(self) -> dict[str, Mode]:
        return {"open": Mode(flow=self.flow)}

    def check_mode(self, state: State) -> None:
        mode = self.modes()[state.mode[self.name]]
        start, end = state.p[self.start], state.p[self.end]
        misses = map(Range.distance, mode, (start, end, start - end, state.q[self.name]))
        state.allow(max(misses), f"the ranges of {self.name}")

    def check_law(self, state: State) -> None:
        """Tell the state each further miss, and add the arc's power to it."""

    def add_modes(self, model: Model) -> None:
        """Two switches between the modes: one in the pressures, and one that says the same of their squares."""
        modes = self.modes()
        if len(modes) > 1:
            model.modes[self.name] = model.choice(self.name, modes)
        else:
            model.modes[self.name] = dict.fromkeys(modes, model.one)
        q = model.q[self.name]
        start, end = model.p[self.start], model.p[self.end]
        start_squared, end_squared = model.squared[self.start], model.squared[self.end]
        drop = model.sum(f"drop on {self.name}", [(start, 1), (end, -1)])
        drop_in_squares = model.sum(f"drop in squares on {self.name}", [(start_squared, 1), (end_squared, -1)])
        in_bar, in_squares = [], []
        for mode in modes.values():
            option = {}
            for variable, allowed in zip((start, end, drop, q), mode, strict=True):
                option[variable] = model.box[variable].meet(allowed.widened(model.margin))
            in_bar.append(option)
            squares = {start_squared: option[start].times(option[start]), end_squared: option[end].times(option[end])}
            difference = option[drop].times(option[start].plus(option[end]))  # a² − b² = (a − b)·(a + b)
            in_squares.append(squares | {drop_in_squares: difference, q: option[q]})
        for options in (in_bar, in_squares):
            model.constraints.append(Switch(list(model.modes[self.name].values()), options, has_drop=True))

    def add_law(self, model: Model) -> None:
        """Add the variables and constraints that stand for `check_law`."""

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """Add what follows for `raised`, the dissipation plus its room. `Model.room` defines A, B, L and Q."""

    def add_conditions(self, model: Model, at: Place) -> None:
        """For a step by prices: add to the place the conditions that follow from `add_law`, and set its power."""


class Passive(Arc):
    """An arc along whose flow the pressure never rises."""

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """Once one pressure and the flow are moved by at most s, D ≥ 0. That takes the room A + B."""
        model.require(raised, FORWARD)


class ShortPipe(Passive):
    """It joins equal pressures."""

    def modes(self) -> dict[str, Mode]:
        return {"open": Mode(drop=NIL, flow=self.flow)}


class Valve(Passive):
    """Open, it joins equal pressures. Closed, it has no flow, and bears a limited difference of pressure."""

    KEYS: ClassVar = {"max_difference": or_null(number, INF)}

    def modes(self) -> dict[str, Mode]:
        return {"open": Mode(drop=NIL, flow=self.flow), "closed": Mode(drop=NIL.widened(self.max_difference), flow=NIL)}


class Resistor(Passive):
    """It loses pressure along its flow. A fixed loss may take any smaller value while there is no flow."""

    KEYS: ClassVar = {"loss": read_loss}

    def modes(self) -> dict[str, Mode]:
        fixed = self.loss.fixed
        if not fixed:
            return super().modes()
        return {
            "forward": Mode(drop=only(fixed), flow=self.flow.meet(FORWARD)),
            "backward": Mode(drop=only(-fixed), flow=self.flow.meet(BACKWARD)),
            "still": Mode(drop=Range(-fixed, fixed), flow=self.flow.meet(NIL)),
        }

    def check_law(self, state: State) -> None:
        if not self.loss.fixed:
            start, end, q = state.p[self.start], state.p[self.end], state.q[self.name]
            loss = self.loss.at(only(start if q >= 0 else end), q, state.network.z_slope)
            state.allow(only(start - end).minus(loss).magnitude(), f"the law of {self.name}")

    def add_law(self, model: Model) -> None:
        """The higher pressure stands for the one upstream.

        They differ only where drop and flow have opposite signs. The miss is then the sum of the sizes of drop and
        loss, and the loss is smaller at the higher pressure.
        """
        if self.loss.fixed:
            return
        start, end = model.p[self.start], model.p[self.end]
        drop = model.sum(f"loss at {self.name}", [(start, 1), (end, -1)])
        excess = model.curve(f"forward loss at {self.name}", Ramp, drop)
        higher = model.sum(f"higher pressure at {self.name}", [(end, 1), (excess, 1)], Range(low=model.box[end].low))
        change = self.loss.add_change(model, self.name, higher, model.q[self.name], model.one)
        model.require([(drop, 1), *change], NIL.widened(model.margin))

    def add_conditions(self, model: Model, at: Place) -> None:
        """Where the higher pressure is not the one upstream, the two differ by at most m."""
        if not self.loss.fixed:
            higher = (at.start if at.sign > 0 else at.end) + Form.within(Range(ZERO, model.margin))
            loss = self.loss.form(higher, at.flow * at.flow * at.sign, model.network.z_slope)
            at.conditions.append((at.start + (at.end + loss) * -ONE, NIL.widened(model.margin)))


class Pipe(Arc):
    """The exact pressure at its end is the x with x|x| = gain·p_start² − resistance·q|q|. The miss is |p_end − x|."""

    KEYS: ClassVar = {"gain": positive, "resistance": positive, "max_pressure": or_null(number, INF)}

    def modes(self) -> dict[str, Mode]:
        limit = Range(high=self.max_pressure)
        return {"open": Mode(start=limit, end=limit, flow=self.flow)}

    def check_law(self, state: State) -> None:
        start, end, q = state.p[self.start], state.p[self.end], state.q[self.name]
        exact_end = signed_root(self.gain * start * start - self.resistance * q * abs(q))
        state.allow(only(end).minus(exact_end).magnitude(), f"the law of {self.name}")

    def add_law(self, model: Model) -> None:
        """In squares the miss is |x² − p_end²| = |x − p_end|·(x + p_end). Both are within the model's bounds on p_end.

        So it is at most 2s times the upper bound. The format allows m times the sum of both ends' upper bounds.
        """
        square = model.curve(f"squared flow on {self.name}", Square, model.q[self.name])
        terms = [(model.squared[self.start], self.gain), (model.squared[self.end], -ONE), (square, -self.resistance)]
        model.require(terms, self.miss_in_squares(model))

    def miss_in_squares(self, model: Model) -> Range:
        return NIL.widened(model.margin * (model.box[model.p[self.start]].high + model.box[model.p[self.end]].high))

    def add_conditions(self, model: Model, at: Place) -> None:
        lost = at.flow * at.flow * (at.sign * self.resistance)
        miss = at.start * at.start * self.gain + (at.end * at.end + lost) * -ONE
        at.conditions.append((miss, self.miss_in_squares(model)))

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """D + q·ln(gain) ≥ 2·resistance·|q|³/(gain·p_start² + p_end²).

        For the exact x in place of p_end this is |ln a − ln b| ≥ 2|a − b|/(a + b), times |q|. Going back to p_end
        takes at most A from the left side. The right side was at most 2Q, and grows by a share of at most 3s/L, so by
        3A. The rounding of ln(gain) is below 10⁻²⁰, and m/L ≥ 10⁻¹⁵ by `least_slack`, so it takes less than A.
        """
        q = model.q[self.name]
        friction = model.sum(f"friction in {self.name}", [*raised, (q, enclosed("ln", self.gain).low)])
        terms = [(model.squared[self.start], self.gain), (model.squared[self.end], ONE)]
        squares = model.sum(f"squares at {self.name}", terms)
        model.constraints.append(Friction((q, squares, friction), 2 * self.resistance))


class Linepack(Arc):
    """Gas that a node keeps for the next step of a day: q = capacity·p_start.

    The miss is in kg/s if the capacity is below 1, and otherwise in bar.
    """

    KEYS: ClassVar = {"capacity": positive}

    def check_law(self, state: State) -> None:
        miss = abs(state.q[self.name] - self.capacity * state.p[self.start])
        state.allow(UP.divide(miss, max(self.capacity, ONE)), f"the law of {self.name}")

    def add_law(self, model: Model) -> None:
        terms = [(model.q[self.name], ONE), (model.p[self.start], -self.capacity)]
        model.require(terms, self.miss(model))

    def miss(self, model: Model) -> Range:
        return NIL.widened(max(model.margin * self.capacity, model.slack))

    def add_conditions(self, model: Model, at: Place) -> None:
        """The law gives the flow, which then needs no coordinate of its own."""
        at.flow = at.start * self.capacity + Form.within(self.miss(model))

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """D ≥ 2·capacity·(p_start − p_end), by ln x ≥ 1 − 1/x.

        The law is exact once the flow is moved by s, which takes the room B; or once p_start is, which takes A, and
        2·capacity·s on the right side.
        """
        twice = 2 * self.capacity
        terms = [*raised, (model.p[self.start], -twice), (model.p[self.end], twice)]
        model.require(terms, Range(low=-twice * model.margin))


class Regulated(Arc):
    """Active, closed or perhaps bypassed. While active, its limits hold inside the losses `inlet` and `outlet`."""

    KEYS: ClassVar = {"bypass": boolean, "min_inlet": number, "max_outlet": or_null(number, INF)}

    def modes_with(self, reduction: Range) -> dict[str, Mode]:
        """`reduction` is the range of the drop beyond the fixed losses. A drag could only narrow the other ranges."""
        active = Mode(
            start=Range(low=self.min_inlet + self.inlet.fixed),
            end=Range(high=self.max_outlet - self.outlet.fixed),
            drop=reduction.plus(only(self.inlet.fixed + self.outlet.fixed)),
            flow=self.flow.meet(FORWARD),
        )
        modes = {"active": active, "closed": Mode(flow=NIL)}
        if self.bypass:
            modes["bypassed"] = Mode(drop=NIL, flow=self.flow)
        return modes


class ControlValve(Regulated):
    """While it is active, it takes off a pressure within `reduction`."""

    KEYS: ClassVar = Regulated.KEYS | {"inlet": read_fixed_loss, "outlet": read_fixed_loss, "reduction": OPEN_RANGE}

    def modes(self) -> dict[str, Mode]:
        return self.modes_with(self.reduction)

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """It is as `Passive`, unless it may raise the pressure."""
        if self.reduction.low >= 0:
            model.require(raised, FORWARD)


class Station(Regulated):
    """While it is active, its machine raises the pressure from its inlet to its outlet, inside the losses.

    That takes power_factor·q·z(inlet)·((outlet/inlet)^e − 1), where e = (κ − 1)/κ, and a q below 0 counts as 0.
    """

    LOSSES: ClassVar = {"inlet": read_loss, "outlet": read_loss}
    BASIC_KEYS: ClassVar = Regulated.KEYS | LOSSES | {"min_inlet": at_least(LEAST_PRESSURE), "power_factor": positive}
    KEYS: ClassVar = BASIC_KEYS | {"max_ratio": or_null(at_least(ONE), INF), "max_power": or_null(positive, INF)}

    def modes(self) -> dict[str, Mode]:
        return self.modes_with(ANY if self.inlet.drag or self.outlet.drag else BACKWARD)

    def check_law(self, state: State) -> None:
        """The outlet must be at least the inlet, and at most what the three limits allow. A miss is told at the end."""
        if state.mode[self.name] != "active":
            return
        start, end, q = only(state.p[self.start]), state.p[self.end], max(state.q[self.name], ZERO)
        z_slope, exponent = state.network.z_slope, state.network.exponent
        inlet = start.minus(self.inlet.at(start, q, z_slope))
        state.allow(self.min_inlet - inlet.low, f"the least inlet pressure of {self.name}")
        lowest_end = inlet.minus(self.outlet.at(inlet, q, z_slope))
        state.allow(lowest_end.high - end, f"the law of {self.name}")

        # The outlet solves end = outlet − fixed − drag·q²·(1/outlet + z_slope), which is a quadratic equation.
        drag = self.outlet.drag * q * q
        half = HALF * (end + self.outlet.fixed + drag * z_slope)
        outlet = enclosed("sqrt", half * half + drag).plus(only(half))
        lift = Power((), exponent)
        per_lift = only(self.power_factor * q).times(inlet.times(only(z_slope)).plus(UNIT))
        power = per_lift.times(lift.image(outlet.over(inlet))).high
        state.power += max(power, ZERO)

        highest = min(self.max_outlet, self.max_ratio * inlet.low)
        if power > self.max_power:
            most_ratio = lift.preimage(only(self.max_power).over(per_lift))
            highest = min(highest, most_ratio.low * inlet.low)
        if highest < outlet.high:
            highest_end = highest - self.outlet.at(only(highest), q, z_slope).high
            state.allow(end - highest_end, f"the limits of {self.name}")

    def add_law(self, model: Model) -> None:
        """While it is active, the model's outlet is the true one, moved if need be to lie between the inlet and the
        limits. That takes no more power. By `check_law`, the pressure that it leaves at the end is within s of p_end.
        If the inlet is above `max_outlet`, the outlet is the inlet, and the two misses at the end keep that within 2s.
        """
        name, is_active = self.name, model.modes[self.name]["active"]
        inside = self.add_inside(model, is_active)
        lift = model.curve(f"lift of {name}", Power, inside.ratio, model.network.exponent)
        work = model.product(f"work of {name}", inside.flow, lift)
        z = model.sum(f"z at {name}", [(model.one, 1), (inside.inlet, model.network.z_slope)])
        z_work = model.product(f"z times the work of {name}", z, work)
        allowed = Range(high=self.max_power + model.margin)
        model.powers.append(model.sum(f"power of {name}", [(z_work, self.power_factor)], allowed))
        model.works[name] = inside.flow, [work]
        indicators = list(model.modes[name].values())
        options = [inside.active if indicator == is_active else inside.idle for indicator in indicators]
        model.constraints.append(Switch(indicators, options))

    def add_inside(self, model: Model, is_active: int) -> SimpleNamespace:
        """The variables `flow`, `inlet`, `outlet` and `ratio` inside the losses, and the options `active` and `idle`
        for a switch. Unless the station is active, its machine has no flow, and both its pressures are p_start."""
        name, margin = self.name, model.margin
        start, end, q = model.p[self.start], model.p[self.end], model.q[name]
        lowest = min(self.min_inlet - margin, model.box[start].low)

        flow = model.variable(f"flow through the machine of {name}", Range(ZERO, model.box[q].high))
        change = self.inlet.add_change(model, f"the inlet of {name}", start, flow, is_active)
        inlet = model.sum(f"inlet of {name}", [(start, 1), *change], Range(lowest, model.box[start].high))
        outlet = model.variable(f"outlet of {name}", Range(lowest, self.highest_outlet(model)))
        change = self.outlet.add_change(model, f"the outlet of {name}", outlet, flow, is_active)
        miss = model.sum(f"miss at the outlet of {name}", [(outlet, 1), *change, (end, -1)])
        passing = model.sum(f"flow past the machine of {name}", [(q, 1), (flow, -1)])
        ratio = model.quotient(f"ratio of {name}", outlet, inlet, Range(ONE, self.max_ratio + margin))

        active = {
            passing: Range(-margin, ZERO),
            miss: NIL.widened(margin),
            inlet: Range(low=self.min_inlet - margin),
            outlet: Range(high=self.max_outlet + margin),
        }
        idle = {flow: NIL, ratio: UNIT}
        return SimpleNamespace(flow=flow, inlet=inlet, outlet=outlet, ratio=ratio, active=active, idle=idle)

    def add_conditions(self, model: Model, at: Place) -> None:
        """The variables of `add_law`, of which the outlet solves the quadratic equation in `check_law`."""
        if at.state != "active":
            return
        margin, z_slope = model.margin, model.network.z_slope
        flow = at.flow + Form.within(Range(ZERO, margin))
        inlet = at.start + self.inlet.form(at.start, flow * flow, z_slope) * -ONE
        at.conditions.append((inlet, Range(low=self.min_inlet - margin)))
        outlet = at.end + Form.within(only(self.outlet.fixed).widened(margin))
        if self.outlet.drag:
            drag = flow * flow * self.outlet.drag
            half = (outlet + drag * z_slope) * HALF
            outlet = half + (half * half + drag).raised_to(only(HALF))
        at.conditions.append((outlet, Range(high=self.max_outlet + margin)))
        ratio = outlet * inlet.raised_to(only(-ONE))
        at.conditions.append((ratio, Range(ONE, self.max_ratio + margin)))
        lift = ratio.raised_to(model.network.exponent) + -ONE
        at.power = flow * (inlet * z_slope + ONE) * lift * self.power_factor
        at.conditions.append((at.power, Range(high=self.max_power + margin)))

    def highest_outlet(self, model: Model) -> Decimal:
        """A bound that no state exceeds. An outlet above 1,000 bar loses no more on its way than one at 1,000 bar."""
        thousand = Decimal(1000)
        loss = self.outlet.at(only(thousand), model.box[model.q[self.name]].high, model.network.z_slope)
        from_end: Decimal = model.box[model.p[self.end]].high + max(loss.high, ZERO)
        from_start: Decimal = model.box[model.p[self.start]].high
        return max(thousand, from_start, from_end)

    def bound_dissipation(self, model: Model, raised: Terms) -> None:
        """work = flow·(ratio^e − 1) ≥ flow·(exp(−e·D/(2·flow)) − 1).

        The losses make the ratio at least (p_end − s)/p_start, so −D ≤ 2·flow·ln(ratio) + A. As ln(ratio) ≥ 0, e may
        be rounded down. If the machine has no flow, the station is as `Passive`. Each further stage takes its own
        part flow·e·ln(ratio) of the exponent, which is at most its work.
        """
        flow, (first, *later) = model.works[self.name]
        factor = -HALF * model.network.exponent.low
        terms = [(variable, factor * a) for variable, a in raised]
        for work in later:
            part = model.variable(f"part of the lift in potential at {self.name}", Range(ZERO, model.box[work].high))
            model.constraints.append(Work((flow, part, work)))
            terms.append((part, -ONE))
        model.constraints.append(Work((flow, model.sum(f"lift in potential at {self.name}", terms), first)))


QUADRATIC = tuple_of(number, number, number)
BIQUADRATIC = tuple_of(QUADRATIC, QUADRATIC, QUADRATIC)
DEGREES = [(i, j) for i in range(3) for j in range(3)]
QUANTITIES = ("flow", "volume_flow", "head", "power")
UNIT_SLACKS = 100
"""A unit may miss each range and condition by so many slacks, as a bar is worth several kJ/kg of head."""


def value_of(coefficients: Sequence[Range], x: Range) -> Range:
    """A polynomial in x, whose constant comes first."""
    found = NIL
    for coefficient in reversed(coefficients):
        found = found.times(x).plus(coefficient)
    return found


class Unit(SimpleNamespace):
    """A compressor with its drive. A state gives its flow and its speed n, and its fuel if that is the cost.

    Its volume flow Q, its head and its power follow. Each lies in its range, and each of its `conditions` says that
    one of them, less a polynomial in Q and n, lies in a range. The `fuel` f of the power P has
    of_fuel(f) = of_power(P).
    """

    @staticmethod
    def read(value: Any) -> "Unit":
        bounded = range_of(at_least(ZERO), number)
        quantity = one_of(QUANTITIES, "there is no such quantity")
        keys = dict.fromkeys(("speeds", "flow", "volume_flow", "power"), bounded) | {
            "head": OPEN_RANGE,
            "max_ratio": or_null(at_least(ONE), INF),
            "efficiency": BIQUADRATIC,
            "efficiencies": range_of(positive, positive),
            "conditions": list_of(record({"quantity": quantity, "polynomial": BIQUADRATIC, "allowed": OPEN_RANGE})),
            "fuel": or_null(record({"range": bounded, "of_fuel": QUADRATIC, "of_power": QUADRATIC})),
        }
        unit = Unit(**vars(record(keys)(value)))
        ranges = [unit.speeds, unit.efficiencies, unit.flow, unit.volume_flow, unit.head, unit.power]
        ranges += [unit.fuel.range] if unit.fuel else []
        need(not any(map(Range.is_empty, ranges)), "a range is empty")
        need(len(unit.conditions) <= MOST_CONDITIONS, f"it has more than the limit of {MOST_CONDITIONS} conditions")
        return unit

    def check(self, state: State, name: str, stage: SimpleNamespace, flow: Decimal) -> Decimal:
        """Measure what it misses, and return its cost. `stage` has ranges for its ratio, its head, and the volume flow
        and the lossless power per kg/s."""
        speed = state.take(f"speed of {name}")
        volume_flow = only(flow).times(stage.volume)

        def at_point(polynomial: Any) -> Range:
            return value_of([value_of(list(map(only, row)), only(speed)) for row in polynomial], volume_flow)

        def allow(found: Range, allowed: Range) -> None:
            state.allow(UP.divide(max(map(allowed.distance, found)), UNIT_SLACKS), f"the diagram of {name}")

        efficiency = at_point(self.efficiency)
        need(flow >= 0 and self.speeds.distance(speed) == 0, f"the state breaks the flow or the speeds of {name}")
        need(self.efficiencies.meet(efficiency) == efficiency, f"the state breaks the efficiencies of {name}")
        power = only(flow).times(stage.power).over(efficiency)
        values = {"flow": only(flow), "volume_flow": volume_flow, "head": stage.head, "power": power}
        allow(stage.ratio, Range(high=self.max_ratio))
        for quantity, found in values.items():
            allow(found, getattr(self, quantity))
        for condition in self.conditions:
            allow(values[condition.quantity].minus(at_point(condition.polynomial)), condition.allowed)
        if self.fuel is None:
            return power.high
        fuel: Decimal = state.take(f"fuel of {name}")
        need(self.fuel.range.distance(fuel) == 0, f"the state breaks the range of the fuel of {name}")
        of_fuel, of_power = (list(map(only, curve)) for curve in (self.fuel.of_fuel, self.fuel.of_power))
        state.allow(value_of(of_fuel, only(fuel)).minus(value_of(of_power, power)).magnitude(), f"the fuel of {name}")
        return fuel

    def add(self, model: Model, name: str, stage: SimpleNamespace, is_on: int) -> SimpleNamespace:
        """The variables `flow`, `work` and `cost`, and the options `running` and `standing` for a switch.

        While the unit runs, each variable has its value in the state. The *coordinates* c and d are its volume flow and
        its speed, measured from the middle of their ranges and scaled to [−1, 1]. While it stands, these and its four
        quantities are 0. So each condition is one row, whose constant is multiplied by `is_on`.
        """
        room, whole = UNIT_SLACKS * model.margin, Range(-ONE, ONE)
        allowed = {quantity: getattr(self, quantity).widened(room) for quantity in QUANTITIES}
        by_flow, by_speed = self.powers_of(allowed["volume_flow"]), self.powers_of(self.speeds)
        monomials = {(0, 0): is_on}

        def monomial(i: int, j: int) -> int:
            """The variable of cⁱ·dʲ, which is made when it is first needed. A square is a product with a copy."""
            label = f"c^{i}·d^{j} of {name}"
            if (i, j) not in monomials and i and j:
                monomials[i, j] = model.product(label, monomial(i, 0), monomial(0, j))
            elif (i, j) not in monomials:
                base = monomial(i // 2, j // 2)
                monomials[i, j] = model.product(label, base, model.sum(f"copy for {label}", [(base, 1)]))
                model.box[monomials[i, j]] = Range(ZERO, ONE)
            return monomials[i, j]

        def terms_of(polynomial: Any, sign: int) -> list[tuple[int, Decimal]]:
            terms = []
            for i, j in DEGREES:
                factor = sum(polynomial[k][m] * by_flow[k][i] * by_speed[m][j] for k, m in DEGREES)
                if factor:
                    terms.append((monomial(i, j), sign * factor))
            return terms

        flow = model.variable(f"flow through {name}", Range(ZERO, allowed["flow"].high))
        head = model.variable(f"head of {name}", Range(ZERO, model.box[stage.head].high))
        monomials[1, 0], monomials[0, 1] = (model.variable(f"{letter} of {name}", whole) for letter in "cd")
        per_bar = model.quotient(f"flow per bar of {name}", flow, stage.inlet)
        terms = [(per_bar, stage.volume_factor), (flow, stage.volume_factor * model.network.z_slope)]
        volume_flow = model.sum(f"volume flow of {name}", terms, FORWARD)
        model.require([(volume_flow, -1), (is_on, by_flow[1][0]), (monomials[1, 0], by_flow[1][1])], NIL)
        spare = [(model.one, self.efficiencies.high), (is_on, -self.efficiencies.high)]  # for a unit that stands
        efficiency = model.sum(f"efficiency of {name}", terms_of(self.efficiency, 1) + spare, self.efficiencies)
        work = model.product(f"work of {name}", flow, stage.lift)
        z_work = model.product(f"z times the work of {name}", stage.z, work)
        lossless = model.sum(f"lossless power of {name}", [(z_work, stage.power_factor)])
        cost = power = model.quotient(f"power of {name}", lossless, efficiency, Range(ZERO, allowed["power"].high))
        variables = dict(zip(QUANTITIES, (flow, volume_flow, head, power), strict=True))
        for condition in self.conditions:
            terms = [(variables[condition.quantity], ONE), *terms_of(condition.polynomial, -1)]
            with_zero = Range(min(condition.allowed.low, ZERO), max(condition.allowed.high, ZERO))
            model.require(terms, with_zero.widened(room))
        running = {variables[quantity]: extent for quantity, extent in allowed.items()}
        running[model.sum(f"miss of the head of {name}", [(head, 1), (stage.head, -1)])] = NIL
        running[stage.ratio] = Range(high=self.max_ratio + room)
        standing = dict.fromkeys([*variables.values(), monomials[1, 0], monomials[0, 1]], NIL)
        if self.fuel is not None:
            cost = self.add_fuel(model, name, power, is_on)
            standing[cost] = NIL
        return SimpleNamespace(flow=flow, work=work, cost=cost, running=running, standing=standing)

    def add_fuel(self, model: Model, name: str, power: int, is_on: int) -> int:
        fuel = model.variable(f"fuel of {name}", Range(ZERO, self.fuel.range.high))
        terms = [(is_on, self.fuel.of_fuel[0] - self.fuel.of_power[0])]
        for x, (_, slope, curvature), sign in ((fuel, self.fuel.of_fuel, 1), (power, self.fuel.of_power, -1)):
            terms.append((x, sign * slope))
            if curvature:
                terms.append((model.curve(f"squared {model.names[x]}", Square, x), sign * curvature))
        model.require(terms, NIL.widened(model.margin))
        return fuel

    @staticmethod
    def powers_of(extent: Range) -> list[list[Decimal]]:
        """Row k has the coefficients of xᵏ as a polynomial in the coordinate of x."""
        middle, radius = HALF * (extent.low + extent.high), HALF * (extent.high - extent.low)
        return [[ONE, ZERO, ZERO], [middle, radius, ZERO], [middle * middle, 2 * middle * radius, radius * radius]]


class MachineStation(Station):
    """In each active state it runs one of its `configurations`: a chain of stages, each a list of parallel `units`.

    A state gives the pressure after each stage, and the flow through each unit. A stage's units carry the station's
    flow, or more if it `recycles`. Its cost is `share` times that of its units.
    """

    max_ratio = INF

    FACTORS: ClassVar = dict.fromkeys(("volume_factor", "head_factor", "share"), positive)
    STAGES = list_of(list_of(string, least_length=1), least_length=1)
    MACHINES: ClassVar = {"recycles": boolean, "units": by_name(Unit.read), "configurations": by_name(STAGES)}
    KEYS: ClassVar = Station.BASIC_KEYS | FACTORS | MACHINES

    def __init__(self, **fields: Any) -> None:
        super().__init__(**fields)
        need(0 < len(self.configurations) <= MOST_CONFIGURATIONS, f"it needs 1 to {MOST_CONFIGURATIONS} configurations")
        for mode, stages in self.configurations.items():
            names = [name for stage in stages for name in stage]
            need(state_name(mode).startswith("active"), "a configuration's state must be an active one")
            need(len(names) <= MOST_UNITS, f"a configuration has more than the limit of {MOST_UNITS} units")
            need(len(self.units.keys() & names) == len(names), "a configuration has an unknown unit, or one twice")

    def modes(self) -> dict[str, Mode]:
        passive = super().modes()
        return dict.fromkeys(self.configurations, passive.pop("active")) | passive

    def add_conditions(self, model: Model, at: Place) -> None:
        """Prices use nothing of its machines."""

    def check_law(self, state: State) -> None:
        """The given pressures must rise exactly, and the given flows must cover the station's exactly."""
        stages = self.configurations.get(state.mode[self.name])
        if stages is None:
            return
        start, q, z_slope = only(state.p[self.start]), max(state.q[self.name], ZERO), state.network.z_slope
        inlet = start.minus(self.inlet.at(start, q, z_slope))
        state.allow(self.min_inlet - inlet.low, f"the least inlet pressure of {self.name}")
        for place, names in enumerate(stages, start=1):
            outlet = state.take(f"pressure after stage {place} of {self.name}")
            need(outlet >= inlet.high and 1 + z_slope * outlet > 0, f"a pressure in {self.name} falls, or has no z > 0")
            z, ratio = inlet.times(only(z_slope)).plus(UNIT), only(outlet).over(inlet)
            z_lift = z.times(Power((), state.network.exponent).image(ratio))
            stage = SimpleNamespace(
                ratio=ratio,
                head=z_lift.times(only(self.head_factor)),
                volume=z.over(inlet).times(only(self.volume_factor)),
                power=z_lift.times(only(self.power_factor)),
            )
            excess = -q
            for name in names:
                flow = state.take(f"flow through {name} of {self.name}")
                state.power += self.share * self.units[name].check(state, f"{name} of {self.name}", stage, flow)
                excess += flow
            need(excess >= 0, f"the units of {self.name} do not carry its flow")
            state.allow(ZERO if self.recycles else excess, f"the flow through {self.name}")
            inlet = only(outlet)
        miss = inlet.minus(self.outlet.at(inlet, q, z_slope)).minus(only(state.p[self.end]))
        state.allow(max(miss.magnitude(), outlet - self.max_outlet), f"the outlet of {self.name}")

    def add_law(self, model: Model) -> None:
        """All configurations share one chain of stages. A stage that is not in use has the ratio 1, and a unit is added
        once for each stage in which it can run. While the station is active, all values are those of the state."""
        indicators = model.modes[self.name]
        inside = self.add_inside(model, self.indicator(model, self.name, self.configurations))
        options = {mode: dict(inside.active if mode in self.configurations else inside.idle) for mode in indicators}

        def restrict(modes: Collection[str], within: dict[int, Range], otherwise: dict[int, Range]) -> None:
            for mode, option in options.items():
                for variable, allowed in (within if mode in modes else otherwise).items():
                    option[variable] = allowed.meet(option.get(variable, ANY))

        depth, inlet, works = max(map(len, self.configurations.values())), inside.inlet, []
        for place in range(1, depth + 1):
            label, outlet, ratio = f"stage {place} of {self.name}", inside.outlet, inside.ratio
            if place < depth:
                outlet = model.variable(f"pressure after {label}", model.box[inside.outlet])
            if depth > 1:
                ratio = model.quotient(f"ratio of {label}", outlet, inlet, model.box[inside.ratio])
            stage = self.add_stage(model, label, inlet, ratio)
            users = {mode: stages[place - 1] for mode, stages in self.configurations.items() if place <= len(stages)}
            units = []
            for name in dict.fromkeys(name for names in users.values() for name in names):
                modes, own = [mode for mode in users if name in users[mode]], f"{name} in {label}"
                units.append(unit := self.units[name].add(model, own, stage, self.indicator(model, own, modes)))
                restrict(modes, unit.running, unit.standing)
                model.powers.append(model.sum(f"cost of {own}", [(unit.cost, self.share)]))
            works.append(model.sum(f"work of {label}", [(unit.work, 1) for unit in units]))
            carried = FORWARD if self.recycles else Range(ZERO, model.margin)
            terms = [*((unit.flow, 1) for unit in units), (inside.flow, -1)]
            excess = model.sum(f"excess flow in {label}", terms, carried if place == 1 else ANY)
            restrict(users, {excess: carried}, {ratio: UNIT})
            inlet = outlet
        model.works[self.name] = inside.flow, works
        model.constraints.append(Switch(list(indicators.values()), list(options.values())))

    def add_stage(self, model: Model, label: str, inlet: int, ratio: int) -> SimpleNamespace:
        """The variables and the factors that the units of a stage share."""
        lift = model.curve(f"lift of {label}", Power, ratio, model.network.exponent)
        z = model.sum(f"z at {label}", [(model.one, 1), (inlet, model.network.z_slope)], FORWARD)
        z_lift = model.product(f"z times the lift of {label}", z, lift)
        head = model.sum(f"head of {label}", [(z_lift, self.head_factor)])
        factors = {"volume_factor": self.volume_factor, "power_factor": self.power_factor}
        return SimpleNamespace(inlet=inlet, ratio=ratio, lift=lift, z=z, head=head, **factors)

    def indicator(self, model: Model, label: str, modes: Iterable[str]) -> int:
        """A new variable that is 1 in these states, and else 0."""
        return model.sum(f"use of {label}", [(model.modes[self.name][mode], 1) for mode in modes], Range(ZERO, ONE))


def read_point(value: Any) -> tuple[str, list[Decimal]]:
    state, *numbers = array(value, least_length=5)
    return state_name(state), list_of(number)(numbers)


class GridArc(Arc):
    """An arc of a piecewise-linear model: its values are a convex combination of the `points` of one of its `cells`.

    A point has a state, and then p_start, p_end, q, the power and perhaps further columns. From the power on, the
    combination of each column must be at least 0. The weight of the points of the arc's state must be 1.
    """

    CELL = list_of(index, least_length=1)
    KEYS: ClassVar = {"points": list_of(read_point, least_length=1), "cells": list_of(CELL, least_length=1)}

    def __init__(self, **fields: Any) -> None:
        super().__init__(**fields)
        need(len({len(numbers) for _, numbers in self.points}) == 1, "its points differ in length")
        for cell in self.cells:
            need(max(cell) < len(self.points), "a cell has a point that does not exist")
            need(len(set(cell)) == len(cell), "a cell has a point twice; the limit is once")

    def modes(self) -> dict[str, Mode]:
        return {state: Mode(flow=self.flow) for state, _ in self.points}

    def check_law(self, state: State) -> None:
        cell, weights = state.take(f"weights of {self.name}", tuple)
        fits = cell < len(self.cells) and len(weights) == len(self.cells[cell])
        need(fits and sum(weights) == 1, f"the weights of {self.name} are no convex combination in a cell")
        states, points = zip(*(self.points[point] for point in self.cells[cell]), strict=True)
        columns = zip(*points, strict=True)
        start, end, q, power, *further = (sum(map(Decimal.__mul__, weights, column), ZERO) for column in columns)
        misses = [abs(start - state.p[self.start]), abs(end - state.p[self.end]), abs(q - state.q[self.name])]
        misses += [-value for value in (power, *further)]
        misses.append(sum(w for w, own in zip(weights, states, strict=True) if own != state.mode[self.name]))
        state.allow(max(misses), f"its cell of {self.name}")
        state.power += max(power, ZERO)

    def add_modes(self, model: Model) -> None:
        """The points say what each state allows."""

    def add_law(self, model: Model) -> None:
        """From the power on, a column's variable is its combination, or 0 if that is negative."""
        name = self.name
        columns = list(zip(*(numbers for _, numbers in self.points), strict=True))
        own = []
        for place, column in enumerate(columns[3:], start=4):
            own.append(model.variable(f"column {place} of {name}", Range(ZERO, max(*column, ZERO))))
        model.powers.append(own[0])
        model.modes[name] = model.choice(name, self.modes())
        model.require([(model.q[name], 1)], self.flow.widened(model.margin))
        variables = [model.p[self.start], model.p[self.end], model.q[name], *own, *model.modes[name].values()]
        model.constraints.append(Grid(variables, self, len(model.box), model.margin))
        model.box.append(frozenset(range(len(self.cells))))
        model.names.append(f"cells of {name}")


KINDS: dict[str, type[Arc]] = {
    "anyPressureArc": Arc,
    "shortPipe": ShortPipe,
    "valve": Valve,
    "resistor": Resistor,
    "pipe": Pipe,
    "linepack": Linepack,
    "controlValve": ControlValve,
    "compressorStation": Station,
    "machineStation": MachineStation,
    "grid": GridArc,
}


# 6. The steps


def lower_bound(model: Model, box: Box, variable: int, sign: int, multipliers: Any) -> Decimal:
    """A lower bound on sign·variable over the model's points in the box. It holds whatever the multipliers are.

    Each entry gives a linear function of one constraint's variables. Write sign·variable as the sum of these functions
    and a rest. Each function is bounded on its own constraint, and the rest on the box.
    """
    rest = {variable: Decimal(sign)}
    bound = ZERO
    for place, *numbers in multipliers:
        constraint = model.constraints[place]
        c = list(map(Decimal, numbers))
        least = constraint.least(c, box)
        if least == INF:  # no point of the box obeys this constraint, so any bound holds
            return INF
        bound += least
        if isinstance(constraint, Row):
            c = [c[0] * factor for _, factor in constraint.terms]
        for other, coefficient in zip(constraint.variables, c, strict=True):
            rest[other] = rest.get(other, ZERO) - coefficient
    for other, coefficient in rest.items():
        bound += box[other].least_multiple(coefficient)
    return bound


class Term(NamedTuple):
    """What an arc pays at given prices: its power, the tolls at its ends, and its flow times the fall of the price.

    A node's term is that of an arc without a law, which brings its supply from nowhere and refunds its tolls.
    `ends` has, for the start and the end, the node's entry in the step and the toll.
    """

    model: Model
    arc: Arc
    ranges: Sequence[Range]  # of the two pressures and the flow
    ends: Sequence[tuple[Any, Any]]

    def is_at_least(self, least: Decimal) -> bool:
        """Bisect the box of each state and each sign of the flow, until every part shows it or the limit is reached."""
        parts: list[Any] = []
        for (state, mode), (sign, side) in product(self.arc.modes().items(), ((ONE, FORWARD), (-ONE, BACKWARD))):
            start, end, drop, flow = (allowed.widened(self.model.margin) for allowed in mode)
            box = list(map(Range.meet, self.ranges, (start, end, flow.meet(side))))
            if not any(map(Range.is_empty, box)):
                parts.append((box, state, sign, drop))
        for _ in range(MOST_TERM_BOXES):
            if not parts:
                break
            box, *case = parts.pop()
            form, used = self.lagrangian(box, *case)
            if form is not None and (shortfall := least - form.least()) > 0:
                i = self.loosest(box, used, form, shortfall)
                middle = DOWN.plus(HALF * (box[i].low + box[i].high))
                for half in (Range(high=middle), Range(low=middle)):
                    parts.append(([*box[:i], box[i].meet(half), *box[i + 1 :]], *case))
        return not parts

    def lagrangian(self, box: Sequence[Range], state: str, sign: Decimal, drop: Range) -> tuple[Form | None, set[int]]:
        """A form that is at most the term wherever the conditions hold, or None if they hold nowhere in the box; and
        the coordinates that matter."""
        start, end, flow = (Form.within(extent, i) for i, extent in enumerate(box))
        at = Place(start=start, end=end, flow=flow, state=state, sign=sign, power=Form({(): ZERO}))
        at.conditions = [(start + end * -ONE, drop)]
        with suppress(TooWide):  # what has been added until then still holds
            self.arc.add_conditions(self.model, at)
        form = at.power
        for pressure, direction, (node, toll) in zip((start, end), (ONE, -ONE), self.ends, strict=True):
            x = (pressure + -node.centre) * node.scale
            form = form + x.put_into(toll) + x.put_into(node.price) * at.flow * direction
        for value, allowed in [*at.conditions, (at.flow, box[2])]:
            extent = value.extent()
            if extent.meet(allowed).is_empty():
                return None, set()
            # A multiple of value − limit that cannot be positive may be added. Try those that cancel a slope.
            trials = [form]
            for key, slope in value.terms.items() if extent.meet(allowed) != extent else ():
                if len(key) == 1 and slope:
                    factor = Context(6).divide(-form.terms.get(key, ZERO), slope)
                    limit = allowed.high if factor > 0 else allowed.low
                    if limit.is_finite():
                        trials.append(form + (value + -limit) * factor)
            form = max(trials, key=Form.least) if len(trials) > 1 else form
        return form, {0, 1, 2} if at.flow is flow else {0, 1}

    def loosest(self, box: Sequence[Range], used: set[int], form: Form, shortfall: Decimal) -> int:
        """The coordinate to bisect: by its part in the curvature, and by how much is left of its range."""
        left = {i: UP.divide(box[i].high - box[i].low, self.ranges[i].high - self.ranges[i].low + 1) for i in used}
        unexplained = UP.divide(max(10 * form.error, shortfall), 10 * max(left.values()) or ONE)

        def blame(i: int) -> Decimal:
            curved = (abs(factor) for key, factor in form.terms.items() if len(key) == 2 and i in key)
            return sum(curved, unexplained * left[i])

        return max(used, key=blame)


def priced_terms(model: Model, box: Box, nodes: Any, arcs: Any) -> list[Term]:
    """Those of the arcs, and then of the nodes. In every point of the model they sum to at most the total power.

    For each toll is refunded, and by the balance the flows at a node pay as much of its price as its supply gets.
    """
    network, terms = model.network, []
    need((len(nodes), len(arcs)) == (len(network.nodes), len(network.arcs)), "each node and arc must have one entry")
    prices = dict(zip(network.nodes, nodes, strict=True))
    refunds = {name: [ZERO] for name in network.nodes}
    for arc, entry in zip(network.arcs.values(), arcs, strict=True):
        need(not isinstance(arc, GridArc), "a grid has no prices")
        tolls = {arc.start: vars(entry)["from"], arc.end: entry.to}
        for node, toll in tolls.items():
            refunds[node] = [old - new for old, new in zip_longest(refunds[node], toll, fillvalue=ZERO)]
        ranges = [box[model.p[arc.start]], box[model.p[arc.end]], box[model.q[arc.name]]]
        terms.append(Term(model, arc, ranges, [(prices[node], toll) for node, toll in tolls.items()]))
    nowhere = SimpleNamespace(centre=ZERO, scale=ZERO, price=[ZERO]), [ZERO]
    for name, node in prices.items():
        ranges = [NIL, box[model.p[name]], box[model.supply[name]]]
        terms.append(Term(model, Arc(name=name, flow=ANY), ranges, [nowhere, (node, refunds[name])]))
    return terms


class Boxes:
    """The open boxes. Together they always hold every point of the model that takes less power than the bound.

    Only the one on top is stored, as `box`. Each of the others is kept as the way to get it: which of the `changes` to
    undo, and which range to set then. So a split costs no copy.
    """

    def __init__(self, model: Model, bound: Decimal) -> None:
        self.model = model
        self.bound = bound
        self.box = list(model.box)
        self.changes: list[tuple[int, Any]] = []  # a variable, and its range before
        self.waiting: list[tuple[int, bool, int, Any]] = []  # the changes to keep, is_empty, a variable and its range
        self.is_open = True
        self.is_empty = any(isinstance(extent, Range) and extent.is_empty() for extent in self.box)
        self.operations_left = FREE_OPERATIONS
        self.restrict(model.total, self.box[model.total].meet(Range(high=bound)))

    def restrict(self, variable: int, part: Any) -> None:
        self.changes.append((variable, self.box[variable]))
        self.box[variable] = part
        self.is_empty |= isinstance(part, Range) and part.is_empty()

    def spend(self, operations: int, values: int) -> None:
        """A few values in the file can name a large constraint. This keeps the time in proportion to the file."""
        self.operations_left += OPERATIONS_PER_VALUE * values - operations
        need(self.operations_left >= 0, f"it is over the limit of {OPERATIONS_PER_VALUE:,} operations for each value")

    def take(self, step: tuple[str, list[Any]]) -> None:
        rule, arguments = step
        need(self.is_open, "no box is open")
        getattr(self, rule)(*arguments)

    def narrow(self, variable: int, sign: int, claimed: Decimal, multipliers: Any) -> None:
        """Confirm that sign·variable ≥ claimed, and cut the box down to that."""
        need(variable < len(self.box) and isinstance(self.box[variable], Range), "there is no such variable")
        for place, *numbers in multipliers:
            need(place < len(self.model.constraints), "there is no such constraint")
            constraint = self.model.constraints[place]
            count = 1 if isinstance(constraint, Row) else len(constraint.variables)
            need(len(numbers) == count, "a constraint has too few or too many numbers")
            self.spend(constraint.operations(self.box), values=1 + count)
        if self.is_empty:
            return
        found = lower_bound(self.model, self.box, variable, sign, multipliers)
        if found < claimed:
            name = self.model.names[variable]
            raise Rejected(f"it claims {sign}·({name}) ≥ {claimed}, but shows only {found:.12g}")
        if sign > 0:
            self.restrict(variable, self.box[variable].meet(Range(low=claimed)))
        elif sign < 0:
            self.restrict(variable, self.box[variable].meet(Range(high=-claimed)))
        elif claimed > 0:  # a point of the box would have 0 ≥ claimed
            self.is_empty = True

    def price(self, nodes: Any, arcs: Any) -> None:
        """Confirm the least value of each term, and raise the total power to their sum."""
        terms = priced_terms(self.model, self.box, nodes, arcs)
        if self.is_empty:
            return
        claims = [entry.least for entry in (*arcs, *nodes)]
        for term, least in zip(terms, claims, strict=True):
            need(term.is_at_least(least), f"it does not show that the term of {term.arc.name} is at least {least}")
        self.restrict(self.model.total, self.box[self.model.total].meet(Range(low=sum(claims, ZERO))))

    def split(self, variable: int, where: Any) -> None:
        """Replace the box by two parts that cover it."""
        need(variable < len(self.box), "there is no such variable")
        need(len(self.waiting) + 1 < MOST_OPEN_BOXES, f"it is over the limit of {MOST_OPEN_BOXES:,} open boxes")
        whole = self.box[variable]
        need(isinstance(whole, Range) == isinstance(where, Decimal), "a range is split at a number, a grid by cells")
        if isinstance(whole, Range):
            first, second = whole.meet(Range(high=where)), whole.meet(Range(low=where))
        else:
            self.spend(10 * len(whole), values=2 + len(where))  # the new sets take memory too
            first, second = whole.intersection(where), whole.difference(where)
        self.waiting.append((len(self.changes), self.is_empty, variable, second))
        self.restrict(variable, first)

    def close(self) -> None:
        """Drop the box, and go on with the next."""
        is_done = self.is_empty or self.box[self.model.total].low >= self.bound
        need(is_done, "the box is not empty, and may hold less than the bound")
        if not self.waiting:
            self.is_open = False
            return
        kept, self.is_empty, variable, second = self.waiting.pop()
        while len(self.changes) > kept:
            changed, before = self.changes.pop()
            self.box[changed] = before
        self.restrict(variable, second)


# 7. The verdict


def verify(proof: Any) -> list[str]:
    """Sentences that say what the proof, as `read` returns it, establishes. Raises `Rejected` if it does not hold."""
    try:
        with localcontext(EXACT):
            claim = read_claim(proof)
            model = Model(claim.network, claim.slack, claim.margin)
            state = None if claim.state is None else given_state(claim, model)
            boxes = Boxes(model, claim.bound)
            for place, step in enumerate(claim.steps, start=1):
                read_part(f"step {place} fails", boxes.take, step)
            need(not boxes.is_open, "the steps end while a box is still open")
            need(state is None or state.power >= claim.bound, "the state contradicts the claim")
            return sentences(claim, state)
    except ArithmeticError:
        raise Rejected("a number that follows from it is too large or too small to compute") from None
    except MemoryError:
        raise Rejected("checking it needs more than the limit of this process's memory") from None


def given_state(claim: SimpleNamespace, model: Model) -> State:
    """The proof's own state, which shows how near the bound is to the optimum. The claim does not rest on it."""
    tolerance, spare = claim.slack, set()
    if claim.format == 1:
        # Its states may miss by as much as any that polytri calls true, and have values for more of the variables.
        tolerance, spare = max(claim.margin, Decimal("2e-5")), set(model.names)
    state = State(claim.state, claim.network, tolerance)
    for key in state.unread:
        need(key in spare, f"state: the key {key} is unknown")
    return state


def grid_name(grids: SimpleNamespace) -> str:
    """The options that laid a grid, such as `pipe_grid 3x4, diagonal main, tighten false`."""
    named = []
    for key, value in vars(grids).items():
        if value is not None:
            sizes = value if isinstance(value, list) else [value]
            named.append(f"{key} {'x'.join(map(str, sizes)).lower()}")
    return ", ".join(named)


def sentences(claim: SimpleNamespace, state: State | None) -> list[str]:
    """What a claim that holds says. The network's name is the file's own text, so it is quoted and cut."""
    name = ascii(claim.network.name[:80])
    meets = "meets every bound, balance and law to within"
    scope, given = f"Under the laws of {name}", "The given state"
    if claim.grids:
        scope = f"Under the gridded laws of {name} ({grid_name(claim.grids)}), which are not the true physics"
        given = "On that grid, the given state"
    unit = "MW of fuel" if claim.objective else "MW"
    takes = f" and takes less than {claim.bound:f} {unit}" if claim.bound < INF else ""
    said = [f"{scope}, no state {meets} {claim.slack.normalize():f} bar or kg/s{takes}."]
    if state:
        within = max(claim.slack, Context(1, ROUND_CEILING).plus(state.worst)).normalize()
        most = Context(9, ROUND_CEILING).plus(state.power).normalize()
        said.append(f"{given} {meets} {within:f} bar or kg/s, and takes at most {most:f} {unit}.")
    return said


def read(path: str | Path, most_megabytes: int = MOST_MEGABYTES) -> Any:
    """The file's JSON, which may be compressed. It has no key twice, and no bare number but short whole ones."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key appears twice")
        return dict(pairs)

    def whole(text: str) -> int:
        need(len(text) <= 9 and text.lstrip("-").isdigit(), "a bare number must be whole, within the limit of 9 digits")
        return int(text)

    try:
        content = unpacked(Path(path), most_megabytes)
        return json.loads(content, object_pairs_hook=unique, parse_int=whole, parse_float=whole, parse_constant=whole)
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise Rejected(f"it cannot be read as JSON ({type(error).__name__}: {str(error)[:80]})") from None
    except MemoryError:
        raise Rejected("reading it needs more than the limit of this process's memory") from None


def unpacked(path: Path, most_megabytes: int) -> bytearray:
    """The file's bytes, read in pieces so that a file beyond a limit is refused before it fills the memory."""
    content = bytearray()
    with path.open("rb") as file:
        source: Any = file
        most_unpacked = most_megabytes << 20
        if file.peek(2)[:2] == b"\x1f\x8b":
            source = gzip.GzipFile(fileobj=file)
            most_unpacked = 100_000 + MOST_COMPRESSION * path.stat().st_size
        while piece := source.read(1 << 16):
            content += piece
            if len(content) >= most_megabytes << 20:
                raise Rejected(f"it has {most_megabytes} MB or more; raise the limit if you trust it")
            if len(content) > most_unpacked:
                raise Rejected(f"it unpacks to over the limit of {MOST_COMPRESSION} times its size; unpack it first")
    return content


def main(arguments: Sequence[str]) -> None:
    if not (len(arguments) == 1 or (len(arguments) == 2 and re.fullmatch("[0-9]{1,9}", arguments[1]))):
        sys.exit("usage: python -I -S check.py PROOF.json [MOST_MEGABYTES]")
    try:
        proof = read(arguments[0], *map(int, arguments[1:]))
        print("The proof holds.", *verify(proof), sep="\n")
    except Rejected as reason:
        sys.exit(f"{printable(arguments[0])} is rejected: {reason}")


if __name__ == "__main__":
    main(sys.argv[1:])
