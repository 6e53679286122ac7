"""Two seeded families of invented models, in which nonconvex functions share variables on different grids."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from pyscipopt import Model, quicksum

import polytri

Axes = Mapping[str, Sequence[Fraction]]


@dataclass(frozen=True, eq=False)
class Functions:
    """Functions of shared variables, each with the grid that suits it. `capacity` may bound a sum of variables."""

    grids: Mapping[str, tuple[Callable[..., float], Axes]]
    capacity: tuple[Sequence[str], int] | None = None

    def segments(self, *, merged: bool) -> dict[str, polytri.Segment]:
        """One per function; or a single one for all of them, on a grid with all their lines."""
        look: dict[str, Any] = {"decimals": 2}
        if not merged:
            return {name: _segment({name: function}, axes, look) for name, (function, axes) in self.grids.items()}
        lines: dict[str, set[Fraction]] = {}
        for _, axes in self.grids.values():
            for variable, values in axes.items():
                lines.setdefault(variable, set()).update(values)
        functions = {name: function for name, (function, _) in self.grids.items()}
        return {"all": _segment(functions, {variable: sorted(values) for variable, values in lines.items()}, look)}

    def system(self, *, merged: bool = False) -> tuple[polytri.System, dict[str, str]]:
        """The system, and for each variable and function the quantity that stands for it."""
        segments = self.segments(merged=merged)
        quantities = {key: f"{name}.{key}" for name, segment in segments.items() for key in segment.values}
        shared = [key for key in quantities if sum(key in segment.values for segment in segments.values()) > 1]
        links = []
        if self.capacity:
            variables, most = self.capacity
            segments["spare"] = polytri.Segment(values={"room": [0, most]}, cells=[[0, 1]])
            links.append(({quantities[key]: 1 for key in variables} | {"spare.room": 1}, most))
        return polytri.System(segments, links, share=shared), quantities


def _segment(functions: Mapping[str, Callable[..., float]], axes: Axes, look: Mapping[str, Any]) -> polytri.Segment:
    diagonal = "union-jack" if len(axes) == 2 else "main"
    return polytri.function_segment(functions, axes, diagonal=diagonal, **look)


@dataclass
class Instance:
    """A model's linear part, and where it uses functions: for each use, the variable of each argument and value."""

    model: Any = field(default_factory=Model)
    uses: list[tuple[Functions, dict[str, Any]]] = field(default_factory=list)

    def use(self, functions: Functions) -> dict[str, Any]:
        """New variables for the functions' arguments and values."""
        names = dict.fromkeys(key for name, (_, axes) in functions.grids.items() for key in (*axes, name))
        variables = {name: self.model.addVar(f"{name}{len(self.uses)}", lb=None) for name in names}
        self.uses.append((functions, variables))
        return variables


def _lines(rng: random.Random, low: int, high: int, count: int) -> list[Fraction]:
    """About evenly spaced, but for a seeded shift of each inner line."""
    step = (high - low) / (count - 1)
    inner = (round(low + step * (k + rng.uniform(-0.3, 0.3)), 1) for k in range(1, count - 1))
    return [Fraction(low), *(Fraction(str(value)) for value in inner), Fraction(high)]


def plant(rng: random.Random, lines: int = 5) -> Functions:
    """A plant's power, whose efficiency peaks once per turbine, and its wear, which peaks in a rough zone."""
    turbines, rough, wear = rng.choice([2, 3]), rng.uniform(35, 65), rng.uniform(6, 12)

    def power(flow: Fraction, head: Fraction) -> float:
        efficiency = 0.82 - 0.1 * math.cos(2 * math.pi * turbines * float(flow) / 115)
        return 9.81e-3 * efficiency * float(flow * head)

    def wearing(flow: Fraction, head: Fraction) -> float:
        centre = rough * math.sqrt(head / 50)
        return wear * (math.exp(-(((float(flow) - centre) / 18) ** 2)) + math.sqrt(flow / 100) * float(70 - head) / 30)

    return Functions(
        {
            "power": (power, {"flow": _lines(rng, 0, 100, lines + 2), "head": _lines(rng, 40, 60, lines - 2)}),
            "wear": (wearing, {"flow": _lines(rng, 0, 100, lines), "head": _lines(rng, 40, 60, lines - 1)}),
        }
    )


