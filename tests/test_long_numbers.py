"""Numbers of any allowed length pass through every package."""

import sys

import pytest

import polytri
from polytri import Junction, Segment, plots
from polytri.exact.numbers import MAX_DIGITS


@pytest.mark.filterwarnings("ignore:.*PORTA")
@pytest.mark.parametrize("length", [4400, MAX_DIGITS - 1])
def test_long_numbers_work_everywhere(length, tmp_path):
    limit, huge = sys.get_int_max_str_digits(), 10**length + 7
    segments = [Segment([1, huge, 2 * huge], [[0, 1], [1, 2]])], [Segment([huge + 1], [[0]])]
    junction = Junction(*segments, withdrawal=huge)
    polytri.write_junction(junction, tmp_path / "j.json")
    assert polytri.read_junction(tmp_path / "j.json") == junction
    vertices, separator = polytri.enumerate_vertices(junction), polytri.Separator(junction)
    for suffix in (".ext", ".poi", ".csv", ".json"):
        polytri.export(vertices, tmp_path / f"v{suffix}")
        assert polytri.read_points(tmp_path / f"v{suffix}") == vertices
    answers = [separator.separate(["1/2", 0, "1/2", 1], method) for method in ("deepest", "facet", "lifted")]
    answers.append(separator.separate([0, 1, 0, 1], tolerance=1e-6))
    for answer in answers:
        assert answer.verify()
        polytri.export(answer, tmp_path / "a.json")
        assert polytri.read_answer(tmp_path / "a.json", junction) == answer
    for thing in (junction, junction.ingoing[0], vertices, vertices[0], *answers, separator.maximise([0, 1, 0, 0])):
        shown = [repr(thing), str(thing), *(getattr(thing, f"_repr_{kind}_", str)() for kind in ("html", "latex"))]
        assert all(shown[:2])
    assert "0" * (length - 1) in str(vertices[0])  # in full
    assert junction.violations([0, 1, 0, 1]) == ["pressure of in1 - pressure of out1 is -1, not 0"]
    plots.save(plots.plot_point(junction, vertices[0]), tmp_path / "p.png")
    assert sys.get_int_max_str_digits() == limit


def test_the_command_leaves_the_digit_limit_alone(cli):
    limit = sys.get_int_max_str_digits()
    assert cli("example").code == 0
    assert sys.get_int_max_str_digits() == limit > 0
