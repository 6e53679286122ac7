"""Days against independent answers: the stationary optimum, the balance of mass, and a simulation by scipy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import polytri
from polytri.gas.days.day import at_step

from gas.test_decisions import CLOSED, OPEN, group, two_routes
from helpers import arc, node, write_network

FIRST_STATE = {"gap": math.inf}
UNEVEN = [1, 4, 6]


def read(folder, parts, supplies):
    return polytri.read_network(*write_network(folder, parts, supplies))


@pytest.fixture
def line(tmp_path):
    """A station with drag, a pipe that climbs, and a resistor."""
    drag = {"dragFactorIn": (20, ""), "diameterIn": (600, "mm"), "dragFactorOut": (20, ""), "diameterOut": (600, "mm")}
    parts = [node("s", 40, 40, "source"), node("a", 30, 70), node("b", 30, 70, height=300), node("t", 50, 70, "sink")]
    parts += [arc("compressorStation", "c", "s", "a", **drag), arc("pipe", "p", "a", "b")]
    parts += [arc("resistor", "r", "b", "t", dragFactor=(30, ""), diameter=(600, "mm"))]
    return read(tmp_path, parts, {"s": 100, "t": -100})


def tonnes_per_bar(network, name):
    """From the gas law, with z at the middle of the ends' common range."""
    pipe, gas = network.arcs[name], network.gas
    middle = network.nodes[pipe.start].pressure.meet(network.nodes[pipe.end].pressure).middle
    z = 1 + (0.257 - 0.533 * gas.critical_temperature / gas.temperature) * middle / gas.critical_pressure
    return math.pi * pipe.diameter**2 / 4 * pipe.length * 1e5 * gas.molar_mass / (8314.46 * gas.temperature * z) / 1000


def test_a_constant_profile_admits_the_stationary_optimum():
    network = polytri.stand_in_network()
    best = polytri.solve(network, physics="true")
    day = polytri.over_time(network, {"hour": UNEVEN})
    pressure = {at_step(name, step): p for name, p in best.pressure.items() for step in (1, 2, 3)}
    flow = {at_step(name, step): q * w for name, q in best.flow.items() for step, w in enumerate((1, 3, 2), 1)}
    flow |= {name: a.capacity * pressure[a.start] for name, a in day.arcs.items() if a.kind == "linepack"}
    check = polytri.check_state(day, pressure, flow, {})
    assert check.is_true
    assert check.true_objective == pytest.approx(best.objective)


@pytest.mark.parametrize("way", [{"physics": "true"}, {"method": "minlp"}])
@pytest.mark.parametrize(("hours", "longest"), [(UNEVEN, None), ([24], 20)])
def test_a_line_has_nothing_better_than_its_stationary_optimum(line, way, hours, longest):
    best = polytri.solve(line, **way)
    found = polytri.solve(polytri.over_time(line, {"hour": hours}, max_pipe_km=longest), **way)
    assert (found.status, found.objective) == ("optimal", pytest.approx(best.objective, rel=1e-4))
    assert found.schedule.power["c"] == pytest.approx([best.objective] * len(hours), rel=1e-4)
    assert found.schedule.flow["p"] == pytest.approx([100] * len(hours), abs=1e-3)
    assert "off for a day" in found.notes[-1]


@pytest.mark.parametrize("start", [None, {"a": 60, "b": 56}])
def test_mass_is_conserved_in_every_step(line, start):
    day = polytri.over_time(line, {"hour": UNEVEN, "exits": [1.2, 0.9, 1.1]}, start=start)
    schedule = polytri.solve(day, **FIRST_STATE).schedule
    pressure, supply = schedule.to_pandas("pressure"), schedule.to_pandas("supply")
    held = list(tonnes_per_bar(line, "p") * (pressure.a + pressure.b) / 2)
    before = tonnes_per_bar(line, "p") * 58 if start else held[-1]
    assert list(supply.t) == pytest.approx([-120, -90, -110])
    assert list(supply.s) == pytest.approx([610 / 6] * 3)
    assert np.diff([before, *held]) == pytest.approx(supply.sum(axis=1) * [3.6, 10.8, 7.2], abs=1e-3)
    assert schedule.linepack["p"] == pytest.approx(held)


