"""Check a proof about a gas network:  python -I -S check.py PROOF.json[.gz] [MOST_MEGABYTES]

This file needs only the standard library, and trusts nothing in the proof but the network that it is about. From that
it derives a *model*: variables with bounds, and constraints that every state obeys. The proof then shows, box by box,
that nothing in the model takes less than the claimed power. polytri's docs/reference/proof-format.md has the format.

All numbers are decimal fractions. Sums and products are exact: the context has room for every digit, and traps any
rounding. Quotients, roots, ln and exp are enclosed between two such fractions.
"""

import gzip
import json
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Sequence
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact, InvalidOperation, localcontext
from functools import lru_cache
from pathlib import Path
from typing import Any

Range = tuple[Decimal, Decimal]  # empty if the first is greater
Box = list[Any]  # the Range of each variable; for a Grid, the set of the cells that are left
Terms = Sequence[tuple[int, Decimal | int]]  # a linear function, as (variable, coefficient)

EXACT = Context(MAX_PREC, traps=[Inexact, InvalidOperation])
DOWN, UP = Context(24, ROUND_FLOOR), Context(24, ROUND_CEILING)
ZERO, ONE, INF = Decimal(0), Decimal(1), Decimal("inf")
NIL, ANY = (ZERO, ZERO), (-INF, INF)
NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?(e[-+]?[0-9]{1,2})?")
MOST_MEGABYTES, MOST_OPEN_BOXES = 256, 2000


class Rejected(Exception):
    """The file does not prove its claim."""


