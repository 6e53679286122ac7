"""The few nonlinear relations from which all laws are built: the product of two variables, and four rising curves.
The energy cut adds two *floors*: convex functions below which a variable does not go.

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
LOG = 4
"""y = ln x: concave."""
FRICTION = 5
"""z ≥ e·|x|³/y, for y > 0."""
WORK = 6
"""z ≥ x·(exp(y/x) − 1), for x ≥ 0."""

USUAL_LIFT = 0.2
"""The tangents of `WORK` are spread over y/x from 0 to this, which is a pressure ratio of about 2.4."""


def curve(kind: int, exponent: float, x: float) -> float:
    """The curve's y."""
    if kind == SQUARE:
        return x * abs(x)
    if kind == POWER:
        return math.pow(x, exponent) - 1
    return math.log(x) if kind == LOG else max(x, 0.0)


def slope(kind: int, exponent: float, x: float) -> float:
    """The curve's derivative."""
    if kind == SQUARE:
        return 2 * abs(x)
    if kind == POWER:
        return exponent * math.pow(x, exponent - 1)
    if kind == LOG:
        return 1 / x
    return 1.0 if x >= 0 else 0.0


def inverse(kind: int, exponent: float, y: float, if_flat: float) -> float:
    """The x at which the curve has this y; `if_flat` if there are many."""
    if kind == SQUARE:
        return math.copysign(math.sqrt(abs(y)), y)
    if kind == POWER:
        return math.pow(max(y + 1, 0.0), 1 / exponent)
    if kind == LOG:
        return math.exp(y)
    return y if y > 0 else if_flat


def floor_tangent(kind: int, exponent: float, x: float, y: float) -> tuple[float, float, float]:
    """The a, b and c of a plane a·x + b·y + c that lies below the floor, and touches it at or near this point."""
    if kind == FRICTION:
        ray = exponent * x * abs(x) / y
        return 3 * ray, -ray * x / y, -ray * x
    lift = min(max(y / x, 0.0), 1.0) if x > 0 else 0.0
    return math.exp(lift) * (1 - lift) - 1, math.exp(lift), 0.0
