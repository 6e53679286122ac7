"""Linear equations between the quantities of segments, and the ways to write one."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from polytri.errors import InputError, brief, unknown
from polytri.exact.numbers import named_rational, rational
from polytri.exact.numerals import digits
from polytri.polyhedra.notation import signed_terms

_NUMBER = r"\d+\s*/\s*\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_FORMS = 'write an equation such as "f.x + 2 g.y = 3", or {"terms": {"f.x": 1, "g.y": 2}, "rhs": 3}'


@dataclass(frozen=True, repr=False)
class Link:
    """Σ terms[quantity]·quantity = rhs. A quantity is written `segment.name`, and stands for its interpolated value."""

    terms: Mapping[str, Fraction] = field(hash=False)
    rhs: Fraction = Fraction(0)

    @property
    def left_side(self) -> str:
        """The terms as text."""
        return " ".join(signed_terms(self.terms.items(), digits))

    def __repr__(self) -> str:
        return f"{self.left_side} = {digits(self.rhs)}"


def checked_link(given: Any, quantities: Collection[str]) -> Link:
    """The link in a text, in a pair (terms, rhs), or in a mapping with those two keys."""
    if isinstance(given, str):
        given = _parsed(given, quantities)
    elif isinstance(given, Link):
        given = given.terms, given.rhs
    elif isinstance(given, Mapping):
        for key in given:
            if key not in ("terms", "rhs"):
                raise unknown("key", key, ("terms", "rhs"))
        given = given.get("terms"), given.get("rhs", 0)
    if not (isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[0], Mapping)):
        raise InputError(f"this is no link; {_FORMS}")
    terms, rhs = given
    exact = {}
    for quantity, factor in terms.items():
        if quantity not in quantities:
            raise unknown("quantity", quantity, quantities)
        exact[quantity] = named_rational(factor, quantity)
    return Link({quantity: factor for quantity, factor in exact.items() if factor}, named_rational(rhs, "rhs"))


def _parsed(text: str, quantities: Collection[str]) -> tuple[dict[str, Fraction], Fraction]:
    """The terms and the right side. Names may hold any signs, as they are looked up, the longest first."""
    known = "|".join(map(re.escape, sorted((name for name in quantities if name in text), key=len, reverse=True)))
    name = rf"(?P<name>{known or '(?!)'})"
    term = re.compile(rf"\s*(?P<sign>[+-]?)\s*(?:(?:(?P<factor>{_NUMBER})\s*\*?\s*)??{name}|(?P<number>{_NUMBER}))\s*")
    terms: dict[str, Fraction] = defaultdict(Fraction)
    rhs, side, place, is_first = Fraction(0), 1, 0, True
    while True:
        match = term.match(text, place)
        is_whole = match and text[match.end() : match.end() + 1] in ("", "+", "-", "=")
        if not match or not is_whole or not (is_first or match["sign"]):
            raise InputError(f"cannot read {brief(text[place:].strip())}; {_FORMS}, over {', '.join(quantities)}")
        sign = -side if match["sign"] == "-" else side
        if match["name"]:
            terms[match["name"]] += sign * rational(match["factor"] or 1)
        else:
            rhs -= sign * rational(match["number"])
        place, is_first = match.end(), False
        if side == 1 and text.startswith("=", place):
            place, side, is_first = place + (2 if text.startswith("==", place) else 1), -1, True
        elif place == len(text):
            if side == 1:
                raise InputError(f"{brief(text)} has no equals sign; {_FORMS}")
            return terms, rhs
