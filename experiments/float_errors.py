"""What exactness buys: how often float cddlib miscounts facets, and how often a float LP's cut is invalid."""

import itertools
import random
from fractions import Fraction

import cdd

import polytri
from polytri.studies.table import Column, Table

from support import baselines, sweep
from support.run import Record, Run, launch, parser
from support.samples import lp_point, random_pipes

GRIDS = {"3×3": (3, 3), "3×4": (3, 4), "2×6": (2, 6), "5×3": (5, 3)}
COLUMNS = (
    Column("decimals"),
    Column("junctions"),
    Column("cddlib gave up"),
    Column("wrong count"),
    Column("largest miscount"),
    Column("float cuts"),
    Column("invalid", "invalid cuts"),
    Column("worst excess", decimals=1, scientific=True),
)


def trial(seed: str, grid: str, decimals: int) -> Record:
    """One random pair of pipes: its facets, and the cuts of five points."""
    rng = random.Random(seed)
    first, second = random_pipes(rng, GRIDS[grid], decimals)
    junction = polytri.Junction([first], [second])
    vertices = polytri.enumerate_vertices(junction)
    try:
        counted = baselines.facet_count([list(map(float, vertex)) for vertex in vertices], cdd)
    except RuntimeError:  # cddlib noticed an inconsistency
        counted = None
    floats, exact, excesses = baselines.FloatSeparator(vertices), polytri.Separator(junction), []
    for _ in range(5):
        coefficients, rhs, violation = floats.cut(lp_point(rng, junction))
        if violation > 1e-6 and (highest := exact.maximise(map(Fraction, coefficients))):
            excesses.append(highest.value - Fraction(rhs))
    return {
        "seed": seed,
        "grid": grid,
        "decimals": decimals,
        "facets": len(polytri.convex_hull(vertices).facets),
        "float facets": counted,
        "cuts": len(excesses),
        "invalid": sum(e > 0 for e in excesses),
        "worst excess": max([0.0, *map(float, excesses)]),
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("float_errors", args := options.parse_args())
    grids, size = (["3×3"], 1) if args.quick else (list(GRIDS), 20)
    kinds = list(itertools.product(grids, (0, 2, 6)))
    cases = [{"seed": f"{args.seed}/{i}", "grid": grid, "decimals": d} for grid, d in kinds for i in range(size)]
    sample = sweep.sweep(run, trial, cases)
    run.data("float_errors_sample", sample)
    rows = []
    for grid, decimals in kinds:
        some = [r for r in sample if (r["grid"], r["decimals"]) == (grid, decimals)]
        misses = [abs(r["float facets"] - r["facets"]) for r in some if r["float facets"] is not None]
        row: Record = {"grid": grid, "decimals": decimals, "junctions": size, "cddlib gave up": size - len(misses)}
        row |= {"wrong count": sum(map(bool, misses)), "largest miscount": max(misses, default=0)}
        row |= {"float cuts": sum(r["cuts"] for r in some), "invalid": sum(r["invalid"] for r in some)}
        rows.append(row | {"worst excess": max(r["worst excess"] for r in some)})
    note = (
        "Seeded pairs of pipes, grouped by their grid, with pressures rounded to the decimals shown. cddlib in floats "
        "gives up when it notices an inconsistency; a wrong count comes without any warning. A float cut (HiGHS, "
        "coefficients within ±1) is invalid if, taking its doubles exactly, some vertex exceeds its right-hand side; "
        "the last column says by how much."
    )
    run.table(
        Table("float_errors", "What goes wrong in floating-point arithmetic", COLUMNS, rows, [note], group="grid")
    )


if __name__ == "__main__":
    launch(main)
