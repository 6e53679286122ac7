"""Table 1 on invented networks of five shapes, beside the paper's rows. Use an otherwise idle machine."""

from polytri.studies.table import Column, Table
from polytri.studies.table_one import EXACT_METHODS, GRIDS, Study, table_one_study

from support import sweep
from support.run import Run, add_redraw, launch, parser


def by_shape(study: Study) -> Table:
    """The times on the finest grid, and how many times as long the models with binaries take as branch-and-cut."""
    rivals = ("binary", "log")
    records = [row | {f"{rival} ratio": row[rival] / row["branch-cut"] for rival in rivals} for row in study.by_shape]
    columns = [Column("shape"), *(Column(method, unit="s", decimals=2) for method in EXACT_METHODS)]
    columns += [Column(f"{rival} ratio", f"{rival} over branch-cut", decimals=1) for rival in rivals]
    finest = max((run["grid"] for run in study.runs if run["grid"]), key=GRIDS.index)
    note = (
        f"Pipes are {finest}; the settings are those of Table 1. Each time is a shifted geometric mean over the "
        "networks of that shape. The stand-in has one cycle, the mesh two, and the others none. In the capped "
        "tree, one customer tolerates little pressure."
    )
    return Table("table1_shapes", "Table 1's times, by the shape of the network", columns, records, [note])


def main() -> None:
    """Write and print the tables."""
    options = parser(__doc__)
    sweep.add_options(options)
    add_redraw(options)
    run = Run("table1", args := options.parse_args())
    if args.redraw:
        run.typeset_stored("table1")
        run.typeset_stored("table1_shapes")
        return
    study = table_one_study(args.quick, args.seed, sweep.runner(run))
    run.data("table1_runs", study.runs)
    run.table(study.table)
    run.table(by_shape(study))


if __name__ == "__main__":
    launch(main)
