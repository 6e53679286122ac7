"""The energy cut excludes no true state, and raises the bound."""

import numpy as np
import pytest

import polytri
from polytri.gas.bounds import file_bounds
from polytri.gas.energy import add_energy_cut
from polytri.gas.interval import only
from polytri.gas.problem import true_problem
from polytri.solving.boxes.tree import Tree
from polytri.solving.local.solver import Guess, LocalSolver

from support.meshes import meshed_network


def first_bound(network, bounds, **cut):
    problem = true_problem(network, bounds, "both")
    if cut:
        add_energy_cut(problem, **cut)
    return Tree(problem).first_bound()


def sampled_states(network, count):
    """True states in random modes, which local solves reach from random starts."""
    rng, local = np.random.default_rng(0), LocalSolver(network, file_bounds(network))
    for _ in range(count):
        modes = {
            name: options[rng.integers(len(options)) * (rng.random() < 0.3)] for name, options in local.possible.items()
        }
        pressure = {name: rng.uniform(*node.pressure) for name, node in network.nodes.items()}
        found = local.polish(pressure, dict.fromkeys(modes, 30.0), {name: mode.state for name, mode in modes.items()})
        found = found if found.check.is_true else local.solve(Guess(found.pressure, found.flow, modes))
        if found.check.is_true:
            yield found


@pytest.mark.parametrize("seed", [23, 24, 28, 40, 42])
def test_no_true_state_is_cut_off(seed):
    """With the bounds drawn in around a state, every row of the cut is nearly exact there."""
    network, compared = meshed_network(seed), 0
    for state in sampled_states(network, 4):
        bounds = file_bounds(network)
        bounds.pressure = {name: only(pressure).widened(0.3) for name, pressure in state.pressure.items()}
        bounds.flow = {name: only(flow).widened(1.0) for name, flow in state.flow.items()}
        for cut in ({"floor": 0}, {"floor": 55}, {"has_products": False}):
            assert first_bound(network, bounds.loosened(), **cut) <= state.check.true_objective + 1e-4
        compared += 1
    assert compared


def test_it_lifts_the_stand_ins_first_bound_but_not_past_the_optimum():
    network = polytri.stand_in_network()
    assert first_bound(network, file_bounds(network)) < 4
    assert 10 < first_bound(network, file_bounds(network), floor=0) < 11.276


def test_minlp_takes_the_cut_too():
    solution = polytri.solve(method="minlp", energy_cut=True, scip_parameters={"limits/nodes": 1})
    assert 10 < solution.bound < 11.276
