import itertools
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polytri
from polytri.polyhedra.hull import engines

from helpers import CASES, EXPECTED, case


@pytest.fixture(params=engines.ENGINES)
def engine(request):
    if engines.first_installed(request.param) != request.param:
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["case"])
def test_known_facets(row, engine):
    vertices = polytri.enumerate_vertices(case(row["case"]))
    hull = polytri.convex_hull(vertices, engine=engine)
    assert [hull.dimension, len(hull.facets), hull.max_coefficient] == [
        int(row[key]) for key in ("dimension", "facets", "max_coefficient")
    ]
    assert all(vertex in hull for vertex in vertices)
    assert hull == polytri.convex_hull(vertices[::-1])


@given(st.lists(st.tuples(*[st.fractions(-2, 2, max_denominator=2)] * 4), max_size=9))
def test_engines_agree_on_any_points(points):
    pytest.importorskip("cdd.gmp")
    hull = polytri.convex_hull(points, engine="cdd")
    assert hull == polytri.convex_hull(points, engine="normaliz")
    for facet in hull.facets:
        assert math.gcd(*facet.coefficients, facet.rhs) == 1
        assert max(map(facet.excess, points)) == 0


def test_normal_form_keeps_the_leftmost_coordinates(engine):
    hull = polytri.convex_hull([(7, x, 2 * x, y) for x, y in itertools.product((0, 1), repeat=2)], engine=engine)
    assert [str(row) for row in hull.equations] == ["x[0] = 7", "- 2 x[1] + x[2] = 0"]
    assert {str(row) for row in hull.facets} == {"- x[1] <= 0", "x[1] <= 1", "- x[3] <= 0", "x[3] <= 1"}
    assert (7, 1, 1, 1) not in hull


def test_points_of_unequal_length():
    with pytest.raises(polytri.InputError, match=r"points\[1\]"):
        polytri.convex_hull([(1, 2), (1,)])


def test_time_limit_stops_the_engine(engine):
    with pytest.raises(polytri.TimeLimitReached):
        polytri.convex_hull(polytri.enumerate_vertices(polytri.pipe_junction(4, 10)), engine=engine, time_limit=0.5)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ctrl_c_stops_the_engine(engine, tmp_path):
    polytri.write_junction(polytri.pipe_junction(4, 10), tmp_path / "j.json")
    command = [sys.executable, "-m", "polytri", "facets", tmp_path / "j.json", "--engine", engine]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while not (child := Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()):
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    with pytest.raises(ProcessLookupError):
        os.kill(int(child), 0)


def test_without_pycddlib_normaliz_serves(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "polytri.polyhedra.hull.engines.cdd", None)
    assert len(cli("facets", CASES / "example-9.json", "--json").json["facets"]) == 5
    refused = cli("facets", CASES / "example-9.json", "--engine", "cdd")
    assert refused.code == 2
    assert "libcdd-dev" in refused.err
