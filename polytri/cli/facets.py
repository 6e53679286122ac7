"""The command that lists facets."""

import sys
import warnings

import polytri
from polytri.cli.common import Commands, Options, add_command, amount, print_json, say, whole
from polytri.cli.polyhedra import on_junction, save
from polytri.deadline import deadline
from polytri.errors import InputError, MemoryLimitReached, naming
from polytri.formats.export import hull_json_pieces, writer_for
from polytri.formats.points_file import holds_points, read_points
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.hull import HOPELESS, checked_settings, warn_if_hopeless

_EXAMPLE = """polytri example pipes -o junction.json
polytri facets junction.json --readable
polytri vertices junction.json -o points.ext
polytri facets points.ext --count"""

_COUNT_KEYS = ("dimension", "count", "max_coefficient")
_LIST_KEYS = ("dimension", "max_coefficient", "equations", "facets")


def register(commands: Commands) -> None:
    """Add the command."""
    parser = on_junction(add_command(commands, facets, example=_EXAMPLE), polytri.Hull, or_points=True)
    parser.add_argument("--count", action="store_true", help="print only how many facets there are")
    parser.add_argument("--readable", action="store_true", help="print each facet with few terms, and with pressures")
    parser.add_argument("--incidence", action="store_true", help="also print the points on each facet, counted from 0")
    parser.add_argument("--engine", choices=engines.ENGINES, help="default: by size")
    parser.add_argument("--threads", type=whole, metavar="N", help="default: all cores")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="give up after S seconds in all")
    parser.add_argument("--memory-limit", type=amount, metavar="GB", help="default: half of the machine's memory")
    parser.add_argument("--checkpoint", metavar="FILE", help="save the work there, and resume from it if it exists")


def facets(options: Options) -> int:
    """List the equations and facets of a junction's conv(P), or of the points in a .ext, .poi, .csv or .json file."""
    _check(options)
    try:
        with deadline(options.time_limit):
            hull = _hull(options)
    except polytri.TimeLimitReached as reason:
        if options.json:
            _print_unfinished(options, "time_limit")
        else:
            print(f"out of time: {reason}. {_advice(options)}")
        return 0
    except MemoryLimitReached as reason:
        if options.json:
            _print_unfinished(options, "memory_limit")
        say(f"polytri: out of memory: {reason}")
        return 1
    save(options, hull)
    if options.count:
        _print_count(options, hull)
    elif options.json:
        sys.stdout.writelines(hull_json_pieces(hull, incidence=options.incidence))
    else:
        _print_list(options, hull)
    return 0


def _check(options: Options) -> None:
    """Report bad options before any long work."""
    if options.count and (options.readable or options.incidence):
        raise InputError("--count prints no facets; leave it out to use --readable or --incidence")
    if options.json and options.readable:
        raise InputError("--json always holds the normal form; leave it out to use --readable")
    if options.output:
        writer_for(polytri.Hull, options.output)
    checked_settings(options.engine, options.threads, options.memory_limit, options.checkpoint)


def _hull(options: Options) -> polytri.Hull:
    with warnings.catch_warnings():
        points = read_points(options.junction) if holds_points(options.junction) else _vertices(options)
        return polytri.convex_hull(
            points,
            engine=options.engine,
            threads=options.threads,
            memory_limit=options.memory_limit,
            checkpoint=options.checkpoint,
        )


def _vertices(options: Options) -> polytri.Vertices:
    """The junction's vertices. Without the flow row their number is known at once, so any warning comes first."""
    junction = polytri.read_junction(options.junction)
    if not junction.flow_balance and (count := polytri.count_vertices(junction)) <= options.max_vertices:
        warn_if_hopeless(count, junction.size)
        warnings.filterwarnings("ignore", HOPELESS)  # once is enough
    with naming(options.junction):
        return polytri.enumerate_vertices(junction, limit=options.max_vertices)


def _advice(options: Options) -> str:
    if options.checkpoint:
        return f"The same command resumes from {options.checkpoint}"
    return "--checkpoint lets a run resume, and `polytri separate --method facet` finds single facets"


def _print_unfinished(options: Options, status: str) -> None:
    print_json({"status": status} | dict.fromkeys(_COUNT_KEYS if options.count else _LIST_KEYS))


def _print_count(options: Options, hull: polytri.Hull) -> None:
    if options.json:
        print_json({"status": "complete"} | {key: getattr(hull, key) for key in _COUNT_KEYS})
    else:
        print(hull.count)


def _print_list(options: Options, hull: polytri.Hull) -> None:
    print(repr(hull).removeprefix("<Hull: ")[:-1] + (": P is empty" if hull.dimension < 0 else ""))
    if options.output and not (options.readable or options.incidence):
        return
    for equation in hull.equations:
        print(equation)
    for index, facet in enumerate(hull.iter_facets()):
        text = repr(hull.readable(index) if options.readable else facet)
        if options.incidence:
            text += f"  | tight at {' '.join(map(str, hull.incidence[index]))}"
        print(text)
