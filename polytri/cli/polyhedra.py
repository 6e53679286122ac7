"""The commands on junction files and system files."""

from typing import Any

import polytri
from polytri.cli.common import Commands, Options, Parser, add_command, amount, print_answer, say, whole
from polytri.errors import naming
from polytri.formats.answer_file import answer_json
from polytri.formats.export import WRITERS, vertices_json_lines
from polytri.formats.inequalities_file import holds_inequalities
from polytri.formats.junction_file import read_point
from polytri.formats.points_file import holds_points
from polytri.plumbing.deadline import deadline
from polytri.plumbing.files import checked_suffix
from polytri.polyhedra.hull.vertex_enumeration import Generators
from polytri.polyhedra.notation import assignment
from polytri.polyhedra.separation.separator import METHODS, checked_tolerance
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT

_VERTICES_EXAMPLE = "polytri example example-9 -o junction.json\npolytri vertices junction.json"
SEPARATE_EXAMPLE = """polytri example pipes -o junction.json
polytri example pipes-point -o point.json
polytri separate junction.json --point point.json -o answer.json"""


def register(commands: Commands) -> None:
    """Add the commands."""
    parser = add_command(commands, vertices, example=_VERTICES_EXAMPLE)
    on_junction(parser, "FILE", "a junction or system file, or inequalities or points", polytri.Vertices)
    parser.add_argument("--count", action="store_true", help="print only how many; a junction's are not listed for it")
    parser.add_argument("--rays", action="store_true", help="also list the rays and lines of an unbounded set")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="give up after S seconds")

    parser = add_command(commands, separate, example=SEPARATE_EXAMPLE)
    on_junction(parser, "J.json", "a junction file or a system file", polytri.Separation)
    parser.add_argument("--point", required=True, metavar="X.json", help="a list with one number per λ")
    parser.add_argument("--method", choices=METHODS, default="deepest", help="default: deepest")
    parser.add_argument(
        "--tolerance", metavar="T", help="for a point in floats: answer `near` within this L1 distance, such as 1e-6"
    )


def on_junction(parser: Parser, metavar: str, meaning: str, result: type) -> None:
    """Add the file to read, the vertex limit, and `-o` for a result of this type."""
    parser.add_argument("junction", metavar=metavar, help=meaning)
    add_vertex_limit(parser)
    formats = f"save as {' '.join(WRITERS[result])}; may be given several times"
    parser.add_argument("-o", "--output", action="append", default=[], metavar="FILE", help=formats)


def add_vertex_limit(parser: Parser) -> None:
    """Add `--max-vertices`."""
    meaning = f"refuse to list more (default: {VERTEX_LIMIT:,})"
    parser.add_argument("--max-vertices", type=whole, default=VERTEX_LIMIT, metavar="N", help=meaning)


def save(options: Options, result: Any) -> None:
    """Write the result to each file that `-o` names."""
    for path in options.output:
        polytri.export(result, path)
        say(f"wrote {path}")


def vertices(options: Options) -> None:
    """List the vertices of a junction or a system, of inequalities (.ine, .ieq), or among points (.ext, .poi, .csv)."""
    for path in options.output:
        checked_suffix(path, WRITERS[Generators if options.rays else polytri.Vertices])
    keys = Generators._fields if options.rays else ("vertices",)
    try:
        with deadline(options.time_limit):
            found = _vertices(options)
    except polytri.TimeLimitReached as reason:
        unknown = dict.fromkeys(("count",) if options.count else ("count", *keys))
        print_answer(options, {"status": "time_limit"} | unknown, f"out of time: {reason}")
        return
    if isinstance(found, int):
        print_answer(options, {"count": found}, found)
        return
    result = found if options.rays else found.vertices
    save(options, result)
    if options.count:
        counts = dict(zip(("count", *keys[1:]), map(len, found), strict=False))
        print_answer(options, counts, " ".join(map(str, counts.values())))
    elif options.json:
        for line in vertices_json_lines(result):
            print(line)
    elif not found.vertices:
        print("0 vertices: P is empty")
    else:
        for key, vectors in zip(keys, found, strict=False):
            print(f"{len(vectors)} {key}")
            for entries in () if options.output else vectors.entries:
                print(assignment(entries, vectors.layout) or "all coordinates are 0")


def _vertices(options: Options) -> Generators | int:
    """What the file's polyhedron is made of. For a junction's `--count`, just the number of vertices."""
    file = options.junction
    if holds_inequalities(file):
        if options.rays:
            return polytri.generators_of(file)
        found = polytri.vertices_of(file)
    elif holds_points(file):
        points = polytri.read_points(file)
        found = polytri.Vertices([points.entries[j] for j in polytri.convex_hull(points).vertices], points.layout)
    else:
        junction = polytri.read_system(file)
        with naming(file):
            if options.count and not (options.output or options.rays):
                return polytri.count_vertices(junction, limit=options.max_vertices)
            found = polytri.enumerate_vertices(junction, limit=options.max_vertices)
    return Generators(found, found[:0], found[:0])


def separate(options: Options) -> None:
    """Cut a point off conv(P), or prove that it lies inside."""
    for path in options.output:  # a bad path is reported before any long work
        checked_suffix(path, WRITERS[polytri.Separation])
    junction = polytri.read_system(options.junction)
    point = read_point(options.point, junction)
    separator = polytri.Separator(junction, limit=options.max_vertices)
    tolerance = checked_tolerance(options.tolerance)
    with naming(options.junction):
        answer = separator.separate(point, options.method, tolerance=tolerance)
    save(options, answer)
    if options.json and answer.note:
        say(f"note: {answer.note}")
    print_answer(options, answer_json(answer), answer)


def verify_answer(options: Options, junction: str, saved: str) -> int:
    """Recheck a saved cut or convex combination in rational arithmetic."""
    answer = polytri.read_answer(saved, polytri.read_system(junction))
    try:
        with naming(junction):
            answer.verify(limit=options.max_vertices)
    except polytri.VerificationError as failure:
        report = {"valid": False, "status": answer.status, "reason": str(failure)}
        print_answer(options, report, f"rejected: {saved}: {failure}")
        return 1
    headline = str(answer).splitlines()[0]
    print_answer(options, {"valid": True, "status": answer.status, "reason": None}, f"verified: {headline}")
    return 0
