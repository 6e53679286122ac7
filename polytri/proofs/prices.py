"""A proof by prices: steps of propagation, and then one step with the polynomials and the least value of each term."""

import math
from contextlib import suppress
from decimal import Decimal, localcontext

import numpy as np

from polytri.errors import TimeLimitReached
from polytri.gas.data.network import Network
from polytri.gas.stating.bounds import file_bounds
from polytri.model.boxes.narrowing import Box, Narrower
from polytri.model.interval import Interval
from polytri.model.prices.least import END
from polytri.model.prices.relaxation import Relaxation
from polytri.plumbing.deadline import check_deadline, deadline, seconds_left
from polytri.proofs import check
from polytri.proofs.document import Json
from polytri.proofs.statement import ModelStatement, TracedModel
from polytri.proofs.steps import Finding, ProofStep, Writer, short, trivial_finding
from polytri.solving.prices.search import PriceSearch

_LEAST_ROOM = 2e-4
"""A share of the power: the terms together claim at least so much less than they may, or checking would take long."""


def proof_by_prices(network: Network, stored: Json, slack: Decimal, power: float, target: float) -> Finding:
    """Try to show that no state takes less than the target. There is one that takes this power."""
    statement = ModelStatement(TracedModel(stored, slack), (), has_energy_cut=False)
    model, box = statement.model, Box(np.array(statement.low), np.array(statement.high))
    Narrower(statement, model.total, keeps_log=True).propagate(box)
    steps = Writer(statement).narrowing(box.log, [*model.p.values(), *model.q.values(), *model.supply.values()])
    bounds = file_bounds(network)
    for ranges, variables in ((bounds.pressure, model.p), (bounds.flow, model.q)):
        for name, variable in variables.items():
            ranges[name] = ranges[name].nearest(Interval(float(box.low[variable]), float(box.high[variable])))
    search = PriceSearch(network, bounds)
    with suppress(TimeLimitReached), deadline(seconds_left() / 3):
        for _ in search.price(power - (power - target) / 8, (power - target) / 40):
            pass
    relaxation = search.relaxation
    if not 0 < relaxation.bound < math.inf:
        return trivial_finding()
    nodes, arcs = _entries(relaxation, len(network.arcs))
    room = max(0.99 * (relaxation.bound - target), _LEAST_ROOM * power) / len(relaxation.floors)
    with localcontext(check.EXACT):
        boxes = check.Boxes(model, check.INF)
        for step in steps:
            boxes.take(check.read_step(step))
        terms = check.priced_terms(model, boxes.box, *check.read_step(["price", nodes, arcs])[1])
        for term, entry, floor in zip(terms, [*arcs, *nodes], relaxation.floors.tolist(), strict=True):
            entry["least"] = _confirmed(term, floor, room)
        bound = float(sum(Decimal(entry["least"]) for entry in (*arcs, *nodes)))
    bound = math.nextafter(bound, -math.inf)
    return Finding(bound, bound > target * (1 + 1e-8), [*steps, ["price", nodes, arcs], ["close"]])


def _entries(relaxation: Relaxation, arc_count: int) -> tuple[list[Json], list[Json]]:
    """Those of the nodes and of the arcs, as yet without their least values."""
    polynomials, scales = relaxation.polynomials(relaxation.prices), relaxation.terms.scales

    def written(coefficients: ProofStep) -> list[str]:
        return [short(value, 10) for value in np.trim_zeros(coefficients, "b")] or ["0"]

    arcs = [{"from": written(start[1]), "to": written(end[1]), "least": "0"} for start, end in polynomials[:arc_count]]
    nodes = [
        {"centre": short(-offset / scale, 12), "scale": short(scale, 12), "price": written(-own[END, 0]), "least": "0"}
        for own, (scale, offset) in zip(polynomials[arc_count:], scales[arc_count:, END], strict=True)
    ]
    return nodes, arcs


def _confirmed(term: check.Term, floor: float, room: float) -> str:
    """A least value that the checker accepts: the floor less the room, or less if the checker needs more."""
    while not term.is_at_least(Decimal(least := short(floor - room, 10))):
        check_deadline("checking the terms")
        room *= 4
    check_deadline("checking the terms")
    return least
