import json
import random
import subprocess
import sys

import pytest

import polytri

from helpers import CASES, case, mixture
from support.samples import lp_point

EXAMPLE = CASES / "example-9.json"


def test_vertices(cli):
    assert cli("vertices", EXAMPLE, "--count", "--json").json == {"count": 6}
    assert {"0": "1", "3": "1/2", "5": "1/2"} in cli("vertices", EXAMPLE, "--json").json["vertices"]
    assert "in1[0] = 1, out1[0] = 1/2, out1[2] = 1/2" in cli("vertices", EXAMPLE).out


def test_facets(cli, tmp_path):
    answer = cli("facets", EXAMPLE, "--json", "-o", tmp_path / "f.json").json
    assert (answer["dimension"], answer["max_coefficient"], len(answer["equations"])) == (3, 2, 3)
    assert {"coefficients": [-1, 0, 0, 0, 0, 0], "rhs": 0} in answer["facets"]
    assert json.loads((tmp_path / "f.json").read_text()) == answer


def test_empty_and_out_of_time_are_answers(cli):
    assert cli("vertices", CASES / "empty.json", "--json").json == {"count": 0, "size": 6, "vertices": []}
    assert cli("facets", CASES / "empty.json", "--json").json["dimension"] == -1
    late = cli("facets", CASES / "stand-in-3.json", "--time-limit", 0, "--json")
    assert (late.code, late.json["status"]) == (0, "time_limit")


@pytest.mark.parametrize(
    ("status", "method"), [("cut", "deepest"), ("cut", "facet"), ("in_hull", "deepest"), ("feasible", "facet")]
)
def test_separate_then_verify(cli, tmp_path, status, method):
    junction, path, saved = case("pipes-3x3"), CASES / "pipes-3x3.json", tmp_path / "a.json"
    vertices = polytri.enumerate_vertices(junction)
    point = {
        "cut": lp_point(random.Random(2), junction),
        "in_hull": mixture(vertices[::9], range(1, 7)),
        "feasible": vertices[3],
    }
    (tmp_path / "x.json").write_text(json.dumps(list(map(str, point[status]))))
    answer = cli("separate", path, "--point", tmp_path / "x.json", "--method", method, "--json", "-o", saved).json
    assert answer["status"] == status
    assert cli("verify", path, saved).code == 0
    answer["point"] = ["1/7"] * 18
    saved.write_text(json.dumps(answer))
    rejected = cli("verify", path, saved, "--json")
    assert (rejected.code, rejected.json["valid"]) == (1, False)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[[0, 1, 2]]", "[[0, 1, 3]]", "ingoing[0]: cells[0] holds index 3"),
        ("[[0, 1, 2]]", "[[0, 1, -1]]", "index -1"),
        ("[[0, 1, 2]]", "[[0, 1, 1.5]]", "cells[0] holds 1.5"),
        ("[[0, 1, 2]]", "[[0, 1]]", "point 2 is in no cell"),
        ('"cells"', '"flow": [1], "cells"', "flow has 1 entries"),
        ('"cells"', '"colour": 1, "cells"', "unknown key 'colour'"),
        ('"cells"', '"pressure": [1], "cells"', "'pressure' appears twice"),
        ("15", "NaN", "pressure[0]: 'NaN'"),
        ("15", '"1/0"', "pressure[0]: '1/0'"),
        ("15", "1e999999999", "pressure[0]: '1e999999999'"),
        ("15", "true", "pressure[0]: True"),
        pytest.param("15", "[" * 200_000, "nested", id="nesting"),
        ("false", "true", "ingoing[0] has no flow"),
        ("false", '"no"', "flow_balance"),
        ("}]}", "}]", "line"),
    ],
)
def test_bad_junction_files(cli, tmp_path, old, new, named):
    (tmp_path / "bad.json").write_text(EXAMPLE.read_text().replace(old, new, 1))
    result = cli("vertices", tmp_path / "bad.json")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert "bad.json" in result.err
    assert named in result.err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["separate", EXAMPLE, "--point", "short.json"], "short.json: point has length 2"),
        (["vertices", "missing.json"], "missing.json"),
        (["vertices", EXAMPLE, "-o", "v.ine"], "unknown extension '.ine'"),
        (["facets", EXAMPLE, "-o", "no/f.ine"], "does not exist"),
        (["facets", EXAMPLE, "--time-limit", "nan"], "--time-limit"),
        (["vertices", EXAMPLE, "--max-vertices", 5], "6 vertices"),
        (["verify", EXAMPLE, "short.json"], "short.json"),
        (["solve", "--pipe-grid", "8"], "--pipe-grid"),
        (["solve", "--pipe-grid", "1x5"], "pipe grid"),
        (["solve", "--method", "cuts", "--tolerance", 1], "relaxation"),
        (["solve", "--write-model", "m.mps", "--method", "branch"], "binary or log"),
        (["junction", "--node", "nowhere", "-o", "j.json"], "nowhere"),
        (["plot", EXAMPLE, "-o", "p.gif"], ".png"),
    ],
)
def test_bad_arguments(cli, tmp_path, monkeypatch, arguments, named):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.json").write_text("[1, 2]")
    result = cli(*arguments)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert named in result.err


