"""The obvious ways to get polytri's answers from cddlib and HiGHS. They use none of its algorithms."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import cdd
import cdd.gmp
import highspy
import numpy as np

import polytri
from polytri.polyhedra.points import Entries


def vertices_per_cells(system: polytri.System) -> set[Entries]:
    """Exact cddlib on every choice of one cell per segment."""
    segments, found = system.segments, set()
    parts = [  # what each grid point adds to each link
        [
            [
                sum(link.terms.get(f"{name}.{key}", 0) * values[j] for key, values in s.quantities.items())
                for link in system.links
            ]
            for j in range(len(s))
        ]
        for name, s in zip(system.layout.names, segments, strict=True)
    ]
    for cells in product(*(segment.cells for segment in segments)):
        columns = [(s, j) for s, cell in enumerate(cells) for j in sorted(cell)]
        rows: list[list[Any]] = [[-1, *(int(s == t) for s, _ in columns)] for t in range(len(segments))]
        rows += [[-link.rhs, *(parts[s][j][i] for s, j in columns)] for i, link in enumerate(system.links)]
        bounds = [[0, *(int(i == k) for i in range(len(columns)))] for k in range(len(columns))]
        matrix = cdd.gmp.matrix_from_array(rows + bounds, lin_set=range(len(rows)), rep_type=cdd.RepType.INEQUALITY)
        for _, *values in cdd.gmp.copy_generators(cdd.gmp.polyhedron_from_matrix(matrix)).array:
            found.add(tuple((system.blocks[s][j], x) for (s, j), x in zip(columns, values, strict=True) if x))
    return found


def facet_count(points: Sequence[Sequence[Any]], module: Any = cdd.gmp) -> int:
    """pycddlib with its defaults: exact with `cdd.gmp`, in floats with `cdd`."""
    matrix = module.matrix_from_array([[1, *point] for point in points], rep_type=cdd.RepType.GENERATOR)
    inequalities = module.copy_inequalities(module.polyhedron_from_matrix(matrix))
    return len(inequalities.array) - len(inequalities.lin_set)


def exact_distance(points: Sequence[Sequence[Fraction]], x: Sequence[Fraction]) -> Fraction:
    """The paper's LP with |a_j| ≤ 1, by cddlib's exact simplex. The variables are a and α."""
    rows: list[list[Any]] = [[0, *(-value for value in point), 1] for point in points]
    rows += [[1, *(sign * (i == j) for i in range(len(x))), 0] for j in range(len(x)) for sign in (1, -1)]
    program = cdd.gmp.linprog_from_array([*rows, [0, *x, -1]], obj_type=cdd.LPObjType.MAX)
    cdd.gmp.linprog_solve(program)
    return Fraction(program.obj_value)


HIGHS_SETTINGS: dict[str, dict[str, Any]] = {
    "its defaults": {},
    "no presolving": {"presolve": "off"},
    "primal simplex": {"presolve": "off", "simplex_strategy": 4},
    "interior point": {"solver": "ipm"},
}


class FloatSeparator:
    """The same LP in HiGHS, over all vertices. The sparse matrix is prepared once; each point is a fresh solve."""

    def __init__(self, vertices: polytri.Vertices) -> None:
        size, count = vertices.layout.size, len(vertices)
        self._lp = lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_, lp.sense_ = size + 1, count, highspy.ObjSense.kMaximize
        lp.col_lower_, lp.col_upper_ = np.array([-1.0] * size + [-np.inf]), np.array([1.0] * size + [np.inf])
        lp.row_lower_, lp.row_upper_ = np.full(count, -np.inf), np.zeros(count)
        rows = [[*entries, (size, Fraction(-1))] for entries in vertices.entries]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *map(len, rows)]).tolist()
        lp.a_matrix_.index_ = [j for row in rows for j, _ in row]
        lp.a_matrix_.value_ = [float(value) for row in rows for _, value in row]

    def cut(self, x: Sequence[Fraction], setting: str = "its defaults") -> tuple[list[float], float, float]:
        """a, α and the violation."""
        self._lp.col_cost_ = np.array([*map(float, x), -1.0])
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        for option, value in HIGHS_SETTINGS[setting].items():
            highs.setOptionValue(option, value)
        highs.passModel(self._lp)
        highs.run()
        *coefficients, rhs = highs.getSolution().col_value
        return coefficients, rhs, highs.getInfo().objective_function_value
