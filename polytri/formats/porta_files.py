"""PORTA's files. Its variable x1 is our λ number 0."""

from collections.abc import Iterator

from polytri.polyhedra.hull.hull import Hull
from polytri.polyhedra.points import Vertices


def poi_lines(vertices: Vertices) -> Iterator[str]:
    """The points."""
    yield from (f"DIM = {vertices.layout.size}", "", "CONV_SECTION")
    yield from (" ".join(map(str, vertex)) for vertex in vertices)
    yield from ("", "END")


def ieq_lines(hull: Hull) -> Iterator[str]:
    """The equations and facets, after one valid point."""
    yield from (f"DIM = {hull.layout.size}", "")
    if hull._inside is not None:
        yield from ("VALID", " ".join(map(str, hull._inside)), "")
    yield "INEQUALITIES_SECTION"
    for number, row in enumerate(hull.equations + hull.facets, 1):
        form = " ".join(f"{a:+}x{j}" for j, a in enumerate(row.coefficients, 1) if a) or "+0x1"
        yield f"({number:3}) {form} {'==' if row.sense == '=' else '<='} {row.rhs}"
    yield from ("", "END")
