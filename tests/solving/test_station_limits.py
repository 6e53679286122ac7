"""A station's greatest ratio and greatest power, against values worked out by hand and against the witness."""

import random
from dataclasses import replace

import pytest

import polytri
from polytri.gas.arcs import Loss, Station
from polytri.gas.data.network import Node
from polytri.model.interval import Interval, only

from helpers import needs_gaslib
from machine_cases import real
from random_networks import network_of, random_network, station
from support.reference import witness

TRUE = [{"physics": "true"}, {"method": "minlp"}, {"physics": "true", "tighten": False}]
GRIDS = [{"method": "log"}, {"method": "log", "rays": 8}]


def power(inlet, outlet, q, efficiency=0.8):
    z = 1 + 0.257 * inlet / 46 - 0.533 * (inlet / 46) / (283.15 / 190)
    return q * 8314.46 / 18 * 283.15 * z * 1.296 / 0.296 * ((outlet / inlet) ** (0.296 / 1.296) - 1) / efficiency / 1e6


def accuracy(way):
    return 0.05 if way in GRIDS else 0.005


def lifting(arcs, q=100, middle=()):
    """From 40 bar to at least 60."""
    ends = [Node("s", "source", only(40), only(q)), Node("t", "sink", Interval(60, 70), only(-q))]
    return network_of([*ends, *middle], arcs)


@pytest.mark.parametrize("way", TRUE + GRIDS)
def test_the_ratio_moves_work_to_the_worse_of_two_stations_in_series(way):
    arcs = [replace(station("a", "s", "m"), max_ratio=1.2), replace(station("b", "m", "t"), efficiency=0.4)]
    solution = polytri.solve(lifting(arcs, middle=[Node("m", "innode", Interval(30, 70))]), **way)
    assert solution.pressure["m"] == pytest.approx(48, abs=0.1) and solution.pressure["m"] < 48.0001
    assert solution.objective == pytest.approx(power(40, 48, 100) + power(48, 60, 100, 0.4), rel=accuracy(way))


@pytest.mark.parametrize("way", TRUE + GRIDS)
@pytest.mark.parametrize("q", [100, 1])
def test_the_power_moves_flow_to_the_worse_of_two_parallel_stations(way, q):
    better = replace(station("a", "s", "t"), max_power=power(40, 60, 0.3 * q))
    solution = polytri.solve(lifting([better, replace(station("b", "s", "t"), efficiency=0.4)], q), **way)
    assert (solution.status, solution.flow["a"]) == ("optimal", pytest.approx(0.3 * q, rel=0.03))
    assert solution.objective == pytest.approx(power(40, 60, 0.3 * q) + power(40, 60, 0.7 * q, 0.4), rel=accuracy(way))


@pytest.mark.parametrize("way", TRUE + GRIDS)
@pytest.mark.parametrize("limit", ["max_ratio", "max_power"])
def test_a_limit_inside_the_losses_may_be_met_exactly_but_not_passed(way, limit):
    needed = {"max_ratio": 60 / 38, "max_power": power(38, 60, 100)}[limit]

    def solved(factor):
        return polytri.solve(
            lifting([replace(station("c", "s", "t", loss=Loss(2)), **{limit: factor * needed})]), **way
        )

    assert solved(1).objective == pytest.approx(power(38, 60, 100), rel=accuracy(way))
    refused = solved(0.99)
    assert refused.status == "infeasible"
    assert {"max_ratio": "ratio of at most 1.5632", "max_power": " MW"}[limit] in refused.conflict_reasons[-1]


@pytest.mark.parametrize("limit", [{"max_ratio": 1.25}, {"max_power": power(40, 50, 100)}])
def test_the_check_tells_the_miss_in_bar(limit):
    network = lifting([replace(station("c", "s", "t"), **limit)])
    check = polytri.check_state(network, {"s": 40, "t": 60}, {"c": 100}, {"c": "active"})
    assert check.pressure_error["c"] == pytest.approx(10) and not check.is_true


def test_the_example_at_a_load_that_meets_a_limit():
    network = polytri.example("valley").scaled(1.1)
    solution = polytri.solve(network, physics="true")
    assert solution.check.power["west"] == pytest.approx(6, abs=0.01)
    assert solution.objective == pytest.approx(witness(network, 300).bound, rel=0.005)


def limited(seed):
    """A random network with a worse twin of its first station. The limits lie about what its optimum uses."""
    rng, network = random.Random(seed), random_network(seed, most_nodes=6)
    limits = [{"max_ratio": rng.uniform(1, 1.3)}, {"max_power": rng.uniform(0.05, 1)}]
    arcs = {n: replace(a, **rng.choice(limits)) if isinstance(a, Station) else a for n, a in network.arcs.items()}
    twin = replace(network.arcs["c"], name="twin", efficiency=0.5, max_ratio=rng.uniform(1.05, 1.5))
    return replace(network, arcs=arcs | {"twin": twin})


def test_random_networks_against_the_witness():
    compared = 0
    for seed in range(16):
        network = limited(seed)
        ours, theirs = polytri.solve(network, physics="true"), witness(network, 300)
        if theirs.status in ("optimal", "infeasible"):
            assert ours.status == theirs.status, seed
            if ours.objective:
                assert ours.objective == pytest.approx(theirs.bound, rel=0.006, abs=2e-4), seed
                compared += ours.flow["twin"] > 0.01
    assert compared >= 2


@needs_gaslib
def test_a_ratio_that_a_diagram_demands_may_be_typed_to_six_places():
    network = real("39", "set05").scaled(1.49)
    limited = replace(network.arcs["CS_SE"], min_inlet=43.073957, max_ratio=1.045038)
    solution = polytri.solve(replace(network, arcs=network.arcs | {"CS_SE": limited}), time_limit=3)
    assert solution.status != "infeasible" and solution.bound <= 1.8351
