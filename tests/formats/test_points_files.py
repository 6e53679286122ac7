"""Lists of points, as other programs and people write them."""

import shutil
import subprocess
from fractions import Fraction

import pytest

import polytri

from helpers import case

TRIANGLE = [(0, 0), (1, 0), (0, Fraction(1, 2))]


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return polytri.read_points(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.ext",
            "* by Müller\nname\nV-representation\nbegin\n 3 3 rational\n 1 0 0\n 1 1 0\n 1 0 1/2\nend\nhull",
        ),
        ("a.ext", "begin\n3 3 real\n1 0. 0.\n1 1.000000000E+00 0\n1 0 5.000000000E-01\nend\n*Totals: 3"),
        (
            "a.ext",
            "begin\n***** 3 rational\n1 0 0\nV#1 R#0 B#1 h=0 facets 1 2\n1 1 0 \n\n1 0 1/2\nend",
        ),
        ("a.ext", "begin\n***** 3 rational\n1 0 0\n*overflow\nbegin\n***** 3 rational\n1 0 0\n1 1 0\n2 0 1\nend"),
        ("a.EXT", "linearity 0\nbegin\n3 3 integer # size\n1 0\n0\n1 1 0 1 0 .5 * two rows\nend"),
        (
            "a.poi",
            "DIM = 2\n\nCOMMENT\n3 points\n\nCONV_SECTION\n(  1) 0 0\n(  2) 1 0\n(  3) 0 1/ 2\nEND\nmore",
        ),
        ("a.poi", "DIM=2\nCONE_SECTION\n\nCONV_SECTION\n0 0\n+1 - 0\n0\t0.5\nEND\n"),
        ("a.poi", "DIM=2\nMAPS\ny x\nEND\nCONV_SECTION\n0 0\n1 0\n0 1/2\nEND\n"),
        ("a.poi", "DIM = 2\nCONV_SECTION\n0 0\n1 0\n0 1/2\nEND\n\nEQUATIONS :\nnone\n"),
        *((name, "Names:\nx y\nVertices:\n0 0\n1 0\n0 1/2\nMaps:\ny x") for name in ("a.poi", "a.txt", "a.in", "a")),
        ("a", "Vertices:\n0 0\n1 0\n0 1/2\n"),
        ("a.txt", "Vertices\n0;0\n1;0\n0;0,5\n"),
        ("a.csv", "May 24\nx,y,date\n0,0,24-May\n1,0,25-May\n0,0.5,26-May\n"),
        ("a.csv", "0,0\n1,0\n0,1/2\n"),
        ("a.csv", "x;y\n0;0\n1;0\n0;0,5\n"),
        ("a.csv", ",0,1\n0,0,0\n1,1,0\n2,0,0.5\n"),
        ("a.csv", "name,x,y\nA,0,0\nB,1,0\nC,0,0.5\n"),
        ("a.csv", "x,y,remark\n0,0,checked\n1,0,\n0,0.5,new\n"),
        ("a.json", '[[0, 0], [1, 0], [0, "1/2"]]'),
        ("a.json", '{"count": 3, "vertices": [{}, {"0": "1"}, {"1": 0.5}]}'),
    ],
)
def test_a_triangle(name, text, tmp_path):
    assert list(read(tmp_path, name, text)) == TRIANGLE


@pytest.mark.parametrize("suffix", [".ext", ".poi", ".csv", ".json"])
@pytest.mark.parametrize("name", ["example-9", "pipes-3x3-flow", "single-point", "empty"])
def test_our_own_exports(name, suffix, tmp_path):
    vertices = polytri.enumerate_vertices(case(name))
    polytri.export(vertices, path := tmp_path / f"v{suffix}")
    found = polytri.read_points(path)
    assert list(found) == list(vertices)
    assert found.layout == vertices.layout or suffix != ".csv"


@pytest.mark.parametrize("command", [["lrs", "h.ine", "h.ext"], ["scdd_gmp", "h.ine"]], ids=["lrs", "cdd"])
def test_what_other_programs_write(command, tmp_path):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    vertices = polytri.enumerate_vertices(case("pipes-3x3"))
    polytri.export(polytri.convex_hull(vertices), tmp_path / "h.ine")
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    (written,) = tmp_path.glob("h*.ext")
    assert polytri.read_points(written) == vertices


