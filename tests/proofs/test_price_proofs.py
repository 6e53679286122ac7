"""A step by prices shows what it claims and no more."""

import copy
import math
import random
from decimal import Decimal, localcontext

import pytest

import polytri
from polytri.proofs import api, check
from polytri.proofs.document import network_json
from polytri.proofs.statement import TracedModel

from helpers import arc, node, write_network
from meshes import meshed_network


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    parts = [node("s", 45, 50, "source"), node("a", 30, 70), node("t", 58, 70, "sink")]
    parts += [arc("compressorStation", "c", "s", "a"), arc("pipe", "p", "a", "t")]
    network = polytri.read_network(*write_network(tmp_path_factory.mktemp("day"), parts, {"s": 100, "t": -100}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(api, "_FEW_ARCS", 0)
        return polytri.prove(polytri.over_time(network, {"hour": [1, 3], "exits": [0.9, 1.05]}), gap=0.02)


def test_a_day_is_proven_by_one_step_of_prices(proof):
    rules = [step[0] for step in proof.data["steps"]]
    assert rules[-2:] == ["price", "close"] and set(rules[:-2]) == {"narrow"}
    assert proof.step(len(rules) - 1).startswith("By prices")
    assert not proof.notes and 0.98 * float(proof.power) < proof.bound < proof.power


@pytest.mark.parametrize("part", [1, 2])
def test_a_term_that_claims_too_much_is_rejected(proof, part, monkeypatch):
    monkeypatch.setattr(check, "MOST_TERM_BOXES", 1500)
    forged = copy.deepcopy(proof.data)
    entry = forged["steps"][-2][part][0]
    entry["least"] = f"{float(entry['least']) + 0.03 * float(proof.power):.9f}"
    with pytest.raises(check.Rejected, match="does not show that the term"):
        check.verify(forged)


def test_a_missing_entry_is_rejected(proof):
    forged = copy.deepcopy(proof.data)
    forged["steps"][-2][2].pop()
    with pytest.raises(check.Rejected, match="one entry"):
        check.verify(forged)


@pytest.mark.parametrize("seed", [23, 24, 28, 40, 42])
def test_near_a_true_schedule_each_term_is_bounded_closely_and_from_below(seed, monkeypatch):
    """The networks have drag, fixed losses, slopes and valves. The prices are random."""
    monkeypatch.setattr(check, "MOST_TERM_BOXES", 12)
    day = polytri.over_time(meshed_network(seed), {"hour": [1, 3], "exits": [0.95, 1.02]})
    found, rng = polytri.solve(day, gap=math.inf), random.Random(seed)
    model = TracedModel(network_json(day), Decimal("1e-5"))
    outflow = {n: sum(found.flow[a.name] * (1 if a.start == n else -1) for a in day.incident[n]) for n in day.nodes}
    box = list(model.box)
    for variables, values in ((model.p, found.pressure), (model.q, found.flow), (model.supply, outflow)):
        for name, variable in variables.items():
            box[variable] = check.Range(*(Decimal(f"{values[name] + side:.9f}") for side in (-0.01, 0.01)))

    def polynomial(size):
        return [f"{rng.uniform(-size, size):.9f}" for _ in range(3)]

    def value(coefficients, name):
        return sum(float(c) * ((found.pressure[name] - 50) * 0.05) ** k for k, c in enumerate(coefficients))

    nodes = {name: {"centre": "50", "scale": "0.05", "price": polynomial(1e-3), "least": "0"} for name in day.nodes}
    arcs = [{"from": polynomial(0.1), "to": polynomial(0.1), "least": "0"} for _ in day.arcs]
    with localcontext(check.EXACT):
        terms = check.priced_terms(model, box, *check.read_step(["price", list(nodes.values()), arcs])[1])
        for term, own, tolls in zip(terms, day.arcs.values(), arcs, strict=False):
            fall = value(nodes[own.start]["price"], own.start) - value(nodes[own.end]["price"], own.end)
            paid = found.check.power.get(own.name, 0.0) + found.flow[own.name] * fall
            paid += value(tolls["from"], own.start) + value(tolls["to"], own.end)
            assert not term.is_at_least(Decimal(f"{paid + 1e-5:.9f}"))
            assert term.is_at_least(Decimal(f"{paid - 0.01:.9f}"))


@pytest.mark.parametrize("exponent", ["-1", "0.23", "0.5"])
def test_a_form_encloses_a_power_of_a_product(exponent):
    with localcontext(check.EXACT):
        x, y = (check.Form.within(check.Range(Decimal(low), Decimal(low + 1)), i) for i, low in enumerate((2, 3)))
        form = (x * y).raised_to(check.only(Decimal(exponent)))
        least = form.least()
    for point in ((s / 2, t / 2) for s in range(-2, 3) for t in range(-2, 3)):
        exact = ((2.5 + point[0] / 2) * (3.5 + point[1] / 2)) ** float(exponent)
        polynomial = sum(float(factor) * math.prod(point[i] for i in key) for key, factor in form.terms.items())
        assert abs(exact - polynomial) <= form.error < 0.5 * exact and least <= exact
