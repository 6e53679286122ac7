"""Whether the data of a gas lie in the model's range. Values far outside it come from mistaken units."""

from collections.abc import Iterator

from polytri.errors import InputError
from polytri.gas.interval import Interval
from polytri.gas.physics import Gas

_KELVIN = Interval(150.0, 450.0)
_METRES_ACROSS = Interval(0.005, 10.0)

_REDUCED_TEMPERATURES = Interval(1.2, 2.0)
"""T/T_c, for the compressibility formula. It is a fit for natural gas, and from 2.07 on its z rises with pressure."""

_MOLAR_VOLUME = 22.414
"""In m³/kmol, of an ideal gas at normal conditions."""

_DENSITY_MISMATCH = 0.3
"""A share. Real gases differ from the ideal density by a few percent."""


def check_temperature(name: str, kelvin: float) -> None:
    """Refuse a temperature at which no network runs."""
    if kelvin < _KELVIN.low:
        raise InputError(f"{name} is {kelvin:g} K, at which the gas would be liquid; is it in Celsius?")
    if kelvin > _KELVIN.high:
        raise InputError(f"{name} is {kelvin:g} K, or {kelvin - 273.15:g} Celsius; is that number in K?")


def check_diameter(name: str, metres: float) -> None:
    """Refuse a diameter that no pipe has."""
    if metres < _METRES_ACROSS.low:
        raise InputError(f"{name} is only {metres * 1000:g} mm; check its unit, which may be m")
    if metres > _METRES_ACROSS.high:
        raise InputError(f"{name} is {metres:g} m; check its unit, which may be mm")


def doubts_about(gas: Gas) -> Iterator[str]:
    """A sentence for each reason to distrust answers for this gas."""
    reduced = gas.temperature / gas.critical_temperature
    least, most = _REDUCED_TEMPERATURES
    if not least <= reduced <= most:
        yield (
            f"gasTemperature is {reduced:.3g} times pseudocriticalTemperature, but the formula for the compressibility "
            f"z holds only for natural gas, from {least:g} to {most:g} times; "
            "for hydrogen or another gas, choose pseudocritical values that give its true z"
        )
    ideal_density = gas.molar_mass / _MOLAR_VOLUME
    if abs(gas.norm_density / ideal_density - 1) > _DENSITY_MISMATCH:
        yield (
            f"normDensity is {gas.norm_density:.4g} kg/m³, but the molarMass of {gas.molar_mass:.4g} kg/kmol gives "
            f"about {ideal_density:.4g}; check both, as normDensity scales every flow"
        )
