"""Running one function on many cases, and averaging the results."""

import math
from collections.abc import Callable, Iterable, Sequence

from polytri.studies.batches.batch import Batch
from polytri.studies.table import Record

Runner = Callable[[Callable[..., Record], Sequence[Record]], list[Record]]
"""Returns `function(**case)` for each case, in order. The experiment scripts pass one that stores and resumes."""


def run_cases(function: Callable[..., Record], cases: Sequence[Record]) -> list[Record]:
    """The plain `Runner`: one case after the other, in this process."""
    return Batch(function.__name__.replace("_", " ")).run(function, cases, len(cases))


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    """The usual average of solver times and node counts. The shift keeps the smallest values from dominating it."""
    logarithms = [math.log(value + shift) for value in values]
    return math.exp(sum(logarithms) / len(logarithms)) - shift
