"""Junctions, their vertices and facets, and separation: sections 2 and 3 of the paper."""
