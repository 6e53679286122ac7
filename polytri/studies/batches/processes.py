"""Workers on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from types import ModuleType
from typing import NamedTuple

from polytri.plumbing.progress import show_progress
from polytri.studies.table import Record

_MOST_JOBS_ON_WINDOWS = 61
"""Python refuses a larger pool there."""


class Workers(NamedTuple):
    """How many cases can run at once, and how to start one."""

    size: int
    submit: Callable[[Record], "futures.Future[Record]"]


@contextmanager
def on_processes(function: Callable[..., Record], jobs: int) -> Iterator[Workers]:
    """Fresh processes that call the function. They end at once if the block fails, or if we are killed."""
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_JOBS_ON_WINDOWS)
    spawn = multiprocessing.get_context("spawn")
    lifeline, our_end = spawn.Pipe(duplex=False)

    def submit(case: Record) -> "futures.Future[Record]":
        """The pool starts its processes here. Each would run the main script again, so that is hidden from them.

        Few users' scripts are ready for a second run. It stays in view only if the function is its own.
        """
        script = sys.modules["__main__"]
        if function.__module__ != "__main__":
            sys.modules["__main__"] = ModuleType("__main__")
        try:
            return pool.submit(function, **case)
        finally:
            sys.modules["__main__"] = script

    with lifeline, our_end, futures.ProcessPoolExecutor(jobs, spawn, _start_worker, (lifeline,)) as pool:
        try:
            yield Workers(jobs, submit)
        except BrokenProcessPool:
            raise ChildProcessError("a worker died, perhaps for lack of memory; run it again with fewer jobs") from None
        except BaseException:
            our_end.close()
            raise


def _start_worker(lifeline: Connection) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    show_progress(False)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the parent's to act on
    threading.Thread(target=end_with_parent, daemon=True).start()
