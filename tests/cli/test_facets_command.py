"""`polytri facets`."""

import json
import sys

import pytest

import polytri

from helpers import CASES

PIPES = CASES / "pipes-3x3.json"


def written(junction, folder):
    polytri.write_junction(junction, folder / "junction.json")
    return folder / "junction.json"


def test_count(cli):
    assert cli("facets", PIPES, "--count").out == "44\n"
    counts = {"status": "complete", "dimension": 15, "count": 44, "max_coefficient": 5234390}
    assert cli("facets", PIPES, "--count", "--json", "--engine", "native").json == counts
    assert cli("facets", CASES / "empty.json", "--count", "--json").json["count"] == 0


@pytest.mark.parametrize("suffix", [".ext", ".poi", ".csv", ".json"])
def test_saved_vertices_give_the_junctions_facets(suffix, cli, tmp_path):
    cli("vertices", CASES / "stand-in-1.json", "-o", tmp_path / f"points{suffix}")
    from_points = cli("facets", tmp_path / f"points{suffix}", "--json", "--incidence").json
    assert from_points == cli("facets", CASES / "stand-in-1.json", "--json", "--incidence").json
    assert len(from_points["facets"]) == len(from_points["incidence"]) == 18


def test_incidence_counts_a_files_points_with_their_repeats(cli, tmp_path):
    (tmp_path / "points.json").write_text("[[0], [2], [1], [0]]")
    lines = cli("facets", tmp_path / "points.json", "--incidence", "--readable").out.splitlines()
    assert lines[1:] == ["0 <= x[0]  | tight at 0 3", "x[0] <= 2  | tight at 1"]


def test_the_time_limit_covers_listing_and_a_hopeless_size_is_announced_once(cli, tmp_path):
    file = written(polytri.pipe_junction(4, 10, ingoing=2, outgoing=2), tmp_path)
    result = cli("facets", file, "--time-limit", 0.3, "--json", "--count")
    assert result.json == {"status": "time_limit", "dimension": None, "count": None, "max_coefficient": None}
    assert result.err.count("unlikely to finish") == 1
    result = cli("facets", written(polytri.pipe_junction(4, 10), tmp_path), "--time-limit", 0.3)
    assert (result.out.startswith("out of time"), result.err.count("unlikely to finish")) == (True, 1)


def test_a_run_resumes_with_more_memory(cli, tmp_path):
    command = ["facets", written(polytri.pipe_junction(4, 4), tmp_path), "--checkpoint", tmp_path / "work"]
    stopped = cli(*command, "--memory-limit", 0.001, "--json")
    assert (stopped.code, stopped.json["status"], (tmp_path / "work").exists()) == (1, "memory_limit", True)
    assert "memory limit of 0.001 GB" in stopped.err
    assert cli(*command, "--count").out == "5296\n"


def test_the_file_is_saved_before_anything_is_printed(cli, monkeypatch, tmp_path):
    class Witness:
        def write(self, _):
            assert len(json.loads((tmp_path / "hull.json").read_text())["facets"]) == 44

        def flush(self):
            pass

    monkeypatch.setattr(sys, "stdout", Witness())
    assert cli("facets", PIPES, "-o", tmp_path / "hull.json").code == 0


@pytest.mark.parametrize("flags", [("--count", "--readable"), ("--readable", "--json"), ("--threads", "-1")])
def test_bad_options(flags, cli):
    assert cli("facets", PIPES, *flags).code == 2
