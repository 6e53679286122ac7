"""What exactness buys: how often float cddlib miscounts facets, and how often a float LP's cut is invalid."""

import random
from fractions import Fraction

import cdd

import polytri

from support import baselines, sweep
from support.run import Record, Run, launch, parser
from support.samples import lp_point, random_pipes


def trial(seed: str, decimals: int) -> Record:
    """One random pair of pipes: its facets, and the cuts of five points."""
    rng = random.Random(seed)
    first, second = random_pipes(rng, rng.choice([(3, 3), (3, 4)]), decimals)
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
        **{
            "seed": seed,
            "decimals": decimals,
            "facets": len(polytri.convex_hull(vertices).facets),
            "float facets": counted,
        },
        **{
            "cuts": len(excesses),
            "invalid": sum(e > 0 for e in excesses),
            "worst excess": max([0.0, *map(float, excesses)]),
        },
    }


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("float_errors", args := options.parse_args())
    precisions, size = (0, 2, 6), 1 if args.quick else 30
    sample = sweep.sweep(
        run, trial, [{"seed": f"{args.seed}/{i}", "decimals": d} for d in precisions for i in range(size)]
    )
    run.data("float_errors_sample", sample)
    rows = []
    for decimals in precisions:
        some = [r for r in sample if r["decimals"] == decimals]
        misses = [abs(r["float facets"] - r["facets"]) for r in some if r["float facets"] is not None]
        row: Record = {"decimals": decimals, "junctions": size, "cddlib gave up": size - len(misses)}
        row |= {"wrong count": sum(map(bool, misses)), "largest miscount": max(misses, default=0)}
        row |= {"float cuts": sum(r["cuts"] for r in some), "invalid": sum(r["invalid"] for r in some)}
        rows.append(row | {"worst excess": max(r["worst excess"] for r in some)})
    note = (
        "Seeded pairs of 3×3 and 3×4 pipes. A float cut (HiGHS, |a_j| at most 1) is invalid if, taking its doubles "
        "exactly, some vertex exceeds its right-hand side; the last column says by how much."
    )
    run.table("float_errors", rows, [note])


if __name__ == "__main__":
    launch(main)
