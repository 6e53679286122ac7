"""Ray grids: in the exact core, and in the piecewise-linear methods."""

import functools
import math
from fractions import Fraction

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polytri
from polytri.polyhedra.rays import ray_segment

from helpers import arc, node, write_network

FRICTION = Fraction(1, 125)
RAYS = {"rays": 6, "compressor_grid": (2, 3, 3), "tighten": False}
ray_lists = st.lists(st.fractions(-11, 11, max_denominator=20), min_size=1, max_size=4).map(lambda s: sorted({0, *s}))


def states(*arguments, **options):
    """The segment's points as (p_in, p_out, q), and its cells."""
    inlet, outlet = (ray_segment(*arguments, end=end, **options) for end in ("inlet", "outlet"))
    return list(zip(inlet.pressure, outlet.pressure, inlet.flow, strict=True)), inlet.cells


@given(ray_lists, st.sampled_from([1, Fraction(49, 50)]))
def test_points_obey_the_law_exactly(rays, root_gain):
    points, cells = states([40, "70.5"], rays, FRICTION, root_gain=root_gain)
    assert all((root_gain * p_in) ** 2 - p_out**2 == FRICTION * q * abs(q) for p_in, p_out, q in points)
    assert [q / (root_gain * p_in + p_out) for p_in, p_out, q in points[::2]] == rays
    assert len(cells) == max(len(rays) - 1, 1)


@settings(max_examples=60)
@given(ray_lists.filter(lambda rays: len(rays) > 1), st.fractions(0, 1, max_denominator=50), st.integers(40, 70))
def test_the_enclosure_holds_the_surface_exactly(rays, share, p_in):
    points, cells = states([40, 70], rays, FRICTION, enclose=True)
    for left, right, cell in zip(rays, rays[1:], cells, strict=False):
        ray = left + share * (right - left)
        total = 2 * p_in / (1 + FRICTION * ray * abs(ray))
        # A parabola's point has the weights (1 − t)², t² and 2t(1 − t) on the ends and the apex, each with σ = 1.
        parts = [(1 - share) ** 2, share**2, 2 * share * (1 - share)]
        weights = {}
        for part, low, high in zip(parts, cell[::2], cell[1::2], strict=True):
            inlet_share = part * total * points[low][0] / (points[low][0] + points[low][1]) / p_in
            weights |= {low: inlet_share * (70 - p_in) / 30, high: inlet_share * (p_in - 40) / 30}
        assert sum(weights.values()) == 1 and min(weights.values()) >= 0
        mixture = [sum(weight * points[j][k] for j, weight in weights.items()) for k in range(3)]
        assert mixture == [p_in, total - p_in, total * ray]


@pytest.mark.parametrize(
    ("inlet", "rays", "message"),
    [
        ([40, 55, 70], [0, 1], "straight along a ray"),
        ([-1, 70], [0, 1], "0 or more"),
        ([40, 70], [0, 350], "too steep"),
        ([40, 70], [0, 2, 1], "not sorted"),
        ([40, 70], [], "empty"),
        ([40, 70], [-1, 1], "add the ray 0"),
    ],
)
def test_bad_rays_are_refused(inlet, rays, message):
    with pytest.raises(polytri.InputError, match=message):
        ray_segment(inlet, rays, FRICTION, end="outlet", enclose=True)


@functools.cache
def optimum():
    return polytri.solve(method="binary", **RAYS)


@pytest.mark.parametrize("method", ["log", "branch", "branch-cut"])
def test_exact_methods_reach_one_optimum(method):
    solution = polytri.solve(method=method, **RAYS)
    assert (solution.status, solution.broken_pipes) == ("optimal", ())
    assert solution.objective == pytest.approx(optimum().objective, rel=1e-5)


def test_junction_cuts_are_found_and_keep_the_optimum():
    root_only = {"scip_parameters": {"limits/nodes": 1}}
    solution = polytri.solve(method="cuts", flow_row="never", **root_only, **RAYS)
    assert solution.user_cuts > 0
    assert 0 < solution.bound <= optimum().objective + 1e-6


def test_highs_reads_the_exported_model(tmp_path):
    polytri.export_model(None, tmp_path / "m.mps", **RAYS)
    highs = highspy.Highs()
    highs.setOptionValue("mip_rel_gap", 1e-6)
    highs.readModel(str(tmp_path / "m.mps"))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(optimum().objective, rel=1e-5)


def test_a_fixed_flow_leaves_one_point_on_a_ray(cli, tmp_path):
    for options, points in (([], 5), (["--no-tighten"], 10)):
        assert cli("junction", "--node", "n7", "--rays", 5, *options, "-o", tmp_path / "j.json").code == 0
        assert [len(segment) for segment in polytri.read_junction(tmp_path / "j.json").segments] == [points] * 2


@pytest.mark.parametrize("tighten", [True, False])
@pytest.mark.parametrize("ends", ["st", "ts"])
@pytest.mark.parametrize(("climb", "flow"), [(0, 100), (500, 100), (-500, 0), (0, 268)])
def test_directions_slopes_and_low_pressures(tmp_path, tighten, ends, climb, flow):
    parts = [node("s", 50, 50, "source"), node("t", 0, 70, "sink", climb), arc("pipe", "a", *ends)]
    network = polytri.read_network(*write_network(tmp_path, parts, {"s": (flow, flow + 1e-9), "t": -flow}))
    solution = polytri.solve(network, rays=np.int64(200), tighten=tighten)
    law = network.arcs["a"].law(network)
    square = (
        law.gain * 50**2 - law.resistance * flow**2 if ends == "st" else (50**2 - law.resistance * flow**2) / law.gain
    )
    assert solution.tables and solution.pressure["t"] == pytest.approx(math.sqrt(square), abs=0.02)


@pytest.mark.parametrize("limit", [{}, {"pressureOutMax": (61, "bar")}])
def test_a_ratio_grid_knows_the_losses_and_limits(tmp_path, limit):
    losses = {"dragFactorIn": (20, ""), "diameterIn": (500, "mm"), "pressureLossOut": (2, "bar")}
    parts = [node("s", 40, 50, "source"), node("m", 1, 70), node("t", 59.5, 70, "sink")]
    parts += [arc("compressorStation", "c", "s", "m", **losses, **limit)]
    parts += [arc("resistor", "r", "t", "m", dragFactor=(5, ""), diameter=(500, "mm"))]
    network = polytri.read_network(*write_network(tmp_path, parts, {"s": 100, "t": -100}))
    exact, ours = polytri.solve(network, method="minlp"), polytri.solve(network, rays=10, compressor_grid=(2, 20, 2))
    assert ours.status == exact.status == ("infeasible" if limit else "optimal")
    assert limit or ours.objective == pytest.approx(exact.objective, rel=2e-3)
