"""`polytri separate` on a point in floats."""

import json
from fractions import Fraction


def test_a_point_in_floats_needs_a_tolerance(cli, tmp_path):
    junction, point, answer = (tmp_path / name for name in ("j.json", "x.json", "a.json"))
    cli("example", "example-9", "-o", junction)
    point.write_text(json.dumps([1 / 3, 2 / 3, 0, 5 / 6, 0, 1 / 6]))
    assert "--tolerance" in cli("separate", junction, "--point", point).out
    assert "--tolerance" in cli("separate", junction, "--point", point, "--json").err
    result = cli("separate", junction, "--point", point, "--tolerance", "1e-9", "--json", "-o", answer).json
    assert (result["status"], result["format"], sum(Fraction(t["weight"]) for t in result["combination"])) == (
        "near",
        2,
        1,
    )
    assert cli("verify", junction, answer, "--json").json["valid"]
