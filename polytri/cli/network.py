"""The command that summarises a network, and the options that choose one."""

from typing import Any

import polytri
from polytri.cli.common import Commands, Options, Parser, add_command, amount, print_json, whole
from polytri.errors import InputError
from polytri.markup import text_table

_EXAMPLE = "polytri example stand-in-network -o N.net\npolytri network N.net N.scn --load 1.1 --nodes"


def register(commands: Commands) -> None:
    """Add the command."""
    parser = on_network(add_command(commands, network, example=_EXAMPLE))
    parser.add_argument("--nodes", action="store_true", help="list the nodes too")


def on_network(parser: Parser) -> Parser:
    """Add the options that `chosen_network` reads."""
    parser.add_argument("net", nargs="?", metavar="N.net", help="a GasLib network (default: the stand-in)")
    parser.add_argument("scenario", nargs="?", metavar="S.scn", help="its nomination")
    parser.add_argument("--load", type=amount, default=1.0, help="multiply all nominated flows")
    parser.add_argument("--seed", type=whole, default=0, help="a variant of the stand-in")
    parser.add_argument(
        "--valve-limits",
        choices=("inside", "nodes"),
        default="inside",
        help="where a control valve's pressure limits hold: inside its losses (the default), or at its nodes",
    )
    parser.add_argument("--decisions", metavar="D.cdf", help="obey the network's combined decisions")
    return parser


def chosen_network(options: Options) -> "polytri.Network":
    """The network in the given files, or else the stand-in."""
    if options.net is None:
        if options.decisions is not None:
            raise InputError("--decisions belongs to a network; give its .net and .scn files too")
        return polytri.stand_in_network(options.seed, load=options.load)
    if options.seed:
        raise InputError("--seed picks a variant of the stand-in; leave out either it or the files")
    return polytri.read_network(
        options.net, options.scenario, load=options.load, valve_limits=options.valve_limits, decisions=options.decisions
    )


def network(options: Options) -> None:
    """Summarise a network and its nomination."""
    found = chosen_network(options)
    summary: dict[str, Any] = {"name": found.name, **found.summary()}
    summary["pipe_km"] = round(sum(getattr(arc, "length", 0) for arc in found.arcs.values()) / 1000, 3)
    summary |= {"temperature_K": round(found.gas.temperature, 3), "molar_mass": round(found.gas.molar_mass, 4)}
    if found.nominated:
        summary["inflow_kg_per_s"] = round(found.throughput, 4)
    if found.valve_limits:
        summary["valve_limits"] = found.valve_limits
    if found.decisions:
        summary["decision_groups"] = len(found.decisions)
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
