"""`prove` against `solve` and against planted states, and the commands."""

import math
import signal
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import polytri
from polytri.gas.data.decisions import Decision, DecisionGroup, Setting
from polytri.model.interval import FORWARD
from polytri.plumbing.clock import Clock
from polytri.proofs import api, check, search, steps
from polytri.proofs.document import network_json
from polytri.stand_in import FILES

import tie_check
from helpers import CASES, gaslib, needs_gaslib
from meshes import meshed_network
from small_networks import FAULTS, NETWORKS, solved
from support.ties import planted_network

OPTIMA = {23: 3.06812, 24: 1.09768, 28: 4.35753, 39: 1.05768, 40: 3.23142}
"""MW by seed, from the independent model of `support.reference`. Between them they have every kind of GasLib arc."""


@pytest.mark.parametrize("seed", OPTIMA)
def test_a_mesh_with_slopes_and_drag(seed):
    network = meshed_network(seed)
    proof = polytri.prove(network)
    assert proof.verify(network) and not proof.notes
    assert OPTIMA[seed] / 1.0011 < proof.bound < OPTIMA[seed] <= proof.power + 1e-4
    assert proof.power <= proof.bound * 1001 / 1000


@pytest.mark.parametrize("seed", OPTIMA)
def test_the_search_never_closes_above_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(search, "_PATIENCE", 2)
    too_high = SimpleNamespace(target=1.0005 * OPTIMA[seed], state={}, aim=None, look_near=lambda *_: None)
    outcome = search.search_proof(network_json(meshed_network(seed)), Decimal("1e-9"), too_high, (), Clock())
    assert not outcome.is_complete and 0.5 * OPTIMA[seed] < outcome.bound <= OPTIMA[seed] + 1e-4


@pytest.mark.parametrize("seed", [*range(12), 4905])
def test_proofs_agree_with_solves_on_ties(seed):
    planted = planted_network(seed)
    solution = polytri.solve(planted.network, physics="true")
    assert tie_check.proof_outcome(polytri.prove(planted.network), solution, planted.power) == "agrees"


def limited(**limits):
    network = polytri.stand_in_network()
    return replace(network, arcs={**network.arcs, "C1": replace(network.arcs["C1"], **limits)})


def with_decisions():
    """Either C2 or C3 is bypassed."""
    bypassed = Setting(("bypassed",), FORWARD)
    group = DecisionGroup("g", tuple(Decision(name, {name: bypassed}) for name in ("C2", "C3")))
    return replace(polytri.stand_in_network(), decisions=(group,))


@pytest.mark.parametrize("network", [limited(max_power=7.0), limited(max_ratio=1.25), with_decisions()])
def test_limits_and_decisions_raise_the_proven_bound(network):
    proof = polytri.prove(network, gap=0.002)
    assert 11.28 < proof.bound < polytri.solve(network, method="minlp").objective
    with pytest.raises(polytri.VerificationError, match="another network"):
        proof.verify(polytri.stand_in_network())


@pytest.mark.parametrize(
    ("network", "grid"),
    [
        (polytri.stand_in_network(), {"pipe_grid": (2, 3), "tighten": False}),
        (polytri.stand_in_network(1), {"rays": 4}),
        (with_decisions(), {"pipe_grid": (3, 4), "diagonal": "main"}),
    ],
)
def test_the_optimum_on_a_grid(network, grid):
    proof, optimum = polytri.prove(network, **grid), polytri.solve(network, method="log", **grid).objective
    assert proof.verify(network) and "gridded" in proof.sentences[0]
    assert proof.bound < proof.power <= proof.bound * (1 + 1e-6) + 1e-12
    assert float(proof.power) == pytest.approx(optimum, rel=1e-6)


def test_a_time_limit_gives_the_bound_so_far(monkeypatch):
    advance, calls = search.Tree.advance, []

    solution = polytri.solve(physics="true", gap=0.0001)
    monkeypatch.setattr(api, "answer", lambda _: solution)

    def once(tree, cutoff):
        if calls:
            raise polytri.TimeLimitReached
        calls.append(advance(tree, cutoff))

    monkeypatch.setattr(search.Tree, "advance", once)
    monkeypatch.setattr("polytri.model.boxes.tree._GOOD_PASS", math.inf)
    proof = polytri.prove(gap=0.0001)
    assert 10 < proof.bound < 11.27 and "stopped early" in str(proof)
    monkeypatch.undo()
    assert polytri.prove(time_limit=0).bound == 0


def test_the_commands(cli, tmp_path):
    path = tmp_path / "p.json.gz"
    assert cli("prove", *FILES, "--load", 2, "-o", path, "--json").json["claim"] == "infeasible"
    assert cli("verify", path).code == cli("verify", path, *FILES, "--load", 2).code == 0
    other = cli("verify", path, *FILES, "--load", 2.001)
    assert other.code == 1 and "supply" in other.out
    assert cli("prove", "-o", tmp_path / "p.txt").code == 2


