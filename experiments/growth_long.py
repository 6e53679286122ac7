"""The growth table past the paper's last row. An optional long run."""

from support import growth, sweep
from support.run import Run, launch, parser


def main() -> None:
    """Write and print the row."""
    options = parser(__doc__)
    sweep.add_options(options)
    run = Run("growth_long", args := options.parse_args())
    rows, columns = (3, 4) if args.quick else (5, 4)
    found = sweep.sweep(run, growth.pipes, [{"rows": rows, "columns": columns, "flow_row": False}])
    run.table("growth_long", found, [growth.PIPES_NOTE])


if __name__ == "__main__":
    launch(main)
