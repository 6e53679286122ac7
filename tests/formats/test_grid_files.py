"""Grids from spreadsheets: however the table was saved, it reads like the clean one or says why not."""

import gzip
import io
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import polytri

pytestmark = pytest.mark.filterwarnings("error::polytri.DataWarning")

INLET, FLOWS = [40, 55, 70], [0, 175, 350]
VALUES = [[40, 36.81, 24.9], [55, 52.73, 45.22], [70, 68.23, 62.61]]
CLEAN = polytri.grid_segment(VALUES, FLOWS)
WITHOUT_FLOWS = polytri.grid_segment(VALUES)

WIDE = pd.DataFrame(VALUES, index=INLET, columns=FLOWS)
NAMED = WIDE.rename_axis(index="p", columns="q")
LONG = NAMED.stack().rename("value").reset_index()
SHUFFLED = LONG.sample(frac=1, random_state=1)

FRAMES = {
    "wide": WIDE,
    "named axes": NAMED,
    "float32": WIDE.astype("float32"),
    "axis as a column": NAMED.reset_index(),
    "long": LONG,
    "shuffled": SHUFFLED,
    "flow first": SHUFFLED[["q", "p", "value"]],
    "value first": LONG[["value", "p", "q"]],
    "physical names": LONG.set_axis(["p_in (bar)", "flow (kg/s)", "p_out (bar)"], axis=1),
    "other names": LONG.set_axis(["x", "y", "z"], axis=1),
    "flow first, in German": LONG[["q", "p", "value"]].set_axis(["Durchfluss", "p_in", "p_out"], axis=1),
    "flow first, by any name": LONG[["q", "value", "p"]].set_axis(["débit", "Ausgangsdruck", "Eingangsdruck"], axis=1),
    "with remarks": LONG.assign(remark="checked"),
    "indexed by p": LONG.set_index("p"),
    "indexed by both": LONG.set_index(["p", "q"]),
    "melted": NAMED.reset_index().rename_axis(columns=None).melt("p"),
    "pivot": LONG.pivot(index="p", columns="q"),
}
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "semicolons": lambda frame, path: frame.to_csv(path, sep=";", decimal=","),
    "tabs": lambda frame, path: frame.to_csv(path, sep="\t", encoding="utf-16"),
    "quoted": lambda frame, path: frame.astype(str).to_csv(path, quoting=1),  # pandas 2 would widen a float32
    "xlsx": lambda frame, path: (
        frame.astype({name: float for name in frame if name != "remark"})
        .round(2)
        .to_excel(path, engine="openpyxl", merge_cells=False)
        if frame.columns.nlevels == 1
        else frame.to_excel(path, engine="openpyxl")
    ),
}


def read(tmp_path, content, **options):
    path = tmp_path / "g.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return polytri.read_grid(path, **options)


@pytest.mark.parametrize("name", FRAMES)
def test_frames(name):
    assert polytri.grid_segment(FRAMES[name]) == polytri.read_grid(FRAMES[name]) == CLEAN


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", FRAMES)
def test_whatever_pandas_writes(name, writer, tmp_path):
    WRITERS[writer](FRAMES[name], tmp_path / "g.xlsx")
    assert polytri.read_grid(tmp_path / "g.xlsx") == CLEAN


@pytest.mark.parametrize("frame", [WIDE, NAMED, LONG], ids=["wide", "named", "long"])
def test_printed_frames_and_frames_that_were_read_back(frame, tmp_path):
    assert read(tmp_path, frame.to_string()) == CLEAN
    assert polytri.grid_segment(pd.read_csv(io.StringIO(frame.to_csv()))) == CLEAN


def test_default_labels_are_no_flows(tmp_path):
    assert read(tmp_path, pd.DataFrame(VALUES).to_csv()) == WITHOUT_FLOWS
    assert polytri.grid_segment(pd.DataFrame(VALUES)) == WITHOUT_FLOWS
    assert polytri.grid_segment(pd.DataFrame(INLET)).flow is None
    assert polytri.grid_segment(pd.DataFrame(VALUES, columns=["a", "b", "c"])) == WITHOUT_FLOWS


def test_spaces(tmp_path):
    assert read(tmp_path, "140 136 124\n155 152 145\n").pressure == (140, 136, 124, 155, 152, 145)
    np.savetxt(tmp_path / "g.txt", VALUES, fmt="%.4e", header="pipe 7")
    assert polytri.read_grid(tmp_path / "g.txt") == WITHOUT_FLOWS
    text = "Pipe 7 at noon\np \\ q   0  175  350\n40 40 36,81 24,9\n55 55 52,73 45,22\n70 70 68,23 62,61\n"
    assert read(tmp_path, text) == CLEAN


def test_markdown(tmp_path):
    rows = "".join(f"| {p} | {a} | {b} | {c} |\n" for p, (a, b, c) in zip(INLET, VALUES, strict=True))
    assert read(tmp_path, "| p | 0 | 175 | 350 |\n|---:|---:|---:|---:|\n" + rows) == CLEAN


def test_options_settle_doubts(tmp_path):
    assert read(tmp_path, WIDE.to_csv(index=False), header=True) == CLEAN
    assert read(tmp_path, WIDE.to_csv(index_label="0"), header=True, row_labels=True) == CLEAN
    assert read(tmp_path, NAMED.T.to_csv(), layout="transposed") == CLEAN
    assert read(tmp_path, LONG.to_csv(index=False, header=False), layout="long") == CLEAN
    assert read(tmp_path, pd.DataFrame(VALUES).to_csv(header=False), row_labels=True) == WITHOUT_FLOWS


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (NAMED.T.to_csv(), "layout='transposed'"),
        (LONG.to_csv(index=False, header=False), "layout='long'"),
        (pd.DataFrame(VALUES, index=INLET).to_csv(), "flow="),
        (LONG[["q", "p", "value"]].to_csv(header=["a", "b", "c"]), "name the columns p, q and value"),
        ("30,45,60\n40,36.81,24.9\n55,52.73,45.22\n", "header=True"),
    ],
)
def test_a_likely_reading_is_announced(text, option, tmp_path):
    with pytest.warns(polytri.DataWarning, match=f"g.csv: .*{option}"):
        read(tmp_path, text)


