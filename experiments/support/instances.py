"""The networks on which the ways of solving are compared."""

import warnings
from pathlib import Path
from typing import Any

import polytri

from support import gaslib

STAND_INS = [f"stand-in {seed}" for seed in range(5)]
LOADED = [
    *("GasLib-11 at 1.7", "GasLib-11 at 1.8"),
    *("GasLib-39 set01 at 1.7", "GasLib-39 set01 at 2", "GasLib-39 set03 at 1.7", "GasLib-39 set05 at 1.7"),
    *("GasLib-40", "GasLib-134 at 1.5"),
]
"""As published, GasLib's small networks need no compression, so all but one of these have their flows scaled up."""

READING = "In GasLib-582, control valves' limits hold at their nodes (--valve-limits nodes)."
"""Under the default reading, its nominations are infeasible."""

MINLP = (
    "minlp is SCIP on rows that have a margin for rounding, as ours do, and without presolving and symmetry handling. "
    "Otherwise it fails at ties."
)
"""For each table that measures `minlp`."""


def read(
    folder: str,
    label: str,
    valve_limits: str | None = None,
    has_decisions: bool = False,
    has_machines: bool = False,
    recycle: bool = False,
) -> polytri.Network:
    """The network that a label such as `stand-in 3` or `GasLib-39 set03 at 1.7` stands for.

    Of several .cs files, one in a subfolder is preferred: GasLib-582's own has only placeholders for the fuel.
    """
    if label in STAND_INS:
        return polytri.stand_in_network(STAND_INS.index(label))
    instance, _, load = label.partition(" at ")
    name, _, nomination = instance.removeprefix("GasLib-").partition(" ")
    net, scenario = gaslib.files(Path(folder), name)
    if nomination:
        matches = sorted(net.parent.rglob(f"*{nomination}.scn"))
        if not matches:
            raise polytri.InputError(f"{net.parent}: no nomination {nomination}; download it and pass --gaslib")
        scenario = matches[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polytri.DataWarning)
        reading = valve_limits or ("nodes" if name == "582" else "inside")
        decisions = net.with_suffix(".cdf") if has_decisions else None
        machines = max(net.parent.rglob("*.cs"), key=lambda path: len(path.parts)) if has_machines else None
        options: dict[str, Any] = {"valve_limits": reading, "decisions": decisions, "machines": machines}
        return polytri.read_network(net, scenario, load=float(load or 1), recycle=recycle, **options)


def warm_up() -> None:
    """Solve an easy network, so that no measured time goes to imports."""
    polytri.solve(polytri.stand_in_network(load=0.5), physics="true")
