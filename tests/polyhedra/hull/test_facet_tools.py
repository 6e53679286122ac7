"""Incidence, neighbours, the summary, readable spellings, envelopes, and the growth table."""

import itertools
import math
import random
import sys
from fractions import Fraction

import matplotlib.pyplot as plt
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

import polytri
from polytri.plots.envelopes import plot_envelopes
from polytri.plots.facets import plot_facet_histogram
from polytri.polyhedra.affine import AffineHull
from polytri.polyhedra.envelopes import Envelopes
from polytri.polyhedra.hull import incidence, spelling
from polytri.studies.growth import growth_table
from polytri.studies.paper import GROWTH

from helpers import CASES, case, segments

pytestmark = pytest.mark.usefixtures("closed_figures")


@pytest.fixture
def closed_figures():
    yield
    plt.close("all")


def hull_of(junction, **options):
    return polytri.convex_hull(polytri.enumerate_vertices(junction), **options)


def dimension(points):
    return AffineHull(polytri.Vertices.of(points)).dimension


@settings(max_examples=60)
@given(st.lists(st.tuples(*[st.integers(-1, 2)] * 3), max_size=9), st.sampled_from([None, "native"]))
def test_incidence_and_summary_by_their_definitions(points, engine):
    hull = polytri.convex_hull(points, engine=engine)
    tight = [tuple(i for i, point in enumerate(points) if facet.excess(point) == 0) for facet in hull.facets]
    assert list(hull.incidence) == tight
    summary = hull.summary()
    assert summary["tight_vertices"].tolist() == [len({points[i] for i in indices}) for indices in tight]
    assert summary["support"].tolist() == [sum(map(bool, facet.coefficients)) for facet in hull.facets]
    assert summary["max_coefficient"].tolist() == [max(map(abs, facet.coefficients)) for facet in hull.facets]
    bounds = [j for j in range(3) if all(point[j] >= 0 for point in points)]
    zero_sets = {tuple(i for i, point in enumerate(points) if point[j] == 0) for j in bounds}
    assert summary["nonnegativity"].tolist() == [indices in zero_sets for indices in tight]


@pytest.mark.parametrize("many_facets", [0, 5000], ids=["compiled", "plain"])
def test_neighbours_meet_in_a_face_of_one_dimension_less(many_facets, monkeypatch):
    monkeypatch.setattr(incidence, "_MANY_FACETS", many_facets)
    grid = list(itertools.product((0, 1, 2), repeat=3))
    for points in ([[0], [1]], grid + grid[:4], polytri.enumerate_vertices(case("stand-in-1"))):
        hull = polytri.convex_hull(points)
        for index, own in enumerate(hull.incidence):
            shared = [[points[i] for i in own if i in other] for other in hull.incidence]
            ridges = tuple(k for k, face in enumerate(shared) if dimension(face) == hull.dimension - 2)
            assert hull.neighbours(index) == hull.neighbours(hull.facets[index]) == ridges


@pytest.mark.parametrize("name", ["example-9", "stand-in-1", "split-2x2-withdrawal", "merge-2x2"])
@pytest.mark.parametrize("most_choices", [0, 5000], ids=["sampled", "exhaustive"])
def test_a_spelling_is_the_same_facet_with_no_more_terms(name, most_choices, monkeypatch):
    monkeypatch.setattr(spelling, "_MOST_CHOICES", most_choices)
    monkeypatch.setattr(spelling, "_SAMPLE", 20)
    hull = hull_of(case(name))
    for facet, row in zip(hull.facets, hull.summary().itertuples(), strict=True):
        spelled = hull.readable(facet)
        pairs = [(spelled.excess(point), facet.excess(point)) for point in hull.points]
        scale = next(mine / theirs for mine, theirs in pairs if theirs)
        assert scale > 0
        assert all(mine == scale * theirs for mine, theirs in pairs)
        assert sum(map(bool, spelled.coefficients)) <= (1 if row.nonnegativity else row.support)


def test_no_spelling_has_fewer_terms():
    hull = hull_of(case("stand-in-1"))
    equations = [list(equation.coefficients) for equation in hull.equations]

    def fits(facet, support):
        others = [j for j in range(hull.layout.size) if j not in support]
        rows = [[row[j] for j in others] for row in (*equations, facet.coefficients)]
        return fmpz_mat(rows).rank() == fmpz_mat(rows[:-1]).rank()

    for facet in hull.facets:
        terms = sum(map(bool, hull.readable(facet).coefficients))
        assert not any(fits(facet, support) for support in itertools.combinations(range(hull.layout.size), terms - 1))


