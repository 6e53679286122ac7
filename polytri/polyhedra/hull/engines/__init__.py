"""Exact facet engines.

An engine is a module with `facets(rays, threads)`. It takes the integer generators of a pointed,
full-dimensional cone and returns one integer row h per facet, with h·ray ≥ 0 for every ray.
"""

import importlib
from collections.abc import Callable

from polytri.errors import InputError, unknown

Matrix = list[list[int]]

ENGINES = {
    "cdd": "install cddlib's headers and a compiler (Debian, Ubuntu: apt-get install gcc python3-dev libcdd-dev "
    "libgmp-dev; macOS: brew install cddlib gmp), then run: pip install 'pycddlib>=3' (the extra `cdd`)",
    "normaliz": "run: pip install PyNormaliz",
}
"""Each engine's name, and how to install it."""


def load(name: str) -> Callable[[Matrix, int], Matrix]:
    """The engine's `facets`, or an error that says what to install."""
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    try:
        facets: Callable[[Matrix, int], Matrix] = importlib.import_module(f"{__name__}.{name}").facets
    except ImportError:
        raise InputError(f"the engine {name} is not installed; choose another, or {ENGINES[name]}") from None
    return facets


def first_installed(preferred: str) -> str:
    """`preferred` if it is installed, or else another engine that is."""
    for name in (preferred, *ENGINES):
        try:
            load(name)
        except InputError:
            continue
        return name
    return preferred
