"""Junction files and point files."""

import json
from fractions import Fraction
from typing import Any

from polytri.errors import naming
from polytri.exact.numbers import as_list
from polytri.exact.numerals import all_digits
from polytri.files import FilePath, write_atomically
from polytri.formats.json_values import fields, json_number, read_json
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment

_SIDES = ("ingoing", "outgoing")


def read_junction(path: FilePath) -> Junction:
    """The junction in a JSON file; docs/formats.md gives the format."""
    with naming(path):
        data = fields(read_json(path), ("flow_balance", *_SIDES), ("withdrawal", "name"))
        for side in _SIDES:
            data[side] = [_segment(entry, f"{side}[{index}]") for index, entry in enumerate(as_list(data[side], side))]
        return Junction(**data)


def _segment(data: Any, item: str) -> Segment:
    with naming(item):
        return Segment(**fields(data, ("pressure", "cells"), ("flow", "name")))


def read_point(path: FilePath, junction: Junction) -> tuple[Fraction, ...]:
    """A JSON list with one number per λ of the junction."""
    with naming(path):
        return junction.vector(read_json(path))


def write_junction(junction: Junction, path: FilePath) -> None:
    """Save the junction so that `read_junction` returns an equal one."""
    write_atomically(path, junction_text(junction))


@all_digits()
def junction_text(junction: Junction) -> str:
    """The content of a junction file, with a line per segment."""

    def line(segment: Segment) -> str:
        data: dict[str, object] = {} if segment.name is None else {"name": segment.name}
        data["pressure"] = list(map(json_number, segment.pressure))
        if segment.flow:
            data["flow"] = list(map(json_number, segment.flow))
        return "\n  " + json.dumps(data | {"cells": segment.cells})

    parts = [] if junction.name is None else [f'"name": {json.dumps(junction.name)}']
    parts.append(f'"flow_balance": {json.dumps(junction.flow_balance)}')
    if junction.withdrawal:
        parts.append(f'"withdrawal": {json.dumps(json_number(junction.withdrawal))}')
    parts += [f'"{side}": [{",".join(map(line, getattr(junction, side)))}]' for side in _SIDES]
    return "{" + ",\n ".join(parts) + "}\n"
