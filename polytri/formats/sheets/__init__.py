"""Spreadsheets: their cells, from a file or a frame, and the grid that the cells hold."""
