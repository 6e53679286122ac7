"""The commands on gas networks."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polytri
from polytri.cli.common import Commands, Options, Parser, add_command, amount, grid, print_json, say, whole
from polytri.errors import InputError
from polytri.files import PICTURES, check_writable, checked_suffix, write_atomically
from polytri.markup import text_table
from polytri.mip.settings import FLOW_ROWS, METHODS, Settings
from polytri.polyhedra.separation.separator import METHODS as CUT_METHODS

_PASSED_ON = ("method", "tolerance", "time_limit", "cut_method", "flow_row", "solver_cuts")


def register(commands: Commands) -> None:
    """Add the commands."""
    parser = _with_grids(_on_network(add_command(commands, solve)))
    parser.add_argument("--method", choices=METHODS, default=Settings.method, help="default: %(default)s")
    parser.add_argument("--tolerance", type=amount, metavar="BAR", help="refine until the true laws hold this closely")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="stop after S seconds, with the best so far")
    parser.add_argument("--cut-method", choices=CUT_METHODS, default=Settings.cut_method, help="default: %(default)s")
    parser.add_argument(
        "--flow-row", choices=FLOW_ROWS, default=Settings.flow_row, help="in junction cuts; default: auto"
    )
    parser.add_argument("--no-presolve", action="store_true", help="turn SCIP's presolving off")
    parser.add_argument("--solver-cuts", action="store_true", help="turn SCIP's own separators on")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="save as .json, .csv (arcs), .png, .svg or .pdf",
    )
    parser.add_argument("--node-csv", metavar="FILE", help="save the nodes' table")
    parser.add_argument("--write-model", metavar="FILE", help="write the binary or log model as .mps or .lp, and stop")

    parser = _on_network(add_command(commands, network))
    parser.add_argument("--nodes", action="store_true", help="list the nodes too")

    parser = _with_grids(_on_network(add_command(commands, junction, as_json=False)))
    parser.add_argument("--node", required=True, help="the node's id")
    parser.add_argument("--flow-balance", action="store_true", help="include the flow row")
    parser.add_argument("-o", "--output", required=True, metavar="J.json", help="the junction file to write")


def _on_network(parser: Parser) -> Parser:
    parser.add_argument("net", nargs="?", metavar="N.net", help="a GasLib network (default: the stand-in)")
    parser.add_argument("scenario", nargs="?", metavar="S.scn", help="its nomination")
    parser.add_argument("--load", type=amount, default=1.0, help="multiply all nominated flows")
    parser.add_argument("--seed", type=whole, default=0, help="a variant of the stand-in")
    return parser


def _with_grids(parser: Parser) -> Parser:
    parser.add_argument("--pipe-grid", type=grid, default=Settings.pipe_grid, metavar="PxQ", help="default: 4x10")
    parser.add_argument(
        "--compressor-grid", type=grid, default=Settings.compressor_grid, metavar="PxPxQ", help="default: 3x3x7"
    )
    parser.add_argument("--no-tighten", action="store_true", help="lay the grids over the files' bounds")
    return parser


def _read(options: Options) -> "polytri.Network":
    if options.net is None:
        return polytri.stand_in_network(options.seed, load=options.load)
    if options.seed:
        raise InputError("--seed picks a variant of the stand-in; leave out either it or the files")
    return polytri.read_network(options.net, options.scenario, load=options.load)


def _grid_settings(options: Options) -> dict[str, Any]:
    return {
        "pipe_grid": options.pipe_grid,
        "compressor_grid": options.compressor_grid,
        "tighten": not options.no_tighten,
    }


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """The LP solver and Ipopt print some messages whatever SCIP's verbosity."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def solve(options: Options) -> None:
    """Minimise a network's compressor power, and check the answer against the true physics."""
    from polytri.formats.solution_file import solution_json

    outputs = {path: checked_suffix(path, (".json", ".csv", *PICTURES)) for path in options.output}
    if options.node_csv:
        check_writable(options.node_csv)
        outputs[options.node_csv] = "nodes"
    settings = _grid_settings(options) | {name: getattr(options, name) for name in _PASSED_ON}
    if options.write_model:
        polytri.export_model(_read(options), options.write_model, **settings)
        say(f"wrote {options.write_model}")
        return
    with _stdout_to_stderr():
        solution = polytri.solve(_read(options), presolve=not options.no_presolve, progress=say, **settings)
    if options.json:
        print_json(solution_json(solution))
    else:
        print(solution)
    for path, form in outputs.items():
        _save(solution, path, form)


def _save(solution: "polytri.Solution", path: str, form: str) -> None:
    from polytri.formats.solution_file import solution_csv, solution_json

    if form == ".json":
        write_atomically(path, json.dumps(solution_json(solution), indent=1) + "\n")
    elif solution.check is None:
        say(f"{path} is not written: there is no solution")
        return
    elif form in PICTURES:
        from polytri import plots

        plots.save(plots.plot_network(solution), path)
    else:
        write_atomically(path, solution_csv(solution, "nodes" if form == "nodes" else "arcs"))
    say(f"wrote {path}")


def network(options: Options) -> None:
    """Summarise a network and its nomination."""
    found = _read(options)
    summary: dict[str, Any] = {"name": found.name, **found.summary()}
    summary["pipe_km"] = round(sum(getattr(arc, "length", 0) for arc in found.arcs.values()) / 1000, 3)
    summary |= {"temperature_K": round(found.gas.temperature, 3), "molar_mass": round(found.gas.molar_mass, 4)}
    if found.nominated:
        summary["inflow_kg_per_s"] = round(found.throughput, 4)
    header = ["node", "kind", "arcs", "bar_min", "bar_max", "supply_min", "supply_max"]
    rows = [
        [name, node.kind, len(found.incident[name]), *(round(value, 4) + 0 for value in (*node.pressure, *node.supply))]
        for name, node in found.nodes.items()
    ]
    if options.json:
        print_json(
            summary | ({"node_list": [dict(zip(header, row, strict=True)) for row in rows]} if options.nodes else {})
        )
        return
    for key, value in summary.items():
        print(f"{key:<19}{value}")
    if options.nodes:
        print("\n" + text_table(header, rows))


def junction(options: Options) -> None:
    """Save the junction at one node of a network."""
    check_writable(options.output)
    found = polytri.extract_junction(
        _read(options), options.node, flow_balance=options.flow_balance, **_grid_settings(options)
    )
    polytri.write_junction(found, options.output)
    print(f"wrote {options.output}: {repr(found)[1:-1]}")