def hydropower(seed: str, plants: int = 2, hours: int = 6) -> Instance:
    """A cascade sells its power at hourly prices, less its wear, and must end with the heads that it began with."""
    rng, instance = random.Random(seed), Instance()
    prices = [rng.uniform(0.7, 1.3) for _ in range(hours)]
    inflows: list[Any] = [rng.uniform(30, 60)] * hours
    profit = []
    for _ in range(plants):
        functions, area = plant(rng), rng.uniform(6, 12)
        steps = [instance.use(functions) for _ in range(hours)]
        for hour, step in enumerate(steps):
            rise = steps[(hour + 1) % hours]["head"] - step["head"]
            instance.model.addCons(area * rise == inflows[hour] - step["flow"])
            profit.append(prices[hour] * step["power"] - step["wear"])
        side_inflow = rng.uniform(0, 10)
        inflows = [step["flow"] + side_inflow for step in steps]
    instance.model.setObjective(quicksum(profit), "maximize")
    return instance


def _pool(rng: random.Random, qualities: Sequence[int], demands: Sequence[int], lines: int = 5) -> Functions:
    """The sulphur that a pool sends to its two products: its quality times each flow, within tight bounds."""
    capacity = rng.randrange(60, 101, 10)

    def axes(flow: str, demand: int) -> Axes:
        quality = _lines(rng, min(qualities), max(qualities), lines)
        return {"quality": quality, flow: _lines(rng, 0, min(demand, capacity), lines - 1)}

    to_a = (lambda quality, a: quality * a), axes("a", demands[0])
    to_b = (lambda quality, b: quality * b), axes("b", demands[1])
    return Functions({"sulphur_a": to_a, "sulphur_b": to_b}, (("a", "b"), capacity))


def pooling(seed: str, pools: int = 6, sources: int = 8, products: int = 8) -> Instance:
    """Sources are mixed in pools, and pools in products with a limit on sulphur. Cleaner sources cost more."""
    rng, instance = random.Random(seed), Instance()
    model = instance.model
    qualities = rng.sample(range(0, 101, 10), sources)
    limits = [rng.uniform(20, 80) for _ in range(products)]
    demands = [rng.randrange(40, 101, 10) for _ in range(products)]
    costs = [16 - 0.12 * quality + rng.uniform(-1, 1) for quality in qualities]
    prices = [19 - 0.12 * limit + rng.uniform(-1, 1) for limit in limits]
    taken: list[list[Any]] = [[] for _ in range(sources)]
    received: list[list[tuple[Any, Any]]] = [[] for _ in range(products)]
    for number in range(pools):
        feeds = {s: model.addVar(f"feed{number}_{s}") for s in rng.sample(range(sources), 3)}
        served = rng.sample(range(products), 2)
        pool = instance.use(_pool(rng, [qualities[s] for s in feeds], [demands[product] for product in served]))
        model.addCons(quicksum(feeds.values()) == pool["a"] + pool["b"])
        model.addCons(
            quicksum(qualities[s] * feed for s, feed in feeds.items()) == pool["sulphur_a"] + pool["sulphur_b"]
        )
        for s, feed in feeds.items():
            taken[s].append(feed)
        for product, key in zip(served, "ab", strict=True):
            received[product].append((pool[key], pool[f"sulphur_{key}"]))
    for feeds_of_source in filter(None, taken):
        model.addCons(quicksum(feeds_of_source) <= rng.uniform(80, 160))
    for limit, demand, streams in zip(limits, demands, received, strict=True):
        if streams:
            model.addCons(quicksum(sulphur - limit * flow for flow, sulphur in streams) <= 0)
            model.addCons(quicksum(flow for flow, _ in streams) <= demand)
    income = quicksum(price * flow for price, streams in zip(prices, received, strict=True) for flow, _ in streams)
    model.setObjective(
        income - quicksum(cost * feed for cost, feeds in zip(costs, taken, strict=True) for feed in feeds), "maximize"
    )
    return instance
