"""Any mutation of a good file is read or refused with an InputError; what is read survives being saved again."""

import json
import re
import warnings

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytri
from polytri.exact.numerals import digits
from polytri.formats.junction_file import read_point

from helpers import CASES, case

JUNCTION = case("example-9")
PIECES = [
    *(b"", b"0", b"-1", b"1e999", b"1e99999", b"1/0", b"NaN", b"null", b"true", b"9" * 5000, b"0.5", b"1,5", b"x"),
    *(b"[", b"]", b"{", b"}", b"[]", b"{}", b'"', b'""', b",", b";", b":", b"\t", b" ", b"\n", b"\r", b"\x00", b"\xff"),
    *(b"begin", b"end", b"END", b"*", b"#", b"|", b"p", b"q", "²".encode(), "٣".encode(), b"[[0]]", b'{"0":1}'),
]


@st.composite
def mutations(draw, good):
    """A few tokens or lines replaced, repeated or removed; or the end cut off."""
    content = good
    for _ in range(draw(st.integers(1, 3))):
        parts = draw(st.sampled_from([re.findall(rb"[\w./-]+|\W", content), content.splitlines(keepends=True)])) or [
            b""
        ]
        place = draw(st.integers(0, len(parts) - 1))
        change = draw(st.sampled_from(["replace", "replace", "insert", "copy", "cut"]))
        new = draw(st.sampled_from(parts if change == "copy" else PIECES))
        rest = [] if change == "cut" else parts[place + (change != "insert") :]
        content = b"".join([*parts[:place], new, *rest])
    return content


def exported(result, suffix, folder):
    polytri.export(result, folder / f"good{suffix}")
    return (folder / f"good{suffix}").read_bytes()


def save_point(point, path):
    path.write_text(json.dumps(list(map(digits, point))))


def save_grid(segment, path):
    """As a wide table. The first cell reaches into the second row, which gives away the number of columns."""
    columns = segment.cells[0][-1] - 1 if len(segment.cells[0]) == 3 else len(segment)
    rows = [segment.pressure[start : start + columns] for start in range(0, len(segment), columns)]
    header = (
        segment.flow[:columns] if segment.flow and len(segment.cells[0]) == 3 else [f"c{c}" for c in range(columns)]
    )
    lines = [["", *header], *([f"r{r}", *row] for r, row in enumerate(rows))]
    path.write_text(
        "\n".join(",".join(cell if isinstance(cell, str) else digits(cell) for cell in line) for line in lines)
    )


def read_grid(path):
    segment = polytri.read_grid(path)
    return segment if len(segment.cells[0]) == 3 else polytri.Segment(segment.pressure, segment.cells)


def good_files(folder):
    """By name: the content, its reader and a writer of the result."""
    vertices, separator = polytri.enumerate_vertices(JUNCTION), polytri.Separator(JUNCTION)
    answers = {
        "facet": separator.separate(["1/2", "1/2", 0, "1/2", 0, "1/2"], "facet"),
        "near": separator.separate([1 / 3, 2 / 3, 0, 5 / 6, 0, 1 / 6], tolerance=1e-9),
    }
    wide = pd.DataFrame([[40, 36.81, 24.9], [55, 52.73, 45.22]], [40, 55], [0, 175, 350]).rename_axis(
        index="p", columns="q"
    )
    grids = {"wide": wide.to_csv(), "long": wide.stack().rename("value").to_csv(), "spaced": wide.to_string()}
    return {
        "junction.json": ((CASES / "merge-2x2.json").read_bytes(), polytri.read_junction, polytri.write_junction),
        "point.json": (b'[1, 0, 0, "1/2", 0, 0.5]', lambda path: read_point(path, JUNCTION), save_point),
        **{
            f"{name}.json": (
                exported(answer, ".json", folder),
                lambda p: polytri.read_answer(p, JUNCTION),
                polytri.export,
            )
            for name, answer in answers.items()
        },
        **{f"{name}.csv": (text.encode(), read_grid, save_grid) for name, text in grids.items()},
        **{
            f"points{suffix}": (exported(vertices, suffix, folder), polytri.read_points, polytri.export)
            for suffix in (".ext", ".poi", ".csv", ".json")
        },
    }


NAMES = ["junction.json", "point.json", "facet.json", "near.json", "wide.csv", "long.csv", "spaced.csv"]
NAMES += ["points.ext", "points.poi", "points.csv", "points.json"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parsers")
    return folder, good_files(folder)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=120)
@given(data=st.data())
def test_mutations(name, files, data):
    folder, table = files
    good, read, save = table[name]
    (path := folder / name).write_bytes(data.draw(mutations(good)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polytri.DataWarning)
        try:
            found = read(path)
        except polytri.InputError as error:
            assert name in str(error)
            return
        save(found, path)
        assert read(path) == found


@settings(max_examples=40)
@given(data=st.data())
def test_damaged_workbooks(files, data):
    path = files[0] / "grid.xlsx"
    pd.DataFrame([[40, 36.81], [55, 52.73]], [40, 55], [0, 175]).to_excel(path)
    clean, content = polytri.read_grid(path), bytearray(path.read_bytes())
    content[data.draw(st.integers(0, 4000))] ^= data.draw(st.integers(1, 255))
    path.write_bytes(content)
    try:
        assert polytri.read_grid(path) == clean
    except polytri.InputError as error:
        assert "grid.xlsx" in str(error)
