"""From inequalities to vertices, by the engines that lead from points to facets.

Write a·x ≤ rhs as (−a, rhs)·(x, t) ≥ 0, and add t ≥ 0. The extreme rays (x, t) of that cone are the facets of the cone
that its rows generate. One with t > 0 is the vertex x/t, and one with t = 0 is a direction in which the set never ends.
The engines need a pointed cone of full dimension. So all equations are eliminated first, also those that are only
implied, and a set that holds whole lines is cut at right angles to them.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from polytri.errors import InputError
from polytri.exact import simplex
from polytri.exact.basis import ExactProgram
from polytri.exact.linalg import ONE, ZERO, Echelon, Vector, integer_row, scaled
from polytri.exact.numbers import from_flint
from polytri.plumbing.progress import task, tracked
from polytri.polyhedra.affine import Constraint
from polytri.polyhedra.hull.engines.choice import HullSettings, facet_rows
from polytri.polyhedra.hull.inequalities import cone_row
from polytri.polyhedra.hull.rows import IntegerRows
from polytri.polyhedra.notation import Layout, assignment
from polytri.polyhedra.points import Vertices, sparse


class Generators(NamedTuple):
    """A polyhedron as a convex combination of `vertices`, plus positive multiples of `rays` and any of `lines`."""

    vertices: Vertices
    rays: Vertices
    lines: Vertices


def generators(
    constraints: Sequence[Constraint], layout: Layout, settings: HullSettings, *, only_bounded: bool
) -> Generators:
    """Each list in lexicographic order. With `only_bounded`, an unbounded set is an `InputError` before any listing."""
    size = layout.size  # which is also the column of t
    flat, rows = Echelon(), []  # the equations for (x, t), and the inequalities
    for constraint in constraints:
        if constraint.sense == "=":
            flat.add(cone_row(constraint))
        else:
            rows.append(cone_row(constraint))
    if not _find_implied_equations(flat, rows, size):
        return Generators(*[Vertices([], layout)] * 3)
    rows.append({size: ONE})

    lines = _lines([*flat.rows.values(), *rows], size)
    for line in lines:
        if only_bounded:
            raise _unbounded(line, layout)
        flat.add(line)
    free = flat.free(range(size + 1))
    dense = (integer_row(row, free) for row in map(flat.reduced, rows) if row)
    cone = list(map(list, dict.fromkeys(map(tuple, dense))))
    if only_bounded and len(free) > 1 and (endless := _endless_direction(cone)):
        raise _unbounded(flat.solution(dict(zip(free, endless, strict=False))), layout)

    points, rays = [], []
    extreme_rays = facet_rows(cone, settings) if len(free) > 1 else [(1,)]
    with task("writing the vertices", unit="vertices") as work:
        for ray in tracked(extreme_rays, work):
            vector = flat.solution({j: fmpq(value, ray[-1] or 1) for j, value in zip(free, ray, strict=True) if value})
            if ray[-1]:
                points.append([from_flint(vector.get(j, ZERO)) for j in range(size)])
            else:
                rays.append(_direction(vector, size))
    lists = points, rays, [_direction(line, size) for line in lines]
    return Generators(*(Vertices(list(map(sparse, sorted(found))), layout) for found in lists))


def _find_implied_equations(flat: Echelon, rows: list[Vector], size: int) -> bool:
    """Add the inequalities that every solution meets with equality to the flat. Says whether there is a solution.

    The program is the dual of: find the x with the largest slack ε ≤ 1 in all rows at once. If ε = 0, its
    solution combines some rows into 0 ≥ 0, so none of those can have any slack.
    """
    while size not in flat.rows:  # or else the equations force t = 0
        rows = [row for row in map(flat.reduced, rows) if row]
        place = {j: index for index, j in enumerate(flat.free(range(size + 1)))}
        program = ExactProgram([ZERO] * (len(place) - 1) + [ONE])
        for row in (*rows, {size: ONE}):
            scale = max(map(abs, row.values()))
            column = {place[j]: value / scale for j, value in row.items()} | {place[size]: ONE}
            program.add_column(column, cost=row.get(size, ZERO) / scale)
        optimum = simplex.solve(program)
        if optimum.objective != 0:
            return bool(optimum.objective > 0)
        for index in optimum.solution:
            if index < len(rows):
                flat.add(rows[index])
    return False


def _lines(rows: Sequence[Vector], size: int) -> list[Vector]:
    """A basis of the directions (x, t) on which all rows are 0."""
    echelon = Echelon()
    for row in rows:
        if echelon.add(row) and len(echelon.rows) == size + 1:
            break
    return [echelon.solution({j: ONE}) for j in echelon.free(range(size + 1))]


def _endless_direction(cone: IntegerRows) -> list[fmpq] | None:
    """A direction in which a set without lines never ends, if there is one.

    The rows c without their last entry sum to s. The set is bounded exactly if −s is a positive combination of them.
    So we minimise σ subject to Σ y·c − σ·s = −s and y ≥ 0. If σ stays positive, the duals give the direction.
    """
    columns = [scaled(row[:-1]) for row in cone]
    target = [-sum((column.get(j, ZERO) for column in columns), ZERO) for j in range(len(cone[0]) - 1)]
    program = ExactProgram(target, columns, [ZERO] * len(columns))
    program.add_column({j: value for j, value in enumerate(target) if value}, cost=ONE)
    optimum = simplex.solve(program)
    return [-value for value in optimum.duals] if optimum.objective else None


def _direction(vector: Vector, size: int) -> list[Fraction]:
    """The x of a vector (x, 0), in coprime integers."""
    return list(map(Fraction, integer_row(vector, range(size))))


def _unbounded(vector: Vector, layout: Layout) -> InputError:
    direction = assignment(sparse(_direction(vector, layout.size)), layout)
    return InputError(
        f"the set is unbounded in the direction ({direction}); add inequalities that "
        "bound it, or list its rays too with --rays (generators_of in Python)"
    )
