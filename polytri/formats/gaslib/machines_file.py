"""The .cs file: the compressors, drives and configurations of a network's stations."""

import math
from collections.abc import Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from polytri.errors import InputError, doubt, naming
from polytri.formats.gaslib import elements as xml
from polytri.formats.gaslib.elements import PLAIN, POWER, Fields, Measure
from polytri.gas.arcs import Arc, MachineStation, Station
from polytri.gas.arcs.machines.units import KW_PER_MW, Biquadratic, Configuration, Drive, Piston, Quadratic, Turbo, Unit
from polytri.gas.data import units
from polytri.model.interval import Interval
from polytri.plumbing.files import FilePath
from polytri.plumbing.markup import some

_SPEED = Measure(units.SPEED, "per_min")
_VOLUME = Measure(units.VOLUME, "m_cube")
_TORQUE = Measure(units.TORQUE, "kNm")
_AMBIENTS = Interval(-70.0, 70.0)
_DRIVES = ("gasTurbine", "gasDrivenMotor", "electricMotor", "steamTurbine")
_HARMLESS = (
    *("efficiencyOfChokeline", "surgelineMeasurements", "characteristicDiagramMeasurements"),
    *("specificEnergyConsumptionMeasurements", "maximalPowerMeasurements", "additionalReductionVolFlow"),
)
"""The measurements to which the curves were fitted, and one number of a piston that the schema does not explain."""


def stations_with_machines(path: FilePath, arcs: Mapping[str, Arc], recycles: bool) -> dict[str, Arc]:
    """Each station that the file describes, with its machines. It must be one of these arcs."""
    stations = {name: arc for name, arc in arcs.items() if isinstance(arc, Station)}
    with naming(path):
        root = xml.parse(path, "compressorStations", "give the network's .cs file as its machines")
        xml.check_children(root, ("compressorStation",))
        found = xml.by_id(root, _configurations)
        for name, element in zip(found, root, strict=True):
            if name not in stations:
                raise InputError(f"the network has no station {name}; give the .cs file of this network")
            if element.find("configurations") is None:
                doubt(f"the station {name} has no configurations, so each of its units runs alone")
        if missing := [name for name in stations if name not in found]:
            doubt(f"it has no machines for {some(missing)}, which stay ideal stations")
    return {name: MachineStation.of(stations[name], found[name], recycles) for name in found}


def at_ambient(arcs: Mapping[str, Arc], ambient: float | None) -> dict[str, Arc]:
    """The arcs with all machines at this temperature in °C, if one is given. Each drive must work at its own."""
    found = dict(arcs)
    for name, arc in arcs.items():
        if isinstance(arc, MachineStation):
            found[name] = station = arc if ambient is None else replace(arc, ambient=ambient)
            about = f"the ambient temperature at the station {name} is {station.ambient:g} °C"
            if _AMBIENTS.distance(station.ambient):
                raise InputError(f"{about}; give one from {_AMBIENTS.low:g} to {_AMBIENTS.high:g} °C")
            for unit in station.units.values():
                if unit.powers(station.ambient).width <= 0:
                    raise InputError(f"{about}, at which the drive of {unit.name} has no power; correct its limit")
    return found


def _section(station: Element, tag: str, children: tuple[str, ...]) -> Element:
    """The station's one list with this tag, which must have some of these children and no others."""
    sections = station.findall(tag)
    if len(sections) != 1 or not len(sections[0]):
        raise InputError(f"it needs exactly one <{tag}>, with at least one <{children[0]}> or the like; correct that")
    xml.check_children(sections[0], children)
    return sections[0]


def _configurations(station: Element) -> tuple[Configuration, ...]:
    xml.check_children(station, ("compressors", "drives", "configurations"))
    drives = xml.by_id(_section(station, "drives", _DRIVES), _drive)
    compressors = _section(station, "compressors", ("turboCompressor", "pistonCompressor"))
    found = xml.by_id(compressors, lambda element: _unit(element, drives))
    if station.find("configurations") is None:
        return tuple(Configuration(name, ((unit,),)) for name, unit in found.items())
    listed = _section(station, "configurations", ("configuration",))
    chains = xml.by_id(listed, lambda element: _stages(element, found), "confId")
    return tuple(Configuration(name, stages) for name, stages in chains.items())


def _stages(configuration: Element, known: Mapping[str, Unit]) -> tuple[tuple[Unit, ...], ...]:
    _check_list(configuration, "stage", "nrOfSerialStages")
    stages = xml.by_id(configuration, lambda stage: _stage(stage, known), "stageNr")
    numbers = [str(number) for number in range(1, len(stages) + 1)]
    if stages.keys() != set(numbers):
        raise InputError(f"its stages have the numbers {some(stages)}; number them from 1 to {len(stages)}")
    used = [unit for stage in stages.values() for unit in stage]
    for place, unit in enumerate(used):
        if unit in used[:place]:
            raise InputError(f"the compressor {unit.name} is in two stages; keep it in one")
        if any(unit.drive is other.drive for other in used[:place]):
            raise xml.left_out(f"a drive that {unit.name} shares with a running unit", "give each its own drive")
    return tuple(stages[number] for number in numbers)


