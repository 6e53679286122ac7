"""Numbers as text. Each function takes numbers of any length, also beyond the range of floats."""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Context, Decimal
from fractions import Fraction

from polytri.exact.numbers import to_flint

_SHORT_FRACTION = 7
"""A fraction of up to this many characters, such as 151/300, is read at a glance."""


def digits(value: Fraction | int, *, commas: bool = False) -> str:
    """The number in full, however long. Python's own `str` refuses over 4,300 digits.

    >>> digits(Fraction(-7, 20)), digits(5234390, commas=True)
    ('-7/20', '5,234,390')
    """
    text = str(to_flint(value))
    return "/".join(f"{Decimal(part):,}" for part in text.split("/")) if commas else text


def decimal(value: Fraction | float, places: int = 6) -> str:
    """The number rounded to this many significant digits.

    >>> decimal(Fraction(2, 3)), decimal(Fraction(1, 10**400)), decimal(-math.inf)
    ('0.666667', '1e-400', '-inf')
    """
    if isinstance(value, float) or not value or 1e-300 < abs(value) < 1e300:
        return f"{float(value):.{places}g}"
    context = Context(prec=places, Emin=-(10**9), Emax=10**9)
    quotient = context.divide(Decimal(digits(value.numerator)), Decimal(digits(value.denominator)))
    return f"{context.normalize(quotient):e}"


def abridged(value: Fraction | float, places: int = 6, mark: str = "≈ ") -> str:
    """The number where room is short: exact if that is brief, and otherwise rounded, with `mark` in front.

    >>> abridged(Fraction(3681, 100)), abridged(Fraction(1, 3)), abridged(Fraction(50560532505, 2**30))
    ('36.81', '1/3', '≈ 47.0882')
    >>> abridged(1234.56, 3, mark=""), abridged(12345678, 3), abridged(10**400 + 1)
    ('1235', '12345678', '≈ 1e+400')
    """
    is_thousands = 1000 <= value < 9999 or -9999 < value <= -1000
    rounded = decimal(value, max(places, 4) if is_thousands else places)  # 1235 is shorter than 1.23e+03
    if isinstance(value, float):
        return rounded if not math.isfinite(value) or float(rounded) == value else mark + rounded
    is_exact = Fraction(rounded) == value
    if is_exact and "e" not in rounded:
        return rounded
    room = (places + 1) * (2 if value.denominator == 1 else 1)
    if len(digits(value).lstrip("-")) <= room:
        return digits(value)
    return rounded if is_exact else mark + rounded


def latex_number(value: Fraction | int) -> str:
    """The number in full, for LaTeX's mathematics mode."""
    if value.denominator == 1:
        return digits(value)
    sign = "-" if value < 0 else ""
    return rf"{sign}\frac{{{digits(abs(value.numerator))}}}{{{digits(value.denominator)}}}"


def readable(value: Fraction | int, *, latex: bool = False) -> str:
    """The number in full, with a decimal beside it if it is a fraction whose size is hard to see.

    >>> readable(Fraction(151, 300)), readable(Fraction(50560532505, 1073741824))
    ('151/300', '50560532505/1073741824 (≈ 47.0882)')
    """
    exact = latex_number(value) if latex else digits(value)
    if value.denominator == 1 or len(digits(value).lstrip("-")) <= _SHORT_FRACTION:
        return exact
    if not latex:
        return f"{exact} (≈ {decimal(value)})"
    mantissa, _, exponent = decimal(value, 4).partition("e")
    power = rf" \cdot 10^{{{int(exponent)}}}" if exponent else ""
    return rf"{exact}\,(\approx {mantissa}{power})"


class _DigitLimit:
    """Python's limit on the digits of `str(integer)`, which one setting governs for all threads."""

    lock = threading.Lock()
    users = 0
    original = 0


@contextmanager
def all_digits() -> Iterator[None]:
    """Let `str`, `json` and sympy print integers of any length inside the block. It also serves as a decorator."""
    if not hasattr(sys, "set_int_max_str_digits"):  # before Python 3.10.7 there is no limit
        yield
        return
    with _DigitLimit.lock:
        if _DigitLimit.users == 0:
            _DigitLimit.original = sys.get_int_max_str_digits()
            sys.set_int_max_str_digits(0)
        _DigitLimit.users += 1
    try:
        yield
    finally:
        with _DigitLimit.lock:
            _DigitLimit.users -= 1
            if _DigitLimit.users == 0:
                sys.set_int_max_str_digits(_DigitLimit.original)
