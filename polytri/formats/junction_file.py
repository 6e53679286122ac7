"""Junction files, system files and point files."""

import json
from fractions import Fraction
from typing import Any

from polytri.errors import InputError, brief, fields, naming
from polytri.exact.numbers import as_list
from polytri.exact.numerals import all_digits
from polytri.formats.json_values import json_number, read_json
from polytri.plumbing.files import FilePath, write_atomically
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment
from polytri.polyhedra.system import System, checked_system

_SIDES = ("ingoing", "outgoing")


def read_junction(path: FilePath) -> Junction:
    """Read a junction.

    Parameters
    ----------
    path : path
        A JSON file such as `write_junction` saves. docs/reference/formats.md gives the format.

    Returns
    -------
    Junction
        Its numbers are exactly those of the file.

    Examples
    --------
    >>> import polytri
    >>> polytri.write_junction(polytri.example("example-9"), "junction.json")
    >>> read_junction("junction.json")
    <Junction: 1 in, 1 out, 6 λ, 2 cells, no flow row>
    """
    with naming(path):
        data = read_json(path)
        if isinstance(data, dict) and "segments" in data:
            raise InputError("this is a system, not a junction; use read_system")
        return _junction(data)


def read_system(path: FilePath) -> System:
    """Read a system.

    Parameters
    ----------
    path : path
        A JSON file such as `write_junction` saves. docs/reference/formats.md gives the format.

    Returns
    -------
    System
        For a junction's file, this is its `Junction`.

    Examples
    --------
    >>> import polytri
    >>> polytri.write_junction(polytri.example("reactor"), "reactor.json")
    >>> read_system("reactor.json")
    <System of reactor, cooler: 2 links, 15 λ, 12 cells>
    """
    with naming(path):
        data = read_json(path)
        if not isinstance(data, dict) or data.keys().isdisjoint(("segments", "links")):
            return _junction(data)
        fields(data, ("segments",), ("links", "share", "name"))
        if not isinstance(data["segments"], dict):
            raise InputError(f'segments is {brief(data["segments"])}; give an object, such as {{"f": ..., "g": ...}}')
        return System(**data)


def _junction(data: Any) -> Junction:
    fields(data, ("flow_balance", *_SIDES), ("withdrawal", "name"))
    for side in _SIDES:
        data[side] = [_segment(entry, f"{side}[{index}]") for index, entry in enumerate(as_list(data[side], side))]
    return Junction(**data)


def _segment(data: Any, item: str) -> Segment:
    with naming(item):
        return Segment(**fields(data, ("pressure", "cells"), ("flow", "name", "positions", "values")))


def read_point(path: FilePath, system: System) -> tuple[Fraction, ...]:
    """A JSON list with one number per λ."""
    with naming(path):
        return system.vector(read_json(path))


def write_junction(junction: System, path: FilePath) -> None:
    """Save a junction or a system, so that `read_junction` or `read_system` returns an equal one.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    path : path
        The JSON file.

    Examples
    --------
    >>> import polytri
    >>> write_junction(polytri.example("pipes"), "pipes.json")
    >>> polytri.read_junction("pipes.json") == polytri.example("pipes")
    True
    """
    write_atomically(path, junction_text(checked_system(junction)))


@all_digits()
def junction_text(system: System) -> str:
    """The content of a junction file or a system file, with a line per segment and link."""
    data = _given(name=system.name)
    if isinstance(system, Junction):
        data |= _given(flow_balance=system.flow_balance, withdrawal=system.withdrawal or None)
        data |= {side: list(map(_junction_segment, getattr(system, side))) for side in _SIDES}
    else:
        data["segments"] = {
            segment.name: _given(values=dict(segment.quantities), cells=segment.cells, positions=segment.positions)
            for segment in system.segments
        }
        data["links"] = [{"terms": dict(link.terms), "rhs": link.rhs} for link in system.links]
    return "{" + ",\n ".join(f'"{key}": {_line_per_item(value)}' for key, value in data.items()) + "}\n"


def _given(**entries: object) -> dict[str, object]:
    """A JSON object of those entries that are not None."""
    return {key: value for key, value in entries.items() if value is not None}


def _junction_segment(segment: Segment) -> dict[str, object]:
    """In a junction, the pressure and the flow have keys of their own, and only further quantities are `values`."""
    own = {key: values for key, values in segment.quantities.items() if key not in segment.values}
    further = dict(segment.values) or None
    return _given(name=segment.name, **own, values=further, cells=segment.cells, positions=segment.positions)


def _line_per_item(value: object) -> str:
    """The value as JSON, in which each item of a list or an object begins a line."""
    dumps = json.JSONEncoder(default=json_number).encode
    if isinstance(value, list):
        return "[" + ",".join(f"\n  {dumps(item)}" for item in value) + "]"
    if isinstance(value, dict):
        return "{" + ",".join(f"\n  {dumps(key)}: {dumps(item)}" for key, item in value.items()) + "}"
    return dumps(value)
