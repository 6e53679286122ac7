"""Arcs as tables of points and cells. Nothing here knows a solver."""
