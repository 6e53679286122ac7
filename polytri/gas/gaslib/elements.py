"""GasLib's XML: safe parsing, and numbers with units."""

import math
import re
import warnings
from collections.abc import Collection
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from polytri.errors import DataWarning, InputError, brief, naming, unknown
from polytri.files import FilePath, decode, read_bytes

Units = dict[str, tuple[float, float]]
"""For each unit, the factor and the offset that convert it to ours."""

PRESSURE: Units = {"bar": (1, 0), "barg": (1, 1.01325), "Pa": (1e-5, 0)}
DIFFERENCE: Units = {unit: (factor, 0) for unit, (factor, _) in PRESSURE.items()}
LENGTH: Units = {"m": (1, 0), "meter": (1, 0), "mm": (1e-3, 0), "cm": (1e-2, 0), "km": (1e3, 0)}
TEMPERATURE: Units = {"K": (1, 0), "Celsius": (1, 273.15), "Fahrenheit": (5 / 9, 459.67 * 5 / 9)}
VOLUME_FLOW: Units = {"m_cube_per_s": (1, 0), "1000m_cube_per_hour": (1 / 3.6, 0), "m_cube_per_hour": (1 / 3600, 0)}
DENSITY: Units = {"kg_per_m_cube": (1, 0)}
MOLAR_MASS: Units = {"kg_per_kmol": (1, 0)}
PLAIN: Units = {"": (1, 0)}

_LARGEST = 1e12


def warn(path: FilePath, message: str) -> None:
    """Issue a `DataWarning` about this file."""
    warnings.warn(f"{path}: {message}", DataWarning, stacklevel=2)


def some(names: Collection[str]) -> str:
    """The first few names, for a message."""
    return ", ".join(list(names)[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def parse(path: FilePath, root_tag: str) -> Element:
    """The document's root, with namespaces dropped from all tags."""
    data = read_bytes(path)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    encoding = declared[1].decode() if declared else "utf-8"
    try:
        # A declaration that is legible as ASCII is wrong if it claims UTF-16.
        root: Element = fromstring(decode(data, "utf-8" if encoding.lower().startswith("utf") else encoding).lstrip())
    except DefusedXmlException:
        raise InputError("XML entities are refused, as they can expand without end; remove the DOCTYPE") from None
    except ParseError as error:
        raise InputError(f"{error}; correct the XML there") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        raise InputError(f"the root element is <{root.tag}>, not <{root_tag}>; give the .net first, then the .scn")
    return root


def attribute(element: Element, name: str) -> str:
    """A required attribute."""
    if not (value := element.get(name, "").strip()):
        raise InputError(f"<{element.tag}> has no attribute {name!r}; add it")
    return value


def check_children(element: Element, known: Collection[str]) -> None:
    """Refuse what we would otherwise drop without a word."""
    for child in element:
        if child.tag not in known:
            raise unknown("element", child.tag, known)


def number(element: Element, units: Units, missing_unit: str = "") -> float:
    """The element's value in our unit."""
    text = attribute(element, "value")
    with naming(element.tag):
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) <= _LARGEST:
            raise InputError(f"the value {brief(text)} is not a usable number; write one such as 12.5, below 1e12")
        unit = element.get("unit", "").strip() or missing_unit
        if unit not in units:
            raise unknown("unit", unit, units)
    factor, offset = units[unit]
    return value * factor + offset


class Fields:
    """The numbers under one node or arc. `finish` refuses any child that was neither read nor declared harmless."""

    def __init__(self, element: Element, guessed: dict[str, list[str]]) -> None:
        self.element, self._guessed = element, guessed
        self._known: list[str] = []

    def has(self, tag: str) -> bool:
        """Whether the child is there."""
        self._known.append(tag)
        return self.element.find(tag) is not None

    def get(self, tag: str, units: Units, default: float | None = None) -> float:
        """The child's number. Without a unit it is taken in the first of `units`, which is noted as a guess."""
        if not self.has(tag):
            if default is None:
                raise InputError(f"<{tag}> is missing; add it")
            return default
        child, *others = self.element.findall(tag)
        if others:
            raise InputError(f"<{tag}> appears more than once; keep one")
        unit = next(iter(units))
        if unit and not child.get("unit", "").strip():
            self._guessed.setdefault(f"<{tag}> has no unit and is read in {unit}", []).append(
                self.element.get("id", "")
            )
        return number(child, units, unit)

    def positive(self, tag: str, units: Units) -> float:
        """A required number above 0."""
        if (value := self.get(tag, units)) < 1 / _LARGEST:
            raise InputError(f"<{tag}> is {value:g}; give a positive value")
        return value

    def nonnegative(self, tag: str, units: Units, default: float = 0.0) -> float:
        """An optional number, 0 or above."""
        if (value := self.get(tag, units, default)) < 0:
            raise InputError(f"<{tag}> is {value:g}; give 0 or more")
        return value

    def finish(self, harmless: Collection[str]) -> None:
        """See the class."""
        check_children(self.element, dict.fromkeys([*self._known, *harmless]))
