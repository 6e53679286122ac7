"""The set that gains most over what its neighbours cost, by a maximum flow (Picard, 1976). The graphs are tiny."""

from collections import deque
from collections.abc import Mapping, Sequence

_RELATIVE_NOISE = 1e-12


def heaviest_closure(
    gains: Mapping[int, float], costs: Mapping[int, float], mates: Sequence[frozenset[int]]
) -> tuple[float, list[int]]:
    """The largest Σ gains over S − Σ costs over the mates of S, and such a set S. No node has a gain and a cost.

    Gains flow to their mates' costs for as long as they can. S is what the remaining gains can still reach.

    >>> heaviest_closure({0: 3, 1: 1}, {2: 2, 3: 5}, [frozenset({2}), frozenset({2, 3})])
    (1, [0])
    """
    left = {**gains, **costs}
    sent: dict[int, dict[int, float]] = {k: {} for k in costs}
    noise = _RELATIVE_NOISE * sum(gains.values())
    while True:
        came_from: dict[int, int | None] = {j: None for j in gains if left[j] > noise}
        queue = deque(came_from)
        while queue and not (queue[0] in costs and left[queue[0]] > noise):
            node = queue.popleft()
            onward = mates[node] & costs.keys() if node in gains else [j for j, x in sent[node].items() if x > noise]
            for neighbour in onward:
                if neighbour not in came_from:
                    came_from[neighbour] = node
                    queue.append(neighbour)
        if not queue:
            return sum(left[j] for j in gains), [j for j in came_from if j in gains]

        path = [queue[0]]  # from a cost back to a gain, and so with costs at the even places
        while (previous := came_from[path[-1]]) is not None:
            path.append(previous)
        forwards, backwards = zip(path[::2], path[1::2], strict=True), list(zip(path[2::2], path[1::2], strict=False))
        amount = min(left[path[0]], left[path[-1]], *(sent[k][j] for k, j in backwards))
        left[path[0]] -= amount
        left[path[-1]] -= amount
        for k, j in forwards:
            sent[k][j] = sent[k].get(j, 0.0) + amount
        for k, j in backwards:
            sent[k][j] -= amount