def test_a_workbook_with_several_sheets(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "g.xlsx") as book:
        WIDE.to_excel(book, sheet_name="north", startrow=2, startcol=1)
        LONG.to_excel(book, sheet_name="south", index=False)
    assert polytri.read_grid(path, sheet="north") == polytri.read_grid(path, sheet="south") == CLEAN
    with pytest.raises(polytri.InputError, match="'north', 'south'; choose one with sheet="):
        polytri.read_grid(path)


GRID = (Fraction(81, 2), Fraction(3681, 100), 1234, Fraction(1, 10))


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ("40.5,36.81\n1234,0.1\n", None),
        ("40,5;36,81\r\n1.234;0,1\r\n", None),
        ('sep=,\n"40,5","36,81"\n1234,"0,1"', None),
        ("Druck für Rohr 1;;\n\np \\ q;0;17,5\n40;40,5;36,81\n55;1 234;0,1\n;;\n", Fraction(35, 2)),
        ("\t0\t175\nlow\t40.5\t36.81\nhigh\t1234\t1/10\n", 175),
        (",a,b\n0,40.5,36.81\n1,1234,1E-1\n", None),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_spreadsheet_grids(text, flow, encoding, tmp_path):
    segment = read(tmp_path, text.encode(encoding))
    assert (segment.pressure, segment.flow) == (GRID, flow and (0, flow, 0, flow))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1.234;2\n3;4", "decimal="),
        ("1,5;2\n3.5;4", "line 2, column 1"),
        ("1,2\n3", "line 2, column 2: the cell is empty"),
        ("p,a\n1,2\n3,4", "row_labels="),
        ("1,2\n3,n/a", "line 2, column 2"),
        ("p,0,9\n1,2,3\nTotal,2,3", "line 3: the row"),
        ("", "no numbers"),
        ("NaN,36.81,24.9\n55,52.73,45.22\n70,68.23,62.61", "line 1, column 1: the cell holds 'NaN'"),
        (",36.81,24.9\n55,52.73,45.22\n70,68.23,62.61", "line 1, column 1: the cell is empty"),
        (WIDE.to_csv(index=False), "header=True or header=False"),
        (pd.DataFrame(VALUES).to_csv(index=False), "header=True or header=False"),
        (pd.DataFrame(VALUES).to_csv(header=False), "row_labels=True"),
        (WIDE[[0, 350, 175]].to_csv(), "line 1, column 4: the axis is not sorted"),
        (WIDE.loc[[55, 40, 70]].to_csv(), "line 4, column 1: the axis is not sorted"),
        (LONG.drop(4).to_csv(), "no row for p = 55 and q = 175"),
        (LONG.iloc[[*range(9), 4]].to_csv(), "line 11: .* line 6 too"),
        (LONG.assign(more=1).to_csv(), "three columns"),
        (LONG[["q", "p", "value"]].to_csv(header=["a", "p", "c"]), "'p' names a pressure"),
        ("1 000,2 000\n3 000,4 000", "delimiter="),
        (gzip.compress(b"1,2\n3,4"), "compressed"),
        (bytes(range(1, 256)), "binary"),
        (b"PK\x03\x04 and so on", "no readable Excel workbook"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_unclear_grids_are_refused(content, message, tmp_path):
    with pytest.raises(polytri.InputError, match=f"g.csv: .*{message}"):
        read(tmp_path, content)


def test_frames_are_refused_like_files():
    with pytest.raises(polytri.InputError, match=r"row '55', column '175'.*: the cell holds 'nan'"):
        polytri.grid_segment(WIDE.replace(52.73, np.nan))
    with pytest.raises(polytri.InputError, match="not sorted"):
        polytri.grid_segment(WIDE[[0, 350, 175]])


def test_builders_refuse_an_unsorted_axis():
    for build in (
        lambda axis: polytri.pipe_segment(INLET, axis, 0.008, end="outlet"),
        lambda axis: polytri.pipe_segment(axis, FLOWS, 0, end="inlet"),
        lambda axis: polytri.grid_segment(VALUES, axis),
        lambda axis: polytri.box_segment(INLET, axis, FLOWS, end="inlet"),
    ):
        with pytest.raises(polytri.InputError, match=r"\[2\] is 175, so the axis is not sorted"):
            build([0, 350, 175])
        assert len(build([350, 175, 0])) >= 9


def test_frames_and_arrays_are_read_exactly():
    frame = pd.DataFrame({0: [10**18 + 1, 2], 5: np.array([0.1, 0.3], dtype=np.float32)})
    segment = polytri.grid_segment(frame, flow=frame.columns)
    assert segment.pressure == (10**18 + 1, Fraction(1, 10), 2, Fraction(3, 10))
    assert segment.flow == (0, 5, 0, 5)
    assert polytri.Segment(np.array([1, 2]), np.array([[0, 1]])) == polytri.Segment([1, 2], [[0, 1]])
    with pytest.raises(polytri.InputError, match=r"pressure\[1\]\[0\]"):
        polytri.grid_segment(pd.DataFrame([[1, 2], [None, 3]]))
