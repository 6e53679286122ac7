"""A segment from a table of grid pressures, in memory or in a spreadsheet."""

from dataclasses import replace
from typing import Any

from polytri.errors import naming
from polytri.formats.sheets.cells import frame_rows, is_frame
from polytri.formats.sheets.grid_table import find_grid
from polytri.formats.sheets.reading import Reading
from polytri.formats.sheets.sheet_file import sheet_cells
from polytri.plumbing.files import FilePath, read_bytes
from polytri.polyhedra.grids import table_segment
from polytri.polyhedra.segment import Segment


def grid_segment(pressure: Any, flow: Any = None, *, diagonal: str = "main", name: str | None = None) -> Segment:
    """A triangulated segment from a table of pressures.

    Parameters
    ----------
    pressure : nested lists, array or pandas.DataFrame
        The pressure at the junction, for each row and column of the grid. A frame is read by the rules of `read_grid`,
        so it may be a long table, and numbers as its column labels are the flows.
    flow : table or list of numbers, optional
        A table of the same shape, or one value per column.
    diagonal : {"main", "anti", "union-jack"}
        How the rectangles are cut into triangles: all by the same diagonal, or alternately.
    name : str, optional
        Its name in tables, pictures and messages.

    Returns
    -------
    Segment
        Its grid points are numbered row by row.

    Examples
    --------
    >>> grid_segment([[24, 12, 4], [28, 18, 14]], flow=[0, 10, 20])
    <Segment: 6 points, 4 cells>
    """
    if is_frame(pressure):
        return read_grid(pressure, flow, diagonal=diagonal, name=name)
    return table_segment(pressure, flow, diagonal=diagonal, name=name)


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

    The table's form is detected. Where it leaves a doubt, an error or a `DataWarning` names the option that settles it.

    Parameters
    ----------
    path : path or pandas.DataFrame
        The table.
    flow : table or list of numbers, optional
        The flows, as for `grid_segment`, in place of any that the table has.
    diagonal : {"main", "anti", "union-jack"}
        How the rectangles are cut into triangles: all by the same diagonal, or alternately.
    decimal : {".", ","}, optional
        The decimal mark.
    row_labels : bool, optional
        Whether the first column of a wide table labels the rows. It does if the header has numbers.
    name : str, optional
        Its name in tables, pictures and messages.
    header : bool, optional
        Whether the top row is a header. It is one if its first entry is empty or words. Numbers in it are the columns'
        flows.
    layout : {"wide", "transposed", "long"}, optional
        A wide table has a row per inlet pressure and a column per flow. A long one has a row p, q, value per grid
        point.
    delimiter : str, optional
        The character between two entries, or " " for any spaces.
    sheet : str, optional
        The name of the workbook's sheet.

    Returns
    -------
    Segment
        Its grid points are numbered row by row of the wide table.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("pipe.csv").write_text("p;0;175\\n40;40;36,81\\n70;70;68,23\\n")
    >>> [str(pressure) for pressure in read_grid("pipe.csv").pressure]
    ['40', '3681/100', '70', '6823/100']
    """
    with naming("the frame" if is_frame(path) else path):
        reading = Reading(layout, header, row_labels, flow_is_given=flow is not None)
        if is_frame(path):  # unlike a file, a frame leaves no doubt about its header and its index
            grid = find_grid(frame_rows(path, is_grid=True), replace(reading, header=True, row_labels=True))
        else:
            grid = find_grid(sheet_cells(read_bytes(path), decimal, delimiter, sheet), reading)
        return table_segment(grid.pressure, grid.flow if flow is None else flow, diagonal=diagonal, name=name)
