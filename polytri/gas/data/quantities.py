"""The numbers that describe a node, an arc and the gas: their names, units and defaults, and where each is kept.

The validation and the tables both go by these lists. An arc has a quantity if its kind has the field for it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from polytri.gas.arcs import Loss
from polytri.gas.data import units
from polytri.gas.data.units import Scale, Units
from polytri.model.interval import ANY, Interval

_KILOMETRES, _MILLIMETRES = ({first: units.LENGTH[first]} | units.LENGTH for first in ("km", "mm"))
_PLACE = units.PLAIN | {"m": Scale(), "km": Scale()}

_PARTS: dict[str, Any] = {
    **dict.fromkeys(("pressure", "supply", "flow", "reduction"), Interval),
    **dict.fromkeys(("loss", "inlet_loss", "outlet_loss"), Loss),
}
"""The fields that hold several quantities."""


class Plausible(NamedTuple):
    """The values that real networks have, in our unit. Others are more likely numbers in a mistaken unit."""

    low: float
    typical: float
    high: float
    possible: Interval = ANY
    """A value outside `low` and `high` gets a warning, and one outside this range is refused."""


_ANYTHING = Plausible(-math.inf, 1, math.inf)
_PRESSURE = Plausible(0, 60, 250)
_CEILING = Plausible(1, 60, 250)
_DROP = Plausible(0, 5, 500)
_SUPPLY = Plausible(-10_000, 50, 10_000)
_FLOW = Plausible(-1e5, 500, 1e5)
_DIAMETER = Plausible(0.05, 0.7, 3, Interval(0.005, 10))
_LENGTH = Plausible(0, 5e4, 1.5e6, Interval(0, 5e6))
"""Real pipes run for up to about 1,200 km without a station."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """One number. Its name is GasLib's where GasLib has one, with underscores between the words."""

    name: str
    units: Units
    """We write the first."""
    paths: str
    """Where it is kept, such as `flow.low`. Kinds that keep it in different places each have a path."""
    plausible: Plausible = _ANYTHING
    default: float | None = None
    """None if it must be given."""
    least: float = -math.inf

    @property
    def column(self) -> str:
        """The name of the column that we write."""
        return f"{self.name}_{next(iter(self.units))}".rstrip("_")

    def is_usual(self, value: float) -> bool:
        """Whether real networks have such a value. An infinite one only says that there is no bound."""
        return self.plausible.low <= value <= self.plausible.high or math.isinf(value)

    def is_possible(self, value: float) -> bool:
        """Whether any network can have it."""
        return self.plausible.possible.low <= value <= self.plausible.possible.high


POSITIVE = 1e-12


def _loss(side: str, field: str) -> list[Quantity]:
    return [
        Quantity(f"pressure_loss{side}", units.DIFFERENCE, f"{field}.fixed", _DROP, 0.0, 0.0),
        Quantity(f"drag_factor{side}", units.PLAIN, f"{field}.drag", Plausible(0, 20, 1e5), 0.0, 0.0),
    ]


PRESSURE_MIN = Quantity("pressure_min", units.PRESSURE, "pressure.low", _PRESSURE)
PRESSURE_MAX = Quantity("pressure_max", units.PRESSURE, "pressure.high", _CEILING)

OF_NODES = (
    PRESSURE_MIN,
    PRESSURE_MAX,
    Quantity("supply_min", units.FLOW, "supply.low", _SUPPLY),
    Quantity("supply_max", units.FLOW, "supply.high", _SUPPLY),
    Quantity("height", units.LENGTH, "height", Plausible(-3500, 300, 5000, Interval(-20_000, 20_000)), 0.0),
)
SUPPLY = Quantity("supply", units.FLOW, "", _SUPPLY)
"""Both ends of the range of supply at once."""
DEMAND = Quantity("demand", units.FLOW, "", _SUPPLY)
"""The supply with the other sign."""
FRICTION_FACTOR = Quantity("friction_factor", units.PLAIN, "", Plausible(0.005, 0.01, 0.05, Interval(0.002, 0.5)))
"""Darcy's, which a table may give in place of a pipe's roughness."""

POSITION = (Quantity("x", _PLACE, ""), Quantity("y", _PLACE, ""))

