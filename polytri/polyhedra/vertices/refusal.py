"""The error for a listing that would exceed its limit."""

from polytri.errors import TooManyVertices
from polytri.exact.numerals import decimal

REMEDY = "coarsen the grids, or raise the limit (--max-vertices, or limit= in Python)"


def too_many(limit: int, count: int | None = None, *, is_estimate: bool = False) -> TooManyVertices:
    """`count` is the number of vertices, if that is known."""
    if count is None:
        return TooManyVertices(f"P has more vertices than the limit of {limit:,}; {REMEDY}")
    amount = f"about {decimal(count, 2)}" if is_estimate or count >= 10**18 else f"{count:,}"
    source = " (estimated from samples)" if is_estimate else ""
    return TooManyVertices(f"P has {amount} vertices{source}, above the limit of {limit:,}; {REMEDY}")
