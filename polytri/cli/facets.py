"""The command that lists facets."""

import polytri
from polytri.cli.common import Commands, Options, add_command, amount, print_json, say
from polytri.cli.polyhedra import chosen_junction, on_junction, save
from polytri.errors import naming
from polytri.formats.export import hull_json
from polytri.polyhedra.hull import engines


def register(commands: Commands) -> None:
    """Add the command."""
    parser = on_junction(add_command(commands, facets), polytri.Hull)
    parser.add_argument("--engine", choices=engines.ENGINES, help="default: by size")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="give up on the facets after S seconds")


def facets(options: Options) -> None:
    """List the equations and facets of conv(P), in the normal form."""
    junction = chosen_junction(options, polytri.Hull)
    if options.engine:
        engines.load(options.engine)
    with naming(options.junction):
        found = polytri.enumerate_vertices(junction, limit=options.max_vertices)
    if len(found) > 100:
        say(f"{len(found):,} vertices; computing facets, which can take long (Ctrl-C or --time-limit stops it)")
    try:
        hull = polytri.convex_hull(found, engine=options.engine, time_limit=options.time_limit)
    except polytri.TimeLimitReached as reason:
        if options.json:
            print_json(
                {"status": "time_limit"} | dict.fromkeys(("dimension", "max_coefficient", "equations", "facets"))
            )
        else:
            print(f"out of time: {reason}. `polytri separate --method facet` finds single facets")
        return
    save(options, hull)
    if options.json:
        print_json(hull_json(hull))
    else:
        print(repr(hull).removeprefix("<Hull: ")[:-1] + (": P is empty" if hull.dimension < 0 else ""))
        for constraint in () if options.output else hull.equations + hull.facets:
            print(constraint)
