"""Normaliz's Fourier–Motzkin elimination, in integers."""

import PyNormaliz_cpp as normaliz

from polytri.exact.numerals import all_digits
from polytri.polyhedra.hull.rows import Matrix


@all_digits()  # PyNormaliz passes long integers as text, and crashes if Python refuses to write them
def facets(rays: Matrix, threads: int) -> Matrix:
    """The facets of the cone, inserting the rays in the order given."""
    callers_threads = normaliz.NmzSetNumberOfNormalizThreads(threads)
    try:
        cone = normaliz.NmzCone(cone=rays)
        normaliz.NmzCompute(cone, ["SupportHyperplanes", "KeepOrder"])
        found: Matrix = normaliz.NmzResult(cone, "SupportHyperplanes")
    finally:
        normaliz.NmzSetNumberOfNormalizThreads(callers_threads)
    return found
