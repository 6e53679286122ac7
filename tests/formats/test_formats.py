import csv
import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

import polytri
from polytri.files import write_atomically
from polytri.markup import csv_table

from helpers import CASES, case, junctions

HOSTILE = "=1+1 \\input{x} 50% _&#$^~ <b>é 管"


def tool(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/lib/cdd-tools")
    return found or pytest.skip(f"{name} is not installed")


def matrix_of(text):
    """The rows between the last `begin` and its `end`, and the indices of the equations."""
    head, _, body = text.rpartition("begin")
    rows = [list(map(Fraction, line.split())) for line in body.partition("end")[0].strip().splitlines()[1:]]
    linearity = re.search(r"linearity +\d+([ \d]*)", head)
    return [row for row in rows if row], {int(i) - 1 for i in linearity[1].split()} if linearity else set()


def convert(program, path):
    result = subprocess.run([tool(program), path.name], cwd=path.parent, capture_output=True, text=True, check=True)
    if program == "lrs":
        return matrix_of(result.stdout)
    (written,) = path.parent.glob(path.stem + {".ine": "*.ext", ".ext": "*.ine"}[path.suffix])
    return matrix_of(written.read_text())


@pytest.mark.parametrize("program", ["lrs", "scdd_gmp"])
@pytest.mark.parametrize("name", ["decimals", "stand-in-1", "pipes-3x3-flow"])
def test_other_programs_return_the_same_polytope(program, name, tmp_path):
    vertices = polytri.enumerate_vertices(case(name))
    hull = polytri.convex_hull(vertices)
    polytri.export(hull, tmp_path / "h.ine")
    polytri.export(vertices, tmp_path / "v.ext")
    assert sorted(convert(program, tmp_path / "h.ine")[0]) == sorted([1, *vertex] for vertex in vertices)
    rows, equations = convert(program, tmp_path / "v.ext")
    slacks = [[row[0] + sum(map(Fraction.__mul__, row[1:], vertex)) for vertex in vertices] for row in rows]
    assert len(equations) == len(hull.equations)
    assert all(min(slack) == 0 for slack in slacks)
    theirs = {tuple(value == 0 for value in slack) for i, slack in enumerate(slacks) if i not in equations}
    assert theirs == {tuple(facet.excess(vertex) == 0 for vertex in vertices) for facet in hull.facets}


def test_porta_files(tmp_path):
    points = polytri.Vertices.of([(0, 1), ("1/2", 0)])
    polytri.export(points, tmp_path / "a.poi")
    polytri.export(polytri.convex_hull(points), tmp_path / "a.ieq")
    assert (tmp_path / "a.poi").read_text() == "DIM = 2\n\nCONV_SECTION\n0 1\n1/2 0\n\nEND\n"
    assert (tmp_path / "a.ieq").read_text() == (
        "DIM = 2\n\nVALID\n0 1\n\nINEQUALITIES_SECTION\n(  1) +2x1 +1x2 == 1\n(  2) -1x1 <= 0\n(  3) +2x1 <= 1\n\nEND\n"
    )


@pytest.mark.parametrize("pressures", [["0.2", "0.5"], [8, 9]], ids=["some", "empty"])
def test_latex_compiles_whatever_the_names(pressures, tmp_path):
    junction = polytri.Junction([polytri.Segment(pressures, [[0, 1]], name=HOSTILE)], case("decimals").outgoing)
    vertices = polytri.enumerate_vertices(junction)
    for result in (vertices, polytri.convex_hull(vertices)):
        polytri.export(result, tmp_path / "a.tex")
        command = [tool("pdflatex"), "-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "a.tex"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_names_stay_text_in_csv_and_html(tmp_path):
    junction = polytri.Junction([polytri.Segment([1, 3], [[0, 1]], name=HOSTILE)], [polytri.Segment([2], [[0]])])
    vertices = polytri.enumerate_vertices(junction)
    polytri.export(vertices, tmp_path / "v.csv")
    header, row = csv.reader((tmp_path / "v.csv").read_text().splitlines())
    assert (header[0], row) == (f"'{HOSTILE}[0]", ["1/2", "1/2", "1"])
    for shown in (junction, junction.ingoing[0], vertices):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()


@given(junction=junctions())
def test_junction_files_round_trip(junction, tmp_path):
    polytri.write_junction(junction, tmp_path / "j.json")
    assert polytri.read_junction(tmp_path / "j.json") == junction


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_however_a_file_was_saved(encoding, tmp_path):
    text = json.dumps(json.loads((CASES / "decimals.json").read_text()), indent=1).replace("\n", "\r\n")
    (tmp_path / "j.json").write_bytes(text.encode(encoding))
    assert polytri.read_junction(tmp_path / "j.json") == case("decimals")


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(polytri.InputError, match="No space"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_answers_of_every_format_still_open():
    junction = case("example-9")
    paths = sorted((CASES / "answers").glob("*.json"))
    answers = [polytri.read_answer(path, junction) for path in paths]
    assert [answer.kind or answer.status for answer in answers] == ["deepest", "facet", "near"]
    assert all(answer.verify() for answer in answers)


def test_csv_defuses_formulas_but_not_signed_numbers():
    cells = ["-3.78%", "-1/2", "-1%+A1", "=1"]
    assert csv_table(["x"], [[cell] for cell in cells]).split() == ["x", "-3.78%", "-1/2", "'-1%+A1", "'=1"]
