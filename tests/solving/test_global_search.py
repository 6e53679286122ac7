"""The global search's promises: a true state or none, a real bound, and the gap that was asked for."""

from dataclasses import replace

import pytest

import polytri
from polytri.errors import TimeLimitReached
from polytri.gas.stating.bounds import file_bounds
from polytri.solving.local.mode_search import ModeSearch
from polytri.solving.local.solver import Guess, LocalSolver

from helpers import arc, node, write_network
from meshes import meshed_network


def network_of(folder, parts, supplies):
    return polytri.read_network(*write_network(folder, parts, supplies))


@pytest.mark.parametrize("seed", [23, 24, 28, 34, 39, 40, 41, 42, 44, 46])
def test_the_box_search_and_minlp_agree_on_a_mesh_that_needs_power(seed):
    network = meshed_network(seed)
    ours = polytri.solve(network, physics="true", gap=0.002, tighten=seed % 2 == 0)
    theirs = polytri.solve(network, method="minlp", gap=0.002, scip_parameters={"limits/nodes": 300})
    assert ours.status == "optimal" and theirs.status in ("optimal", "limit")
    assert 1 < ours.bound <= theirs.true_objective + 1e-4
    assert max(ours.bound, theirs.bound - 1e-4) <= ours.objective <= 1.002 * ours.bound + 1.01e-4
    assert ours.max_pressure_error <= 1e-5 and ours.max_flow_error <= 0.01


@pytest.mark.parametrize("seed", [20, 22, 25, 27])
def test_the_box_search_and_minlp_agree_on_an_infeasible_mesh(seed):
    ways = {"physics": "true", "tighten": seed % 2 == 0}, {"method": "minlp"}
    assert [polytri.solve(meshed_network(seed), **way).status for way in ways] == ["infeasible"] * 2


@pytest.mark.parametrize("method", ["binary", "log", "branch"])
def test_a_method_for_grids_is_taken_in_the_true_physics_and_said_to_have_no_effect(method):
    with pytest.warns(polytri.DataWarning, match=r"method \(--method\) has no effect in the true physics"):
        solution = polytri.solve(meshed_network(9), method=method, physics="true", tighten=False)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(5.1682, rel=0.005))
    assert solution.method == method
    assert "optimal (box search)" in str(solution) and "by box search" in repr(solution)


@pytest.mark.parametrize("settings", [{"physics": "true"}, {"method": "minlp"}, {"rays": 10}])
def test_the_gap_decides_when_to_stop(settings):
    rough, fine = (polytri.solve(gap=gap, **settings) for gap in (0.5, 2e-5))
    assert rough.status == fine.status == "optimal"
    assert 1.001 * rough.bound < rough.objective <= 1.5001 * rough.bound
    assert fine.objective <= 1.00003 * fine.bound


def test_a_stopped_run_without_a_true_state_has_no_objective(monkeypatch):
    solve, calls = LocalSolver.solve, []

    def never_true(*arguments):
        if len(calls) == 3:
            raise TimeLimitReached("stopped")
        calls.append(found := solve(*arguments))
        return replace(found, check=replace(found.check, flow_error={"P1": 3.0}))

    monkeypatch.setattr(LocalSolver, "solve", never_true)
    solution = polytri.solve(physics="true")
    assert (solution.status, solution.objective, solution.check) == ("time_limit", None, None)
    assert 5 < solution.bound < 11.276


def test_a_short_pipe_hides_no_flow(tmp_path):
    parts = [node("s", 50, 50, "source"), node("t", 10, 70, "sink")]
    parts += [arc("pipe", "a", "s", "t", length=(10, "m")), arc("pipe", "b", "t", "s", length=(40, "m"))]
    solution = polytri.solve(network_of(tmp_path, parts, {"s": 3, "t": -3}), physics="true", tighten=False)
    assert (solution.flow["a"], solution.flow["b"]) == pytest.approx((2, -1), abs=0.01)


def test_the_search_over_modes_leaves_a_false_and_a_dear_choice(tmp_path):
    parts = [node("s", 50, 50, "source"), node("m", 10, 70), node("t", 45, 70, "sink")]
    parts += [arc("valve", "v", "s", "t"), arc("pipe", "a", "s", "m", length=(200, "km"))]
    network = network_of(tmp_path, [*parts, arc("compressorStation", "c", "m", "t")], {"s": 100, "t": -100})
    bounds = file_bounds(network)
    local = LocalSolver(network, bounds)
    closed = {name: bounds.possible(found)[-1] for name, found in network.arcs.items()}
    start = dict.fromkeys(network.nodes, 50.0), dict.fromkeys(network.arcs, 0.0)
    false = local.solve(Guess(*start, closed))
    dear = local.solve(Guess(*start, closed | {"c": bounds.possible(network.arcs["c"])[0]}))
    assert not false.check.is_true and dear.check.is_true and dear.check.true_objective > 1
    for first in (false, dear):
        search = ModeSearch(local, bounds)
        neighbours = filter(None, (search.neighbour(first, dear.check.true_objective) for _ in range(20)))
        assert min(found.check.true_objective for found in neighbours if found.check.is_true) < 1e-6
