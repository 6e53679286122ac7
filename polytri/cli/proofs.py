"""The commands `prove` and `verify`."""

from decimal import Decimal
from pathlib import Path
from typing import Any

import polytri
from polytri.cli import polyhedra
from polytri.cli.common import Commands, OneFile, Options, add_command, amount, print_answer, say, whole
from polytri.cli.network import chosen_network, on_network
from polytri.cli.solve import add_grid_options, given_settings, stdout_to_stderr
from polytri.plumbing.interruption import ctrl_c_as_deadline

_WHOLE_NETWORKS = (".net", ".xlsx", ".xlsm")
"""A single file with any other extension is no network, but a saved answer."""

_PROVE_EXAMPLE = "polytri prove --gap 0.05 -o proof.json.gz"
_VERIFY_EXAMPLE = f"""{polyhedra.SEPARATE_EXAMPLE}
polytri verify junction.json answer.json
polytri example stand-in-network -o N.net
polytri prove N.net N.scn --load 0.7 --gap 0.05 -o proof.json
polytri verify proof.json N.net N.scn --load 0.7"""


def register(commands: Commands) -> None:
    """Add the commands."""
    parser = on_network(add_command(commands, prove, example=_PROVE_EXAMPLE))
    add_grid_options(parser)
    parser.set_defaults(tighten=None)
    parser.add_argument("--gap", type=amount, metavar="G", help="default: 0.001; with a grid option, 0.000001")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="stop after S seconds, with the bound so far")
    parser.add_argument("-o", "--output", action=OneFile, metavar="P.json", help="save the proof as .json or .json.gz")

    parser = add_command(commands, verify, example=_VERIFY_EXAMPLE)
    parser.add_argument("file", metavar="FILE", help="a proof; or a junction or system file, and then its saved answer")
    polyhedra.add_vertex_limit(on_network(parser))
    parser.add_argument("--max-megabytes", type=whole, default=256, metavar="N", help="of a proof; default: 256")


def prove(options: Options) -> None:
    """Prove a network's least power, or that it is infeasible. With a grid option it is about that grid's model."""
    from polytri.proofs.proof import check_proof_path

    if options.output:
        check_proof_path(options.output)
    network = chosen_network(options)
    try:
        with stdout_to_stderr():
            proof = polytri.prove(network, **given_settings(options))
    except polytri.TimeLimitReached as reason:
        print_answer(options, {"status": "time_limit"}, f"out of time: {reason}, so there is no proof")
        return
    if options.output:
        with ctrl_c_as_deadline():  # so one press does not lose the proof
            proof.save(options.output)
    print_answer(options, _summary(proof) | {"notes": proof.notes}, proof)
    say(f"wrote {options.output}" if options.output else "the proof is not saved; give -o to keep it")


def _summary(proof: "polytri.Proof") -> dict[str, Any]:
    power = None if proof.power is None else float(proof.power)
    slack = f"{Decimal(proof.slack.numerator) / proof.slack.denominator:f}"
    claim = {"status": proof.status, "grid": proof.grid, "claim": proof.claim, "bound": proof.data["bound"]}
    return claim | {"slack": slack, "power": power, "steps": len(proof.data["steps"]), "sentences": proof.sentences}


def verify(options: Options) -> int:
    """Recheck a proof about a network, or a saved cut or convex combination, in exact arithmetic."""
    if options.net and not options.scenario and Path(options.net).suffix.lower() not in _WHOLE_NETWORKS:
        return polyhedra.verify_answer(options, options.file, options.net)
    proof = polytri.read_proof(options.file, most_megabytes=options.max_megabytes)
    names_the_stand_in = options.seed or options.load != 1 or options.decisions or options.profile
    network = chosen_network(options) if options.net or names_the_stand_in else None
    try:
        proof.verify(network)
    except polytri.VerificationError as failure:
        report = {"valid": False, "status": None, "reason": str(failure)}
        print_answer(options, report, f"rejected: {options.file}: {failure}")
        return 1
    text = " ".join(["verified:", *proof.sentences, _about(proof, network)])
    print_answer(options, {"valid": True, "reason": None} | _summary(proof), text)
    return 0


def _about(proof: "polytri.Proof", network: "polytri.Network | None") -> str:
    """What the comparison with the files has shown."""
    from polytri.gas.tolerances import LOWEST_PRESSURE

    if network is None:
        return "No files were given to compare it with."
    if proof.grid:
        return f"It is about that grid on {network.name!a}; the network itself may behave otherwise."
    about = f"It is about {network.name!a}, as given"
    if proof.data["format"] == 1 and getattr(network, "start", None):
        about += ", with its start taken as exact"
    if any(node.pressure.low < LOWEST_PRESSURE for node in network.nodes.values()):
        about += f", where no pressure may be below {LOWEST_PRESSURE} bar"
    return f"{about}."
