"""The longest list of facets that we have made, with its checks. It needs 12 GB, and an otherwise idle machine."""

import random
import time
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import polytri
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.engines.native.checkpoint import Checkpoint
from polytri.polyhedra.hull.engines.native.order import insertion_order
from polytri.studies.table import Column, Table

from support import growth, sweep
from support.facet_checks import FacetChecks, Vector, slack
from support.run import Record, Run, launch, parser
from support.timing import in_fresh_process, peak_megabytes

MEMORY_LIMIT = 15
"""In GB. Python and the compiled code come on top."""

SAMPLE = 2000

COLUMNS = (
    *map(Column, ("grid", "vertices", "facets")),
    Column("seconds", "time", "s"),
    Column("CPU seconds", "processor time", "s"),
    Column("MB", "memory", "MB"),
    Column("bytes per facet"),
)


class SavedList:
    """The facets in a finished checkpoint, unsorted. Sorting them would take longer than finding them."""

    def __init__(self, checkpoint: str, rays: list[Vector]) -> None:
        cone = Checkpoint(checkpoint, insertion_order(rays)).load()
        assert cone is not None
        self._cone = cone
        digests = _digests(cone.tight)
        self._order = np.argsort(digests)
        self._digests = digests[self._order]

    def __len__(self) -> int:
        return len(self._order)

    @property
    def has_repeats(self) -> bool:
        """False only if no two facets have the same tight vertices."""
        return bool(np.any(self._digests[1:] == self._digests[:-1]))

    def rows(self, places: NDArray[np.intp]) -> list[Vector]:
        """The rows (a, rhs) of these facets."""
        cone = self._cone
        found = cone.lineage.rows(cone.serials[places], threads=2) if cone.lineage else cone.rows.take(places)
        return list(map(list, found))

    def holds(self, rows: list[Vector]) -> bool:
        """Whether each row is in the list. It is looked up by its tight vertices, and then compared."""
        rays, width = self._cone.rays, self._cone.tight[0].nbytes
        masks = (sum(1 << bit for bit, ray in enumerate(rays) if not slack(row, ray)) for row in rows)
        tight = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), "<u8").reshape(len(rows), -1)
        ranks = np.searchsorted(self._digests, _digests(tight)).clip(max=len(self) - 1)
        return self.rows(self._order[ranks]) == rows


def _digests(tight: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return np.asarray(pd.util.hash_pandas_object(pd.DataFrame(tight, copy=False), index=False))


def listed(rows: int, columns: int, decimals: int, checkpoint: str) -> Record:
    """Find the facets, and measure what that takes."""
    vertices = polytri.enumerate_vertices(polytri.pipe_junction(rows, columns, decimals=decimals))
    engines.load("native")
    is_resumed = Path(checkpoint).exists()
    megabytes, wall, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    count = polytri.convex_hull(vertices, memory_limit=MEMORY_LIMIT, checkpoint=checkpoint).count
    return {
        "grid": f"{rows}×{columns}",
        "decimals": decimals,
        "vertices": len(vertices),
        "facets": count,
        "seconds": time.perf_counter() - wall,
        "CPU seconds": time.process_time() - cpu,
        "MB": peak_megabytes(),
        "bytes per facet": (peak_megabytes() - megabytes) * 2**20 / count,
        "resumed": is_resumed,
    }


def listed_afresh(**case: object) -> Record:
    """`listed` in a fresh process, whose peak memory is then its own."""
    return in_fresh_process(listed, *case.values())


def checked(rows: int, columns: int, decimals: int, checkpoint: str, seed: int) -> Record:
    """Check the saved list. A fault stops the run."""
    checks = FacetChecks(polytri.enumerate_vertices(polytri.pipe_junction(rows, columns, decimals=decimals)))
    saved = SavedList(checkpoint, checks.points)
    if saved.has_repeats:
        raise AssertionError("a facet may be listed twice")
    sample = saved.rows(np.array(random.Random(seed).sample(range(len(saved)), min(SAMPLE, len(saved)))))
    for row in sample:
        checks.check_row(row)
    neighbours = list(map(list, {tuple(neighbour) for row in sample for neighbour in checks.neighbours(row)}))
    if not saved.holds(neighbours):
        raise AssertionError("a neighbour of a listed facet is missing")
    largest = max(abs(value) for row in (*sample, *neighbours) for value in row[:-1])
    return {"facets checked": len(sample), "neighbours found": len(neighbours), "largest coefficient seen": largest}


def main() -> None:
    """Write and print the table."""
    options = parser(__doc__)
    options.add_argument("--grid", type=int, nargs=2, default=(8, 4), help="grid lines for p_in and q (default: 8 4)")
    options.add_argument("--decimals", type=int, default=2, help="of the pressures (default: 2)")
    options.set_defaults(jobs=1, scheduler=None)
    run = Run("facet_record", args := options.parse_args())
    rows, columns = (3, 4) if args.quick else args.grid
    checkpoint = str(run.cases / f"{rows}x{columns}-{args.decimals}.checkpoint")
    case = {"rows": rows, "columns": columns, "decimals": args.decimals, "checkpoint": checkpoint}
    (found,) = sweep.sweep(run, listed_afresh, [case])
    (checks,) = sweep.sweep(run, checked, [case | {"seed": args.seed}])
    notes = [
        growth.PIPES_NOTE,
        f"Here they are rounded to {10**-args.decimals:g} bar. The native engine ran on all cores, and its time "
        "includes writing checkpoints. Memory is the whole process's peak, and the bytes per facet leave out what it "
        "held before the work began. The list was not sorted, and its coefficients were computed only for the checks.",
        f"No two facets have the same tight vertices. A seeded sample of {checks['facets checked']:,} is valid at "
        f"every vertex and has tight vertices of full rank. Turning those about their ridges gave "
        f"{checks['neighbours found']:,} different facets, and each of them is in the list. Both checks use rational "
        "arithmetic outside the engine. They are samples, and no second engine has confirmed the count. The largest "
        f"coefficient that they met is {checks['largest coefficient seen']:.1e}.",
    ]
    if found["resumed"]:
        notes.append("The run was resumed from its checkpoint, and its figures cover only the last part.")
    run.table(Table("facet_record", f"The facets of two pipes at {rows}×{columns}", COLUMNS, [found | checks], notes))


if __name__ == "__main__":
    launch(main)
