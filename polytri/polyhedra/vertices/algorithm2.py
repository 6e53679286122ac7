"""Algorithm 2 as the paper prints it. It walks every combination of cells, so it is for small junctions."""

import sys
from collections.abc import Iterator
from itertools import islice, product

from flint import fmpq_mat

from polytri.errors import TooManyVertices, unknown
from polytri.exact.numbers import from_flint, to_flint
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.points import Entries, Vertices
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.bounds import rank
from polytri.polyhedra.vertices.enumeration import VERTEX_LIMIT, vertex_limit

ORDERS = ("all", "smallest-first", "largest-first")


def feasible_subsets(junction: System) -> Iterator[frozenset[int]]:
    """Definition 1: the S with |S| ≤ rank A whose part in each segment is nonempty and lies in one cell."""
    largest = rank(junction)
    sizes = range(1, largest - len(junction.segments) + 2)
    parts = [
        [[block[j] for j in subset] for size in sizes for subset in segment.subsets(size)]
        for segment, block in zip(junction.segments, junction.blocks, strict=True)
    ]
    for choice in product(*parts):
        if sum(map(len, choice)) <= largest:
            yield frozenset().union(*choice)


def algorithm_2(junction: System, order: str = "all", *, limit: int = VERTEX_LIMIT) -> Vertices:
    """The vertices of conv(P) by the paper's Algorithm 2, which is far slower than `enumerate_vertices`.

    For each set S of λ that the set conditions allow, it solves A_S λ_S = b, and keeps the solution if it is unique and
    nonnegative.

    Parameters
    ----------
    junction : Junction or System
        It defines the set P.
    order : {"all", "smallest-first", "largest-first"}
        By Lemma 14, an S that gives a vertex settles its supersets (`smallest-first`) and its subsets
        (`largest-first`), which are then skipped. With `all`, none is.
    limit : int
        Raise `TooManyVertices` if there are more sets S than this.

    Returns
    -------
    Vertices
        The exact vertices.

    Examples
    --------
    >>> from polytri import pipe_junction
    >>> algorithm_2(pipe_junction(3, 3), "largest-first")
    <47 vertices in 18 coordinates>
    """
    if order not in ORDERS:
        raise unknown("order", order, ORDERS)
    limit = vertex_limit(limit)
    rows = junction.rows(reduced=False)
    columns = [[to_flint(row.coefficients.get(j, 0)) for row in rows] for j in range(junction.size)]
    b = [to_flint(row.rhs) for row in rows]
    with task("Algorithm 2", unit="sets") as work:
        subsets = list(islice(feasible_subsets(junction), min(limit + 1, sys.maxsize)))
        if len(subsets) > limit:
            raise TooManyVertices(f"Algorithm 2 would try over {limit:,} sets; use enumerate_vertices, or raise limit=")
        subsets.sort(key=len, reverse=order == "largest-first")

        vertices: set[Entries] = set()
        successful: list[frozenset[int]] = []
        for subset in tracked(subsets, work):
            if order != "all" and any(subset >= other or subset <= other for other in successful):
                continue
            support = sorted(subset)
            echelon, pivots = fmpq_mat([*(columns[j] for j in support), b]).transpose().rref()
            if pivots != len(support) or echelon[pivots - 1, pivots - 1] != 1:  # step 2 (a): not just one solution
                continue
            solution = [echelon[i, pivots] for i in range(pivots)]
            if min(solution) >= 0:  # step 2 (b)
                vertices.add(tuple((j, from_flint(x)) for j, x in zip(support, solution, strict=True) if x))
                successful.append(subset)
    return Vertices(sorted(vertices), junction.layout)