def need(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def number(text: Any, if_null: Decimal | None = None) -> Decimal:
    if text is None and if_null is not None:
        return if_null
    if not (isinstance(text, str) and NUMBER.fullmatch(text)):
        raise Rejected(f"{str(text)[:40]!r} is not a decimal fraction of moderate size, in a string")
    return Decimal(text)


def amount(text: Any) -> Decimal:
    need(number(text) >= 0, f"the constant {text} is negative")
    return number(text)


def span(pair: Any) -> Range:
    return number(pair[0], -INF), number(pair[1], INF)


# Ranges. Each result holds every value that the arguments allow.


def meet(x: Range, y: Range) -> Range:
    return max(x[0], y[0]), min(x[1], y[1])


def widened(x: Range, margin: Decimal) -> Range:
    return x[0] - margin, x[1] + margin


def times(x: Range, y: Range) -> Range:
    corners = [a * b for a in x for b in y]
    return min(corners), max(corners)


def over(x: Range, y: Range) -> Range:
    need(y[0] > 0, "a divisor may be 0")
    return min(DOWN.divide(a, b) for a in x for b in y), max(UP.divide(a, b) for a in x for b in y)


def summed(terms: Terms, box: Box) -> Range:
    ends = [(a * box[v][0], a * box[v][1]) for v, a in terms]
    return sum(map(min, ends), ZERO), sum(map(max, ends), ZERO)


@lru_cache(maxsize=100_000)
def enclosed(function: str, x: Decimal) -> Range:
    """sqrt, ln or exp. `decimal` rounds these correctly, so the two neighbours of its result enclose the true value."""
    context = Context(24)
    value = getattr(context, function)(x)
    return (context.next_minus(value), context.next_plus(value)) if context.flags[Inexact] else (value, value)


def rising(function: str, x: Range) -> Range:
    return enclosed(function, x[0])[0], enclosed(function, x[1])[1]


def signed_root(x: Decimal) -> Range:
    low, high = enclosed("sqrt", abs(x))
    return (low, high) if x >= 0 else (-high, -low)


# Constraints. Each has `variables`, and `least(c, box)`: at most the least value that the linear function with the
# coefficients c takes on the points of the box that obey the constraint. It may be +∞ if there are none.


class Row:
    """A linear function lies in a range. Its only linear functions in a proof are its own multiples."""

    def __init__(self, terms: Terms, allowed: Range) -> None:
        self.terms, self.allowed, self.variables = terms, allowed, [v for v, _ in terms]


class Atom:
    """A nonlinear relation, whose last variable is the result. `constant` is an exponent's range, or a factor."""

    def __init__(self, variables: Sequence[int], constant: Any = None) -> None:
        self.variables, self.constant = variables, constant


class Square(Atom):
    """y = x|x|."""

    def image(self, x: Range) -> Range:
        return x[0] * abs(x[0]), x[1] * abs(x[1])

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        (a, b), (x, y), found = c, (box[v] for v in self.variables), INF
        x = meet(x, (signed_root(y[0])[0], signed_root(y[1])[1]))
        for (low, high), curvature in ((meet(x, (-INF, ZERO)), -b), (meet(x, (ZERO, INF)), b)):
            if low <= high and curvature > 0:  # a convex piece lies above any tangent; take one near its minimum
                t = min(max(DOWN.divide(-a, 2 * curvature), low), high)
                found = min(found, *((a + 2 * curvature * t) * end - curvature * t * t for end in (low, high)))
            elif low <= high:
                found = min(found, *(a * end + curvature * end * end for end in (low, high)))
        return found


class Ramp(Atom):
    """y = max(x, 0)."""

    def image(self, x: Range) -> Range:
        return max(x[0], ZERO), max(x[1], ZERO)

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        x, y = (box[v] for v in self.variables)
        low, high = meet(x, (y[0] if y[0] > 0 else -INF, y[1]))
        return min((c[0] * t + c[1] * max(t, ZERO) for t in (low, ZERO, high) if low <= t <= high), default=INF)


class Concave(Atom):
    """For x > 0: y = x^e − 1 with 0 < e < 1, or y = ln x if there is no exponent e."""

    def image(self, x: Range) -> Range:
        if self.constant is None:
            return rising("ln", x)
        low, high = rising("exp", times(rising("ln", x), self.constant))
        return low - 1, high - 1

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        (a, b), (x, y), e = c, (box[v] for v in self.variables), self.constant
        low, high = meet(x, rising("exp", y if e is None else over(rising("ln", (y[0] + 1, y[1] + 1)), e)))
        if low > high:
            return INF
        if b >= 0:
            return min(a * end + b * self.image((end, end))[0] for end in (low, high))
        # The curve lies below any tangent. Take one near the minimum, and round its slope and offset up.
        t = high if a <= 0 else DOWN.divide(-b * (e[0] if e else 1), a)
        t = min(max(DOWN.power(t, DOWN.divide(1, 1 - e[0])) if e and a > 0 else t, low), high)
        y_at_t = self.image((t, t))[1]
        slope, offset = (e[1] * (y_at_t + 1), (1 - e[0]) * (y_at_t + 1) - 1) if e else (ONE, y_at_t - 1)
        return min(a * end + b * (UP.divide(slope, t) * end + offset) for end in (low, high))


class Product(Atom):
    """z = x·y."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        x, y, z = (box[v] for v in self.variables)
        xs, ys = meet(x, self.factor(z, y)), meet(y, self.factor(z, x))
        is_empty = xs[0] > xs[1] or ys[0] > ys[1]
        return INF if is_empty else min(c[0] * s + c[1] * t + c[2] * s * t for s in xs for t in ys)

    @staticmethod
    def factor(z: Range, other: Range) -> Range:
        """What the product leaves of one factor, if the other cannot be negative."""
        if other[0] == 0 < other[1]:
            return DOWN.divide(z[0], other[1]) if z[0] > 0 else -INF, UP.divide(z[1], other[1]) if z[1] < 0 else INF
        return over(z, other) if other[0] > 0 else ANY


class Friction(Atom):
    """z ≥ k·|x|³/y, with y > 0. For b, c > 0, calculus gives a·x + b·y + c·z ≥ −|a|³/(27·b·c·k)."""

    def least(self, c: Sequence[Decimal], _: Box) -> Decimal:
        if c[0] == 0 and min(c) >= 0:
            return ZERO
        return DOWN.divide(-(abs(c[0]) ** 3), 27 * c[1] * c[2] * self.constant) if min(c[1:]) > 0 else -INF


class Work(Atom):
    """z ≥ x·(exp(y/x) − 1) for x > 0; or x = 0, y ≤ 0 and z ≥ 0. For b < 0 < c the least lies at y/x = ln(−b/c)."""

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        if not c[1] < 0 < c[2]:
            return -INF
        per_x = c[0] - c[2] - c[1] * (1 - enclosed("ln", -c[1])[1] + enclosed("ln", c[2])[0])
        return times((per_x, per_x), box[self.variables[0]])[0]


class Switch:
    """The variables lie in the ranges of one option. With `drop`, the third variable is the first less the second."""

    def __init__(self, variables: Sequence[int], options: list[list[Range]], drop: bool) -> None:
        self.variables, self.options, self.drop = variables, options, drop

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        found = INF
        for option in self.options:
            r = [meet(box[v], allowed) for v, allowed in zip(self.variables, option, strict=True)]
            if self.drop and all(low <= high for low, high in r):
                r[0] = meet(r[0], (r[1][0] + r[2][0], r[1][1] + r[2][1]))
                r[1] = meet(r[1], (r[0][0] - r[2][1], r[0][1] - r[2][0]))
                r[2] = meet(r[2], (r[0][0] - r[1][1], r[0][1] - r[1][0]))
            if all(low <= high for low, high in r):
                found = min(found, sum((a * ends[a < 0] for a, ends in zip(c, r, strict=True)), ZERO))
        return found


class Grid:
    """The variables are within `slack` of a convex combination of one cell's points. `box[left]` has the cells left."""

    def __init__(self, variables: Sequence[int], points: Any, cells: Any, left: int, slack: Decimal) -> None:
        self.variables, self.points, self.cells, self.left, self.slack = variables, points, cells, left, slack

    def least(self, c: Sequence[Decimal], box: Box) -> Decimal:
        points = (self.points[j] for j in {j for cell in box[self.left] for j in self.cells[cell]})
        values = (sum((a * x for a, x in zip(c, point, strict=True)), ZERO) for point in points)
        return min(values, default=INF) - self.slack * sum(map(abs, c))


# The model.


class Model:
    """The variables and constraints of a network, for the states that miss no bound or law by more than the slack.

    With a `state`, each variable takes its value from there, and every bound, row and switch must hold for it.
    """

    def __init__(self, network: Any, slack: Decimal, state: Any = None) -> None:
        self.slack, self.state, self.z_slope = slack, state, number(network["z_slope"])
        self.box: Box = []
        self.names: list[str] = []
        self.constraints: list[Any] = []
        self.modes: dict[str, dict[str, int]] = {}  # per arc and state, a variable that is 1 in that state, else 0
        self.works: dict[str, tuple[int, int]] = {}
        self.powers: list[tuple[int, Decimal]] = []
        kappa, arcs, self.one = number(network["kappa"]), network["arcs"], self.variable("1", (ONE, ONE))
        need(0 < slack <= Decimal("0.001") and kappa > 1, "the slack must be above 0 and at most 0.001, and κ above 1")
        self.exponent = over((kappa - 1, kappa - 1), (kappa, kappa))
        self.p, self.pi, outflows = {}, {}, {name: list[tuple[int, int]]() for name in network["nodes"]}
        for name, node in network["nodes"].items():
            low, high = allowed = widened(span(node["pressure"]), slack)
            need(4 * slack < low and high < INF and 1 + self.z_slope * high > 0, f"{name}: p or z may not be positive")
            self.p[name] = self.free(f"pressure at {name}", allowed)
            self.pi[name] = self.curve(Square, f"squared pressure at {name}", self.p[name])
        self.q = {name: self.free(f"flow on {name}", self.flow_bounds(arc)) for name, arc in arcs.items()}
        for name, arc in arcs.items():
            outflows[arc["from"]].append((self.q[name], 1))
            outflows[arc["to"]].append((self.q[name], -1))
        self.supply = {
            name: self.sum(f"supply at {name}", outflows[name], widened(span(node["supply"]), slack))
            for name, node in network["nodes"].items()
        }
        for name, arc in arcs.items():
            need(arc["kind"] in KINDS, f"the arc {name} is of an unknown kind")
            KINDS[arc["kind"]](self, name, arc)
        for index, group in enumerate(network["decisions"]):
            self.decisions(f"group {index}", group)
        self.total = self.sum("total power", self.powers)
        self.implied_from = len(self.constraints)
        if state is None and not any(arc["kind"] == "grid" for arc in arcs.values()):
            self.energy_cut(arcs)

    def flow_bounds(self, arc: Any) -> Range:
        low, high = map(number, arc["flow"])
        return widened((min(low, ZERO), max(high, ZERO)), self.slack)  # a closed arc is exempt from its bounds

    def variable(self, name: str, extent: Range, within: Range = ANY) -> int:
        """A variable that lies in `extent`, and has to lie `within`."""
        need(self.state is None or meet(extent, within) == extent, f"the state breaks the bounds on the {name}")
        self.box.append(meet(extent, within))
        self.names.append(name)
        return len(self.box) - 1

    def free(self, name: str, within: Range) -> int:
        return self.variable(name, ANY if self.state is None else (number(self.state[name]),) * 2, within)

    def sum(self, name: str, terms: Terms, within: Range = ANY) -> int:
        total = self.variable(name, summed(terms, self.box), within)
        self.constraints.append(Row([*terms, (total, -1)], NIL))
        return total

    def require(self, name: str, terms: Terms, allowed: Range) -> None:
        found = summed(terms, self.box)
        need(self.state is None or meet(found, allowed) == found, f"the state breaks the law of {name}")
        self.constraints.append(Row(terms, allowed))

    def curve(self, kind: Any, name: str, x: int, exponent: Range | None = None) -> int:
        self.constraints.append(atom := kind((x, len(self.box)), exponent))
        return self.variable(name, atom.image(self.box[x]))

    def product(self, name: str, x: int, y: int) -> int:
        self.constraints.append(Product((x, y, len(self.box))))
        return self.variable(name, times(self.box[x], self.box[y]))

    def quotient(self, name: str, z: int, y: int, within: Range = ANY) -> int:
        self.constraints.append(Product((len(self.box), y, z)))
        return self.variable(name, over(self.box[z], self.box[y]), within)

    def choice(self, name: str, options: Iterable[str]) -> dict[str, int]:
        """A variable per option. One of them is 1, and the others are 0."""
        chosen = {option: self.free(f"{name} is {option}", (ZERO, ONE)) for option in options}
        self.require(name, [(variable, 1) for variable in chosen.values()], (ONE, ONE))
        return chosen

    def switch(self, name: str, chosen: Sequence[int], options: Sequence[dict[int, Range]], drop: bool = False) -> None:
        """The ranges of that option hold whose variable in `chosen` is 1."""
        variables = [*dict.fromkeys(v for option in options for v in option), *chosen]
        options = [dict.fromkeys(chosen, NIL) | {v: (ONE, ONE)} | own for v, own in zip(chosen, options, strict=True)]
        holding = (all(meet(self.box[v], r) == self.box[v] for v, r in option.items()) for option in options)
        need(self.state is None or any(holding), f"the state fits no mode of {name}")
        self.constraints.append(Switch(variables, [[own.get(v, ANY) for v in variables] for own in options], drop))

    def arc_modes(self, name: str, arc: Any, modes: dict[str, tuple[Range, Range, Range, Range]]) -> None:
        """Each mode has ranges for p_start, p_end, their difference and the flow. The same follows for the squares."""
        u, v = arc["from"], arc["to"]
        need(u != v, f"the arc {name} is a loop")
        self.modes[name] = chosen = self.choice(name, modes) if len(modes) > 1 else dict.fromkeys(modes, self.one)
        plain = self.p[u], self.p[v], self.sum(f"drop on {name}", [(self.p[u], 1), (self.p[v], -1)]), self.q[name]
        loss = self.sum(f"drop in squares on {name}", [(self.pi[u], 1), (self.pi[v], -1)])
        in_bar, in_squares = [], []
        for ranges in modes.values():
            own = {x: meet(self.box[x], widened(r, self.slack)) for x, r in zip(plain, ranges, strict=True)}
            start, end, drop, flow = own.values()
            difference = times(drop, (start[0] + end[0], start[1] + end[1]))
            squares = times(start, start), times(end, end), difference, flow
            in_bar.append(own)
            in_squares.append(dict(zip((self.pi[u], self.pi[v], loss, self.q[name]), squares, strict=True)))
        for options in in_bar, in_squares:
            self.switch(name, list(chosen.values()), options, drop=True)

    def loss(self, name: str, loss: Any, upstream: int, flow: int, is_on: int) -> Terms:
        """The change of pressure along the flow: −fixed, or −k·q|q|·z(p)/p for the pressure p upstream."""
        if not (k := amount(loss["drag"])):
            return [(is_on, -amount(loss["fixed"]))]
        square = self.curve(Square, f"squared flow at {name}", flow)
        return [(self.quotient(f"drag at {name}", square, upstream), -k), (square, -k * self.z_slope)]

    def pipe(self, name: str, arc: Any) -> None:
        """gain·p_start² − p_end² = resistance·q|q|. A miss of the slack in bar is (p_start + p_end)·slack in bar²."""
        u, v, limit = arc["from"], arc["to"], span([None, arc["max_pressure"]])
        self.arc_modes(name, arc, {"open": (limit, limit, ANY, span(arc["flow"]))})
        square = self.curve(Square, f"squared flow on {name}", self.q[name])
        terms = [(self.pi[u], amount(arc["gain"])), (self.pi[v], -ONE), (square, -amount(arc["resistance"]))]
        self.require(name, terms, widened(NIL, self.slack * (self.box[self.p[u]][1] + self.box[self.p[v]][1])))

    def plain(self, name: str, arc: Any) -> None:
        """A short pipe joins equal pressures. So does an open valve. A linepack arc carries capacity·p_start."""
        modes = {"open": (ANY, ANY, NIL if arc["kind"] in ("shortPipe", "valve") else ANY, span(arc["flow"]))}
        if arc["kind"] == "valve":
            modes["closed"] = ANY, ANY, widened(NIL, number(arc["max_difference"], INF)), NIL
        self.arc_modes(name, arc, modes)
        if arc["kind"] == "linepack":
            held = [(self.q[name], ONE), (self.p[arc["from"]], -amount(arc["capacity"]))]
            self.require(name, held, widened(NIL, self.slack * amount(arc["capacity"])))

    def resistor(self, name: str, arc: Any) -> None:
        flow, fixed = span(arc["flow"]), amount(arc["loss"]["fixed"])
        if not amount(arc["loss"]["drag"]) and fixed:
            forward = ANY, ANY, (fixed, fixed), meet(flow, (ZERO, INF))
            backward = ANY, ANY, (-fixed, -fixed), meet(flow, (-INF, ZERO))
            still = ANY, ANY, (-fixed, fixed), meet(flow, NIL)
            return self.arc_modes(name, arc, {"forward": forward, "backward": backward, "still": still})
        self.arc_modes(name, arc, {"open": (ANY, ANY, ANY, flow)})
        start, end = self.p[arc["from"]], self.p[arc["to"]]
        drop = self.sum(f"loss at {name}", [(start, 1), (end, -1)])
        excess = self.curve(Ramp, f"forward loss at {name}", drop)
        upstream = self.sum(f"higher pressure at {name}", [(end, 1), (excess, 1)], (self.box[end][0], INF))
        change = self.loss(name, arc["loss"], upstream, self.q[name], self.one)
        return self.require(name, [(drop, 1), *change], widened(NIL, self.slack))

    def regulated(self, name: str, arc: Any) -> None:
        """A control valve or a station. While it is active, its limits hold for the machine, inside the losses."""
        before, after, flow = amount(arc["inlet"]["fixed"]), amount(arc["outlet"]["fixed"]), span(arc["flow"])
        start, end = (number(arc["min_inlet"]) + before, INF), (-INF, number(arc["max_outlet"], INF) - after)
        least, most = span(arc["reduction"]) if arc["kind"] == "controlValve" else (-INF, self.slack)
        has_drag = amount(arc["inlet"]["drag"]) or amount(arc["outlet"]["drag"])
        drop = ANY if has_drag and least == -INF else (least + before + after, most + before + after)
        modes = {"active": (start, end, drop, meet(flow, (ZERO, INF))), "closed": (ANY, ANY, ANY, NIL)}
        self.arc_modes(name, arc, modes | ({"bypassed": (ANY, ANY, NIL, flow)} if arc["bypass"] is True else {}))
        if arc["kind"] == "compressorStation":
            self.machine(name, arc)

    def machine(self, name: str, arc: Any) -> None:
        """power = factor·q·z(inlet)·((outlet/inlet)^e − 1). Unless it is active, it has no flow and the ratio 1."""
        start, end, q, slack = self.p[arc["from"]], self.p[arc["to"]], self.q[name], self.slack
        is_on, least_inlet = self.modes[name]["active"], number(arc["min_inlet"]) - slack
        need(least_inlet > slack, f"{name}: its least inlet pressure must be positive")
        lowest = min(least_inlet, self.box[start][0])
        flow = self.free(f"flow through the machine of {name}", (ZERO, max(self.box[q][1], ZERO)))
        to_inlet = self.loss(f"the inlet of {name}", arc["inlet"], start, flow, is_on)
        inlet = self.sum(f"inlet of {name}", [(start, 1), *to_inlet], (lowest, self.box[start][1]))
        outlet = self.free(f"outlet of {name}", (lowest, HIGHEST_OUTLET))
        to_end = self.loss(f"the outlet of {name}", arc["outlet"], outlet, flow, is_on)
        miss = self.sum(f"miss at the outlet of {name}", [(outlet, 1), *to_end, (end, -1)])
        passing = self.sum(f"flow past the machine of {name}", [(q, 1), (flow, -1)])
        ratio = self.quotient(f"ratio of {name}", outlet, inlet, (ONE, number(arc["max_ratio"], INF) + slack))
        work = self.product(f"work of {name}", flow, self.curve(Concave, f"lift of {name}", ratio, self.exponent))
        z = self.sum(f"z at {name}", [(self.one, 1), (inlet, self.z_slope)])
        terms = [(self.product(f"z times the work of {name}", z, work), amount(arc["power_factor"]))]
        self.powers.append((self.sum(f"power of {name}", terms, (-INF, number(arc["max_power"], INF) + slack)), ONE))
        self.works[name] = flow, work
        active = {passing: (-slack, ZERO), miss: (-slack, slack), inlet: (least_inlet, INF)}
        active[outlet] = -INF, number(arc["max_outlet"], INF) + slack
        options = [active if v == is_on else {flow: NIL, ratio: (ONE, ONE)} for v in self.modes[name].values()]
        self.switch(name, list(self.modes[name].values()), options)

    def grid(self, name: str, arc: Any) -> None:
        """A point is its state's name, p_start, p_end, q, the power, and values whose combinations must be ≥ 0."""
        states = list(dict.fromkeys(point[0] for point in arc["points"]))
        points = [[*map(number, rest), *(Decimal(own == s) for s in states)] for own, *rest in arc["points"]]
        columns = list(zip(*points, strict=True))[3 : -len(states)]
        own = [self.free(f"column {k + 4} of {name}", (ZERO, max(*column, ZERO))) for k, column in enumerate(columns)]
        self.modes[name] = self.choice(name, states)
        self.require(name, [(self.q[name], 1)], widened(span(arc["flow"]), self.slack))
        self.powers.append((own[0], ONE))
        variables = [self.p[arc["from"]], self.p[arc["to"]], self.q[name], *own, *self.modes[name].values()]
        self.constraints.append(Grid(variables, points, arc["cells"], len(self.box), self.slack))
        self.box.append(frozenset(range(len(arc["cells"]))))
        self.names.append(f"cells of {name}")
        if self.state is not None:
            cell, *weights = self.state[f"weights of {name}"]
            pairs = list(zip(map(amount, weights), arc["cells"][cell], strict=True))
            misses = [sum(w * points[j][k] for w, j in pairs) - self.box[v][0] for k, v in enumerate(variables)]
            is_close = sum(w for w, _ in pairs) == 1 and max(map(abs, misses)) <= self.slack
            need(is_close, f"the state is not in its cell of {name}")

    def decisions(self, name: str, group: Any) -> None:
        """One decision of the group holds. It rules out states of some arcs, and may give their flows a direction."""
        options = []
        for decision in group:
            options.append({self.q[arc]: widened(span(own["flow"]), self.slack) for arc, own in decision.items()})
            for arc, own in decision.items():
                options[-1] |= {v: NIL for state, v in self.modes[arc].items() if state not in own["states"]}
        self.switch(name, list(self.choice(name, map(str, range(len(group)))).values()), options)

    def energy_cut(self, arcs: Any) -> None:
        """Implied constraints (docs/methods/energy.md): Σ q·(level at the start − at the end) = Σ supply·level."""
        level = {node: self.curve(Concave, f"level at {node}", pi) for node, pi in self.pi.items()}
        terms = [(self.product(f"energy at {node}", self.supply[node], level[node]), -1) for node in level]
        for name, arc in arcs.items():
            u, v, q, kind = arc["from"], arc["to"], self.q[name], arc["kind"]
            fall = self.sum(f"fall of level on {name}", [(level[u], 1), (level[v], -1)])
            terms.append((self.product(f"dissipation of {name}", q, fall), 1))
            # The slack moves a level by at most 2·slack/p, and a flow by itself. `room` is amply more than both do.
            gain, lowest = amount(arc.get("gain", "1")), min(self.box[self.p[u]][0], self.box[self.p[v]][0])
            most_flow, most_fall = (max(map(abs, self.box[x])) for x in (q, fall))
            room = UP.divide(16 * most_flow, lowest * min(gain, ONE)) + 2 * most_fall
            raised = [terms[-1], (self.one, self.slack * room)]
            if kind == "pipe":
                friction = self.sum(f"friction in {name}", [*raised, (q, enclosed("ln", gain)[0])])
                squares = self.sum(f"squares at {name}", [(self.pi[u], gain), (self.pi[v], 1)])
                self.constraints.append(Friction((q, squares, friction), 2 * amount(arc["resistance"])))
            elif kind == "compressorStation":
                lift = self.sum(f"lift in level at {name}", [(x, -a * self.exponent[0] * HALF) for x, a in raised])
                self.constraints.append(Work((self.works[name][0], lift, self.works[name][1])))
            elif kind == "linepack":
                twice = 2 * amount(arc["capacity"])
                self.require(name, [*raised, (self.p[u], -twice), (self.p[v], twice)], (-twice * self.slack, INF))
            elif kind in ("shortPipe", "valve", "resistor") or span(arc.get("reduction", [None, None]))[0] >= 0:
                self.require(name, raised, (ZERO, INF))
        self.require("the energy", terms, NIL)


HALF, HIGHEST_OUTLET = Decimal("0.5"), Decimal(1000)
KINDS: dict[str, Callable[[Model, str, Any], None]] = {
    **dict.fromkeys(("shortPipe", "valve", "anyPressureArc", "linepack"), Model.plain),
    **dict.fromkeys(("controlValve", "compressorStation"), Model.regulated),
    **{"pipe": Model.pipe, "resistor": Model.resistor, "grid": Model.grid},
}


# The proof.


def lower_bound(model: Model, box: Box, variable: int, sign: int, multipliers: Any) -> Decimal:
    """A lower bound on sign·variable. It holds whatever the multipliers are.

    Subtract a linear function per constraint. Each is bounded on its constraint, and what is left on the box.
    """
    left, bound = {variable: Decimal(sign)}, ZERO
    for place, *numbers in multipliers:
        constraint, c = model.constraints[place], list(map(number, numbers))
        if isinstance(constraint, Row):
            (multiplier,) = c
            bound += multiplier * constraint.allowed[multiplier < 0] if multiplier else ZERO
            c = [multiplier * a for _, a in constraint.terms]
        else:
            bound += constraint.least(c, box)
        for v, a in zip(constraint.variables, c, strict=True):
            left[v] = left.get(v, ZERO) - a
    return bound + sum(a * box[v][a < 0] for v, a in left.items())


def follow(model: Model, steps: Any, bound: Decimal) -> None:
    """Confirm that nothing in the model takes less than `bound`. The steps work on the last of the open boxes."""
    root = list(model.box)
    root[model.total] = meet(root[model.total], (-INF, bound))
    boxes: list[Box | None] = [None if any(isinstance(x, tuple) and x[0] > x[1] for x in root) else root]
    for index, step in enumerate(steps, start=1):
        try:
            need(0 < len(boxes) < MOST_OPEN_BOXES, "no box is open, or too many are")
            take_step(model, boxes, bound, *step)
        except (Rejected, *MALFORMED) as reason:
            fault = reason if isinstance(reason, Rejected) else "it is malformed"
            raise Rejected(f"step {index} fails: {fault}") from None
    need(not boxes, "the steps end while a box is still open")


def take_step(model: Model, boxes: list[Box | None], bound: Decimal, rule: str, *rest: Any) -> None:
    """Apply one rule. None stands for a box that is known to be empty."""
    box = boxes[-1]
    if rule == "narrow" and box:
        variable, sign, claimed, multipliers = rest[0], rest[1], number(rest[2]), rest[3]
        need(type(sign) is int and sign in (1, -1, 0), "the sign must be 1, -1 or 0")
        found = lower_bound(model, box, variable, sign, multipliers)
        need(found >= claimed, f"it claims {sign}·({model.names[variable]}) ≥ {claimed}, but shows only {found:.12g}")
        box[variable] = meet(box[variable], {1: (claimed, INF), -1: (-INF, -claimed), 0: ANY}[sign])
        boxes[-1] = None if box[variable][0] > box[variable][1] or (sign == 0 and claimed > 0) else box
    elif rule == "split" and box:
        variable, where = rest
        if isinstance(box[variable], frozenset):
            parts: Any = box[variable] - frozenset(where), box[variable] & frozenset(where)
        else:
            parts = meet(box[variable], (number(where), INF)), meet(box[variable], (-INF, number(where)))
        boxes.append(list(box))
        for place, part in zip((-2, -1), parts, strict=True):
            boxes[place][variable] = part  # type: ignore[index]
            boxes[place] = None if isinstance(part, tuple) and part[0] > part[1] else boxes[place]
    elif rule == "close":
        need(box is None or box[model.total][0] >= bound, "the box is not empty, and may hold less than the bound")
        boxes.pop()
    else:
        need(rule in ("narrow", "split"), "there is no such rule")
        boxes += [None] * (rule == "split")


MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, RecursionError)


