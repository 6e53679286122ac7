"""Guessing an optimal basis in floats, with HiGHS. Nothing here is trusted."""

from collections.abc import Sequence
from itertools import accumulate

import highspy
import numpy as np
from flint import fmpq

from polytri.exact.basis import Basis, ExactProgram
from polytri.exact.highs import Highs
from polytri.exact.linalg import ONE, ZERO

ZOOMS = 6
_FAR = fmpq(10**7)
_INTERIOR_POINT_ROWS = 500
"""Above this, the simplex method stalls on our degenerate programs and is up to six times slower."""


def guess_basis(program: ExactProgram, start: Sequence[int] | None = None) -> Basis | None:
    """A regular basis that is probably optimal, or None. `start` is a regular basis to improve on.

    Where a guess errs by less than HiGHS can see, the error is magnified around the exact basic
    solution and HiGHS is asked again (iterative refinement). That is far quicker than the
    many exact pivots which a degenerate program would otherwise need.
    """
    best = Basis(program, start) if start else None
    try:
        highs = load(program)
        if best:
            _set_basis(highs, best)
        for _ in range(ZOOMS):
            if best:
                _magnify(highs, best)
            highs.run()
            highs.setOptionValue("solver", "simplex")  # any further solve starts from this basis
            members = basic_members(highs)
            if members is None or len(members) != len(program.rhs):
                break
            best = Basis(program, members)
            if best.is_optimal:
                break
    except (OverflowError, ZeroDivisionError):  # beyond the range of floats, or a singular guess
        pass
    return best


def _set_basis(highs: highspy.Highs, basis: Basis) -> None:
    members = set(basis.members)

    def status(member: int) -> highspy.HighsBasisStatus:
        return highspy.HighsBasisStatus.kBasic if member in members else highspy.HighsBasisStatus.kLower

    start = highspy.HighsBasis()
    start.col_status = [status(j) for j in range(highs.getNumCol())]
    start.row_status = [status(~i) for i in range(highs.getNumRow())]
    start.valid = True
    highs.setOptionValue("solver", "simplex")
    highs.setBasis(start)


def load(program: ExactProgram) -> highspy.Highs:
    """The program in HiGHS. Raises `OverflowError` if a number is beyond the range of floats."""
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(program.columns), len(program.rhs)
    lp.col_cost_ = np.array([float(cost) if cost else 0.0 for cost in program.cost])
    lp.col_lower_ = np.zeros(lp.num_col_)
    lp.col_upper_ = np.full(lp.num_col_, np.inf)
    lp.row_lower_ = lp.row_upper_ = np.array([float(value) for value in program.rhs])
    lp.a_matrix_.start_ = list(accumulate(map(len, program.columns), initial=0))
    lp.a_matrix_.index_ = [index for column in program.columns for index in column]
    lp.a_matrix_.value_ = [float(value) for column in program.columns for value in column.values()]
    highs = Highs()
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex
    highs.setOptionValue("simplex_iteration_limit", 1000 + 100 * lp.num_row_)
    if lp.num_row_ > _INTERIOR_POINT_ROWS:
        highs.setOptionValue("solver", "ipm")
    highs.passModel(lp)
    return highs


def basic_members(highs: highspy.Highs) -> list[int] | None:
    """The optimal basis that HiGHS has just found, numbered as in `Basis`; None if it has found none."""
    basis = highs.getBasis()  # not getBasicVariables, which crashes after the interior point method
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or not basis.valid:
        return None
    basic = highspy.HighsBasisStatus.kBasic.value
    members = [j for j, status in enumerate(basis.col_status) if status.value == basic]
    return members + [~i for i, status in enumerate(basis.row_status) if status.value == basic]


def _magnify(highs: highspy.Highs, basis: Basis) -> None:
    """Move the origin to the basic solution and scale its worst primal and dual errors up to 1."""
    primal = 1 / max(basis.infeasibilities.values(), default=ONE)
    dual = 1 / (-min([*basis.reduced_costs, ZERO]) or ONE)
    lower, rhs = np.zeros(highs.getNumCol()), np.zeros(highs.getNumRow())
    for member, value in zip(basis.members, basis.values, strict=True):
        if member < 0:
            rhs[~member] = float(value * primal)
        else:
            lower[member] = -float(min(value * primal, _FAR))
    cost = np.array([float(min(value * dual, _FAR)) if value else 0.0 for value in basis.reduced_costs])
    columns = np.arange(len(lower), dtype=np.int32)
    highs.changeColsBounds(len(lower), columns, lower, np.full(len(lower), np.inf))
    highs.changeColsCost(len(cost), columns, cost)
    for row, target in enumerate(rhs):
        highs.changeRowBounds(row, target, target)
