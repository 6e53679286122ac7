"""A network as a table of nodes and a table of arcs: frames, CSV files or a workbook."""
