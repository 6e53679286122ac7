"""Running an engine in a child process, which is the only way to stop C code midway."""

import ctypes
import marshal
import os
import signal
import subprocess
import sys

from polytri.errors import TimeLimitReached
from polytri.polyhedra.hull.engines import Matrix, load

_PR_SET_PDEATHSIG = 1


def run_apart(engine: str, rays: Matrix, threads: int, time_limit: float | None) -> Matrix:
    """The engine's answer. The child is killed at the time limit, on Ctrl-C and on any other exception."""
    with subprocess.Popen(
        [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as w; w.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C reaches the parent alone
    ) as child:
        try:
            answer, _ = child.communicate(marshal.dumps((engine, rays, threads, os.getpid())), timeout=time_limit)
        except subprocess.TimeoutExpired:
            raise TimeLimitReached(f"{engine} did not finish the facets within the time limit") from None
        finally:
            child.kill()
            child.wait()
    if child.returncode:
        raise ChildProcessError(
            f"the engine {engine} ended with code {child.returncode}, perhaps out of memory; try coarser grids"
        )
    found: Matrix = marshal.loads(answer)
    return found


def serve() -> None:
    """The child's side."""
    if sys.platform == "linux":  # do not outlive a parent that is killed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    engine, rays, threads, parent = marshal.loads(sys.stdin.buffer.read())
    if sys.platform == "linux" and os.getppid() != parent:
        return
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # whatever the engine prints stays out of the answer
        answer.write(marshal.dumps(load(engine)(rays, threads)))
