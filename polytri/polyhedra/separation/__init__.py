"""Separating a point from conv(P). docs/methods/separation.md derives the linear programs."""