def test_solve_without_files(cli, tmp_path):
    outputs = ["-o", tmp_path / "a.csv", "-o", tmp_path / "s.json", "--node-csv", tmp_path / "n.csv"]
    answer = cli("solve", "--json", *outputs).json
    assert (answer["status"], answer["state"]["C1"], len(answer["pressure"])) == ("optimal", "active", 13)
    assert {"objective", "bound", "seconds", "nodes", "solver_cuts", "user_cuts", "flow", "true_objective"} <= set(
        answer
    )
    assert json.loads((tmp_path / "s.json").read_text()) == answer
    assert [len((tmp_path / name).read_text().splitlines()) for name in ("a.csv", "n.csv")] == [14, 14]


def test_a_relaxation_says_so(cli):
    out = cli("solve", "--method", "cuts").out
    assert "a relaxation" in out
    assert "broken triangles" in out


def test_network_and_junction(cli, tmp_path):
    summary = cli("network", "--json").json
    assert (summary["pipe"], summary["compressorStation"], summary["cycles"]) == (10, 3, 1)
    assert cli("junction", "--node", "n7", "--flow-balance", "-o", tmp_path / "j.json").code == 0
    assert polytri.read_junction(tmp_path / "j.json") == polytri.extract_junction(
        polytri.stand_in_network(), "n7", flow_balance=True
    )


def test_listing_vertices_loads_no_heavy_library():
    program = f"import sys, polytri.cli; polytri.cli.main(['vertices', {str(EXAMPLE)!r}]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "sympy", "pandas", "matplotlib", "highspy", "pyscipopt"} & set(loaded)


def test_a_stationary_solve_does_not_load_what_only_days_need():
    program = "import sys, polytri.cli; polytri.cli.main(['solve', '--physics', 'true']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "highspy" in loaded and not {"scipy", "numba", "pandas"} & set(loaded)


def test_no_output_is_dropped(cli, tmp_path):
    junction = tmp_path / "j.json"
    cli("example", "example-9", "-o", junction)
    cli("facets", junction, "-o", tmp_path / "a.ine", "-o", tmp_path / "b.tex")
    cli("vertices", junction, "-o", tmp_path / "c.ext", "-o", tmp_path / "d.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.ine", "b.tex", "c.ext", "d.csv", "j.json"]
    assert "-o is given twice" in cli("network", "-o", tmp_path / "n.csv", "-o", tmp_path / "n.xlsx").err


def test_the_cut_method_hall_is_offered(cli):
    found = cli("solve", "--method", "cuts", "--cut-method", "hall", "--time-limit", 0, "--json")
    assert (found.code, found.json["method"]) == (0, "cuts")
