"""The few nonlinear relations from which all laws are built: the product of two variables, and four rising curves.

The functions here take plain numbers only, so that they can be compiled into propagation.
"""

import math

PRODUCT = 0
"""z = x·y."""
SQUARE = 1
"""y = x|x|: concave below 0, and convex above."""
POWER = 2
"""y = x^e − 1, for x > 0 and 0 < e < 1: concave."""
RAMP = 3
"""y = max(x, 0): convex."""


def curve(kind: int, exponent: float, x: float) -> float:
    """The curve's y."""
    if kind == SQUARE:
        return x * abs(x)
    if kind == POWER:
        return math.pow(x, exponent) - 1
    return max(x, 0.0)


def slope(kind: int, exponent: float, x: float) -> float:
    """The curve's derivative."""
    if kind == SQUARE:
        return 2 * abs(x)
    if kind == POWER:
        return exponent * math.pow(x, exponent - 1)
    return 1.0 if x >= 0 else 0.0


def inverse(kind: int, exponent: float, y: float, if_flat: float) -> float:
    """The x at which the curve has this y; `if_flat` if there are many."""
    if kind == SQUARE:
        return math.copysign(math.sqrt(abs(y)), y)
    if kind == POWER:
        return math.pow(max(y + 1, 0.0), 1 / exponent)
    return y if y > 0 else if_flat