def test_a_range_of_supply_cannot_live_off_the_linepack(tmp_path):
    parts = [node("s", 40, 40, "source"), node("a", 30, 70), node("t", 45, 70, "sink")]
    parts += [arc("compressorStation", "c", "s", "a"), arc("pipe", "p", "a", "t")]
    network = read(tmp_path, parts, {"s": (0, 200), "t": -50})
    day = polytri.over_time(network, {"hour": [1, 2]}, start={"a": 60, "t": 59})
    assert sum(polytri.solve(day, **FIRST_STATE).schedule.supply["s"]) == pytest.approx(100, abs=1e-3)


def test_one_pipe_converges_to_a_fine_simulation(tmp_path):
    """The demand jumps from 0 to 150 kg/s, and the inlet stays at 60 bar. The simulation has 200 cells."""
    parts = [node("s", 60, 60, "source"), node("t", 20, 80, "sink"), arc("pipe", "p", "s", "t", length=(100, "km"))]
    network, cells = read(tmp_path, parts, {"s": (0, 400), "t": -150}), 200
    per_bar, resistance = 1000 * tonnes_per_bar(network, "p") / cells, network.arcs["p"].law(network).resistance / cells

    def change(_, pressure):
        drops = -np.diff(np.append(60, pressure) ** 2) / np.append(0.5 * resistance, [resistance] * (cells - 1))
        return -np.diff(np.append(drops / (drops**2 + 1e-2) ** 0.25, 150)) / per_bar

    last = solve_ivp(change, (0, 1800), np.full(cells, 60.0), "LSODA", rtol=1e-7, lband=1, uband=1).y[-1, -1]
    simulated = math.sqrt(last**2 - resistance / 2 * 150**2)

    errors = []
    for count in (2, 4, 8):
        profile = {"hour": [step / count / 2 for step in range(1, count + 1)]}
        day = polytri.over_time(network, profile, start={"s": 60, "t": 60}, max_pipe_km=100 / count, refill=False)
        errors.append(abs(polytri.solve(day, **FIRST_STATE).schedule.pressure["t"][-1] - simulated))
    assert errors[2] < errors[1] / 1.7 < errors[0] / 1.7**2
    assert errors[2] < 0.05 * (60 - simulated)


@pytest.mark.parametrize("method", ["cuts", "hull"])
def test_the_grids_and_the_cuts_apply_and_keep_linepack_exact(tmp_path, method):
    parts = [node("s", 40, 40, "source"), node("a", 50, 60), node("t", 50, 60, "sink")]
    parts += [arc("compressorStation", "c", "s", "a"), arc("pipe", "p", "a", "t")]
    day = polytri.over_time(read(tmp_path, parts, {"s": 100, "t": -100}), {"hour": [2, 4], "exits": [0.9, 1.1]})
    found = polytri.solve(day, method=method, pipe_grid=(2, 3), flow_row="always")
    assert found.objective == pytest.approx(polytri.solve(day, physics="true").objective, rel=0.05)
    assert max(found.check.flow_error[name] for name, a in day.arcs.items() if a.kind == "linepack") < 1e-4


def test_each_step_obeys_the_decisions():
    network = two_routes(group({"v": OPEN, "w": CLOSED}, {"v": CLOSED, "w": OPEN}))
    day = polytri.over_time(network, {"hour": [2, 4], "exits": [0.95, 1.05]})
    states = polytri.solve(day, **FIRST_STATE).schedule.state
    assert [found.name for found in day.decisions] == ["g@1", "g@2"]
    assert all({v, w} == {"open", "closed"} for v, w in zip(states["v"], states["w"], strict=True))


def test_a_limit_on_power_holds_in_each_step(line):
    profile = {"hour": UNEVEN, "exits": [1.2, 0.9, 1.1]}
    free = polytri.solve(polytri.over_time(line, profile)).schedule.power["c"]

    def limited(factor):
        station = replace(line.arcs["c"], max_power=factor * max(free))
        return polytri.solve(polytri.over_time(replace(line, arcs={**line.arcs, "c": station}), profile))

    assert limited(1.001).schedule.power["c"] == pytest.approx(free, rel=1e-3)
    assert limited(0.99).status == "infeasible"
