"""Taylor models: a quantity over a box, as a quadratic polynomial in the box's coordinates plus a bounded error.

Each of the n coordinates runs from −1 to 1. A *model* is a row of the array `models`: the value at the centre, the
error, the sums of the sizes of the linear and of the quadratic coefficients, and then these coefficients themselves,
the quadratic ones in the order (0, 0), (1, 0), (1, 1), (2, 0) and so on.

Each operation adds `ROUNDING` times the size of what it has summed to the error, so the models hold in floats.
The functions take plain numbers and arrays, so that they can be compiled.
"""

import math
from typing import Any

CENTRE, ERROR, LINEAR, QUADRATIC, FIRST = range(5)
"""The places in a model. The coefficients begin at `FIRST`."""

ROUNDING = 1e-13
"""About 900 times the relative error of one operation in floats. No number here comes from more than 100 of them."""

_TINY = 1e-100
"""It covers underflow, where errors are no longer relative."""


def length(n: int) -> int:
    """That of a model in n coordinates."""
    return FIRST + n + n * (n + 1) // 2


def pair(n: int, i: int, j: int) -> int:
    """The place of the coefficient of the product of the coordinates i and j."""
    return FIRST + n + max(i, j) * (max(i, j) + 1) // 2 + min(i, j)


def radius(models: Any, x: int) -> Any:
    """The most by which x differs from its centre."""
    return models[x, LINEAR] + models[x, QUADRATIC] + models[x, ERROR]


def size(models: Any, x: int) -> Any:
    """The most that |x| can be."""
    return abs(models[x, CENTRE]) + radius(models, x)


def _finish(models: Any, n: int, z: int, centre: float, error: float) -> None:
    """Complete a model whose coefficients are in place."""
    linear = quadratic = 0.0
    for k in range(FIRST, FIRST + n):
        linear += abs(models[z, k])
    for k in range(FIRST + n, length(n)):
        quadratic += abs(models[z, k])
    models[z, CENTRE], models[z, ERROR], models[z, LINEAR], models[z, QUADRATIC] = centre, error, linear, quadratic


def set_range(models: Any, n: int, z: int, low: float, high: float, coordinate: int) -> None:
    """z runs from low to high along this coordinate. With the coordinate −1, it is anywhere between them."""
    for k in range(length(n)):
        models[z, k] = 0.0
    models[z, CENTRE], models[z, ERROR] = (low + high) / 2, ROUNDING * (abs(low) + abs(high)) + _TINY
    if coordinate < 0:
        models[z, ERROR] += (high - low) / 2
    else:
        models[z, FIRST + coordinate] = models[z, LINEAR] = (high - low) / 2


def add(models: Any, n: int, z: int, a: float, x: int, b: float, y: int, constant: float) -> None:
    """z = a·x + b·y + constant. z may be x or y."""
    error = abs(a) * models[x, ERROR] + abs(b) * models[y, ERROR]
    error += ROUNDING * (abs(a) * size(models, x) + abs(b) * size(models, y) + abs(constant))
    for k in range(FIRST, length(n)):
        models[z, k] = a * models[x, k] + b * models[y, k]
    _finish(models, n, z, a * models[x, CENTRE] + b * models[y, CENTRE] + constant, error)


def multiply(models: Any, n: int, z: int, x: int, y: int) -> None:
    """z = x·y, where z is neither. The terms of degree 3 and 4 go into the error."""
    x_centre, y_centre = models[x, CENTRE], models[y, CENTRE]
    for k in range(FIRST, length(n)):
        models[z, k] = x_centre * models[y, k] + y_centre * models[x, k]
    for i in range(n):
        for j in range(n):
            models[z, pair(n, i, j)] += models[x, FIRST + i] * models[y, FIRST + j]
    error = models[x, LINEAR] * models[y, QUADRATIC] + models[x, QUADRATIC] * (models[y, LINEAR] + models[y, QUADRATIC])
    error += models[x, ERROR] * size(models, y) + (models[y, ERROR] + ROUNDING * size(models, y)) * size(models, x)
    _finish(models, n, z, x_centre * y_centre, error)


def _signed_power(x: float, exponent: float) -> float:
    return math.copysign(math.pow(abs(x), exponent), x)


def power(models: Any, n: int, z: int, x: int, exponent: float, low: float, high: float, spare: int) -> None:
    """z = ±|x|^exponent, with the sign of x, wherever x is from low to high. For a negative exponent, low must be > 0.

    Well away from 0 this is Taylor's formula of degree 2. Otherwise z, which is monotone, lies between its end values.
    """
    centre, reach = models[x, CENTRE], radius(models, x)
    if reach + _TINY >= 0.7 * abs(centre):
        one = _signed_power(min(max(centre - reach, low), high), exponent)
        other = _signed_power(max(min(centre + reach, high), low), exponent)
        set_range(models, n, z, min(one, other), max(one, other), -1)
        return
    # With x = centre·(1 + u), z is value·(1 + u)^exponent, and |u| is at most `share`.
    value, share = _signed_power(centre, exponent), reach / abs(centre)
    second = exponent * (exponent - 1) / 2
    steepest = (1 - share) ** -4 if -1 <= exponent <= 3 else max((1 - share) ** (exponent - 3), 2 ** (exponent - 3))
    add(models, n, z, 1 / centre, x, 0.0, x, -1.0)
    multiply(models, n, spare, z, z)
    add(models, n, z, value * exponent, z, value * second, spare, value)
    models[z, ERROR] += abs(value * second * (exponent - 2) / 3) * steepest * share**3


def ramp(models: Any, n: int, z: int, x: int) -> None:
    """z = max(x, 0): the chord over the range of x, lowered by half of its greatest error."""
    centre, reach = models[x, CENTRE], radius(models, x)
    if abs(centre) >= reach:
        add(models, n, z, 1.0 if centre > 0 else 0.0, x, 0.0, x, 0.0)
        return
    slope = (centre + reach) / (2 * reach)
    half = slope * (reach - centre) / 2
    add(models, n, z, slope, x, 0.0, x, half)
    models[z, ERROR] += half + ROUNDING * reach


def lowest(models: Any, n: int, x: int, where: Any) -> Any:
    """A lower bound on x. `where` gets the coordinates at which it is reached.

    As |s·t| ≤ (s² + t²)/2, the polynomial lies above a sum of parabolas, one in each coordinate.
    """
    total = models[x, CENTRE] - models[x, ERROR] - ROUNDING * size(models, x)
    for i in range(n):
        slope, bend = models[x, FIRST + i], models[x, pair(n, i, i)]
        for j in range(n):
            if j != i:
                bend -= abs(models[x, pair(n, i, j)]) / 2
        where[i] = -slope / (2 * bend) if abs(slope) < 2 * bend else -math.copysign(1.0, slope)
        total += (slope + bend * where[i]) * where[i]
    return total


HELPERS = (length, pair, radius, size, _finish, set_range, add, multiply, _signed_power, power, ramp, lowest)
"""All functions here, for the compiler."""
