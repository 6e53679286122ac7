"""GasLib's units, and the one that its schemas assume where a file names none."""

from collections.abc import Mapping
from typing import NamedTuple


class Quantity(NamedTuple):
    """A kind of physical value."""

    units: Mapping[str, tuple[float, float]]
    """For each unit, the factor and the offset that convert it to ours."""
    default: str
    often_meant: str = ""
    """Another unit that the author of a .net file may have taken for the default."""


PRESSURE = Quantity({"bar": (1, 0), "barg": (1, 1.01325), "Pa": (1e-5, 0)}, "barg", "bar")
DIFFERENCE = Quantity({"bar": (1, 0), "barg": (1, 0), "Pa": (1e-5, 0)}, "bar")
LENGTH = Quantity({"m": (1, 0), "meter": (1, 0), "mm": (1e-3, 0), "cm": (1e-2, 0), "km": (1e3, 0)}, "m")
TEMPERATURE = Quantity({"K": (1, 0), "Celsius": (1, 273.15), "Fahrenheit": (5 / 9, 459.67 * 5 / 9)}, "K")
DENSITY = Quantity({"kg_per_m_cube": (1, 0)}, "kg_per_m_cube")
MOLAR_MASS = Quantity({"kg_per_kmol": (1, 0)}, "kg_per_kmol")
CALORIFIC_VALUE = Quantity({"MJ_per_m_cube": (1, 0)}, "MJ_per_m_cube")
POWER = Quantity({"MW": (1, 0), "kW": (1e-3, 0), "W": (1e-6, 0), "mW": (1e-9, 0)}, "kW")
PLAIN = Quantity({"": (1, 0)}, "")

_VOLUME_FLOWS = {"m_cube_per_s": (1, 0), "1000m_cube_per_hour": (1 / 3.6, 0), "m_cube_per_hour": (1 / 3600, 0)}
NETWORK_FLOW = Quantity(_VOLUME_FLOWS, "1000m_cube_per_hour", "m_cube_per_s")
NOMINATED_FLOW = Quantity(_VOLUME_FLOWS, "m_cube_per_s")