def test_repeats_keep_their_place(tmp_path):
    assert list(read(tmp_path, "a.csv", "5,5\n7,7\n5,5\n")) == [(5, 5), (7, 7), (5, 5)]


def test_shuffled_columns_are_announced(tmp_path):
    with pytest.warns(polytri.DataWarning, match="out of order"):
        read(tmp_path, "a.csv", "in1[1],in1[0]\n0,1\n")


def test_a_first_row_that_may_number_the_columns(tmp_path):
    with pytest.warns(polytri.DataWarning, match="header="):
        assert len(read(tmp_path, "a.csv", "0,1\n5,5\n")) == 2
    assert len(polytri.read_points(tmp_path / "a.csv", header=True)) == 1


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ext", "begin\n2 3 rational\n1 0 0\n0 1 0\nend", "line 4: a row that starts with 0 is a ray"),
        ("a.ext", "linearity 1 1\nbegin\n1 2 rational\n1 1\nend", "line 1: `linearity`"),
        ("a.ext", "H-representation\nbegin\n1 2 rational\n1 1\nend", "inequalities"),
        ("a.ext", "begin\n3 3 rational\n1 0 0\n1 1 0\nend", "3 rows are announced, but there are 2"),
        ("a.ext", "begin\n3 3 rational\n1 0 0\n1 1\n1 0 1\nend", "line 5: the row above has 2 numbers"),
        ("a.ext", "begin\n2 3 rational\n1 0 0\n1 1", "cut short"),
        ("a.ext", "begin\n1 2 rational\n1 x\nend", "line 3: 'x'"),
        ("a.poi", "DIM = 2\nCONV_SECTION\n0 0\nCONE_SECTION\n1 0\nEND", "line 5: a row of CONE_SECTION is a ray"),
        ("a.poi", "DIM = 2\nCONV_SECTION\n0 0 0\nEND", "line 3: the point has 3 numbers"),
        ("a.poi", "DIM = 2\nCONV_SECTION\n0 0\n", "cut short"),
        ("a.poi", "MAPS\ny x\nEND\nCONV_SECTION\n0 0\n", "cut short"),
        ("a.poi", "CONV_SECTION\n0 0\nEND\nCONE_SECTION\n1 0\nEND", "line 5: .* is a ray"),
        ("a.txt", "Inequalities:\n-1 0 0\n1 0 -1\n", "line 2: the file holds inequalities"),
        ("a.txt", "Equations:\n-1 0 0\n", "no line CONV_SECTION"),
        ("a.txt", "Vertices:\n0 0\nRays:\n1 0\n", "line 4: a row of Rays is a ray"),
        ("a.txt", "Reduced Vertices:\n0 1\n", "one point for each class"),
        ("a.txt", "Vertices / Rays:\n0 1 2\n", "mixes points and rays"),
        ("a", "Vertices:\n0 0\n1\n", "line 3: the point has 1 numbers, but the first has 2"),
        ("a.csv", "x,y\n0,02-Jan\n1,24. Mai\n", "line 2, column 2: the cell holds the date"),
        ("a.csv", "x,y\n1,\n", "line 2, column 2"),
        ("a.csv", "kind,x[0],rhs\nfacet,1,1\n", "facets"),
        ("a.json", '{"count": 2, "vertices": [{}]}', "count is 2"),
        ("a.json", '{"size": 1, "vertices": [{"1": 1}]}', "size is 1"),
        ("a.ine", "", "inequalities"),
        ("a.xyz", "", "unknown extension"),
    ],
)
def test_refusals(name, text, message, tmp_path):
    with pytest.raises(polytri.InputError, match=f"{name}: .*{message}"):
        read(tmp_path, name, text)


@pytest.mark.parametrize("name", ["triangle.in", "triangle"])
@pytest.mark.parametrize("command", ["facets", "vertices"])
def test_an_unknown_format_gets_a_list_of_the_known_ones(command, name, cli, tmp_path):
    (tmp_path / name).write_text("amb_space 3\npolytope 3\n0 0\n1 0\n0 1\n")
    result = cli(command, tmp_path / name)
    assert result.code == 2
    assert all(suffix in result.err for suffix in (".ext", ".poi", ".csv", ".json"))


def test_a_junction_needs_no_extension(cli, tmp_path):
    polytri.write_junction(case("pipes-3x3"), tmp_path / "junction")
    assert cli("facets", tmp_path / "junction", "--count").out == "44\n"
