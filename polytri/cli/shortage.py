"""Recognising a lack of memory, which Python, the loader and the solvers each report in their own way."""

import errno
import re
import sys
from contextlib import suppress

_SIGNS = re.compile(
    r"failed to map segment|cannot allocate memory|can't start new thread|insufficient memory|std::bad_alloc",
    re.IGNORECASE,
)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether the error, or one that led to it, comes from a lack of memory."""
    while error is not None:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        if isinstance(error, ImportError | OSError | RuntimeError) and _SIGNS.search(str(error)):
            return True
        if isinstance(error, SystemError) and address_limit():  # an extension that fails to load may give no reason
            return True
        error = error.__cause__ or error.__context__
    return False


def address_limit() -> int | None:
    """The bytes that `ulimit -v` allows this process, if it sets a limit."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def advice() -> str:
    """What to do about it."""
    smaller = "use coarser grids or a smaller input"
    if limit := address_limit():
        return f"`ulimit -v` allows {limit / 1e9:.2g} GB; raise that, or {smaller}"
    return f"{smaller}, or a larger machine"


def hush_scip() -> None:
    """Keep SCIP from printing its call stack when an allocation fails. It still raises the error.

    This holds for the whole process, so it is for the command alone. PySCIPOpt does not wrap the function.
    """
    import ctypes

    from pyscipopt import scip

    with suppress(OSError, AttributeError):
        ctypes.CDLL(scip.__file__).SCIPmessageSetErrorPrinting(None, None)
