"""Seeded junctions and points."""

import random
from fractions import Fraction

import polytri
from polytri.polyhedra.grids import evenly


def random_pipes(
    rng: random.Random, shape: tuple[int, int], decimals: int = 2
) -> tuple[polytri.Segment, polytri.Segment]:
    """An ingoing and an outgoing pipe, each with its own ranges and friction."""

    def pipe(end: str) -> polytri.Segment:
        inlet = evenly(rng.randint(40, 48), rng.randint(62, 75), shape[0])
        flow = evenly(0, rng.randrange(250, 351, 10), shape[1])
        return polytri.pipe_segment(inlet, flow, Fraction(rng.randint(40, 120), 10_000), end=end, decimals=decimals)

    return pipe("outlet"), pipe("inlet")


def lp_point(rng: random.Random, junction: polytri.Junction, support: int = 3) -> list[Fraction]:
    """A point like an LP solution: it meets the equations without the flow row, on `support` λ per segment."""
    low, high = max(min(s.pressure) for s in junction.segments), min(max(s.pressure) for s in junction.segments)
    level = low + (high - low) * Fraction(rng.randint(100, 900), 1000)
    point = [Fraction(0)] * junction.size
    for segment, block in zip(junction.segments, junction.blocks, strict=True):
        pressure = segment.pressure
        while True:
            weights = {j: rng.randint(1, 99) for j in rng.sample(range(len(segment)), min(support, len(segment)))}
            sides = [[j for j in weights if (pressure[j] > level) == above] for above in (False, True)]
            if all(sides):
                break
        # Scaling each side by the other's moment about the level puts the mean on the level.
        moments = [sum(weights[j] * abs(pressure[j] - level) for j in side) for side in sides]
        scaled = {
            j: weights[j] * Fraction(moment) for side, moment in zip(sides, moments[::-1], strict=True) for j in side
        }
        total = sum(scaled.values())
        for j, weight in scaled.items():
            point[block[j]] = weight / total
    return point