def test_a_spelling_shows_the_pressures():
    hull = hull_of(polytri.pipe_junction(3, 3))
    assert "755 in1[2]@24.9 <= 261 in1[5]@45.22" in {repr(hull.readable(i)) for i in range(hull.count)}
    thirds = polytri.Junction([polytri.Segment(["1000/3001", 1], [[0, 1]])], [])
    assert r"\lambda^{1}_{0}{\scriptstyle(\approx 0.333222)}" in hull_of(thirds).readable(0)._repr_latex_()


@settings(max_examples=100)
@given(st.lists(segments(), min_size=1, max_size=3), st.integers(0, 1000))
def test_envelopes_give_the_maximum_over_the_vertices_and_where_it_is_attained(parts, seed):
    junction, rng = polytri.Junction(parts[:1], parts[1:]), random.Random(seed)
    coefficients = [Fraction(rng.randint(-2, 2)) for _ in range(junction.size)]
    envelopes = Envelopes(junction, coefficients)
    spots = [
        (sum(p * x for p, x in zip(parts[0].pressure, v, strict=False)), sum(coefficients[j] * x for j, x in v.entries))
        for v in polytri.enumerate_vertices(junction)
    ]
    best = max((value for _, value in spots), default=0)
    assert envelopes.violated(best) == []
    assert envelopes.tight(best) == sorted({pressure for pressure, value in spots if value == best})
    assert bool(envelopes.violated(best - Fraction(1, 10**30))) == bool(spots)


def test_the_envelope_picture():
    junction = polytri.example("pipes")
    cut = polytri.Separator(junction).separate(polytri.example("pipes-point"))
    total = plot_envelopes(junction, cut)
    lines = {line.get_label(): line.get_ydata() for line in total.lines}
    assert max(y for y in lines["sum of the envelopes"] if y == y) == pytest.approx(float(cut.rhs), abs=1e-12)
    assert lines["the point that is cut off"][0] == pytest.approx(float(cut.rhs + cut.violation))
    assert set(lines) <= {text.get_text() for text in total.get_legend().get_texts()}
    assert total.figure.axes[0].get_title().startswith("Valid, with tight vertices")
    given_axes = plt.figure().add_subplot()
    assert plot_envelopes(junction, ([10**400 * a for a in cut.coefficients], cut.rhs - 1), given_axes) is given_axes
    assert any(ax.get_title().startswith("Not valid") for ax in given_axes.figure.axes)


@pytest.mark.parametrize("name", ["empty", "single-point", "constant-pressure", "near-tie"])
def test_pictures_of_odd_junctions(name):
    junction = case(name)
    plot_envelopes(junction, ([0] * junction.size, 0)).figure.canvas.draw()
    hull = hull_of(junction)
    for panel in plot_facet_histogram(hull).figure.axes:
        assert sum(bar.get_height() for bar in panel.patches) == hull.count


def test_the_plot_command(cli, tmp_path):
    def plot(name, *flags):
        return cli("plot", CASES / f"{name}.json", "-o", tmp_path / "a.svg", *flags)

    assert (
        plot("example-9", "--kind", "envelopes", "--facet", 1).code == plot("example-9", "--kind", "facets").code == 0
    )
    assert "--facet N" in plot("example-9", "--kind", "envelopes").err
    assert "use 0 to 4" in plot("example-9", "--facet", 5).err
    assert "flow row" in plot("pipes-3x3-flow", "--facet", 0).err


def test_the_growth_table(monkeypatch):
    pytest.importorskip("cdd")
    frame = growth_table()
    ours = frame[frame["source"] == "stand-in"][list(GROWTH[0]._fields)]
    assert list(ours.itertuples(index=False))[:3] == list(GROWTH[:3])
    assert tuple(ours.iloc[3])[:3] == GROWTH[3][:3]
    assert "confirms every facet" in frame.attrs["notes"][-1]
    monkeypatch.setitem(sys.modules, "polytri.polyhedra.hull.engines.cdd", None)
    assert "not installed" in growth_table(quick=True).attrs["notes"][-1]


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**30)])
def test_shooting_measures_the_angles_of_the_sides(scale):
    corners = [(0, 0), (6, 0), (6, 2), (0, 2), (1, 1), (1, 1), (1, 0)]  # the last three must not move the centroid
    hull = polytri.convex_hull([(7 + 3 * x * scale, 5 * y * scale, 4 * x * scale) for x, y in corners])
    short_side = math.atan(1 / 3) / math.pi
    hits = hull.summary(rays=20_000)["hits"]
    assert hits.sum() == 20_000
    assert list(hits / 20_000) == pytest.approx([short_side, 0.5 - short_side, 0.5 - short_side, short_side], abs=0.01)
    assert "hits" not in hull.summary()