def _stage(stage: Element, known: Mapping[str, Unit]) -> tuple[Unit, ...]:
    _check_list(stage, "compressor", "nrOfParallelUnits")
    return tuple(xml.by_id(stage, lambda element: xml.choice(element, "id", known)).values())


def _check_list(element: Element, tag: str, attribute: str) -> None:
    """The element must hold only children with this tag, and as many as its attribute says."""
    xml.check_children(element, (tag,))
    stated = xml.attribute(element, attribute)
    if not len(element) or stated != str(len(element)):
        raise InputError(f"{attribute} is {stated}, and it lists {len(element)}; list that many, and at least one")


def _quadratic(fields: Fields, stem: str, first: int = 1) -> Quadratic:
    return tuple(fields.get(f"{stem}_coeff_{number}", PLAIN) for number in range(first, first + 3))


def _biquadratic(fields: Fields, stem: str) -> Biquadratic:
    return tuple(_quadratic(fields, stem, first) for first in (1, 4, 7))


def _range(fields: Fields, stem: str, measure: Measure) -> Interval:
    found = Interval(fields.get(f"{stem}Min", measure), fields.positive(f"{stem}Max", measure))
    if not 0 <= found.low <= found.high:
        raise InputError(f"<{stem}Min> is {found.low:g}; give a value from 0 to <{stem}Max>")
    return found


def _drive(element: Element) -> Drive:
    """Every limit becomes a function of the temperature and the speed, though a motor's may depend on less."""
    fields, nothing = Fields(element), (0.0, 0.0, 0.0)
    fuel_curve = _quadratic(fields, "energy_rate_fun")
    if element.tag == "steamTurbine":
        least, most = _range(fields, "power", POWER).times(KW_PER_MW)
        xml.attribute(element, "explicit")  # it is required
        is_inverse = not xml.flag(element, "explicit", default=True)
        drive = Drive(fuel_curve, ((most, 0.0, 0.0), nothing, nothing), least, is_inverse)
    elif element.tag == "gasTurbine" or (element.tag == "electricMotor" and fields.has("power_fun_coeff_4")):
        drive = Drive(fuel_curve, _biquadratic(fields, "power_fun"))
    else:
        drive = Drive(fuel_curve, (_quadratic(fields, "power_fun"), nothing, nothing))
    fields.finish(_HARMLESS)
    if drive.is_inverse and fuel_curve[1] <= 0:
        raise InputError("its power does not rise with its fuel; correct <energy_rate_fun_coeff_2>")
    return drive


def _unit(element: Element, drives: Mapping[str, Drive]) -> Unit:
    fields = Fields(element)
    read = _turbo if element.tag == "turboCompressor" else _piston
    unit = read(
        fields, xml.attribute(element, "id"), _range(fields, "speed", _SPEED), xml.choice(element, "drive", drives)
    )
    fields.finish(_HARMLESS)
    least, most = unit.efficiencies
    if not 0 < least <= most <= 1.01:
        raise InputError(f"its efficiency goes from {least:.3g} to {most:.3g}; keep it above 0 and at most 1")
    return unit


def _turbo(fields: Fields, name: str, speeds: Interval, drive: Drive) -> Turbo:
    for line in ("surgeline", "chokeline"):
        if (mode := fields.element.get(f"{line}Mode", line).strip()) != line:
            raise xml.left_out(f'{line}Mode="{mode}"', f"remove it, and give that edge by the {line}'s coefficients")
    head_curve, efficiency = _biquadratic(fields, "n_isoline"), _biquadratic(fields, "eta_ad_isoline")
    surge, choke = _quadratic(fields, "surgeline"), _quadratic(fields, "chokeline")
    turbo = Turbo(name, speeds, drive, efficiency, head_curve, surge, choke)
    if not turbo.rises_with_speed:
        raise InputError("its head does not rise with its speed everywhere; correct the <n_isoline_coeff>")
    return turbo


def _piston(fields: Fields, name: str, speeds: Interval, drive: Drive) -> Piston:
    """A greatest torque of 0, as in GasLib-582, stands for no limit."""
    volume, efficiency = fields.positive("operatingVolume", _VOLUME), fields.get("adiabaticEfficiency", PLAIN)
    if (ratio := fields.get("maximalCompressionRatio", PLAIN)) < 1:
        raise InputError(f"<maximalCompressionRatio> is {ratio:g}; give 1 or more")
    torque = fields.nonnegative("maximalTorque", _TORQUE) or math.inf
    return Piston(name, speeds, drive, ((efficiency,),), volume, ratio, torque)
