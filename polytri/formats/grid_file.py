"""A segment from a spreadsheet's table of grid pressures."""

from typing import Any

from polytri.errors import naming
from polytri.files import FilePath
from polytri.formats.sheet_file import read_sheet
from polytri.polyhedra.grid_table import Reading, find_grid
from polytri.polyhedra.grids import frame_grid, grid_segment
from polytri.polyhedra.segment import Segment
from polytri.polyhedra.sheet import is_frame


def read_grid(
    path: FilePath | Any,
    flow: Any = None,
    *,
    diagonal: str = "main",
    decimal: str | None = None,
    row_labels: bool | None = None,
    name: str | None = None,
    header: bool | None = None,
    layout: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
) -> Segment:
    """A triangulated segment from a table of pressures in a text file, an .xlsx workbook or a pandas frame.

    The `layout` is `wide` (a row per inlet pressure and a column per flow), `transposed`, or `long` (a row
    p, q, value per grid point). In a wide table, the top row is a `header` if its first cell is empty or words.
    Numbers in it are the columns' flows, and the first column then holds `row_labels`.

    All of this is detected, as are the `delimiter` and the `decimal` mark. Where the table leaves a doubt, an
    error or a `DataWarning` names the option that settles it.
    """
    source = "the frame" if is_frame(path) else str(path)
    with naming(source):
        reading = Reading(layout, header, row_labels, source, flow_is_given=flow is not None)
        if is_frame(path):
            grid = frame_grid(path, reading)
        else:
            grid = find_grid(read_sheet(path, decimal, delimiter, sheet), reading)
        return grid_segment(grid.pressure, grid.flow if flow is None else flow, diagonal=diagonal, name=name)
