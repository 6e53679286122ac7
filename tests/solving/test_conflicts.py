"""Why a network is infeasible."""

import re
from dataclasses import replace

import pytest

import polytri
from polytri.gas.arcs import AnyPressureArc
from polytri.gas.data.network import Node
from polytri.model.interval import Interval, only
from polytri.solving import conflict
from polytri.solving.solution_file import solution_json

from helpers import gaslib, needs_gaslib
from random_networks import network_of, pipe, random_network


def line(pipes, sink_low=55, **changes):
    """60 kg/s from a source of at most 60 bar, through 100 km of pipes, beside an innocent branch."""
    nodes = [Node("0", "source", Interval(10, 60), only(65)), Node("side", "sink", Interval(10, 80), only(-5))]
    nodes += [Node(str(k), "innode", Interval(1, 80)) for k in range(1, pipes)]
    nodes.append(Node(str(pipes), "sink", Interval(sink_low, 80), only(-60)))
    arcs = [replace(pipe(f"p{k}", str(k), str(k + 1), 1e5 / pipes), **changes) for k in range(pipes)]
    return network_of(nodes, [pipe("branch", "0", "side"), *arcs])


@pytest.mark.parametrize("way", [{}, {"physics": "true"}, {"method": "minlp", "tighten": False}])
def test_the_conflict_names_the_two_bounds_and_the_pipes_between(way):
    solution = polytri.solve(line(2), **way)
    reasons = dict(zip(solution.conflict, solution.conflict_reasons, strict=True))
    assert set(reasons) == {"0", "2", "p0", "p1"}
    assert (reasons["0"], reasons["2"]) == ("The source 0 allows at most 60 bar.", "The sink 2 needs at least 55 bar.")
    assert "must carry 60 kg/s" in reasons["p0"]
    assert reasons["2"] in str(solution)
    assert solution_json(solution)["conflict"] == solution.conflict


def test_many_pipes_are_counted_and_not_named():
    solution = polytri.solve(line(40))
    assert set(solution.conflict) == {"0", "40"}
    assert re.search(r"the laws of 4[01] pipes", " ".join(solution.notes))


@pytest.mark.parametrize(
    ("change", "words"),
    [({"flow": Interval(0, 50)}, "flows from 0 to 50 kg/s"), ({"max_pressure": 41}, "at most 41 bar")],
)
def test_an_arcs_own_bound_is_blamed(change, words):
    assert words in " ".join(polytri.solve(line(1, 40, **change)).conflict_reasons)


def only_the_blamed(network, names):
    """The network without the bounds and laws of all others, written here without the search's own relaxation."""
    nodes = {n: v if n in names else replace(v, pressure=Interval(0, 250)) for n, v in network.nodes.items()}
    arcs = {n: a.detached(network, limit=True) for n, a in network.arcs.items()}
    free = {n: AnyPressureArc(n, a.start, a.end, Interval(-900, 900)) for n, a in arcs.items() if n not in names}
    return replace(network, nodes=nodes, arcs=arcs | free)


def test_a_conflict_is_infeasible_by_itself():
    networks = [random_network(seed, most_nodes=6) for seed in range(200, 250)]
    infeasible = [s for s in (polytri.solve(n, physics="true") for n in networks) if s.status == "infeasible"]
    assert len(infeasible) >= 5
    for solution in infeasible:
        network = solution.network
        assert 0 < len(solution.conflict) < len(network.nodes) + len(network.arcs)
        relaxed = only_the_blamed(network, solution.conflict)
        assert polytri.solve(relaxed, method="minlp", tighten=False).status == "infeasible"


def test_it_says_so_when_time_runs_out(monkeypatch):
    monkeypatch.setattr(conflict, "_LEAST_SECONDS", 0)
    solution = conflict.explained(polytri.Solution(network=line(2), method="minlp", status="infeasible"))
    assert (solution.status, solution.conflict) == ("infeasible", ())
    assert solution.notes == ("no small set of conflicting nodes and arcs was found in time",)


@needs_gaslib
def test_gaslib_582_blames_a_control_valve():
    solution = polytri.solve(gaslib("582"), physics="true")
    assert {"controlValve_11", "sink_61"} <= set(solution.conflict)
    assert len(solution.conflict) < 12
    assert "--valve-limits" in " ".join(solution.notes)
