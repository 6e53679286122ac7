"""Statements and propagation, without any gas."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytri.model import atoms
from polytri.model.boxes.branching import Brancher
from polytri.model.boxes.narrowing import Box
from polytri.model.boxes.tree import Tree
from polytri.model.interval import Interval, only
from polytri.model.propagation import Propagator
from polytri.model.statement import Statement

typed = st.builds(lambda digits, power: digits * 10.0**power, st.integers(1, 999), st.integers(-9, 2))


def test_a_term_with_the_coefficient_0_bounds_nothing():
    statement = Statement()
    x, y = statement.variable(Interval(0, 5)), statement.variable(Interval(0, 5))
    statement.require({x: 0.0, y: 2.0}, only(4))
    low, high = np.array(statement.low, float), np.array(statement.high, float)
    assert Propagator(statement, 0.01).run(low, high).clash is None
    assert (low[x], high[x]) == (0, 5) and 1.999 < low[y] <= 2 <= high[y] < 2.001


@given(typed, typed, typed)
def test_the_margin_keeps_a_point_whose_equation_was_rounded(x_value, a, b):
    """All three variables are fixed, so that nothing but the margin can make up for the rounding."""
    statement = Statement(has_margins=True)
    x, y = statement.variable(only(x_value)), statement.variable(only(b / 3))
    z = statement.variable(only((a * x_value) * x_value + b))
    statement.require({statement.curve(atoms.SQUARE, x): a, y: 3.0, z: -1.0}, only(0.0))
    statement.costs.append(z)
    tree = Tree(statement)
    tree.relax()
    assert tree.bound <= statement.high[z]


def test_compiled_code_is_renewed_when_only_a_helpers_file_changes(tmp_path):
    (tmp_path / "loop.py").write_text("from helper import factor\ndef times(x):\n    return factor() * x\n")
    program = "from loop import *; from polytri.plumbing.compiling import compiled_like as c; "
    program += "print(c(times, [factor], [1])(1))"
    for factor in ("2", "31"):
        (tmp_path / "helper.py").write_text(f"def factor():\n    return {factor}\n")
        done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.strip() == factor


@pytest.mark.parametrize(("cutoff", "splits_at_option"), [(10, True), (math.inf, False)])
def test_a_box_that_is_free_of_cost_is_split_at_an_option_if_a_solution_is_known(cutoff, splits_at_option):
    """The point misses both a product and a switch. Splitting x shrinks a box more than the switch on w does."""
    statement = Statement()
    x, y, w = (statement.variable(Interval(-1, 1)) for _ in range(3))
    statement.require({x: 1, y: -1}, only(0))
    statement.costs.append(statement.product(x, y))
    indicators = statement.shares(2, are_binary=True)
    statement.switch(indicators, [{w: only(-1)}, {w: only(1)}])
    tree = Tree(statement)
    root = Box(np.array(statement.low, float), np.array(statement.high, float))
    point = np.zeros(len(statement.low))
    point[[x, y, *indicators]] = 0.5
    split = Brancher(tree.narrower, root, ()).best_split(root, point, cutoff)
    assert (split.variable in indicators) == splits_at_option
