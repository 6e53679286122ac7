"""The command that computes the paper's tables."""

from polytri.cli.common import Commands, Options, add_command, print_answer, say, whole
from polytri.errors import InputError
from polytri.plumbing.files import checked_suffix
from polytri.studies.table import SUFFIXES, Table


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, table, example="polytri table growth --quick -o growth.tex")
    parser.add_argument("name", choices=("growth", "one"), help="the growth table of section 3.2, or Table 1")
    parser.add_argument("--quick", action="store_true", help="a small version; in full, Table 1 takes some minutes")
    parser.add_argument("--seed", type=whole, default=0, help="of Table 1's networks; default: 0")
    parser.add_argument(
        "-o", "--output", action="append", default=[], metavar="FILE", help=f"save as {' '.join(SUFFIXES)}"
    )


def table(options: Options) -> None:
    """Compute one of the paper's two tables, and show it beside the printed values."""
    for path in options.output:
        checked_suffix(path, SUFFIXES)
    found = _computed(options)
    for path in options.output:
        found.save(path)
        say(f"wrote {path}")
    data = {"caption": found.caption, "rows": found.records, "notes": found.notes}
    print_answer(options, data, found.text().removesuffix("\n"))


def _computed(options: Options) -> Table:
    if options.name == "one":
        from polytri.studies.table_one import table_one_study

        return table_one_study(options.quick, options.seed).table
    if options.seed:
        raise InputError("nothing in the growth table is random; leave --seed out")
    from polytri.studies.growth import growth_study

    return growth_study(options.quick)
