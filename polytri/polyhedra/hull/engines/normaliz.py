"""Normaliz's Fourier–Motzkin elimination, in integers."""

import PyNormaliz_cpp as normaliz

from polytri.polyhedra.hull.engines import Matrix


def facets(rays: Matrix, threads: int) -> Matrix:
    """The facets of the cone, inserting the rays in the order given."""
    normaliz.NmzSetNumberOfNormalizThreads(threads)
    cone = normaliz.NmzCone(cone=rays)
    normaliz.NmzCompute(cone, ["SupportHyperplanes", "KeepOrder"])
    found: Matrix = normaliz.NmzResult(cone, "SupportHyperplanes")
    return found
