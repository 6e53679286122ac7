"""Small-support cuts: decide on the face of P where the point is positive, then lift to all of P."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from polytri.exact.numbers import to_flint
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.separation.route import Route
from polytri.polyhedra.system import System


def face(system: System, support: Sequence[int]) -> System:
    """The system with only these λ, of which each segment must keep one."""
    segments = [
        segment.on_points([j - block.start for j in support if j in block])
        for segment, block in zip(system.segments, system.blocks, strict=True)
    ]
    if not isinstance(system, Junction):
        return System(segments, system.links)
    split = len(system.ingoing)
    return replace(system, ingoing=tuple(segments[:split]), outgoing=tuple(segments[split:]))


def lift(route: Route, size: int, on_face: dict[int, fmpq], rhs: fmpq) -> list[fmpq]:
    """Coefficients for all λ that extend an inequality valid on the face and keep it valid on P.

    The other λ first share the largest coefficient that is valid, found by Dinkelbach's iteration.
    Then each in turn is raised as far as it can go.
    """
    shared = min(on_face.values())
    while True:
        coefficients = [on_face.get(j, shared) for j in range(size)]
        value, vertex = route.maximise(coefficients)
        if value <= rhs:
            break
        shared -= (value - rhs) / to_flint(sum(x for j, x in vertex if j not in on_face))
    route.raise_coefficients(coefficients, rhs, (j for j in range(size) if j not in on_face))
    return coefficients