OF_ARCS = (
    Quantity("length", _KILOMETRES, "length", _LENGTH, least=POSITIVE),
    Quantity("diameter", _MILLIMETRES, "diameter loss.diameter", _DIAMETER, least=POSITIVE),
    Quantity("roughness", _MILLIMETRES, "roughness", Plausible(1e-7, 5e-5, 0.009), least=POSITIVE),
    Quantity("flow_min", units.FLOW, "flow.low", _FLOW, -math.inf),
    Quantity("flow_max", units.FLOW, "flow.high", _FLOW, math.inf),
    Quantity("pressure_max", units.PRESSURE, "max_pressure", _CEILING, math.inf),
    *_loss("", "loss"),
    Quantity("pressure_differential_min", units.DIFFERENCE, "reduction.low", _DROP, 0.0),
    Quantity("pressure_differential_max", units.DIFFERENCE, "reduction.high max_difference", _DROP, math.inf),
    Quantity("pressure_in_min", units.PRESSURE, "min_inlet", _PRESSURE, 0.0),
    Quantity("pressure_out_max", units.PRESSURE, "max_outlet", _CEILING, math.inf),
    *_loss("_in", "inlet_loss"),
    Quantity("diameter_in", _MILLIMETRES, "inlet_loss.diameter", _DIAMETER, least=POSITIVE),
    *_loss("_out", "outlet_loss"),
    Quantity("diameter_out", _MILLIMETRES, "outlet_loss.diameter", _DIAMETER, least=POSITIVE),
    Quantity("max_ratio", units.SHARE, "max_ratio", Plausible(1, 1.5, 10), math.inf, 1.0),
    Quantity("max_power", units.POWER, "max_power", Plausible(0.01, 10, 500), math.inf, POSITIVE),
    Quantity("efficiency", units.SHARE, "efficiency", Plausible(0.2, 0.8, 1, Interval(0.02, 1)), 0.8, POSITIVE),
)

_KELVIN = Plausible(230, 285, 350, Interval(150, 450))
_CRITICAL = Plausible(30, 192, 400)
TEMPERATURE = Quantity("gas_temperature", units.TEMPERATURE, "temperature", _KELVIN, 283.15, POSITIVE)

OF_GAS = (
    TEMPERATURE,
    Quantity("molar_mass", units.MOLAR_MASS, "molar_mass", Plausible(2, 18, 60), 18.0, POSITIVE),
    Quantity("norm_density", units.DENSITY, "norm_density", Plausible(0.08, 0.8, 2.7), 0.8, POSITIVE),
    Quantity("pseudocritical_pressure", units.PRESSURE, "critical_pressure", Plausible(10, 46, 250), 46.0, POSITIVE),
    Quantity("pseudocritical_temperature", units.TEMPERATURE, "critical_temperature", _CRITICAL, 192.0, POSITIVE),
    Quantity("isentropic_exponent", units.PLAIN, "isentropic_exponent", Plausible(1.1, 1.3, 1.7), 1.296, 1.001),
)
"""The defaults are the stand-in's gas."""


@cache
def paths_in(kind: type, quantities: Sequence[Quantity]) -> dict[Quantity, str]:
    """Those of the quantities that a dataclass has, each with its path."""
    own = {field.name for field in fields(kind)}
    return {each: path for each in quantities for path in each.paths.split() if path.partition(".")[0] in own}


def is_idle_diameter(name: str, kind: type, values: Mapping[str, Any]) -> bool:
    """Whether this is the diameter of a loss without a drag factor, which plays no part."""
    if not name.startswith("diameter"):
        return False
    drag = name.replace("diameter", "drag_factor")
    return any(each.name == drag for each in paths_in(kind, OF_ARCS)) and not values.get(drag)


def values_of(item: object, quantities: Sequence[Quantity]) -> dict[str, Any]:
    """The quantities that a node, an arc or a gas has, by name."""
    kind: type = type(item)
    values = {each.name: attrgetter(path)(item) for each, path in paths_in(kind, quantities).items()}
    return {name: value for name, value in values.items() if not is_idle_diameter(name, kind, values)}


def as_fields(kind: type, quantities: Sequence[Quantity], values: Mapping[str, float]) -> dict[str, Any]:
    """The inverse of `values_of`: the keywords that make such an item."""
    found: dict[str, Any] = {}
    for each, path in paths_in(kind, quantities).items():
        if each.name in values:
            field, _, part = path.partition(".")
            found[field] = found.get(field, {}) | {part: values[each.name]} if part else values[each.name]
    return {field: _PARTS[field](**value) if field in _PARTS else value for field, value in found.items()}
