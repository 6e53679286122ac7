"""The reductions and the caps on circulation, against solves that use none of them."""

import pickle
import random
from dataclasses import replace

import pytest

import polytri
from polytri.gas.arcs import ControlValve, Loss, Resistor, ShortPipe, Valve
from polytri.gas.data.blocks import components
from polytri.gas.data.network import Node
from polytri.gas.reduction.circulation import without_circulation
from polytri.gas.reduction.rules import reduce_network
from polytri.gas.stating.bounds import file_bounds
from polytri.gas.stating.tightening import tighten
from polytri.model import propagation
from polytri.model.interval import Interval, only

from helpers import gaslib, needs_gaslib
from random_networks import WIDE, network_of, pipe, random_network, station


def node(name, supply=0, low=10, high=80, height=0):
    return Node(name, "innode", Interval(low, high), only(supply), height)


def unreduced(network):
    """The reference. On the rare network that needs more nodes, its bound and its best state still count."""
    return polytri.solve(network, method="minlp", tighten=False, scip_parameters={"limits/nodes": 300})


def assert_agrees(network, way):
    found, reference = polytri.solve(network, **way), unreduced(network)
    if found.status == "infeasible":
        assert reference.objective is None
        return found
    assert (found.status, reference.status != "infeasible") == ("optimal", True)
    assert (list(found.pressure), list(found.flow)) == (list(network.nodes), list(network.arcs))
    check = polytri.check_state(network, found.pressure, found.flow, found.state)
    assert max(check.max_pressure_error, check.max_imbalance, check.max_bound_violation) < 1e-3
    assert check.true_objective == pytest.approx(found.objective, rel=1e-3, abs=1e-4)
    assert reference.bound <= 1.001 * found.objective + 1e-4
    assert reference.objective is None or found.bound <= 1.001 * reference.objective + 1e-4
    return found


@pytest.mark.parametrize("seed", range(34))
def test_reduced_and_unreduced_solves_agree(seed):
    assert_agrees(random_network(seed), {"method": "minlp"} if seed % 2 else {"physics": "true"})


def behind_a_station(nodes, arcs, demand=60):
    """The gas must be compressed to enter at `a`, and leaves at `z`."""
    ends = [node("s", demand, 30, 40), node("a"), node("z", -60, 50)]
    return network_of([*ends, *nodes], [station("c", "s", "a"), *arcs])


DRAG = Loss(drag=40, diameter=0.4)
FOLDED = {
    "a tree on slopes": ([node("b", height=300), node("d", height=90)], ["ab", "zb", "bd"], []),
    "a mesh of level pipes": ([node("b"), node("d")], ["ab", "ad", "bd", "zb", "dz", "az"], []),
    "parallel pipes on a slope": ([node("b", height=400)], ["ab", "ba", "bz"], []),
    "a ring of short pipes": ([node("b")], [], [ShortPipe(ends, *ends, WIDE) for ends in ("ab", "bz", "za")]),
    "parallel resistors": ([], [], [Resistor("r", "a", "z", WIDE, DRAG), Resistor("u", "z", "a", WIDE, DRAG)]),
    "parallel valves": ([], [], [Valve(ends, *ends, Interval(-40, 40)) for ends in ("az", "za")]),
}


@pytest.mark.parametrize("name", FOLDED)
def test_only_the_station_is_left(name):
    nodes, pipes, others = FOLDED[name]
    arcs = [pipe(ends, *ends, length=20_000 + 7000 * index) for index, ends in enumerate(pipes)]
    network = behind_a_station(nodes, [*arcs, *others])
    assert list(reduce_network(network).network.arcs) == ["c"]
    assert assert_agrees(network, {"physics": "true"}).objective > 0.5


def test_pipes_between_two_stations_become_one():
    nodes = [node("b", -20, height=200), node("d", 50, low=45), node("e", -30)]
    arcs = [pipe("ab", "a", "b"), pipe("db", "d", "b"), pipe("de", "d", "e"), station("k", "e", "z")]
    network = behind_a_station(nodes, arcs)
    assert len(reduce_network(network).network.arcs) == 3
    assert_agrees(network, {"method": "minlp"})


def test_a_reduction_is_plain_data():
    nodes, pipes, _ = FOLDED["a mesh of level pipes"]
    reduction = reduce_network(behind_a_station(nodes, [pipe(ends, *ends) for ends in pipes]))
    copied = pickle.loads(pickle.dumps(reduction))
    assert len(reduction.steps) > 5 and copied.steps[-1].args[:2] == reduction.steps[-1].args[:2]


