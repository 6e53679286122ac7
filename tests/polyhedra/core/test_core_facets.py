"""Core facets against listed hulls, and their shares against linear programs that share nothing with them."""

import json

import highspy
import numpy as np
import pytest

import polytri
from polytri.polyhedra.core import candidates, choice, search

from helpers import CASES, case

PIPES = polytri.pipe_junction(3, 4)


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(search, "_SAMPLE", 60)
    monkeypatch.setattr(choice, "_OPEN_OBJECTIVES", 40)
    monkeypatch.setattr(choice, "_PATIENCE", 40)


def gaussian(count, junction=PIPES, seed=5):
    return np.random.default_rng(seed).standard_normal((count, junction.size))


def summed_gap(junction, facets, objectives):
    """By a plain model of the junction's own rows, and by exact maxima."""
    model = highspy.Highs()
    model.silent()
    x = model.addVariables(junction.size)
    for row in junction.rows():
        model.addConstr(sum(float(a) * x[j] for j, a in row.coefficients.items()) == float(row.rhs))
    for facet in facets:
        scale = max(map(abs, facet.coefficients))
        model.addConstr(sum(a / scale * x[j] for j, a in enumerate(facet.coefficients)) <= facet.rhs / scale)
    total = 0
    for objective in objectives:
        model.maximize(sum(c * x[j] for j, c in enumerate(objective.tolist())))
        total += model.getObjectiveValue() - float(polytri.Separator(junction).maximise(objective).value)
    return total


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_they_are_facets_of_the_listed_hull(path):
    junction = case(path.stem)
    core, hull = polytri.core_facets(junction, 5), polytri.convex_hull(polytri.enumerate_vertices(junction))
    assert (core.dimension, core.equations) == (hull.dimension, hull.equations)
    assert len(set(core.facets) & set(hull.facets)) == core.count <= 5
    assert [proof.coefficients for proof in core.proofs] == [facet.coefficients for facet in core.facets]
    assert core.verify()


def test_the_shares_are_those_of_the_held_out_objectives_which_have_no_say():
    objectives = gaussian(40)
    core = polytri.core_facets(PIPES, 25, held_out=objectives)
    whole = summed_gap(PIPES, [], objectives)
    for count in (3, 25):
        assert core.shares[count] == pytest.approx(1 - summed_gap(PIPES, core.facets[:count], objectives) / whole)
    assert core.share > 0.9
    assert polytri.core_facets(PIPES, 10).facets == core.facets[:10] != polytri.core_facets(PIPES, 10, seed=1).facets
    assert list(core.to_pandas().iloc[0]) == [repr(core.readable(0)), core.shares[1]]


def test_a_share_ends_the_list():
    half, most = (polytri.core_facets(PIPES, share=share) for share in (0.5, 0.9))
    assert 0 < half.count < most.count < 40
    assert most.share > 0.85


def test_a_few_objectives_of_ones_own_get_their_whole_gap_closed():
    objectives = 1e-9 * gaussian(6)
    core = polytri.core_facets(PIPES, objectives=objectives)
    assert (core.share, core.held_out) == (None, 0)
    assert summed_gap(PIPES, core.facets, 1e9 * objectives) < 1e-5 < summed_gap(PIPES, [], 1e9 * objectives)
    sampled = polytri.core_facets(PIPES, 30, objectives=gaussian(24))
    assert (sampled.held_out, len(set(sampled.facets))) == (6, 30)


@pytest.mark.parametrize("fault", ["none", "wrong"])
def test_bad_guesses_in_floats_still_give_facets(fault, monkeypatch):
    against = candidates.Candidates.against

    def spoilt(self, point):
        guess = against(self, point)
        return None if fault == "none" else guess._replace(tight=[v - 1 if v else 93 for v in guess.tight])

    monkeypatch.setattr(candidates.Candidates, "against", spoilt)
    core = polytri.core_facets(PIPES, 4)
    assert len(set(core.facets) & set(polytri.convex_hull(polytri.enumerate_vertices(PIPES)).facets)) == 4


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"count": -1}, "count is -1"),
        ({"share": 98}, "from 0 to 1"),
        ({"objectives": []}, "objectives is empty"),
        ({"objectives": [1] * 24}, r"objectives\[0\] is 1"),
        ({"objectives": [[1, 2]]}, r"objectives\[0\] has length 2"),
        ({"held_out": [[np.nan] * 24]}, r"held_out\[0\]\[0\]"),
        ({"limit": 5}, "above the limit"),
    ],
)
def test_bad_arguments(options, complaint):
    with pytest.raises(polytri.InputError, match=complaint):
        polytri.core_facets(PIPES, **options)


def test_the_time_limit():
    with pytest.raises(polytri.TimeLimitReached):
        polytri.core_facets(polytri.pipe_junction(4, 10), 1000, time_limit=0.2)


def test_the_command(cli, tmp_path):
    file = CASES / "pipes-3x3.json"
    core, whole = cli("facets", file, "--core", 4, "--json").json, cli("facets", file, "--json").json
    assert core["equations"] == whole["equations"]
    assert sum(facet in whole["facets"] for facet in core["facets"]) == 4
    (tmp_path / "proof.json").write_text(json.dumps(core["proofs"][3]))
    assert cli("verify", file, tmp_path / "proof.json").code == 0
    assert cli("facets", file, "--core", 4, "-o", tmp_path / "core.ine").code == 0
    assert "\n7 19 rational\n" in (tmp_path / "core.ine").read_text()
    np.savetxt(tmp_path / "own.csv", gaussian(40, case("pipes-3x3")), delimiter=",")
    assert "of 10 held-out" in cli("facets", file, "--share", 0.9, "--objectives", tmp_path / "own.csv").out
    assert cli("facets", file, "--core", 4, "--count").code == cli("facets", file, "--seed", 0).code == 2
