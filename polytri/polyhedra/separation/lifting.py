"""Small-support cuts: decide on the face of P where the point is positive, then lift to all of P."""

from collections.abc import Sequence

from flint import fmpq

from polytri.exact.linalg import ONE, ZERO
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.segment import Segment
from polytri.polyhedra.separation.route import Route, evaluate


def face(junction: Junction, support: Sequence[int]) -> Junction:
    """The junction with only these λ, of which each segment must keep one."""
    segments = []
    for segment, block in zip(junction.segments, junction.blocks, strict=True):
        kept = {j - block.start: new for new, j in enumerate(j for j in support if j in block)}
        cells = {tuple(kept[j] for j in cell if j in kept) for cell in segment.cells} - {()}
        flow = [segment.flow[j] for j in kept] if segment.flow else None
        segments.append(Segment([segment.pressure[j] for j in kept], sorted(cells), flow))
    split = len(junction.ingoing)
    return Junction(
        segments[:split], segments[split:], flow_balance=junction.flow_balance, withdrawal=junction.withdrawal
    )


def lift(route: Route, size: int, on_face: dict[int, fmpq], rhs: fmpq) -> list[fmpq]:
    """Coefficients for all λ that extend an inequality valid on the face and keep it valid on P.

    The other λ first share the largest coefficient that is valid, found by Dinkelbach's iteration.
    Then each in turn is raised as far as it can go.
    """
    outside = [ZERO if j in on_face else ONE for j in range(size)]
    shared = min(on_face.values())
    while True:
        coefficients = [on_face.get(j, shared) for j in range(size)]
        value, vertex = route.maximise(coefficients)
        if value <= rhs:
            break
        shared -= (value - rhs) / evaluate(outside, vertex)
    route.raise_coefficients(coefficients, rhs, (j for j in range(size) if outside[j]))
    return coefficients
