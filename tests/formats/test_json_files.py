"""Junction files and answers."""

import json

import pytest
from hypothesis import given

import polytri

from helpers import CASES, case, junctions


@given(junction=junctions())
def test_junction_files_round_trip(junction, tmp_path):
    polytri.write_junction(junction, tmp_path / "j.json")
    assert polytri.read_junction(tmp_path / "j.json") == junction


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_however_a_file_was_saved(encoding, tmp_path):
    text = json.dumps(json.loads((CASES / "decimals.json").read_text()), indent=1).replace("\n", "\r\n")
    (tmp_path / "j.json").write_bytes(text.encode(encoding))
    assert polytri.read_junction(tmp_path / "j.json") == case("decimals")


def test_answers_of_every_format_still_open():
    junction = case("example-9")
    paths = sorted((CASES / "answers").glob("*.json"))
    answers = [polytri.read_answer(path, junction) for path in paths]
    assert [answer.kind or answer.status for answer in answers] == ["deepest", "facet", "near"]
    assert all(answer.verify() for answer in answers)
