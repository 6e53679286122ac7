"""The commands that model a network: `solve` and `junction`."""

import argparse
import json
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import polytri
from polytri.cli.common import Commands, OneFile, Options, Parser, add_command, amount, grid, print_json, say, whole
from polytri.cli.network import chosen_network, on_network
from polytri.errors import TimeLimitReached
from polytri.plumbing.deadline import deadline
from polytri.plumbing.files import PICTURES, check_writable, checked_suffix, write_atomically
from polytri.polyhedra.grids import DIAGONALS
from polytri.settings import CUT_METHODS, CUT_ROUNDS, FLOW_ROWS, METHODS, OBJECTIVES, PHYSICS, SETTINGS, Settings

_READING_GRACE = 1.0
"""In seconds."""

_SOLVE_EXAMPLE = """\
polytri solve --physics true --gap 0.001 -o solution.json
polytri solve --rays 20 --method log"""

_JUNCTION_EXAMPLE = "polytri junction --node fork --rays 5 -o fork.json"


def register(commands: Commands) -> None:
    """Add the commands."""
    parser = on_network(add_command(commands, solve, example=_SOLVE_EXAMPLE))
    add_solve_options(parser)
    add = parser.add_argument
    formats = "save as .json, .csv (arcs), .png, .svg or .pdf"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=formats)
    add("--node-csv", metavar="FILE", help="save the nodes' table")
    model = "write the log (default) or binary model as .mps or .lp; it is solved only if an output is asked for"
    add("--write-model", metavar="FILE", help=model)

    parser = on_network(add_command(commands, junction, as_json=False, example=_JUNCTION_EXAMPLE))
    add_grid_options(parser)
    parser.add_argument("--node", required=True, action="append", help="the node's id; give several for a system")
    parser.add_argument("--flow-balance", action="store_true", help="include the flow row of each node")
    parser.add_argument("-o", "--output", action=OneFile, required=True, metavar="J.json", help="the file to write")


def given_settings(options: Options) -> dict[str, Any]:
    """Those keywords of `polytri.solve` that the command has as options, and that the user has given."""
    return {name: value for name, value in vars(options).items() if name in SETTINGS and value is not None}


def add_solve_options(parser: Parser) -> None:
    """Add the options of the grids, and those of the search."""
    add_grid_options(parser)
    add = parser.add_argument
    add("--physics", choices=PHYSICS, help="the laws interpolated on a grid (default), or the true nonlinear ones")
    add("--method", choices=METHODS, help=f"default: {Settings.method}")
    add("--tolerance", type=amount, metavar="BAR", help="the same as --physics true; the value plays no part")
    add("--gap", type=amount, metavar="G", help="relative gap; default: 0.005 with --physics true, 0.0001 for minlp")
    add("--time-limit", type=amount, metavar="S", help="stop after S seconds, with the best so far")
    add("--cut-method", choices=CUT_METHODS, help=f"default: {Settings.cut_method}")
    add("--cut-rounds", choices=CUT_ROUNDS, help="of the method cuts; default: limited")
    add("--flow-row", choices=FLOW_ROWS, help="in junction cuts; default: auto")
    energy = "in the true physics; default: on with --physics true, and off for minlp"
    add("--energy-cut", action=argparse.BooleanOptionalAction, help=energy)
    add("--no-presolve", dest="presolve", action="store_false", default=None, help="turn SCIP's presolving off")
    add("--solver-cuts", action="store_true", default=None, help="turn SCIP's own separators on")


def add_grid_options(parser: Parser) -> None:
    """Add the options that shape the piecewise-linear model."""
    pipes = parser.add_mutually_exclusive_group()
    pipes.add_argument("--pipe-grid", type=grid, metavar="PxQ", help="default: 4x10")
    pipes.add_argument("--rays", type=whole, metavar="N", help="N rays per pipe instead, and ratio grids at stations")
    add = parser.add_argument
    stations = "default: 3x3x7; with --rays the middle axis is the ratio, and the default is 2x6x5"
    add("--compressor-grid", type=grid, metavar="PxPxQ", help=stations)
    add("--diagonal", choices=DIAGONALS, help="of a pipe's rectangles; default: union-jack")
    add("--objective", choices=OBJECTIVES, help="default: power; fuel needs --machines")
    add("--no-tighten", dest="tighten", action="store_false", help="lay the grids over the files' bounds")


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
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
    from polytri.solving.solution_file import solution_json

    outputs = {path: checked_suffix(path, (".json", ".csv", *PICTURES)) for path in options.output}
    if options.node_csv:
        check_writable(options.node_csv)
        outputs[options.node_csv] = "nodes"
    settings = given_settings(options)
    if options.write_model:
        settings.setdefault("method", "log")
        polytri.export_model(chosen_network(options), options.write_model, **settings)
        say(f"wrote {options.write_model}")
        if not (outputs or options.json):
            return
    with stdout_to_stderr():
        solution = _read_and_solve(options, settings)
    messages = [_save(solution, path, form) for path, form in outputs.items()]  # first, as the reader may be gone
    if options.json:
        print_json(solution_json(solution))
    else:
        print(solution)
    for message in messages:
        say(message)


def _read_and_solve(options: Options, settings: dict[str, Any]) -> "polytri.Solution":
    """Both count towards the time limit. Reading gets a little longer, so that even a limit of 0 finds bad files."""
    limit = math.inf if options.time_limit is None else options.time_limit
    started = time.monotonic()
    try:
        with deadline(limit + _READING_GRACE):
            network = chosen_network(options)
    except TimeLimitReached as reason:
        unread = replace(polytri.stand_in_network(), name=options.net or "stand-in", nodes={}, arcs={})
        spent = time.monotonic() - started
        method = options.method or Settings.method
        return polytri.Solution(
            network=unread, method=method, status="time_limit", bound=0.0, seconds=spent, notes=(str(reason),)
        )
    with deadline(limit - (time.monotonic() - started)):
        return polytri.solve(network, **settings)


def _save(solution: "polytri.Solution", path: str, form: str) -> str:
    """Write one output, and return what to tell the user."""
    from polytri.solving.solution_file import solution_csv, solution_json

    if form == ".json":
        write_atomically(path, json.dumps(solution_json(solution), indent=1) + "\n")
    elif solution.check is None and not (form in PICTURES and solution.status == "infeasible"):
        return f"{path} is not written: there is no solution"
    elif form in PICTURES:
        draw = polytri.plots.plot_day if solution.schedule else polytri.plots.plot_network
        polytri.plots.save(draw(solution), path)
    else:
        write_atomically(path, solution_csv(solution, "nodes" if form == "nodes" else "arcs"))
    return f"wrote {path}"


def junction(options: Options) -> None:
    """Save the junction at one node of a network, or the system of the arcs at several."""
    check_writable(options.output)
    network, settings = chosen_network(options), given_settings(options)
    found: polytri.System
    if len(options.node) == 1:
        found = polytri.extract_junction(network, options.node[0], flow_balance=options.flow_balance, **settings)
    else:
        found = polytri.extract_system(network, options.node, flow_balance=options.flow_balance, **settings)
    polytri.write_junction(found, options.output)
    print(f"wrote {options.output}: {repr(found)[1:-1]}")
