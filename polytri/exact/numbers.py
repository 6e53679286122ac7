"""Conversions to exact rationals. One rule holds for every container and every type of number."""

import array
import math
import numbers
import re
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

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
        numerator, denominator = value.as_integer_ratio()
        if type(numerator) is int and type(denominator) is int:  # numpy's integers would overflow
            return value
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, float):
        return _parse(float.__repr__(value)) if value else Fraction(0)
    if isinstance(value, numbers.Rational | fmpq | fmpz) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if (numpy := sys.modules.get("numpy")) is not None:
        if isinstance(value, numpy.floating):  # unlike str(), this does not depend on numpy's print options
            return _parse(numpy.format_float_scientific(value))
        if isinstance(value, numpy.ndarray) and value.ndim == 0 and value is not numpy.ma.masked:
            return rational(value[()])
    is_sympy_float = getattr(value, "is_Float", False)
    if is_sympy_float or (isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool)):
        return _parse(str(value).strip().replace("−", "-"))
    raise InputError(f"{brief(value)} is not a rational number; {_REMEDY}")


def _parse(text: str) -> Fraction:
    if len(text) > MAX_DIGITS and any(len(part.strip("+- ")) > MAX_DIGITS for part in text.split("/", 1)):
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
        mantissa = _integer(sign + whole + decimals)
        shift = exponent - len(decimals)
        return Fraction(mantissa * 10**shift) if shift >= 0 else Fraction(mantissa, 10**-shift)
    raise InputError(f"{brief(text)} is not a finite number; {_REMEDY}")


def _integer(text: str) -> int:
    return int(fmpz(text.lstrip("+")))  # int() alone refuses more than 4,300 digits


def named_rational(value: object, item: str) -> Fraction:
    """`rational` of the value; an error names it as `item`."""
    with naming(item):
        return rational(value)


def whole_number(value: object, item: str, least: int | None = None) -> int:
    """A size, seed or count as an `int`, from any type of number with a whole value. `item` names it in the error.

    >>> whole_number(5e6, "limit")
    5000000
    """
    with suppress(InputError):
        number = rational(value)
        if number.denominator == 1 and (least is None or number >= least):
            return number.numerator
    remedy = "give a whole number" if least is None else f"give a whole number, {least} or more"
    raise InputError(f"{item} is {brief(value)}; {remedy}")


def real_number(value: object, item: str, least: float | None = None) -> float:
    """A time limit, tolerance or factor as a `float`, from any type of number. It may be infinite, but not NaN."""
    with suppress(InputError, OverflowError):
        is_infinite = isinstance(value, numbers.Real) and abs(value) == math.inf
        number = float(value if is_infinite else rational(value))  # type: ignore[arg-type]
        if least is None or number >= least:
            return number
    remedy = "give a number" if least is None else f"give a number, {least:g} or more"
    raise InputError(f"{item} is {brief(value)}; {remedy}")


def as_list(values: object, item: str) -> list[object]:
    """The entries of a list, tuple, array or series, or the rows of a frame; `item` names it in the error.

    Entries keep their own type. Iterating over a series of float32 would widen them, and 50.2 would
    then read as 50.20000076293945.
    """
    if isinstance(values, list | tuple):
        return list(values)
    container: Any = values
    if hasattr(container, "columns") and hasattr(container, "items"):  # a pandas frame
        columns = [column.to_numpy() for _, column in container.items()]
        return list(zip(*columns, strict=True))
    if hasattr(container, "rows") and hasattr(container, "tolist"):  # a sympy matrix
        return list(container) if 1 in container.shape else list(container.tolist())
    if hasattr(container, "to_numpy"):
        container = container.to_numpy()
    if isinstance(container, array.array | memoryview) or type(container).__name__ == "matrix":
        import numpy

        container = numpy.asarray(container)
    is_scalar = getattr(container, "ndim", None) == 0
    if is_scalar or isinstance(container, str | bytes | Mapping | Set) or not isinstance(container, Iterable):
        raise InputError(f"{item} is {brief(values)}; give a list")
    return list(container)


def rationals(values: object, item: str) -> tuple[Fraction, ...]:
    """`rational` of each entry; an error names the entry as `item[index]`."""
    result: list[Fraction] = []
    entries = as_list(values, item)
    try:
        for value in entries:
            result.append(rational(value))
    except InputError:
        with naming(f"{item}[{len(result)}]"):
            raise
    return tuple(result)


def to_flint(value: Fraction | int) -> fmpq:
    """The same number in FLINT's type, whose arithmetic is about ten times quicker."""
    return fmpq(value.numerator, value.denominator)


def from_flint(value: fmpq) -> Fraction:
    """The inverse of `to_flint`."""
    return Fraction(int(value.p), int(value.q))


def scale_to_integers(values: Sequence[Fraction | int]) -> tuple[list[int], int]:
    """The values times their least common denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values]
    scale = math.lcm(*{denominator for _, denominator in ratios})
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale


def coprime(values: Sequence[Fraction | int | fmpq | fmpz]) -> list[int]:
    """The positive multiple of the values in coprime integers. FLINT keeps this quick for very long numbers.

    >>> coprime([Fraction(-2, 3), 0, 4])
    [-1, 0, 6]
    """
    divisor, scale = fmpz(0), fmpz(1)
    for value in filter(None, values):
        divisor = divisor.gcd(value.numerator)
        scale = scale.lcm(value.denominator)
    return [int(value.numerator // divisor * (scale // value.denominator)) if value else 0 for value in values]
