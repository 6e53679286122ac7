"""System files, in Python and in the commands."""

import json

import pytest
from hypothesis import given, settings

import polytri
from polytri import InputError, plots

from helpers import systems

TRIANGLES = {
    "segments": {
        "f": {"values": {"x": [0, 1, 0], "y": [0, 0, 1]}, "cells": [[0, 1, 2]]},
        "g": {"values": {"x": [0, 1, 1], "y": [0, 0, 1]}, "cells": [[0, 1, 2]]},
    },
    "links": [{"terms": {"f.x": 1, "g.x": -1}, "rhs": 0}, {"terms": {"f.y": 1, "g.y": -1}, "rhs": 0}],
}


@settings(max_examples=30)
@given(system=systems())
def test_a_system_reads_back(system, tmp_path):
    polytri.write_junction(system, tmp_path / "s.json")
    assert polytri.read_system(tmp_path / "s.json") == system


def test_files_keep_the_positions(tmp_path):
    segment = polytri.scattered_segment([(0, 0), (4, 0), (0, 0.1), (1, 7)], [10, 20, 30, 12])
    for system in (polytri.Junction([segment], []), polytri.System({"f": segment})):
        polytri.write_junction(system, tmp_path / "s.json")
        found = polytri.read_system(tmp_path / "s.json")
        assert (found, found.segments[0].positions) == (system, segment.positions)


def test_the_commands_take_a_system(cli, tmp_path):
    path, point, answer = tmp_path / "s.json", tmp_path / "x.json", tmp_path / "a.json"
    path.write_text(json.dumps(TRIANGLES))
    point.write_text("[0, 0, 1, 0, 0, 1]")
    assert "f[1] = 1/2, f[2] = 1/2, g[0] = 1/2, g[2] = 1/2" in cli("vertices", path).out
    assert cli("facets", path, "--count").out == "3\n"
    assert cli("facets", path, "--core", 2, "--json").json["dimension"] == 2
    assert cli("separate", path, "--point", point, "-o", answer).out.startswith("cut")
    assert cli("verify", path, answer).code == 0
    for kind in ("grids", "cut", "projection"):
        assert cli("plot", path, "--point", point, "--kind", kind, "-o", tmp_path / "p.svg").code == 0
    assert "one shared quantity" in cli("plot", path, "--facet", 0, "-o", tmp_path / "p.svg").err


def test_pictures_show_a_systems_names():
    system = polytri.example("reactor")
    texts = {text.get_text() for text in plots.plot_junction(system).texts}
    assert {"reactor (yield)", "cooler (cost)", "heat", "feed"} <= texts
    assert not any("pressure" in text for text in texts)
    assert plots.plot_projection(system, y="reactor.yield").get_ylabel() == "reactor.yield"
    one_link = polytri.System(system.segments, share="heat")
    assert plots.plot_envelopes(one_link, ([1] * 15, 2)).get_xlabel() == "cooler.heat"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"segments": []}, "give an object"),
        ({"segments": {"f": {"value": {}, "cells": []}}}, "segment 'f': unknown key 'value'"),
        ({"segments": {"f": {"values": [1], "cells": [[0]]}}}, "a list per quantity"),
        ({"segments": {"f": {"values": {"x": [1]}, "cells": [[1]]}}}, "out of range"),
        ({"links": [{"terms": {"f.z": 1}}]}, r"links\[0\]: unknown quantity 'f.z'"),
        ({"links": [{"terms": {"f.x": None}}]}, "not a rational number"),
        ({"links": {}}, "give a list"),
        ({"link": []}, "unknown key"),
    ],
)
def test_a_bad_file_is_named_with_its_item(change, message, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(TRIANGLES | change))
    with pytest.raises(InputError, match=f"s.json: .*{message}"):
        polytri.read_system(tmp_path / "s.json")