def verify(proof: Any) -> list[str]:
    """Sentences that say what the proof establishes. Raises `Rejected` if it does not."""
    try:
        with localcontext(EXACT):
            need(proof["format"] == 1 and proof["claim"] in ("bound", "infeasible"), "its format or claim is unknown")
            network, slack, bound = proof["network"], number(proof["slack"]), INF
            if proof["claim"] == "bound":
                numerator, _, denominator = proof["bound"].partition("/")
                bound = UP.divide(number(numerator), amount(denominator)) if denominator else number(numerator)
            model = Model(network, slack)
            follow(model, proof["steps"], bound)
            witness = None if proof["state"] is None else Model(network, slack, proof["state"])
            need(witness is None or witness.box[witness.total][1] >= bound, "the state contradicts the claim")
            laws = "gridded laws" if model.implied_from == len(model.constraints) else "laws"
            within = f"meets every bound, balance and law to within {slack:f} bar or kg/s"
            power = f" and takes less than {proof['bound']} MW" if proof["claim"] == "bound" else ""
            said = [f"Under the {laws} of {network['name']!a}, no state {within}{power}."]
            if witness:
                most = Context(9, ROUND_CEILING).plus(witness.box[witness.total][1])
                said.append(f"The given state {within}, and takes at most {most:f} MW.")
            return said
    except MALFORMED as error:
        raise Rejected(f"it is malformed ({type(error).__name__}: {str(error)[:60]})") from None


def read(path: str | Path, most_megabytes: int = MOST_MEGABYTES) -> Any:
    """The file's JSON, which may be compressed."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key appears twice")
        return dict(pairs)

    try:
        with Path(path).open("rb") as file:
            data = (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(most_megabytes << 20)
        need(len(data) < most_megabytes << 20, f"it has {most_megabytes} MB or more; raise the limit if you trust it")
        return json.loads(data, object_pairs_hook=unique, parse_float=str, parse_constant=str)
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise Rejected(f"it cannot be read as JSON ({type(error).__name__}: {str(error)[:80]})") from None


if __name__ == "__main__":
    if not (len(sys.argv) == 2 or (len(sys.argv) == 3 and sys.argv[2].isdigit())):
        sys.exit("usage: python -I -S check.py PROOF.json [MOST_MEGABYTES]")
    try:
        print("The proof holds.", *verify(read(sys.argv[1], *map(int, sys.argv[2:]))), sep="\n")
    except Rejected as reason:
        sys.exit(f"{sys.argv[1]} is rejected: {reason}")
