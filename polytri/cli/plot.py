"""The command that draws."""

from pathlib import Path
from typing import Any

import polytri
from polytri.cli.common import Commands, Options, add_command, amount, grid, whole
from polytri.errors import InputError
from polytri.formats.junction_file import read_point
from polytri.polyhedra.grids import evenly
from polytri.polyhedra.separation.separator import METHODS

_KINDS = ("grids", "cut", "projection", "surface", "network")


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, plot, as_json=False)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a junction file, or a GasLib network")
    parser.add_argument("scenario", nargs="?", metavar="S.scn", help="draw the network solved for this nomination")
    parser.add_argument("-o", "--output", required=True, metavar="PICTURE", help=".png, .svg or .pdf")
    parser.add_argument("--kind", choices=_KINDS, help="default: grids for a junction, otherwise network")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--point", metavar="X.json", help="the point to show or to cut off")
    where.add_argument("--vertex", type=whole, metavar="N", help="show vertex N, counted from 0")
    parser.add_argument("--method", choices=METHODS, default="deepest", help="of the cut; default: deepest")
    parser.add_argument("--pipe-grid", type=grid, default=(4, 10), metavar="PxQ", help="of the surface; default: 4x10")
    parser.add_argument("--friction", type=amount, default=0.008, help="of the surface; default: 0.008")


def plot(options: Options) -> None:
    """Draw a junction's grids, a point, a cut, a projection, the pressure-loss surface or a network."""
    from polytri import plots
    from polytri.plots.style import picture_format

    picture_format(options.output)
    on_junction = options.file and Path(options.file).suffix.lower() != ".net" and not options.scenario
    kind = options.kind or ("grids" if on_junction else "network")
    if kind == "surface":
        if len(options.pipe_grid) != 2 or not all(2 <= size <= 100 for size in options.pipe_grid):
            raise InputError("--pipe-grid needs two sizes from 2 to 100, such as 4x10")
        rows, columns = options.pipe_grid
        ax = plots.plot_pressure_loss(evenly(40, 70, rows), evenly(0, 350, columns), options.friction)
    elif kind == "network":
        network = polytri.read_network(options.file, options.scenario) if options.file else polytri.stand_in_network()
        ax = plots.plot_network(polytri.solve(network, time_limit=60) if network.nominated else network)
    else:
        ax = _junction_picture(options, kind)
    plots.save(ax, options.output)
    print(f"wrote {options.output}")


def _junction_picture(options: Options, kind: str) -> Any:
    from polytri import plots

    if not options.file:
        raise InputError(f"--kind {kind} needs a junction file; give one")
    junction = polytri.read_junction(options.file)
    point: Any = read_point(options.point, junction) if options.point else None
    if options.vertex is not None:
        vertices = polytri.enumerate_vertices(junction)
        if options.vertex >= len(vertices):
            raise InputError(f"{options.file}: there are {len(vertices)} vertices; give --vertex a smaller number")
        point = vertices[options.vertex]
    if kind == "grids":
        return plots.plot_junction(junction) if point is None else plots.plot_point(junction, point)
    answer = None if point is None else polytri.Separator(junction).separate(point, options.method)
    if kind == "projection":
        return plots.plot_projection(junction, answer)
    if answer is None:
        raise InputError("--kind cut needs the point to cut off; give --point X.json")
    return plots.plot_cut(answer)
