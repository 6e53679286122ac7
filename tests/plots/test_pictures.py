"""What each picture shows."""

import random
from itertools import pairwise

import matplotlib.pyplot as plt
import pytest

import polytri
from polytri import plots
from polytri.plots.grid_shapes import panels

from helpers import case
from support.samples import lp_point


@pytest.fixture
def ax():
    yield plt.figure(figsize=(8, 4)).add_subplot()
    plt.close("all")


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.fixture(scope="module")
def cut():
    junction = case("pipes-3x3")
    return polytri.Separator(junction).separate(lp_point(random.Random(2), junction))


@pytest.mark.parametrize("name", ["stand-in-2", "square-and-pentagon", "pipe-into-compressor", "valve"])
def test_every_grid_point_is_labelled_in_its_own_place(name, ax):
    junction = case(name)
    assert plots.plot_junction(junction, ax) is ax
    labels = [text for text in ax.texts if text.get_gid() == "value"]
    assert [float(text.get_text()) for text in labels] == [float(p) for s in junction.segments for p in s.pressure]
    assert len({text.get_position() for text in labels}) == junction.size
    numbers = [int(text.get_text()) for text in ax.texts if text.get_gid() == "number"]
    assert numbers == [j for segment in junction.segments for j in range(len(segment))]
    assert ax.get_legend().get_texts()


def test_a_fixed_flow_is_a_line_and_boxes_are_slices():
    (line,) = panels(polytri.pipe_segment([40, 50, 60, 70], [100], 0.008, end="outlet"))
    assert {y for _, y in line.spots.values()} == {0}
    station = polytri.extract_junction(polytri.stand_in_network(), "n3", tighten=False).outgoing[0]
    *slices, bypassed, closed = panels(station)
    assert [(len(part.spots), part.across.name) for part in slices] == [(21, "flow")] * 3
    assert len(bypassed.spots) == len(closed.spots) == 4


def test_labels_stay_legible_and_apart_at_page_width():
    ax = plots.plot_junction(polytri.pipe_junction(8, 20))
    ax.figure.draw_without_rendering()
    labels = [text for text in ax.texts if text.get_gid() == "value"]
    boxes = [text.get_window_extent() for text in labels]
    assert len(labels) == 320
    assert ax.figure.get_figwidth() <= 7.5
    assert min(text.get_fontsize() for text in labels) >= 7
    assert not any(first.overlaps(second) for first, second in pairwise(boxes))
    plt.close("all")


def test_a_huge_grid_is_drawn_in_colours():
    ax = plots.plot_junction(polytri.pipe_junction(40, 60))
    assert len(ax.texts) < 200
    assert sum(len(dots.get_offsets()) for dots in ax.collections if dots.get_array() is not None) == 4800
    plt.close("all")


def test_broken_conditions_are_marked(cut, ax):
    plots.plot_point(cut.junction, cut.point, ax)
    assert sum("breaks" in text for text in texts(ax)) == len(cut.junction.set_violations(cut.point)) > 0


def test_the_cut_separates_in_the_projection(cut, ax):
    plots.plot_projection(cut.junction, cut, ax)
    vertices, point, line = (max(line.get_ydata()) for line in ax.lines)
    assert vertices == line < point


def test_cut_coefficients_are_shown(cut, ax):
    assert texts(plots.plot_cut(cut, ax)).count("-1") == cut.coefficients.count(-1) > 0


def test_large_coefficients_are_scaled_to_fit(cut, ax):
    facet = polytri.Separator(cut.junction).separate(cut.point, method="facet")
    assert max(facet.coefficients) == 1_293_368
    assert "1.293" in texts(plots.plot_cut(facet, ax))
    assert "divided by $10^{6}$" in ax.get_title()


def test_network_pictures(ax):
    solution = polytri.solve(method="relaxed", tighten=False)
    plots.plot_broken_pipes(solution, ax)
    assert sum(line.get_linewidth() == 3 for line in ax.lines) == len(solution.broken_pipes) > 0
    assert "relaxation" in plots.plot_network(solution).get_title()
    assert solution.to_pandas().power.sum() == pytest.approx(solution.true_objective)
    assert solution.to_pandas("nodes").pressure.to_dict() == solution.pressure


def test_names_are_not_typeset(ax, tmp_path):
    plots.save(
        plots.plot_junction(polytri.Junction([polytri.Segment([1], [[0]], name=r"$\nope$")], []), ax),
        tmp_path / "p.png",
    )
    assert r"\$\nope\$ (ingoing)" in texts(ax)
