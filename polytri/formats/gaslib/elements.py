"""GasLib's XML: safe parsing, and numbers with units."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from polytri.errors import InputError, brief, naming, unknown
from polytri.gas.data import units
from polytri.gas.data.units import Units
from polytri.plumbing.files import FilePath, decode, read_bytes

T = TypeVar("T")

_SPEED = "remove it to solve without that limit, and check the speeds afterwards"
_LEFT_OUT = {
    "speedLimit": _SPEED,
    "networkPipeSpeedLimit": _SPEED,
    "operatingVolumeFlowMin": "remove it, or put a bound on the normal volume into <flowMin>",
    "operatingVolumeFlowMax": "remove it, or put a bound on the normal volume into <flowMax>",
    "pressureSet": "remove it, and give the control valve a range of pressure differences and a <pressureOutMax>",
    "splitPipe": "choose a diameter, and make it a <pipe>",
}
"""Valid GasLib that could change the answer and that the model has no place for, each with a remedy."""

_LARGEST = 1e12


class Measure(NamedTuple):
    """What an element's number measures: its dimension, and the unit that GasLib assumes where a file names none."""

    dimension: Units
    default: str
    often_meant: str = ""
    """Another unit that the author of a .net file may have taken for the default."""

    @property
    def units(self) -> Units:
        """The units of the dimension that GasLib has, by their spelling there."""
        spellings = units.GASLIB_SPELLINGS.items()
        return {theirs: self.dimension[ours] for theirs, ours in spellings if ours in self.dimension}


PRESSURE = Measure(units.PRESSURE, "barg", "bar")
POWER = Measure(units.POWER, "kW")
PLAIN = Measure(units.PLAIN, "")


def parse(path: FilePath, root_tag: str, remedy: str = "give the .net first, then the .scn") -> Element:
    """The document's root, with namespaces dropped from all tags."""
    data = read_bytes(path)
    if str(path).lower().endswith((".xlsx", ".csv")) and not data.lstrip().startswith(b"<"):
        raise InputError("this is a table, and no file of GasLib; read it with network_from_tables")
    if data.startswith(b"PK"):
        raise InputError("this is a zip archive; unpack it, and give the .net and .scn files inside")
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    encoding = declared[1].decode() if declared else "utf-8"
    try:
        # A declaration that is legible as ASCII is wrong if it claims UTF-16.
        root: Element = fromstring(decode(data, "utf-8" if encoding.lower().startswith("utf") else encoding).lstrip())
    except DefusedXmlException:
        raise InputError("XML entities are refused, as they can expand without end; remove the DOCTYPE") from None
    except InputError:
        raise
    except (ParseError, ValueError) as error:  # a ValueError comes from text that no encoding can hold
        raise InputError(f"{error}; correct the XML there") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        raise InputError(f"the root element is <{root.tag}>, not <{root_tag}>; {remedy}")
    return root


def attribute(element: Element, name: str) -> str:
    """A required attribute."""
    if not (value := element.get(name, "").strip()):
        raise InputError(f"<{element.tag}> has no attribute {name!r}; add it")
    return value


def flag(element: Element, name: str, default: bool) -> bool:
    """An optional attribute that is true or false."""
    text = element.get(name, str(default)).strip().lower()
    if text not in ("0", "1", "false", "true"):
        raise unknown(name, text, "01")
    return text in ("1", "true")


def choice(element: Element, name: str, known: Mapping[str, T]) -> T:
    """The item to which a required attribute refers."""
    word = attribute(element, name)
    if word not in known:
        raise unknown(name, word, known)
    return known[word]


def by_id(elements: Iterable[Element], read: Callable[[Element], T], key: str = "id") -> dict[str, T]:
    """What `read` makes of each element, by its attribute `key`. An error names the element."""
    found: dict[str, T] = {}
    for element in elements:
        name = attribute(element, key)
        with naming(f"{element.tag} {name}"):
            if name in found:
                raise InputError("this id is used twice; rename one")
            found[name] = read(element)
    return found


def left_out(what: str, remedy: str) -> InputError:
    """The error for something that is no mistake in the file."""
    return InputError(f"{what} is valid GasLib, but polytri's model leaves it out; {remedy}")


def check_tag(element: Element, known: Collection[str]) -> None:
    """Refuse an element that we would otherwise drop without a word."""
    if element.tag in _LEFT_OUT:
        raise left_out(f"<{element.tag}>", _LEFT_OUT[element.tag])
    if element.tag not in known:
        raise unknown("element", element.tag, known)


def check_children(element: Element, known: Collection[str]) -> None:
    """Apply `check_tag` to each child."""
    for child in element:
        check_tag(child, known)


def has_unit(element: Element) -> bool:
    """Whether the file names the element's unit."""
    return bool(element.get("unit", "").strip())


def number(element: Element, measure: Measure) -> float:
    """The element's value in our unit."""
    text = attribute(element, "value")
    with naming(element.tag):
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) <= _LARGEST:
            raise InputError(f"the value {brief(text)} is not a usable number; write one such as 12.5, below 1e12")
        unit = element.get("unit", "").strip() or measure.default
        if (spelling := units.GASLIB_SPELLINGS.get(unit, "unknown")) not in measure.dimension:
            raise unknown("unit", unit, measure.units)
    factor, offset, _ = measure.dimension[spelling]
    return value * factor + offset


class Fields:
    """The numbers under one node or arc. It notes which children were asked for, and which of them had no unit."""

    def __init__(self, element: Element) -> None:
        self.element = element
        self.without_unit: dict[str, Measure] = {}
        self._known: list[str] = []
        for child in element:
            if child.tag in _LEFT_OUT:  # said first, as it may stand in the place of a required child
                check_tag(child, ())

    def has(self, tag: str) -> bool:
        """Whether the child is there."""
        self._known.append(tag)
        return self.element.find(tag) is not None

    def get(self, tag: str, measure: Measure, default: float | None = None) -> float:
        """The child's number. The child is required unless there is a `default`."""
        if not self.has(tag):
            if default is None:
                raise InputError(f"<{tag}> is missing; add it")
            return default
        child, *others = self.element.findall(tag)
        if others:
            raise InputError(f"<{tag}> appears more than once; keep one")
        if measure.default and not has_unit(child):
            self.without_unit[tag] = measure
        return number(child, measure)

    def positive(self, tag: str, measure: Measure, default: float | None = None) -> float:
        """A number above 0."""
        if (value := self.get(tag, measure, default)) < 1 / _LARGEST:
            raise InputError(f"<{tag}> is {value:g}; give a positive value")
        return value

    def nonnegative(self, tag: str, measure: Measure, default: float = 0.0) -> float:
        """An optional number, 0 or above."""
        if (value := self.get(tag, measure, default)) < 0:
            raise InputError(f"<{tag}> is {value:g}; give 0 or more")
        return value

    def finish(self, harmless: Collection[str]) -> None:
        """Refuse any child that was neither asked for nor is `harmless`."""
        check_children(self.element, dict.fromkeys([*self._known, *harmless]))
