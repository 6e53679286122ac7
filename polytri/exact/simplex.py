"""The exact simplex method. It starts from any regular basis, usually one guessed in floats."""

from collections.abc import Sequence

from flint import fmpq

from polytri.exact.basis import Basis, ExactProgram
from polytri.exact.linalg import ONE, dot
from polytri.plumbing.deadline import check_deadline

_PATIENCE = 20
"""Pivots without progress before Bland's rule, which cannot cycle, takes over."""


def solve(program: ExactProgram, *, guess: bool = True, start: Sequence[int] | None = None) -> Basis:
    """An optimal basis: its `solution` and `duals` certify each other. `start` is a regular basis near it.

    Raises `ArithmeticError` if the program is infeasible or unbounded.
    """
    from polytri.exact.guess import guess_basis  # HiGHS and numpy take 0.2 s to import

    basis = guess_basis(program, start) if guess else None
    if basis is None:
        basis = Basis(program, [~row for row in range(len(program.rhs))])
    return _make_optimal(basis)


def without_artificials(basis: Basis) -> Basis:
    """An optimal basis of real columns only, from an optimal one. The rows must be independent.

    Its duals are a vertex of the dual polyhedron.
    """
    for position, member in enumerate(basis.members):
        if member < 0:
            ratios = [(basis.reduced_costs[j] / abs(entry), j) for j, entry in _tableau_row(basis, position).items()]
            basis = basis.exchange(position, min(ratios)[1])
    return basis


def _tableau_row(basis: Basis, position: int) -> dict[int, fmpq]:
    inverse = basis.factors.solve_transposed({position: ONE})
    return {j: entry for j, column in enumerate(basis.program.columns) if (entry := dot(column, inverse))}


def _make_optimal(basis: Basis) -> Basis:
    """The primal simplex method. While some basic values are out of bounds, it minimises the sum of their errors."""
    stalled = 0
    while not basis.is_optimal:
        check_deadline("solving a linear program")
        costs = _costs_of_errors(basis) if basis.infeasibilities else basis.reduced_costs
        improving = {j: cost for j, cost in enumerate(costs) if cost < 0}
        if not improving:
            raise ArithmeticError("the linear program is infeasible")
        entering = min(improving, key=improving.__getitem__) if stalled < _PATIENCE else min(improving)
        direction = basis.factors.solve(basis.program.columns[entering])
        ratios = [
            (value / entry, member, position)
            for position, (member, value, entry) in enumerate(zip(basis.members, basis.values, direction, strict=True))
            if _ends_the_step(member, value, entry)
        ]
        if not ratios:
            raise ArithmeticError("the linear program is unbounded")
        step, _, position = min(ratios)
        stalled = 0 if step else stalled + 1
        basis = basis.exchange(position, entering)
    return basis


def _ends_the_step(member: int, value: fmpq, entry: fmpq) -> bool:
    """Whether a basic value that falls at the rate `entry` comes to 0, or is at 0 and would leave its bounds."""
    if entry > 0:
        return bool(value >= 0)
    return bool(entry < 0 and (value < 0 or (member < 0 and value == 0)))


def _costs_of_errors(basis: Basis) -> list[fmpq]:
    """The reduced costs for the sum of the basis's infeasibilities."""
    signs = {position: ONE if basis.values[position] > 0 else -ONE for position in basis.infeasibilities}
    prices = basis.factors.solve_transposed(signs)
    return [-dot(column, prices) for column in basis.program.columns]
