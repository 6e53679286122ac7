"""The command that lists facets."""

import sys
import warnings
from collections.abc import Iterable

import polytri
from polytri.cli.common import Commands, Options, add_command, amount, print_answer, print_json, say, whole
from polytri.cli.polyhedra import on_junction, save
from polytri.errors import InputError, MemoryLimitReached, naming
from polytri.exact.numerals import decimal
from polytri.formats.export import WRITERS, core_json, hull_json_pieces
from polytri.formats.points_file import holds_points, read_points
from polytri.plumbing.deadline import deadline, seconds_left
from polytri.plumbing.files import checked_suffix
from polytri.polyhedra.hull import engines
from polytri.polyhedra.hull.hull import HOPELESS, checked_settings, warn_if_hopeless
from polytri.polyhedra.special_case import as_plain_junction

_EXAMPLE = """polytri example pipes -o junction.json
polytri facets junction.json --readable
polytri facets junction.json --core 10 --readable
polytri vertices junction.json -o points.ext
polytri facets points.ext --count"""

_OF_THE_ENGINE = ("engine", "threads", "memory_limit", "checkpoint")
_FOR_THE_WHOLE_LIST = ("count", "incidence", "volume", *_OF_THE_ENGINE)
_COUNT_KEYS = ("dimension", "count", "max_coefficient")
_LIST_KEYS = ("dimension", "max_coefficient", "equations", "facets")


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, facets, example=_EXAMPLE)
    on_junction(parser, "FILE", "a junction or system file, or points: .ext, .poi, .csv or .json", polytri.Hull)
    parser.add_argument("--count", action="store_true", help="print only how many facets there are")
    parser.add_argument("--readable", action="store_true", help="print each facet with few terms, and with pressures")
    parser.add_argument("--incidence", action="store_true", help="also print the points on each facet, counted from 0")
    parser.add_argument("--volume", action="store_true", help="also print the exact volume, in its own dimension")
    parser.add_argument("--engine", choices=engines.ENGINES, help="default: by size")
    parser.add_argument("--threads", type=whole, metavar="N", help="default: all cores")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="give up after S seconds in all")
    parser.add_argument("--memory-limit", type=amount, metavar="GB", help="default: half of the machine's memory")
    parser.add_argument("--checkpoint", metavar="FILE", help="save the work there, and resume from it if it exists")
    core = parser.add_argument_group("the few facets of a junction that matter, without listing the others")
    core.add_argument("--core", type=whole, metavar="N", help="find at most N, the most useful first")
    core.add_argument("--share", type=amount, metavar="S", help="find enough to close this share of the gap, as 0.99")
    core.add_argument("--objectives", metavar="FILE", help="choose them for these rows, maximised (default: Gaussian)")
    core.add_argument("--seed", type=whole, metavar="N", help="default: 0")


def facets(options: Options) -> int:
    """List the equations and facets of a junction's conv(P), or of the points in a .ext, .poi, .csv or .json file."""
    _check(options)
    hull = None
    try:
        with deadline(options.time_limit):
            hull = _core(options) if _wants_core(options) else _hull(options)
            spare_seconds = seconds_left()
        save(options, hull)
        with deadline(spare_seconds):
            volume = hull.volume if options.volume and isinstance(hull, polytri.Hull) else None
    except polytri.TimeLimitReached as reason:
        advice = _advice(options) if hull is None else "Leave out --volume"
        print_answer(options, _unfinished(options, "time_limit"), f"out of time: {reason}. {advice}")
        return 0
    except MemoryLimitReached as reason:
        if options.json:
            print_json(_unfinished(options, "memory_limit"))
        say(f"polytri: out of memory: {reason}")
        return 1
    if not (options.json or options.count):
        _print_list(options, hull)
    elif isinstance(hull, polytri.CoreFacets):
        print_json(core_json(hull))
    elif options.count:
        counts = {"status": "complete"} | {key: getattr(hull, key) for key in _COUNT_KEYS}
        if options.volume:
            counts["volume"] = str(volume)
        print_answer(options, counts, hull.count)
    else:
        sys.stdout.writelines(hull_json_pieces(hull, incidence=options.incidence, volume=options.volume))
    if volume is not None and not options.json:
        print(f"volume {volume}, about {decimal(volume, 6)}")
    return 0


