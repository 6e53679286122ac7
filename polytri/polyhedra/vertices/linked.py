"""The vertices of P with any links.

A *face* of a segment is a set of grid points in one cell. A vertex is a choice of one face per segment on which the
equations have just one solution, and that is positive. The search adds the segments one at a time, in an order that
keeps few links *open*: begun, but still waiting for a segment. All of it is in integers.

1. For the faces chosen so far, it keeps the polytope of what they can add to the open links.
2. It tries only those faces of the next segment with which each link, taken alone, can still hold.
3. When a link gets its last segment, the polytope is cut with that equation. The choice is dropped if the cut misses
   the polytope's relative interior. It is dropped too if different λ give the same point, as no later link can then
   make the solution unique.
4. Choices that lead to the same polytope have the same completions, so these are found and counted once.

The search stops as soon as its count passes the limit. A long search first estimates its count from seeded samples,
and refuses at once if all of them are well above the limit.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from polytri.plumbing.deadline import check_deadline
from polytri.plumbing.progress import Task
from polytri.polyhedra.points import Entries
from polytri.polyhedra.system import System
from polytri.polyhedra.vertices.partial_sums import IntegerPoint, PartialSum
from polytri.polyhedra.vertices.refusal import too_many
from polytri.polyhedra.vertices.stages import Faces, SegmentStage, stages_of

_STEPS_BEFORE_ESTIMATE = 30_000
"""A search that takes more steps than this is worth the half second that an estimate of its result costs."""

_SAMPLED_STEPS = 2000
_SAMPLED_SUMS = 200
_ESTIMATES = 4

_Completions = dict[IntegerPoint, list[Entries]]
"""For some points of a partial sum, the λ of the later segments with which each becomes a vertex."""


@dataclass(slots=True, eq=False)
class _Total:
    """A partial sum, the faces of the next segment that lead on to a vertex, and the number of its completions."""

    partial: PartialSum
    branches: list[tuple[Faces, "_Total"]] = field(default_factory=list)
    count: int = 0


class Linked:
    """The search. Making one counts the vertices, or raises `TooManyVertices`; `vertices` then builds them."""

    def __init__(self, system: System, limit: int, work: Task) -> None:
        self._limit, self._work = limit, work
        self._steps = self.count = 0
        if prepared := stages_of(system, limit):
            start, self._stages = prepared
            self._root = _Total(start)
            self._nodes = [{start.key: self._root}, *({} for _ in self._stages)]
            """By the number of segments that they cover, and then by their key."""
            self._search()
            self.count = self._root.count

    def _search(self) -> None:
        """Depth first, so that a count beyond the limit shows early."""
        stack = [self._explore(self._root, 0)]
        while stack:
            child = next(stack[-1], None)
            if child is None:
                stack.pop()
            else:
                stack.append(self._explore(child, len(stack)))

    def _explore(self, node: _Total, depth: int) -> Iterator[_Total]:
        """Fill in a node. Each new child is yielded, and must be explored before this goes on."""
        if depth == len(self._stages):
            node.count = 1
        else:
            check_deadline(self._work.activity)
            stage, known = self._stages[depth], self._nodes[depth + 1]
            for faces in stage.candidates(node.partial):
                self._count_step()
                if partial := node.partial.plus(faces.simplex, stage.closing):
                    if (key := partial.key) not in known:
                        known[key] = _Total(partial)
                        yield known[key]
                    if (child := known[key]).count:
                        node.branches.append((faces, child))
                        node.count += len(faces.lambdas) * child.count
                    if node.count > self._limit:
                        raise too_many(self._limit)

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps % 1000 == 0:
            self._work.note = f"{self._root.count:,} counted"
        if self._steps == _STEPS_BEFORE_ESTIMATE:
            self._refuse_if_far_too_many()

    def _refuse_if_far_too_many(self) -> None:
        """Every estimate must exceed the limit: by a fifth if they all agree to within that, or else twice over."""
        estimates = []
        for seed in range(_ESTIMATES):
            estimates.append(_estimate(self._root.partial, self._stages, random.Random(seed)))
            margin = Fraction(6, 5) if 5 * max(estimates) <= 6 * min(estimates) else 2
            if min(estimates) <= margin * self._limit:
                return
        raise too_many(self._limit, sum(estimates) // _ESTIMATES, is_estimate=True)

    def vertices(self) -> list[Entries]:
        """From the last stage back, each node's completions follow from those of its children."""
        if not self.count:
            return []
        self._work.note, self._work.total = "", self.count
        later: dict[_Total, _Completions] = {node: {(1,): [()]} for node in self._nodes[-1].values()}
        for stage, nodes in zip(reversed(self._stages), reversed(self._nodes[:-1]), strict=True):
            later = {node: self._completions(node, stage, later) for node in nodes.values() if node.count}
        (found,) = later[self._root].values()
        for index, entries in enumerate(found):
            found[index] = tuple(sorted(entries))
            self._work.done = index + 1
        return found

    def _completions(self, node: _Total, stage: SegmentStage, later: dict[_Total, _Completions]) -> _Completions:
        found: _Completions = defaultdict(list)
        for faces, child in node.branches:
            check_deadline(self._work.activity)
            for total, tails in later[child].items():
                point, shares = node.partial.split(total, faces.simplex, stage.closing)
                for lambdas in faces.lambdas:
                    head = tuple(zip(lambdas, shares, strict=True))
                    found[point] += [head + tail for tail in tails]
        return found


def _estimate(start: PartialSum, stages: Sequence[SegmentStage], rng: random.Random) -> int:
    """An unbiased estimate of the number of vertices, from a search that follows only a sample at each stage."""
    sample, total = [start], Fraction(1)  # the sums in the sample stand for `total` choices, in equal shares
    for stage in stages:
        survivors, weights = [], []
        for partial in sample:
            check_deadline("listing vertices")
            candidates = stage.candidates(partial)
            tried = rng.sample(candidates, min(len(candidates), _SAMPLED_STEPS // len(sample)))
            for faces in tried:
                if following := partial.plus(faces.simplex, stage.closing):
                    survivors.append(following)
                    weights.append(len(faces.lambdas) * len(candidates) / len(tried))
        if not survivors:
            return 0
        total *= Fraction(sum(weights)) / len(sample)
        sample = rng.choices(survivors, weights, k=_SAMPLED_SUMS)
    return round(total)
