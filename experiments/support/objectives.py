"""Random objectives on a junction's λ, of several kinds. Each is a row, and is to be maximised."""

import itertools
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np

import polytri
from polytri.exact.enclosure import Floats
from polytri.exact.highs import Highs

_DEGREE = 3
_DIVE_DEPTH = 25
_DIVES_PER_OBJECTIVE = 2
_FRACTIONAL = 1e-4


def gaussian(junction: polytri.Junction, count: int, rng: np.random.Generator) -> Floats:
    """Independent coefficients."""
    return rng.standard_normal((count, junction.size))


def smooth(junction: polytri.Junction, count: int, rng: np.random.Generator) -> Floats:
    """On each segment a cubic with Gaussian coefficients, in the pressure and the flow scaled to [−1, 1]."""
    parts = []
    for segment in junction.segments:
        p, q = (np.array(values, float) for values in (segment.pressure, segment.flow))
        p, q = (2 * (values - values.min()) / np.ptp(values) - 1 for values in (p, q))
        monomials = np.array([p**i * q**k for i in range(_DEGREE + 1) for k in range(_DEGREE + 1 - i)])
        parts.append(rng.standard_normal((count, len(monomials))) @ monomials)
    return np.hstack(parts)


def network_duals(network: polytri.Network, node: str, count: int, rng: np.random.Generator, **settings: Any) -> Floats:
    """What the rest of a network's LP charges for the junction's λ: their negated reduced costs, in MW.

    The LPs are those on random paths down a search tree of the logarithmic model. No two rows are equal.
    """
    lp = Highs()
    with tempfile.TemporaryDirectory() as folder:
        polytri.export_model(network, Path(folder, "model.mps"), method="log", **settings)
        lp.readModel(str(Path(folder, "model.mps")))
    model, junction = lp.getLp(), polytri.extract_junction(network, node, **settings)
    column_of, arcs = {name: k for k, name in enumerate(model.col_names_)}, list(network.arcs)
    columns = [
        column_of[f"lambda_{arcs.index(name)}_{j}"]
        for name, size in zip(junction.layout.names, junction.layout.sizes, strict=True)
        for j in range(size)
    ]
    binaries = np.flatnonzero([kind == highspy.HighsVarType.kInteger for kind in model.integrality_]).astype(np.int32)
    lp.setOptionValue("solve_relaxation", True)
    lp.setOptionValue("presolve", "off")

    def is_solved() -> bool:
        lp.run()
        return lp.getModelStatus() == highspy.HighsModelStatus.kOptimal

    found: dict[bytes, Floats] = {}
    for _ in itertools.takewhile(lambda _: len(found) < count, range(_DIVES_PER_OBJECTIVE * count)):
        lp.changeColsBounds(len(binaries), binaries, np.zeros(len(binaries)), np.ones(len(binaries)))
        for _ in itertools.takewhile(lambda _: is_solved(), range(_DIVE_DEPTH)):
            solution = lp.getSolution()
            objective = -np.array(solution.col_dual)[columns]
            if np.abs(objective).max() > _FRACTIONAL:
                found.setdefault((objective.round(4) + 0.0).tobytes(), objective)
            values = np.array(solution.col_value)[binaries]
            if not len(fractional := binaries[np.abs(values - values.round()) > _FRACTIONAL]):
                break
            side = float(rng.integers(2))
            lp.changeColBounds(int(rng.choice(fractional)), side, side)
    return np.array(list(found.values())[:count])