def _check(options: Options) -> None:
    """Report bad options before any long work."""
    if options.count and (options.readable or options.incidence):
        raise InputError("--count prints no facets; leave it out to use --readable or --incidence")
    if options.json and options.readable:
        raise InputError("--json always holds the normal form; leave it out to use --readable")
    if _wants_core(options):
        if flag := _first_given(options, _FOR_THE_WHOLE_LIST):
            raise InputError(f"{flag} is for the whole list of facets; leave it out to use --core or --share")
    elif flag := _first_given(options, ("objectives", "seed")):
        raise InputError(f"{flag} has no effect on the whole list of facets; add --core N, or leave it out")
    for path in options.output:
        checked_suffix(path, WRITERS[polytri.Hull])
    checked_settings(options.engine, options.threads, options.memory_limit, options.checkpoint)


def _wants_core(options: Options) -> bool:
    return options.core is not None or options.share is not None


def _first_given(options: Options, names: Iterable[str]) -> str | None:
    given = (name for name in names if (value := getattr(options, name)) is not None and value is not False)
    return next((f"--{name.replace('_', '-')}" for name in given), None)


def _core(options: Options) -> polytri.CoreFacets:
    if holds_points(options.junction):
        raise InputError(
            f"{options.junction}: this file holds points; give a junction, or leave out --core and --share"
        )
    junction = polytri.read_system(options.junction)
    objectives = read_points(options.objectives) if options.objectives else None
    if objectives is not None and objectives.layout.size != junction.size:
        raise InputError(
            f"{options.objectives}: a row has {objectives.layout.size} numbers, but there are {junction.size} λ; "
            "give one objective per row, with one number per λ"
        )
    settings = {"share": options.share, "seed": options.seed or 0, "limit": options.max_vertices}
    return polytri.core_facets(junction, options.core, objectives=objectives, **settings)


def _hull(options: Options) -> polytri.Hull:
    settings = {name: getattr(options, name) for name in _OF_THE_ENGINE}
    if holds_points(options.junction):
        return polytri.convex_hull(read_points(options.junction), **settings)
    junction = polytri.read_system(options.junction)
    with warnings.catch_warnings():
        # Without the flow row the number of vertices is known at once, so any warning comes before they are listed.
        if as_plain_junction(junction) and (count := polytri.count_vertices(junction)) <= options.max_vertices:
            warn_if_hopeless(count, junction.size)
            warnings.filterwarnings("ignore", HOPELESS)  # once is enough
        with naming(options.junction):
            vertices = polytri.enumerate_vertices(junction, limit=options.max_vertices)
        return polytri.convex_hull(vertices, **settings)


def _advice(options: Options) -> str:
    if _wants_core(options):
        return "Ask for fewer facets, or allow more time"
    if options.checkpoint:
        return f"The same command resumes from {options.checkpoint}"
    return "--checkpoint lets a run resume, and --core N finds the few facets that matter"


def _unfinished(options: Options, status: str) -> dict[str, str | None]:
    """The JSON of a run that met a limit. It has the keys of a complete one, without values."""
    keys = _COUNT_KEYS if options.count else _LIST_KEYS
    return {"status": status} | dict.fromkeys((*keys, "volume") if options.volume else keys)


def _print_list(options: Options, found: polytri.Hull | polytri.CoreFacets) -> None:
    summary = repr(found)[:-1].partition(": ")[2]
    print(f"{summary}: P is empty" if found.dimension < 0 else summary)
    if options.output and not (options.readable or options.incidence):
        return
    for equation in found.equations:
        print(equation)
    for index, facet in enumerate(found.iter_facets()):
        text = repr(found.readable(index) if options.readable else facet)
        if isinstance(found, polytri.Hull) and options.incidence:
            text += f"  | tight at {' '.join(map(str, found.incidence[index]))}"
        if isinstance(found, polytri.CoreFacets) and found.shares:
            text += f"  | {found.shares[index + 1]:.1%}"
        print(text)
