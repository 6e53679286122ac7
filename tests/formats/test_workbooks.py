"""Cells of a workbook that look like numbers in Excel, but hold none."""

import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import polytri

MAY_24 = datetime(2026, 5, 24)
FORMULAS = [[40, 45, "=B1+5"], [41, 46, "=B2+5"]]


def workbook(tmp_path, rows, *replacements):
    """The replacements edit its XML, to give what other programs write."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "g.xlsx", "w") as edited:
        for name in plain.namelist():
            text = plain.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
            for old, new in replacements:
                text = text.replace(old, new)
            edited.writestr(name, text)
    return tmp_path / "g.xlsx"


@pytest.mark.parametrize("reader", [polytri.read_grid, polytri.read_points])
@pytest.mark.parametrize("stored", ["<v/>", "<v>0</v>"], ids=["openpyxl", "XlsxWriter"])
def test_formulas_that_were_never_computed(reader, stored, tmp_path):
    with pytest.raises(polytri.InputError, match=r"g.xlsx: cell C1: .*formula"):
        reader(workbook(tmp_path, FORMULAS, ("<v/>", stored)))


def test_formulas_that_were_computed(tmp_path):
    def points(*replacements):
        return list(polytri.read_points(workbook(tmp_path, FORMULAS, ('fullCalcOnLoad="1"', ""), *replacements)))

    assert points(("<v/>", "<v>50</v>")) == [(40, 45, 50), (41, 46, 50)]
    assert points(("<v/>", "<v>0</v>")) == [(40, 45, 0), (41, 46, 0)]
    assert points(("><f>", ' t="str"><f>')) == [(40, 45), (41, 46)]  # the result is empty text


@pytest.mark.parametrize("reader", [polytri.read_grid, polytri.read_points])
@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([[MAY_24, 20], [30, 25], [40, 35]], "row 1, column A"),
        ([[MAY_24, MAY_24], [30, 25], [40, 35]], "row 1, column A"),
        ([[30, MAY_24], [40, MAY_24]], "row 1, column B"),
        ([["x", "y"], [30, MAY_24], [40, MAY_24]], "row 2, column B"),
        ([[MAY_24], [30], [40]], "row 1, column A"),
    ],
)
def test_a_number_that_became_a_date(reader, rows, place, tmp_path):
    with pytest.raises(polytri.InputError, match=f"g.xlsx: {place}: the cell holds the date"):
        reader(workbook(tmp_path, rows))


def test_a_date_in_a_frame():
    with pytest.raises(polytri.InputError, match=r"column 'b'.*the date"):
        polytri.grid_segment(pd.DataFrame({"a": [30, 40], "b": [MAY_24, MAY_24]}))


@pytest.mark.parametrize(
    "rows",
    [
        [[MAY_24], [30, 25], [40, 35]],
        [["x", "y", "measured on"], [30, 25, MAY_24], [40, 35, MAY_24]],
        [[None, "x", "y"], [MAY_24, 30, 25], [MAY_24, 40, 35]],
    ],
    ids=["title", "remark", "index"],
)
def test_dates_that_are_meant(rows, tmp_path):
    assert list(polytri.read_points(workbook(tmp_path, rows))) == [(30, 25), (40, 35)]
