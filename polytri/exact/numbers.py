"""Conversions to and from exact rationals."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction

from flint import fmpq, fmpz

from polytri.errors import InputError, brief, naming

MAX_DIGITS = 100_000
MAX_EXPONENT = 1000

_QUOTIENT = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_REMEDY = 'write an integer, a decimal or a fraction such as "7/20"'


def rational(value: object) -> Fraction:
    """The exact value of an int, Fraction, Decimal, str, float, sympy or numpy number.

    A float is read as the shortest decimal that prints it, as in a junction file.
    Pass `Fraction(x)` for its binary value instead.

    >>> rational(0.1), rational("7/20"), rational("1e-3")
    (Fraction(1, 10), Fraction(7, 20), Fraction(1, 1000))
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational | fmpq | fmpz) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        return _parse(str(value).strip().replace("−", "-"))
    if getattr(value, "is_Float", False):  # sympy
        return _parse(str(value))
    raise InputError(f"{brief(value)} is not a rational number; {_REMEDY}")


def _parse(text: str) -> Fraction:
    if len(text) > MAX_DIGITS:
        raise InputError(f"{brief(text)} has more than {MAX_DIGITS:,} digits; round it")
    if match := _QUOTIENT.fullmatch(text):
        numerator, denominator = map(_integer, match.groups())
        if denominator == 0:
            raise InputError(f"{brief(text)} divides by zero; give a positive denominator")
        return Fraction(numerator, denominator)
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, power = match.groups(default="")
        exponent = _integer(power or "0")
        if abs(exponent) > MAX_EXPONENT:
            raise InputError(f"{brief(text)} has an exponent beyond ±{MAX_EXPONENT}; rescale the data")
        return _integer(sign + whole + decimals) * Fraction(10) ** (exponent - len(decimals))
    raise InputError(f"{brief(text)} is not a finite number; {_REMEDY}")


def _integer(digits: str) -> int:
    return int(fmpz(digits.lstrip("+")))  # int() alone refuses more than 4,300 digits


def as_list(values: object, item: str) -> list[object]:
    """The entries of a list, tuple, array or series; `item` names it in the error."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{item} is {brief(values)}; give a list")
    return list(values)


def rationals(values: object, item: str) -> tuple[Fraction, ...]:
    """`rational` of each entry; an error names the entry as `item[index]`."""
    result = []
    for index, value in enumerate(as_list(values, item)):
        if type(value) is not Fraction:
            with naming(f"{item}[{index}]"):
                value = rational(value)
        result.append(value)
    return tuple(result)


def to_flint(value: Fraction | int) -> fmpq:
    """The same number in FLINT's type, whose arithmetic is about ten times quicker."""
    return fmpq(value.numerator, value.denominator)


def from_flint(value: fmpq) -> Fraction:
    """The inverse of `to_flint`."""
    return Fraction(int(value.p), int(value.q))


def scale_to_integers(values: Sequence[Fraction | int]) -> tuple[list[int], int]:
    """The values times their least common denominator, and that denominator."""
    scale = math.lcm(*(value.denominator for value in values))
    return [value.numerator * (scale // value.denominator) for value in values], scale


def coprime(values: Sequence[Fraction | int]) -> list[int]:
    """The positive multiple of `values` that consists of coprime integers."""
    integers, _ = scale_to_integers(values)
    divisor = math.gcd(*integers) or 1
    return [value // divisor for value in integers]
