"""Junction cuts and hulls inside a network's solve."""

import functools
from fractions import Fraction
from itertools import count

import pytest

import polytri
from polytri.mip import junction_cuts, junction_hulls
from polytri.mip.cut_rounds import Budget
from polytri.piecewise.junctions import junction_kind

SMALL = {"pipe_grid": (2, 4), "compressor_grid": (2, 2, 3), "tighten": False}


@functools.cache
def solved(method, **settings):
    return polytri.solve(method=method, **SMALL, **settings)


@pytest.mark.parametrize(
    ("cut_method", "flow_row"),
    [("deepest", "never"), ("deepest", "always"), ("facet", "auto"), ("lifted", "auto"), ("hall", "auto")],
)
def test_every_cut_holds_at_the_vertices_and_at_the_optimum(cut_method, flow_row):
    solution, best = solved("cuts", cut_method=cut_method, flow_row=flow_row), solved("log")
    kinds = {junction_kind(solution.network, cut.node) for cut in solution.cuts}
    assert kinds == {"pipe-pipe", "compressor", "multiway"}
    assert len(solution.cuts) == solution.user_cuts
    vertices = functools.cache(polytri.enumerate_vertices)
    for cut in solution.cuts[::3]:
        assert cut.junction == best.junction(cut.node, flow_balance=flow_row != "never")
        exact = {j: Fraction(a) for j, a in cut.coefficients.items()}
        assert max(sum(exact.get(j, 0) * x for j, x in v) for v in vertices(cut.junction).entries) <= Fraction(cut.rhs)
        assert sum(a * best.point(cut.node)[j] for j, a in cut.coefficients.items()) <= cut.rhs + 1e-5


@pytest.mark.parametrize("flow_row", ["never", "always"])
def test_exhaustive_cuts_reach_the_hull(flow_row):
    hull, cuts = solved("hull", flow_row=flow_row), solved("cuts", flow_row=flow_row, cut_rounds="exhaustive")
    assert hull.is_relaxation
    assert cuts.objective == pytest.approx(hull.objective, rel=2e-4)
    assert solved("relaxed").objective < hull.objective <= solved("log").objective + 1e-6
    for solution in (hull, cuts):
        for node in ("fork", *{cut.node for cut in cuts.cuts}):
            separator = polytri.Separator(solution.junction(node, flow_balance=flow_row == "always"))
            assert separator.separate(solution.point(node), tolerance=2e-4).status == "near"


def test_a_stop_within_a_round_leaves_a_valid_bound(monkeypatch):
    optimum, calls, separate = solved("hull", flow_row="never").objective, count(), junction_cuts.rounded_cut

    def separate_until_late(*arguments):
        if next(calls) >= 40:
            raise polytri.TimeLimitReached
        return separate(*arguments)

    monkeypatch.setattr(junction_cuts, "rounded_cut", separate_until_late)
    solution = polytri.solve(method="cuts", cut_rounds="exhaustive", flow_row="never", **SMALL)
    assert solution.status == "time_limit"
    assert 0 < solution.bound <= optimum


def test_hulls_that_are_too_large_in_all_are_refused(monkeypatch):
    monkeypatch.setattr(junction_hulls, "MOST_VARIABLES", 300)
    with pytest.raises(polytri.InputError, match="coarsen the grids"):
        polytri.solve(method="hull", **SMALL)


def test_cuts_go_on_for_as_long_as_they_pay():
    def separations(rise):
        budget, bound, total = Budget(credit=4, per_round=4, price=0.01), 100.0, 0
        for rounds in range(50):
            for _ in range(allowed := budget.allowance(0, rounds, bound)):
                budget.credit -= 1
            total += allowed
            bound *= (1 + rise) ** allowed
        return total

    assert separations(0) == 4
    assert 4 < separations(0.005) < 10
    assert separations(0.02) == 4 * 50
