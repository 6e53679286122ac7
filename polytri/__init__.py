"""Exact polyhedra of piecewise-linear gas network models, after Martin and Möller (2003).

The public interface is what `__all__` lists here and in `polytri.plots`. The other modules are internal.
"""

from polytri.errors import DataWarning, InputError, TimeLimitReached, TooManyVertices, VerificationError
from polytri.formats.answer_file import read_answer
from polytri.formats.export import export
from polytri.formats.grid_csv import read_grid
from polytri.formats.junction_file import read_junction, write_junction
from polytri.polyhedra.algorithm2 import algorithm_2
from polytri.polyhedra.bounds import example_10, lemma_12_bound, lemma_16_bound
from polytri.polyhedra.grids import box_segment, grid_segment, pipe_junction, pipe_segment
from polytri.polyhedra.hull import Hull, convex_hull
from polytri.polyhedra.junction import Junction
from polytri.polyhedra.points import Vertex, Vertices
from polytri.polyhedra.segment import Segment
from polytri.polyhedra.separation.answer import Separation
from polytri.polyhedra.separation.separator import Separator
from polytri.polyhedra.vertices import count_vertices, enumerate_vertices

__version__ = "0.1.0"
