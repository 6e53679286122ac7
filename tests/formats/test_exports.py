"""Files for other programs, checked by those programs where they are installed."""

import csv
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import polytri

from helpers import case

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
