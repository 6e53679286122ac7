"""Finding the GasLib files, which are not part of polytri."""

import argparse
import os
import warnings
from pathlib import Path
from typing import Any

import polytri

from support.run import ROOT

FOLDER = Path(os.environ.get("POLYTRI_GASLIB", ROOT.parent / "shared" / "gaslib"))

CREDIT = (
    "GasLib data (CC BY 3.0): Schmidt et al., Data 2(4), 2017; Pfetsch et al., ZIB-Report 12-41; "
    "for GasLib-39, Hennings, TU Berlin, 2023."
)


def add_option(options: argparse.ArgumentParser) -> None:
    """`--gaslib`."""
    options.add_argument(
        "--gaslib",
        type=Path,
        default=FOLDER,
        help="the folder with GasLib-11/, GasLib-24/, ... (default: $POLYTRI_GASLIB)",
    )


def files(folder: Path, name: str) -> tuple[Path, Path]:
    """The network GasLib-`name` and its first scenario."""
    found = [sorted((folder / f"GasLib-{name}").glob(pattern)) for pattern in ("*.net", "*.scn")]
    if not all(found):
        raise polytri.InputError(f"{folder}: no GasLib-{name}/ with a .net and a .scn; download it and pass --gaslib")
    return found[0][0], found[1][0]


def read(folder: str, name: str, load: float = 1.0, **options: Any) -> polytri.Network:
    """A GasLib network or, for the name `stand-in N`, that variant. The files' known quirks raise no warning."""
    if name.startswith("stand-in"):
        return polytri.stand_in_network(int(name.split()[1]), load=load)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polytri.DataWarning)
        return polytri.read_network(*files(Path(folder), name), load=load, **options)