def test_a_node_whose_bound_may_bind_stays():
    def ring(high):
        arcs = [pipe("ab", "a", "b"), pipe("bz", "b", "z"), station("k", "a", "z")]
        return behind_a_station([node("b", high=high)], arcs)

    assert "b" not in reduce_network(ring(80)).network.nodes
    assert "b" in reduce_network(ring(60)).network.nodes


def test_a_control_valve_splits_the_network():
    valve = ControlValve("v", "z", "l", WIDE, Loss(), Loss(), 0, 100, False, Interval(0, 100))
    nodes = [node("l", 0, 10, 20), node("y", -10, 25, 30)]
    network = behind_a_station(nodes, [pipe("az", "a", "z"), valve, station("k", "l", "y")], demand=70)
    assert len(components(reduce_network(network).network)) == 2
    assert "2 independent parts" in assert_agrees(network, {"physics": "true"}).notes[-1]


def recirculating(short_flow):
    """To hold z above the source's pressure, the station must drive gas back through the pipe."""
    nodes = [node("s", 5, 40, 40), node("a"), node("z", -5, 45)]
    return network_of(nodes, [station("c", "s", "a"), ShortPipe("az", "a", "z", short_flow), pipe("zs", "z", "s")])


def test_circulation_that_an_optimum_needs_is_kept():
    assert assert_agrees(recirculating(WIDE), {"physics": "true"}).flow["c"] > 30


def test_a_merged_arc_keeps_its_flow_bounds():
    assert assert_agrees(recirculating(Interval(-20, 20)), {"physics": "true"}).status == "infeasible"


def test_needless_circulation_is_capped_and_directions_follow():
    arcs = [Valve(ends, *ends, WIDE) for ends in ("ab", "bz", "za")]
    network = behind_a_station([node("b")], arcs)
    propagated = tighten(network, file_bounds(network))
    assert propagated.flow["ab"].width > 800
    capped = without_circulation(network, propagated).flow
    assert [*capped["ab"], *capped["za"]] == pytest.approx([0, 60, -60, 0], abs=0.01)


def test_circulation_that_slopes_drive_is_kept():
    """The two ways up the hill have different compressibilities, so gas circulates with no supply at all."""
    nodes = [node("a", 0, 60, 60), node("b", 0, 10, 200, 900), node("d", 0, 10, 70, 900)]
    network = network_of(nodes, [pipe("ab", "a", "b"), pipe("bd", "b", "d"), pipe("da", "d", "a")])
    network = replace(network, nodes=network.nodes | {"a": node("a", 0, 50, 200)})
    assert abs(assert_agrees(network, {"method": "minlp"}).flow["ab"]) > 1


def shuffled_chain(pipes):
    nodes = [node("0", 50, 60, 70), *(node(str(k), -50 / pipes) for k in range(1, pipes + 1))]
    arcs = [pipe(f"p{k}", str(k), str(k + 1), 1e5 / pipes) for k in range(pipes)]
    random.Random(0).shuffle(arcs)
    return network_of(nodes, arcs)


def test_tightening_a_long_chain_visits_each_pipe_a_few_times(monkeypatch):
    monkeypatch.setattr(propagation, "_interpreted_visits", 0)
    network = shuffled_chain(1500)
    bounds = tighten(network, file_bounds(network))
    assert 0 < propagation._interpreted_visits < 6 * 4 * 1500  # a pipe brings a balance, two squares and its law
    state = polytri.solve(network, physics="true")
    assert state.max_pressure_error < 1e-6
    assert bounds.pressure["1500"].high < bounds.pressure["0"].high - 1
    assert bounds.pressure["1500"].distance(state.pressure["1500"]) == 0


def test_the_time_limit_covers_the_reductions():
    solution = polytri.solve(shuffled_chain(50), physics="true", time_limit=0)
    assert (solution.status, solution.objective, solution.bound) == ("time_limit", None, 0)


@needs_gaslib
def test_gaslib_135_is_solved():
    solution = polytri.solve(gaslib("135"), physics="true")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(0, abs=1e-4))
    assert max(solution.max_pressure_error, solution.check.max_imbalance, solution.check.max_bound_violation) < 1e-4
