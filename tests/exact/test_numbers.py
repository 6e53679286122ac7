"""One rule for every container and type of number."""

import array
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq

import polytri
from polytri import InputError, Junction, Segment
from polytri.exact.numbers import rational

FLOAT32 = np.array([50.2, 60.3], dtype=np.float32)
CONTAINERS = {
    "array": FLOAT32,
    "list": list(FLOAT32),
    "series": pd.Series(FLOAT32, index=[7, 3]),
    "nullable series": pd.Series(FLOAT32, dtype="Float32"),
    "categorical": pd.Series(FLOAT32, dtype="category"),
    "index": pd.Index(FLOAT32),
    "pandas array": pd.array(FLOAT32),
    "column": pd.DataFrame({"p": FLOAT32, "other": [1, 2]})["p"],
    "array.array": array.array("f", FLOAT32),
    "masked array": np.ma.array(FLOAT32),
    "long double": np.array(["50.2", "60.3"], dtype=np.longdouble),
    "text": np.array(["50.2", "60.3"]),
    "generator": None,
    "sympy": sympy.Matrix([sympy.Rational(251, 5), sympy.Float("60.3")]),
    "decimal": [Decimal("50.2"), Fraction(np.int64(603), np.int64(10))],
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_reads_the_same(name):
    pressures = iter(FLOAT32) if name == "generator" else CONTAINERS[name]
    junction = Junction([Segment(pressures, [[0, 1]])], [Segment([40, 50.2], [[0, 1]])])
    assert junction.ingoing[0].pressure == (Fraction(251, 5), Fraction(603, 10))
    assert polytri.count_vertices(junction) == 1


@pytest.mark.parametrize("wrap", [np.asarray, pd.DataFrame, np.ndarray.tolist, lambda rows: list(map(pd.Series, rows))])
def test_points_in_every_container(wrap):
    rows = FLOAT32.reshape(2, 1) if wrap is not np.ndarray.tolist else np.array([[50.2], [60.3]])
    assert polytri.convex_hull(wrap(rows)).facets == polytri.convex_hull([["50.2"], ["60.3"]]).facets


def test_print_options_change_nothing():
    with np.printoptions(legacy="1.13"):
        assert rational(np.float32(1.2345678)) == Fraction("1.2345678")
        assert rational(np.float64(1 / 3)) == rational(1 / 3)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int32, np.int64, np.uint64, np.float32, np.array])
def test_sizes_of_any_type(kind):
    expected = polytri.pipe_junction(3, 4, ingoing=2, decimals=20)
    found = polytri.pipe_junction(kind(3), kind(4), ingoing=kind(2), decimals=kind(20), flow_balance=np.False_)
    assert found == expected
    with pytest.raises(polytri.TooManyVertices, match="limit of 100"):
        polytri.enumerate_vertices(found, limit=kind(100))


@pytest.mark.parametrize("value", [np.nan, np.True_, pd.NA, np.ma.masked, None, 1j, np.datetime64("2020"), np.inf])
def test_what_is_no_number(value):
    with pytest.raises(InputError, match=r"pressure\[1\]"):
        Segment([1, value], [[0, 1]])


def test_sizes_and_indices_must_be_whole():
    assert Segment([1, 2], np.array([[0.0, 1.0]])).cells == ((0, 1),)
    with pytest.raises(InputError, match=r"rows is 2\.5; give a whole number"):
        polytri.pipe_junction(2.5, 3)


TENTHS = [
    0.1,
    "0.1",
    " 1/10 ",
    "1e-1",
    ".1",
    Decimal("0.1"),
    Fraction(1, 10),
    sympy.Rational(1, 10),
    sympy.Float("0.1"),
]


@pytest.mark.parametrize("value", [*TENTHS, np.float64(0.1), np.float32(0.1), fmpq(1, 10)], ids=repr)
def test_every_spelling_of_a_tenth(value):
    assert rational(value) == Fraction(1, 10)


def test_integers_do_not_overflow():
    assert rational(np.int64(2**62)) * 4 == 2**64
    assert rational("9" * 5000) == 10**5000 - 1


@pytest.mark.parametrize(
    "value",
    [
        True,
        np.True_,
        None,
        "",
        "1/0",
        "1e999999999",
        Decimal("1e999999999"),
        "nan",
        float("inf"),
        sympy.sqrt(2),
        1j,
        [1],
    ],
)
def test_what_is_no_rational_number(value):
    with pytest.raises(InputError):
        rational(value)
