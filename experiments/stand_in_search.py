"""Search for a stand-in: a junction whose counts match a row of the paper's growth table.

Simulated annealing over small integer pressures, which rise with the inlet pressure and fall with
the flow, as a pipe's do. Cells, λ and vertices always match; the search drives the facets to within
5% and then the maximal coefficient as near as it gets. The seed fixes every random choice, but how
far the search gets, and which hulls it abandons as too slow, depend on the machine.
"""

import math
import random
import time
from itertools import pairwise

import polytri
from polytri.polyhedra.grids import triangle_cells
from polytri.studies.paper import GROWTH, GrowthRow

from support.run import Run, launch, parser, progress

Pressures = tuple[tuple[int, ...], tuple[int, ...]]

SHAPES = {1: (2, 3), 2: (3, 3), 3: (4, 3), 4: (4, 4)}
FACET_TOLERANCE = 0.05
HULL_SECONDS = 8
PATIENCE = 120
"""Hulls without a new best before the walk returns to the best instance."""


def build(row: int, pressures: Pressures) -> polytri.Junction:
    """No two full grids fit the fourth row, so there each 4×4 grid loses two corner triangles."""
    cells = triangle_cells(*SHAPES[row])
    if row == 4:
        cells = [cell for cell in cells if cell not in ((0, 1, 5), (10, 14, 15))]
    ingoing, outgoing = ([polytri.Segment(values, cells)] for values in pressures)
    return polytri.Junction(ingoing, outgoing, name=f"stand-in for row {row}, not the authors' instance")


def pipe_like(values: list[int], columns: int) -> bool:
    """Positive, rising down each column and not rising along a row."""
    rows = [values[start : start + columns] for start in range(0, len(values), columns)]
    falls = all(a >= b for row in rows for a, b in pairwise(row))
    return min(values) > 0 and falls and all(a < b for a, b in zip(values, values[columns:], strict=False))


def fresh(row: int, rng: random.Random) -> Pressures:
    """A random start. The outgoing pipe meets the junction with its inlet, so its rows are constant."""
    rows, columns = SHAPES[row]
    top = rng.choice((20, 24, 30))
    while True:
        inlets = sorted(rng.sample(range(top // 3, top), rows))
        ingoing = [p - loss for p in inlets for loss in (0, *sorted(rng.sample(range(1, top // 3), columns - 1)))]
        if pipe_like(ingoing, columns):
            return tuple(ingoing), tuple(p for p in sorted(rng.sample(range(1, top), rows)) for _ in range(columns))


def neighbour(row: int, pressures: Pressures, rng: random.Random) -> Pressures:
    """Change single pressures or whole rows, or open or close a gap between two pressure levels."""
    columns = SHAPES[row][1]
    while True:
        sides = [list(side) for side in pressures]
        for _ in range(rng.choice((1, 1, 2, 3))):
            step, move, side = rng.choice((-2, -1, -1, 1, 1, 2)), rng.random(), rng.choice(sides)
            index = rng.randrange(len(side))
            if move < 0.2:
                level = side[index]
                sides = [[p + step * (p >= level) for p in values] for values in sides]
            elif move < 0.4:
                start = index - index % columns
                side[start : start + columns] = [p + step for p in side[start : start + columns]]
            else:
                side[index] += step
        if all(pipe_like(side, columns) for side in sides):
            return tuple(sides[0]), tuple(sides[1])


def energy(found: GrowthRow, target: GrowthRow) -> float:
    """Zero for a perfect match. Facets weigh heavily until they are within the tolerance."""
    facets = abs(math.log(max(found.facets, 1) / target.facets))
    coefficient = abs(math.log(max(found.max_coefficient, 1) / target.max_coefficient))
    return 3 * max(facets - FACET_TOLERANCE, 0) + 0.2 * facets + coefficient


def rank(found: GrowthRow, target: GrowthRow) -> tuple[float, int, int]:
    """What makes one instance better than another in the end."""
    facets = abs(found.facets - target.facets)
    return max(facets / target.facets, FACET_TOLERANCE), abs(found.max_coefficient - target.max_coefficient), facets


def search(row: int, seconds: float, rng: random.Random) -> tuple[Pressures, GrowthRow, int]:
    """The best instance found, its counts, and the number of hulls computed."""
    target, started = GROWTH[row - 1], time.monotonic()
    seen: set[Pressures] = set()
    counts: dict[Pressures, GrowthRow] = {}
    current = best = None
    stale = 0
    while (spent := (time.monotonic() - started) / seconds) < 1 or best is None:
        exploring = current is None or spent < 0.05
        candidate = fresh(row, rng) if exploring or current is None else neighbour(row, current, rng)
        while polytri.count_vertices(junction := build(row, candidate)) != target.vertices:
            candidate = neighbour(row, candidate, rng) if rng.random() < 0.7 else _restart(row, current, exploring, rng)
        if candidate in seen:
            continue
        seen.add(candidate)
        try:
            limit = HULL_SECONDS if row == 4 else None
            hull = polytri.convex_hull(polytri.enumerate_vertices(junction), time_limit=limit, threads=1)
        except polytri.TimeLimitReached:
            continue
        found = counts[candidate] = target._replace(facets=len(hull.facets), max_coefficient=hull.max_coefficient)
        allowance = -0.25 * max(1 - spent, 0.2) * math.log(1 - rng.random())
        if current is None or energy(found, target) < energy(counts[current], target) + allowance:
            current = candidate
        stale += 1
        if best is None or rank(found, target) < rank(counts[best], target):
            best, stale = candidate, 0
            progress(f"{spent:4.0%}  {found.facets:,} facets, maximal coefficient {found.max_coefficient:,}")
        if stale > PATIENCE:
            current, stale = best, 0
        if found == target:
            break
    return best, counts[best], len(seen)


def _restart(row: int, current: Pressures | None, exploring: bool, rng: random.Random) -> Pressures:
    return fresh(row, rng) if exploring or current is None else current


def main() -> None:
    """Search, then store the instance and print the difference that remains."""
    options = parser(__doc__)
    options.add_argument("--row", type=int, choices=SHAPES, help="the paper's row (default: 4, or 1 with --quick)")
    options.add_argument("--minutes", type=float, help="how long to search (default: 60, or 0.03 with --quick)")
    args = options.parse_args()
    args.row = args.row or (1 if args.quick else 4)
    args.minutes = args.minutes or (0.03 if args.quick else 60)
    run = Run(f"stand_in_search_{args.row}", args)
    pressures, found, hulls = search(args.row, 60 * args.minutes, random.Random(args.seed))
    polytri.write_junction(build(args.row, pressures), run.path(f"stand-in-{args.row}.json"))
    records = [
        {"column": column, "paper (reference)": printed, "stand-in": ours, "difference": ours - printed}
        for column, printed, ours in zip(GrowthRow._fields, GROWTH[args.row - 1], found, strict=True)
    ]
    note = (
        f"The best of {hulls:,} hulls in {args.minutes:g} minutes. A stand-in is fitted to the printed counts: "
        "it is not the authors' instance and no independent confirmation of the paper."
    )
    run.table(run.name, records, [note])


if __name__ == "__main__":
    launch(main)