@pytest.mark.parametrize("name", ["every kind", "decisions", "day"])
def test_a_false_infeasible_is_told_and_overcome(name, monkeypatch):
    network, solution = solved(name)
    monkeypatch.setattr(api, "answer", lambda solver: solver.without_state("infeasible"))
    proof = polytri.prove(network, gap=0.05)
    assert proof.verify(network) and solution.objective / 1.11 < proof.bound < solution.objective
    assert len(proof.notes) == 1 and "solve calls this network infeasible, which is false" in str(proof)


def test_a_false_bound_is_told_and_overcome(monkeypatch):
    """The solver answers for a station with less power, whose optimum is a true but dearer state."""
    dearer = polytri.solve(limited(max_power=7.0), physics="true", gap=0.001)
    monkeypatch.setattr(api, "answer", lambda _: dearer)
    proof = polytri.prove(gap=0.002)
    assert 11.25 < proof.bound < proof.power < 11.28 < dearer.bound
    assert len(proof.notes) == 1 and f"solve gives the bound {dearer.bound:.6g} MW, which is false" in str(proof)


def test_an_infeasible_that_is_left_open_is_told(monkeypatch):
    monkeypatch.setattr(api, "answer", lambda solver: solver.without_state("infeasible"))
    assert "neither proven nor refuted" in str(polytri.prove(time_limit=0))


@pytest.mark.parametrize(("owner", "name"), [(steps.Writer, "steps"), (check, "verify"), (polytri.Proof, "save")])
def test_ctrl_c_loses_no_finished_proof(owner, name, monkeypatch, cli, tmp_path):
    original = getattr(owner, name)

    def pressed(*arguments):
        monkeypatch.setattr(owner, name, original)
        signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(owner, name, pressed)
    monkeypatch.setattr("polytri.plumbing.interruption._last_press", (None, -math.inf))
    assert cli("prove", "--gap", 0.05, "-o", tmp_path / "p.json").code == 0 and getattr(owner, name) is original
    proof = polytri.read_proof(tmp_path / "p.json")
    assert proof.verify() and proof.bound > 10.7


def test_no_time_to_lay_a_grid_is_told(cli):
    ended = cli("prove", "--pipe-grid", "3x4", "--time-limit", 0)
    assert ended.code == 0 and "there is no proof" in ended.out


@pytest.mark.parametrize("name", ["grid-advice", "grid-crash"])
def test_a_grid_on_ties_gets_a_proof_about_that_grid(name, cli):
    tables = FAULTS / f"{name}-nodes.csv", FAULTS / f"{name}-arcs.csv"
    answer = cli("prove", *tables, "--pipe-grid", "3x4", "--json").json
    assert answer["status"].startswith("grid_") and answer["grid"].startswith("pipe_grid 3x4")
    assert "stopped early" not in str(answer["notes"])


def test_a_time_limit_in_the_first_lp_of_a_grid_gives_the_bound_0(monkeypatch):
    monkeypatch.setattr("polytri.proofs.cell_program.CellProgram.solve", Mock(side_effect=polytri.TimeLimitReached))
    proof = polytri.prove(NETWORKS["line"](), pipe_grid=(2, 3))
    assert (proof.status, proof.bound) == ("grid_bound", 0) and "stopped early" in str(proof)


def test_a_grid_that_tightening_leaves_no_room_for():
    overloaded = NETWORKS["line"]().with_supplies({"well": 400, "town": -400})
    proof = polytri.prove(overloaded, pipe_grid=(2, 3))
    assert proof.verify(overloaded) and proof.status.startswith("grid_")
    assert "tighten false" in proof.grid and "given ones" in str(proof)


def test_a_grid_whose_bounds_cross_is_proven_infeasible():
    proof = polytri.prove(polytri.stand_in_network(load=2), pipe_grid=(2, 3), tighten=False)
    assert (proof.status, proof.notes) == ("grid_infeasible", ())


def test_a_step_in_words():
    proof = polytri.read_proof(CASES / "proofs" / "valid-bound.json")
    assert proof.step(1).startswith("By 1 constraint, the ")
    assert proof.step(len(proof.data["steps"])).startswith("Nothing in this box")


@needs_gaslib
@pytest.mark.parametrize(("name", "load", "least"), [("11", 1.7, 0.8197), ("134", 1.5, 1.6512), ("40", 1.18, None)])
def test_gaslib(name, load, least):
    proof = polytri.prove(gaslib(name, load))
    assert proof.claim == "infeasible" if least is None else least < proof.bound < 1.001 * least
