"""Results as frames, in sympy, and in a notebook."""

import random

import pytest
import sympy

import polytri

from helpers import case, mixture
from support.samples import lp_point


@pytest.fixture(scope="module")
def cut():
    junction = case("pipes-3x3")
    return polytri.Separator(junction).separate(lp_point(random.Random(2), junction))


def test_conversions(cut):
    vertices = polytri.enumerate_vertices(cut.junction)
    hull = polytri.convex_hull(vertices)
    assert cut.junction.matrix() * vertices.to_sympy().T == sympy.Matrix.hstack(*[cut.junction.rhs()] * 47)
    assert polytri.convex_hull(vertices.to_pandas()).max_coefficient == hull.max_coefficient
    assert (hull.to_pandas().shape, len(hull.to_sympy())) == ((47, 20), 47)
    assert (cut.to_pandas().coefficient * cut.to_pandas().value).sum() - cut.rhs == cut.violation
    assert cut.to_sympy().subs(dict(zip(map(sympy.Symbol, hull.layout.latex), cut.point, strict=True))) == sympy.false
    inside = polytri.Separator(cut.junction).separate(mixture(vertices[::9], range(1, 7)))
    assert tuple(inside.to_sympy().doit()) == inside.point
    assert inside.to_pandas().weight.sum() == 1


def test_large_things_are_shortened(cut):
    vertices = polytri.enumerate_vertices(cut.junction)
    assert "35 more" in vertices._repr_html_()
    assert "32 more facets" in polytri.convex_hull(vertices)._repr_latex_()
    assert cut._repr_latex_().count("lambda") == 18
    large = polytri.pipe_junction(4, 10)
    assert r"\cdots" in polytri.Separator(large).separate(lp_point(random.Random(0), large))._repr_latex_()
