"""A state that misses the laws, but by no more than a true state may, is denied by no verdict."""

from dataclasses import replace

import networkx as nx
import pytest

import polytri
from polytri.gas.arcs import Loss, Resistor
from polytri.gas.data.network import Node
from polytri.model.interval import Interval, only

from random_networks import network_of, pipe
from support.tie_days import planted_day
from support.ties import planted_network

FLAT_DAY = {"hour": [1, 24], "exits": [1, 1]}


def twins(kind, shift):
    """Two equal arcs, of which the first may take `shift` kg/s less than its half."""
    nodes = [Node("s", "source", Interval(30, 60), only(20)), Node("t", "sink", Interval(30, 60), only(-20))]
    wide = Interval(-100, 100)
    arc = replace(pipe("", "s", "t"), length=2000, flow=wide)
    if kind == "resistor":
        arc = Resistor("", "s", "t", wide, Loss(drag=0.1, diameter=0.8))
    return network_of(nodes, [replace(arc, name="a", flow=Interval(-100, 10 - shift)), replace(arc, name="b")])


@pytest.mark.parametrize("is_day", [False, True])
@pytest.mark.parametrize("kind", ["pipe", "resistor"])
def test_twins_may_share_the_flow_unequally_by_the_flow_error_only(kind, is_day):
    def status(shift):
        network = twins(kind, shift)
        return polytri.solve(polytri.over_time(network, FLAT_DAY) if is_day else network, physics="true").status

    assert (status(0.002), status(0.5)) == ("optimal", "infeasible")


def with_circulation(network, state, amount):
    """The network whose flows around one cycle of pipes are fixed at the state's plus `amount`; and those flows."""
    graph = nx.MultiGraph([(arc.start, arc.end, name) for name, arc in network.arcs.items() if arc.kind == "pipe"])
    arcs, flow = dict(network.arcs), dict(state.flow)
    for start, _, name in nx.find_cycle(graph):
        flow[name] += amount if arcs[name].start == start else -amount
        arcs[name] = replace(arcs[name], flow=only(flow[name]))
    return replace(network, arcs=arcs), flow


@pytest.mark.parametrize("seed", [1_000_001, 1_000_003, 1_000_008, 1_000_018, 1_000_070, 1_000_107, 1_000_109])
def test_a_circulation_that_the_check_allows_is_never_infeasible(seed):
    planted = planted_network(seed).network
    state = polytri.solve(planted, physics="true")
    for halvings in range(12):
        network, flow = with_circulation(planted, state, 0.0045 / 2**halvings)
        check = polytri.check_state(network, state.pressure, flow, state.state)
        if check.error <= 0.5:
            break
    assert check.is_true
    for case in (network, polytri.over_time(network, FLAT_DAY)):
        solution = polytri.solve(case, physics="true", time_limit=1)
        assert solution.status != "infeasible" and solution.bound <= check.true_objective + 1e-4


def test_a_day_may_start_from_a_schedule_that_needs_the_slack():
    """The periodic schedule misses two laws by 0.0000004 bar, which lets 0.0004 kg/s avoid a full pipe."""
    day, _, power = planted_day(1_007_563)
    solution = polytri.solve(day, time_limit=5)
    assert solution.status != "infeasible" and solution.bound <= power + 1e-4
