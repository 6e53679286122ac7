"""The root bound that is due to cuts alone."""

from typing import Any

import polytri

_ROOT_ONLY = {"limits/nodes": 1, "branching/pscost/priority": 10**6, "limits/restarts": 0}
"""One node, and no strong branching, which would raise the bound too."""


def root(network: polytri.Network, method: str, **settings: Any) -> polytri.Solution:
    """Solve the root, without presolving."""
    return polytri.solve(network, method=method, presolve=False, scip_parameters=_ROOT_ONLY, **settings)


def closed(before: float | None, after: float | None, optimum: float | None) -> float | None:
    """The share of the gap that cuts close; None where there is no gap."""
    if before is None or after is None or optimum is None or optimum - before < 1e-5:
        return None
    return max(after - before, 0.0) / (optimum - before)
