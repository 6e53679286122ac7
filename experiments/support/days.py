"""What the experiments on days share."""

import math


def wave(steps: int, hours: float, phase: float = 0.0) -> dict[str, list[float]]:
    """A profile of equal steps, in which the exits follow 1 + 0.1·sin(2πt/hours + phase)."""
    shares = [step / steps for step in range(1, steps + 1)]
    factors = [1 + 0.1 * math.sin(2 * math.pi * share + phase) for share in shares]
    return {"hour": [hours * share for share in shares], "exits": factors}
