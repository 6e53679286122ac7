"""Running a library's engine in a child process, which is the only way to stop its C code midway."""

import ctypes
import marshal
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

from polytri.errors import TimeLimitReached
from polytri.plumbing.deadline import seconds_left
from polytri.plumbing.progress import task
from polytri.polyhedra.hull.engines import load
from polytri.polyhedra.hull.rows import IntegerRows

_PR_SET_PDEATHSIG = 1
_MARK = b"\0facets\0"
"""Precedes the answer, as Python's start-up files may have printed something."""

_LONGEST_WAIT = 1e6
"""Seconds. The system refuses to wait much longer in one go."""

# The child looks first where this copy of polytri lies, then in its own default places without the current
# folder, and last in the caller's. So nothing that the caller has added to sys.path can hide a module.
# It does without the package's own imports, which would take longer than many a hull.
_START = f"""
import marshal, sys, types
home, callers_path = marshal.load(sys.stdin.buffer)
sys.path[:] = [home, *filter(None, sys.path), *callers_path]
sys.modules["polytri"] = types.ModuleType("polytri")
sys.modules["polytri"].__path__ = [home + "/polytri"]
import {__name__} as worker
worker.serve()
"""
_HOME = str(Path(__file__).absolute().parents[__name__.count(".")])


def run_apart(engine: str, rays: IntegerRows, threads: int, job: str = "facets") -> IntegerRows:
    """The answer of the engine's function `job`. The child is killed at the deadline, and on any exception."""
    with task(f"computing the {job} with {engine}"), ChildProcess(engine, rays, threads, job) as child:
        return child.answer()


class ChildProcess:
    """A library's engine at work in a child process, which lasts no longer than the `with` block."""

    def __init__(self, engine: str, rays: IntegerRows, threads: int, job: str, **options: bool) -> None:
        callers_path = [str(entry) for entry in sys.path if isinstance(entry, str | os.PathLike)]
        request = marshal.dumps((_HOME, callers_path))
        request += marshal.dumps((engine, job, rays, threads, options, os.getpid()))
        self._engine, self._job, self._process = engine, job, _start(engine)
        self._output = b"", b""

        def listen() -> None:
            self._output = self._process.communicate(request)

        self._listener = threading.Thread(target=listen, name="polytri-listener", daemon=True)

    def __enter__(self) -> "ChildProcess":
        try:
            self._listener.start()
        except RuntimeError as error:  # the interpreter is shutting down, or there are too many threads
            with self._process:
                self._process.kill()
            raise ChildProcessError(f"cannot wait for the engine {self._engine} ({error}); use native") from None
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """Kill the child, unless it has ended."""
        self._process.kill()
        self._process.wait()
        self._listener.join()

    def has_ended(self, within: float = 0) -> bool:
        """Whether the child ends, well or badly, within so many seconds."""
        self._listener.join(within if within < _LONGEST_WAIT else None)
        return not self._listener.is_alive()

    @property
    def has_answered(self) -> bool:
        """Whether the child has ended well."""
        return self.has_ended() and self._process.returncode == 0 and _MARK in self._output[0]

    def answer(self) -> IntegerRows:
        """What the child has found. This waits for it until the deadline."""
        if not self.has_ended(within=seconds_left()):
            raise TimeLimitReached(f"{self._engine} did not finish the {self._job} within the time limit")
        answer, complaints = self._output
        if not self.has_answered:
            raise ChildProcessError(f"the engine {self._engine} failed: {_cause(self._process.returncode, complaints)}")
        found: IntegerRows = marshal.loads(answer.partition(_MARK)[2])
        return found


def _start(engine: str) -> "subprocess.Popen[bytes]":
    pipe = subprocess.PIPE
    try:  # in a session of its own, so that Ctrl-C reaches the parent alone
        command = [sys.executable or "", "-c", _START]
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    except OSError as error:
        raise ChildProcessError(
            f"cannot start Python for the engine {engine} ({error}); use the engine native"
        ) from None


def _cause(code: int, complaints: bytes) -> str:
    """Why a child ended, from its exit code and from what it wrote last, such as the end of a traceback."""
    lines = complaints.decode(errors="replace").strip().splitlines()
    unindented = [line for line in lines if line and not line.startswith((" ", "Traceback"))]
    last_words = "; ".join(unindented[-3:])
    if code >= 0:
        return last_words or f"it ended with code {code}"
    if code == -signal.SIGKILL:
        return "it was killed, perhaps for lack of memory; try coarser grids, or the engine native"
    return f"it ended on signal {-code} ({signal.strsignal(-code)}). {last_words}".strip()


def serve() -> None:
    """What the child process runs: read one job, compute it, and write the answer."""
    if sys.platform == "linux":  # do not outlive a parent that is killed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    engine, job, rays, threads, options, parent = marshal.loads(sys.stdin.buffer.read())
    if sys.platform == "linux" and os.getppid() != parent:
        return
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # whatever the engine prints stays out of the answer
        compute = getattr(sys.modules[load(engine).__module__], job)
        answer.write(_MARK + marshal.dumps(compute(rays, threads, **options)))
