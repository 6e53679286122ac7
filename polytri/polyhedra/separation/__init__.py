"""Separating a point from conv(P). docs/separation.md derives the linear programs."""
