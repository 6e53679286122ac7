"""A pipe on rays.

The law p_in² − p_out² = ff·q|q| is a cone. With σ = p_in + p_out and the *ray* s = q/σ, its surface is
p_in = σ(1 + ff·s|s|)/2, p_out = σ(1 − ff·s|s|)/2, q = σ·s. No root is taken, so rational data give exact points.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from polytri.errors import InputError
from polytri.exact.numbers import named_rational, rational, whole_number
from polytri.exact.numerals import readable
from polytri.polyhedra.grids import check_end, cuboid_cells, evenly, sorted_axis
from polytri.polyhedra.segment import Segment

_Slope = tuple[Fraction, Fraction]
"""A ray s, and the value that stands for s|s| on it."""


def ray_segment(
    inlet: Iterable[Any],
    rays: Iterable[Any],
    friction: Any,
    *,
    end: str,
    enclose: bool = False,
    root_gain: Any = 1,
    name: str | None = None,
) -> Segment:
    """A pipe whose points satisfy p_out² = p_in² − friction·q|q| exactly.

    The law's surface consists of rays from the origin, so the quadrilateral between two of them is flat, and is a cell.

    Parameters
    ----------
    inlet : list of numbers
        The lowest and the highest p_in, or one fixed p_in. Each ray gets one point per pressure.
    rays : list of numbers
        For each ray, its value of q/(p_in + p_out).
    friction : number
        The factor in that law.
    end : {"inlet", "outlet"}
        The end that lies at the junction. An ingoing pipe has its outlet there.
    enclose : bool
        Give each cell also the points at which the tangent planes of its two rays meet. The cells' convex hulls then
        hold the whole surface between the first and the last ray.
    root_gain : number
        On a slope, the g of the law p_out² = (g·p_in)² − friction·q|q|. In a ray, g·p_in then stands for p_in.
    name : str, optional
        Its name in tables, pictures and messages.

    Returns
    -------
    Segment
        Its points are numbered ray by ray, and those of `enclose` after all others.

    Examples
    --------
    >>> pipe = ray_segment([40, 70], [0, 5], 0.008, end="outlet")
    >>> [str(p) for p in pipe.pressure], [str(q) for q in pipe.flow]
    (['40', '70', '80/3', '140/3'], ['0', '0', '1000/3', '1750/3'])
    >>> ray_segment([40, 70], [0, 2, 5], 0.008, end="outlet", enclose=True).cells
    ((0, 1, 2, 3, 6, 7), (2, 3, 4, 5, 8, 9))
    """
    check_end(end)
    pressures = _inlet_pressures(inlet)
    factor = named_rational(friction, "friction")
    gain = named_rational(root_gain, "root_gain")
    if factor < 0 or gain <= 0:
        raise InputError("give a friction of 0 or more, and a root_gain above 0")
    lines = _checked_rays(rays, factor)

    directions = [(ray, ray * abs(ray)) for ray in lines]
    cells = cuboid_cells((len(lines), len(pressures)))
    if enclose and len(lines) > 1:
        directions += _apexes(lines)
        first, size = len(lines) * len(pressures), len(pressures)
        cells = [(*cell, *range(first + k * size, first + (k + 1) * size)) for k, cell in enumerate(cells)]

    at_junction, flows = [], []
    for ray, signed_square in directions:
        for p_in in pressures:
            total = 2 * gain * p_in / (1 + factor * signed_square)
            at_junction.append(p_in if end == "inlet" else total - gain * p_in)
            flows.append(total * ray)
    positions = [(ray, p_in) for ray, _ in directions for p_in in pressures]
    return Segment(at_junction, cells, flows, name, positions=positions)


def covering_rays(inlet: Iterable[Any], flow: Iterable[Any], friction: Any, count: int) -> list[Fraction]:
    """`count` even rays that cover these inlet pressures and flows. The outer ones are rounded outwards to 1/100.

    >>> [str(ray) for ray in covering_rays([40, 70], [0, 350], 0.008, 3)]
    ['0', '27/10', '27/5']
    """
    factor = rational(friction)
    corners = list(product(sorted_axis(inlet, "inlet"), sorted_axis(flow, "flow")))
    lowest = min(_bracket(p, q, factor)[0] for p, q in corners)
    highest = max(_bracket(p, q, factor)[1] for p, q in corners)
    return evenly(lowest, highest, whole_number(count, "the number of rays", least=2))


def _bracket(p_in: Fraction, q: Fraction, friction: Fraction) -> tuple[Fraction, Fraction]:
    """Two multiples of 1/100 that hold the ray of the true state with this p_in and flow."""
    square = p_in**2 - friction * q * abs(q)
    if p_in <= 0 or square < 0:
        raise InputError(f"the pipe cannot carry flow {readable(q)} from pressure {readable(p_in)}; lower the flow")
    root = Fraction(math.isqrt(math.floor(square * 10**12)), 10**6)
    ends = q / (p_in + root), q / (p_in + root + Fraction(1, 10**6))
    return Fraction(math.floor(100 * min(ends)), 100), Fraction(math.ceil(100 * max(ends)), 100)


def _inlet_pressures(inlet: Iterable[Any]) -> Sequence[Fraction]:
    pressures = sorted_axis(inlet, "inlet")
    if not 1 <= len(pressures) <= 2:
        raise InputError(
            f"inlet has {len(pressures)} pressures; give the lowest and the highest, as the law is straight along a ray"
        )
    if min(pressures) < 0:
        raise InputError(f"inlet holds {readable(min(pressures))}; give pressures of 0 or more")
    return pressures


def _checked_rays(rays: Iterable[Any], friction: Fraction) -> Sequence[Fraction]:
    lines = sorted_axis(rays, "rays")
    if not lines:
        raise InputError("rays is empty; give at least one value of q/(p_in + p_out)")
    for ray in lines:
        loss = friction * ray * abs(ray)
        if not -1 < loss <= 1:
            raise InputError(
                f"the ray {readable(ray)} is too steep: the pipe cannot carry that flow. "
                "A ray is q/(p_in + p_out); keep friction·ray² below 1"
            )
    return lines


def _apexes(rays: Sequence[Fraction]) -> list[_Slope]:
    """The tangents to s|s| at two rays on one side of 0 meet half-way between them, at ± their product."""
    found = []
    for left, right in pairwise(rays):
        if left * right < 0:
            raise InputError(
                f"the law changes its curvature between the rays {readable(left)} and {readable(right)}; "
                "add the ray 0 to enclose it"
            )
        sign = 1 if left + right > 0 else -1
        found.append(((left + right) / 2, sign * left * right))
    return found
