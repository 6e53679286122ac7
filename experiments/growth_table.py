"""The paper's growth table: beside fitted stand-ins, on unfitted pipes, and with the flow row."""

import random
from collections.abc import Sequence

from matplotlib.figure import Figure

import polytri
from polytri.plots.style import BLUE, GREEN, ORANGE
from polytri.studies.paper import GROWTH, GrowthRow

from support import growth, sweep
from support.run import RESULTS, ROOT, Record, Run, launch, parser
from support.samples import random_pipes

STAND_IN_NOTE = (
    "The paper's rows are reference values. A stand-in is not the authors' instance, whose pressures we do not have: "
    "it was found by searching for the printed counts. A match shows that such a polytope exists; it is no "
    "independent confirmation of the paper."
)
COMPARED = ("vertices", "facets", "max_coefficient")


def stand_in(row: int) -> Record:
    """The fourth comes from stand_in_search.py."""
    folder = RESULTS if row == 4 else ROOT / "tests" / "cases"
    return growth.measure(polytri.read_junction(folder / f"stand-in-{row}.json"))


def flow_row_effect(seed: str, grids: str) -> Record:
    """One random pair of pipes, without and with the flow row."""
    rng = random.Random(seed)
    shape = rng.choice([(2, 3), (3, 2), (3, 3)])
    first, second = random_pipes(rng, shape)
    if grids == "same":
        second = polytri.Segment(second.pressure, second.cells, first.flow)
    record: Record = {"seed": seed, "flow grids": grids, "grid": "{}×{}".format(*shape)}
    for label, flow in (("without", False), ("with", True)):
        counts = growth.measure(polytri.Junction([first], [second], flow_balance=flow))
        record |= {f"{key} {label}": counts[key] for key in COMPARED}
    return record


def tally(sample: Sequence[Record]) -> list[Record]:
    """How often the flow row lowers, keeps and raises each count."""
    rows = []
    for grids in ("same", "different"):
        for key, remark in zip(COMPARED, ("lower", "lower", "higher"), strict=True):
            changes = [r[f"{key} with"] - r[f"{key} without"] for r in sample if r["flow grids"] == grids]
            counts = {
                "lower": sum(c < 0 for c in changes),
                "equal": changes.count(0),
                "higher": sum(c > 0 for c in changes),
            }
            holds = "yes" if 2 * counts[remark] > len(changes) else "no"
            rows.append({"flow grids": grids, "count": key, **counts, "paper says": remark, "usually true": holds})
    return rows


def picture(ours: Sequence[Record], pipes: Sequence[Record]) -> Figure:
    """Each count against the number of λ."""
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    series = (
        ("paper (reference)", [row._asdict() for row in GROWTH], "black", "o", ""),
        ("stand-ins (fitted)", ours, ORANGE, "x", ""),
        ("pipes", [r for r in pipes if r["flow row"] == "no"], BLUE, "s", "-"),
        ("pipes with the flow row", [r for r in pipes if r["flow row"] == "yes"], GREEN, "^", "--"),
    )
    for ax, key in zip(figure.subplots(1, 3), COMPARED, strict=True):
        for label, rows, colour, marker, line in series:
            values = [r["lambdas"] for r in rows], [float(r[key]) for r in rows]
            ax.semilogy(*values, color=colour, marker=marker, linestyle=line, mfc="none", ms=8, label=label)
        ax.set(xlabel="number of λ", title=key.replace("max_", "maximal "))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def main() -> None:
    """Write and print the three tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("growth_table", args := options.parse_args())
    ours = sweep.sweep(run, stand_in, [{"row": row} for row in range(1, 4 if args.quick else 5)])
    shapes = [(2, 3), (3, 3), (3, 4), (4, 4)][: 3 if args.quick else 4]
    cases = [{"rows": r, "columns": c, "flow_row": flow} for flow in (False, True) for r, c in shapes]
    pipes = sweep.sweep(run, growth.pipes, cases)
    seeds = [f"{args.seed}/{index}" for index in range(2 if args.quick else 30)]
    sample = sweep.sweep(run, flow_row_effect, [{"seed": s, "grids": g} for g in ("same", "different") for s in seeds])

    rows, notes = [], [STAND_IN_NOTE]
    for number, (printed, found) in enumerate(zip(GROWTH, ours, strict=False), 1):
        rows += [
            {"row": number, "source": "paper (reference)", **printed._asdict()},
            {"row": number, "source": "stand-in", **found},
        ]
        gaps = {
            key: found[key] - value
            for key, value in zip(GrowthRow._fields, printed, strict=True)
            if found[key] != value
        }
        if gaps:
            differences = ", ".join(f"{key} {gap:+,} ({gap / getattr(printed, key):+.1%})" for key, gap in gaps.items())
            notes.append(f"Row {number} still differs from the paper: {differences}.")
    run.table("growth_table", rows, notes)
    run.table("growth_pipes", pipes, [growth.PIPES_NOTE])
    run.data("growth_flow_row_sample", sample)
    note = f"What adding the flow row does, on {len(seeds)} seeded pairs of pipes up to 3×3, per kind of flow grid."
    run.table("growth_flow_row", tally(sample), [note])
    run.figure("growth_table", picture(ours, pipes))


if __name__ == "__main__":
    launch(main)
