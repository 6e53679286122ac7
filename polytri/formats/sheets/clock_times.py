"""A column of times, as hours: plain numbers, clock times, durations or dates with times."""

import re
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

from polytri.errors import InputError, brief
from polytri.formats.sheets.cells import Cell

DAY = 24

_WITH_UNIT = re.compile(r"(?i)(\d+(?:[.,]\d+)?) ?(?:h|hrs?|hours?|std\.?)")
_CLOCK = re.compile(
    r"(?ix) (?: (?P<days>\d+) \s days?,? \s | (?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4}),? [\sT]+ )?"
    r"(?P<hour>\d{1,3}) (?: [:h] (?P<minute>[0-5]\d) (?: : (?P<second>[0-5]\d (?:\.\d+)?) )? )?"
    r"\s* (?: (?P<half>[ap]) \.?m\.? | uhr | h )? (?P<zone> Z | [-+]\d\d:\d\d )?"
)
_ISO_DATE = re.compile(r"(?!1899|1900|1904)\d{4}-\d\d-\d\d")
"""Excel gives a bare time one of those years."""


def hours_of(cells: Sequence[Cell]) -> tuple[list[Fraction], bool]:
    """The hours since the first midnight, and whether any of them was given by the clock.

    A clock time that is earlier than the one above it belongs to the next day.
    """
    hours: list[Fraction] = []
    first_day, first_zone, has_clock = None, None, False
    for cell in cells:
        if with_unit := _WITH_UNIT.fullmatch(cell.text):
            hours.append(Fraction(with_unit[1].replace(",", ".")))
            continue
        if cell.value is not None or cell.is_missing or cell.problem:
            hours.append(cell.number())
            continue
        if not (time := _CLOCK.fullmatch(" ".join(cell.text.split()))):
            raise InputError(f"{cell.place}: {brief(cell.text)} is no time; write hours such as 6.5, or 06:30")
        hour, has_clock = _time_of_day(time) + DAY * int(time["days"] or 0), True
        if time["zone"]:
            zone = _zone(time["zone"])
            first_zone = zone if first_zone is None else first_zone
            hour -= zone - first_zone
        if _ISO_DATE.fullmatch(time["date"] or ""):
            day = _day_number(cell, time["date"])
            first_day = first_day or day
            hour += DAY * (day - first_day)
        elif hours and hour < hours[-1] and not time["days"]:
            hour += DAY * -((hour - hours[-1]) // DAY)
        hours.append(hour)
    return hours, has_clock


def _time_of_day(time: re.Match[str]) -> Fraction:
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].lower() == "p")
    seconds = round(Fraction(time["second"] or 0))  # a spreadsheet's 01:00 may be 00:59:59.999
    return hour + Fraction(int(time["minute"] or 0), 60) + Fraction(seconds, 3600)


def _zone(text: str) -> Fraction:
    """The hours by which the zone is ahead of UTC."""
    if text.upper() == "Z":
        return Fraction(0)
    return (int(text[1:3]) + Fraction(int(text[4:]), 60)) * (-1 if text[0] == "-" else 1)


def _day_number(cell: Cell, date: str) -> int:
    try:
        return datetime.fromisoformat(date).toordinal()
    except ValueError:
        raise InputError(f"{cell.place}: {brief(date)} is no date; correct it") from None
