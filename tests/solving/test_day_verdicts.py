"""No false verdict on days: the cases that once got one, and a seeded family with known schedules."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import polytri
from polytri.gas.arcs import ShortPipe
from polytri.gas.data.network import Node
from polytri.gas.stating.bounds import file_bounds
from polytri.gas.stating.problem import true_problem
from polytri.mip import statement
from polytri.mip.scip import Run
from polytri.model.interval import Interval, only
from polytri.model.statement import LinearRow
from polytri.solving.solver import Solver

from meshes import meshed_network
from random_networks import network_of, pipe
from support.tie_days import planted_day

CASES = Path(__file__).parents[1] / "cases" / "days"
POWERS = {"unequal-steps": 2.1521, "fixed-ends": 2.2174, "slope": 2.042, "small-pipe": 0, "own-start": 0}
"""MW, by folder. In `fixed-ends` a tie magnifies the slack, so that a true state can take 0.0006 MW less."""

WAYS = {"boxes": {"physics": "true"}, "minlp": {"method": "minlp"}, "cut": {"method": "minlp", "energy_cut": True}}


def network_in(folder):
    return polytri.network_from_tables(CASES / folder / "nodes.csv", CASES / folder / "arcs.csv")


def day_in(folder):
    start = CASES / folder / "start.json"
    options = {"start": start if start.exists() else None, "max_pipe_km": 20 if folder == "slope" else None}
    return polytri.over_time(network_in(folder), CASES / folder / "day.csv", **options)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("folder", POWERS)
def test_a_day_with_a_tie_or_a_tiny_coefficient_has_its_optimum(folder, way):
    solution = polytri.solve(day_in(folder), **WAYS[way])
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(POWERS[folder], abs=1e-3))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("folder", "power"), [("fixed-ends", 2.2174), ("outlet-drag", 15.2068)])
def test_a_stationary_network_with_a_tie_or_a_tiny_coefficient_has_its_optimum(folder, power, way):
    solution = polytri.solve(network_in(folder), **WAYS[way])
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(power, abs=1e-3))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("hours", [[1, 24], [0.05, 23]])
def test_a_flat_day_admits_a_capacity_that_is_typed_to_six_places(hours, way):
    """The meter has no linepack behind it that could make up the miss."""
    supplies = {"well": 200 / 3, "gate": 0, "town": -200 / 3}
    nodes = [Node(name, "innode", Interval(30, 70), only(supply)) for name, supply in supplies.items()]
    network = network_of(
        nodes, [pipe("line", "well", "gate"), ShortPipe("meter", "gate", "town", Interval(0, 66.666666))]
    )
    assert polytri.solve(network, physics="true").status == "optimal"
    day = polytri.over_time(network, {"hour": hours, "exits": [1, 1]})
    assert polytri.solve(day, time_limit=20, **WAYS[way]).status == "optimal"


@pytest.mark.parametrize(
    ("seed", "limits"),
    [
        (378, {"a0": {"max_power": 3.210373}, "a4": {"flow": Interval(-33.368512, 500)}}),
        (453, {"a7": {"max_pressure": 54.953141}, "a11": {"flow": Interval(12.861744, 500)}}),
    ],
)
def test_scip_keeps_an_optimum_whose_rounded_values_become_the_limits(seed, limits):
    network = meshed_network(seed)
    known = polytri.solve(network, physics="true")
    tied = replace(
        network, arcs=network.arcs | {name: replace(network.arcs[name], **own) for name, own in limits.items()}
    )
    assert polytri.check_state(tied, known.pressure, known.flow, known.state).is_true
    solution = polytri.solve(tied, method="minlp")
    assert solution.status == "optimal" and solution.bound <= known.objective + 1e-4


def test_a_pipe_between_fixed_pressures_does_not_raise_the_bound_of_its_neighbour():
    solution = polytri.solve(day_in("fixed-ends-aside"), gap=0.2)
    assert solution.status == "optimal" and solution.bound < 1.7272


def test_a_steady_start_is_steady_in_the_pieces_of_a_sloping_pipe():
    day = day_in("slope")
    pieces, flow = day.storage.pieces["line"], 50
    assert len(pieces) == 5
    for piece in pieces:
        end = math.sqrt(piece.gain * day.start[piece.start] ** 2 - piece.resistance * flow**2)
        assert day.start[piece.end] == pytest.approx(end, abs=1e-7)


@pytest.mark.parametrize("seed", range(900_000, 900_024))
def test_no_verdict_denies_a_known_schedule(seed):
    day, _, power = planted_day(seed)
    by_scip = {"method": "minlp", "energy_cut": seed % 3 == 0, "scip_parameters": {"limits/nodes": 20}}
    for settings in ({"gap": 0.05, "time_limit": 2}, by_scip)[: 1 + (seed % 24 < 8)]:
        solution = polytri.solve(day, **settings)
        assert solution.status != "infeasible" and solution.bound <= power + 1e-4


def test_the_box_search_overrules_scip_when_that_finds_no_state(monkeypatch):
    monkeypatch.setattr(Run, "optimise", lambda _: "infeasible")
    solution = polytri.solve(day_in("unequal-steps"), method="minlp")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(2.1521, abs=2e-4))
    assert solution.notes[0].startswith("SCIP found no state")


def test_scip_survives_a_day_with_twin_pipes_without_presolving():
    day, _, power = planted_day(1_000_283)
    solution = polytri.solve(day, method="minlp", scip_parameters={"limits/nodes": 1})
    assert 0 <= solution.bound <= power + 1e-4


def test_a_long_step_tolerates_the_flow_error_of_the_stationary_state():
    """That state misses a pipe's law by 0.0087 kg/s, and the step of 6 hours states all flows six times as large."""
    day, _, power = planted_day(1_003_770)
    solution = polytri.solve(day)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(power, rel=1e-3))


def test_the_box_search_overrules_a_bound_of_scip_that_a_guessed_schedule_refutes(monkeypatch):
    run = Solver.run
    monkeypatch.setattr(Solver, "run", lambda solver, model: replace(run(solver, model), bound=2.2))
    solution = polytri.solve(day_in("unequal-steps"), method="minlp")
    assert solution.bound <= solution.objective == pytest.approx(2.1521, abs=2e-4)
    assert solution.notes[0].startswith("SCIP gave a bound above")


@pytest.mark.parametrize(("seed", "energy_cut"), [(1_011_200, False), (1_011_200, True), (1_020_295, False)])
def test_scip_keeps_the_drag_of_a_long_step_and_the_slack_of_a_start(seed, energy_cut):
    day, _, power = planted_day(seed)
    solution = polytri.solve(day, method="minlp", energy_cut=energy_cut)
    assert solution.bound <= power + 1e-4 and solution.objective == pytest.approx(power, rel=0.005)


def test_no_term_of_a_law_is_too_small_for_scip():
    """The longest step weighs 460 times the shortest, which takes a drag's coefficients down to 1e-13."""
    day = planted_day(1_011_200).day
    problem = true_problem(day, file_bounds(day), "both")
    units = statement._units(problem)
    for row in problem.constraints:
        if isinstance(row, LinearRow):
            assert statement._visible(row, units, problem)[1] == pytest.approx(row.allowed, abs=1e-6)
