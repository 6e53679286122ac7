"""The growth table past the paper's last row. An optional run of several minutes."""

from support import growth, sweep
from support.run import Run, launch, parser


def main() -> None:
    """Write and print the row."""
    options = parser(__doc__)
    sweep.add_options(options)
    options.add_argument("--grid", type=int, nargs=2, default=[3, 6], help="grid lines for p_in and q")
    options.add_argument("--decimals", type=int, default=0, help="of the pressures; fewer are quicker")
    run = Run("growth_long", args := options.parse_args())
    rows, columns = (3, 4) if args.quick else args.grid
    found = sweep.sweep(
        run, growth.pipes, [{"rows": rows, "columns": columns, "flow_row": False, "decimals": args.decimals}]
    )
    run.table("growth_long", found, [growth.PIPES_NOTE])


if __name__ == "__main__":
    launch(main)
