"""Well-known polytopes, as inputs for the facet engines."""

import itertools

import polytri


def no_signalling(inputs: tuple[int, int], outputs: int) -> polytri.Vertices:
    """The extreme P(a, b | x, y) among those in which neither party's marginals depend on the other's input."""
    first, second, results = range(inputs[0]), range(inputs[1]), range(outputs)
    places = list(itertools.product(first, second, results, results))
    rows = [[(x, y) == place[:2] for place in places] + [1] for x in first for y in second]
    for x, y, a in itertools.product(first, second[1:], results):
        rows.append([(place[:3] == (x, y, a)) - (place[:3] == (x, 0, a)) for place in places] + [0])
    for x, y, b in itertools.product(first[1:], second, results):
        rows.append([(place[1::2] == (y, b)) * ((place[0] == x) - (place[0] == 0)) for place in places] + [0])
    return polytri.vertices_of([], equations=[list(map(int, row)) for row in rows], nonnegative=True)
