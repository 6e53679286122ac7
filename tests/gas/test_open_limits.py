"""Limits that are infinite, or so large that they stand for none, change no answer."""

import math
from dataclasses import replace

import pytest

import polytri
from polytri.gas.arcs import Pipe
from polytri.gas.stating.bounds import file_bounds
from polytri.model.interval import Interval
from polytri.solving.gap import Gap
from polytri.solving.verdict import with_final_status

from meshes import meshed_network
from support.ties import planted_network

VALLEY, STAND_IN = polytri.example("valley"), polytri.stand_in_network()


def with_flow_limit(network, limit):
    flows = {name: Interval(-limit if arc.flow.low < 0 else 0.0, limit) for name, arc in network.arcs.items()}
    return replace(network, arcs={name: replace(arc, flow=flows[name]) for name, arc in network.arcs.items()})


@pytest.mark.parametrize("limit", [1e12, 1e22, 1e300, math.inf])
@pytest.mark.parametrize("settings", [{"physics": "true"}, {"method": "minlp"}])
def test_the_optimum_stays(limit, settings):
    solution = polytri.solve(with_flow_limit(STAND_IN, limit), **settings)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(11.276, rel=1e-3))


@pytest.mark.parametrize("seed", [9, 10, 13])
def test_a_mesh_without_limits_is_not_infeasible_on_a_grid(seed):
    network, settings = meshed_network(seed), {"method": "relaxed", "pipe_grid": (2, 3)}
    assert polytri.solve(with_flow_limit(network, math.inf), **settings).status == "optimal"


@pytest.mark.parametrize("limit", [1e9, 1e19, math.inf])
def test_a_proof_holds_and_is_about_the_network_as_given(limit):
    network = with_flow_limit(VALLEY, limit)
    proof = polytri.prove(network, gap=0.05)
    assert proof.verify(network) and 5.5 < proof.bound < 5.8


@pytest.mark.parametrize("limit", [999_999_999, 1e12])
@pytest.mark.parametrize("seed", [1000004, 1000087, 1000254])
def test_a_huge_range_of_supply_takes_no_digits_from_the_others(seed, limit):
    planted = planted_network(seed)
    source = next(name for name, node in reversed(planted.network.nodes.items()) if node.supply.high > 0)
    solution = polytri.solve(planted.network.with_supplies({source: (0, limit)}), physics="true", gap=0.05)
    assert solution.status == "optimal" and solution.bound <= planted.power + 1e-4


@pytest.mark.parametrize("share", [0.001, 0.002])
def test_a_proof_holds_for_thin_pipes_with_wide_limits(share):
    """The diameters shrink with the flows so that the pressures stay, and so the power shrinks by the same share."""
    size = share**0.4
    pipes = {name: arc for name, arc in STAND_IN.arcs.items() if isinstance(arc, Pipe)}
    thin = {
        name: replace(pipe, diameter=pipe.diameter * size, roughness=pipe.roughness * size)
        for name, pipe in pipes.items()
    }
    network = with_flow_limit(replace(STAND_IN, arcs=STAND_IN.arcs | thin).scaled(share), 1e6)
    assert 10 < polytri.prove(network, gap=0.05).bound / share < 11.28


def test_an_open_limit_lies_beyond_the_flow_that_the_other_demands():
    forced = replace(VALLEY.arcs["feeder"], flow=Interval(3000.0, math.inf))
    assert replace(VALLEY, arcs=VALLEY.arcs | {"feeder": forced}).scaled(1).arcs["feeder"].flow == (3000, 12_000)


def test_the_largest_float_is_a_limit_like_any_other():
    arcs = {name: replace(arc, max_pressure=1.7e308) for name, arc in VALLEY.arcs.items() if isinstance(arc, Pipe)}
    assert file_bounds(replace(VALLEY, arcs=VALLEY.arcs | arcs)).pressure == file_bounds(VALLEY).pressure


def test_a_value_below_the_states_true_power_is_no_optimum():
    too_low = replace(polytri.solve(VALLEY, method="minlp"), objective=2.0, bound=2.0)
    assert with_final_status(too_low, Gap(0.001)).status == "limit"


def test_a_table_is_told_how_to_write_no_limit():
    nodes, arcs = VALLEY.to_tables()
    with pytest.raises(polytri.InputError, match=r"flow_max_kg_s.*for no limit, write inf"):
        polytri.network_from_tables(nodes, arcs.assign(flow_max_kg_s=1e20))
