"""The threads in which the solvers run. The caller's thread stays free to handle signals, and keeps its HiGHS state.

They are reused, because SCIP crashes in the 64th thread of a process that solves a nonlinear model. The standard
library's pool will not do: it refuses work once the main thread has ended, while other threads may still call us.
"""

import contextvars
import functools
import os
import threading
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import takewhile
from queue import SimpleQueue
from typing import Any, ParamSpec, TypeVar

from polytri.errors import TimeLimitReached
from polytri.plumbing.deadline import deadline, seconds_left

_MOST_THREADS = 32
_NAME = "polytri-solver"

_LISTENING_SECONDS = 0.1
"""No wait is longer than this, as Ctrl-C does not end a wait on Windows, and a deadline never does."""

T = TypeVar("T")
Item = TypeVar("Item")
P = ParamSpec("P")

Job = Callable[[], None]


class _ThreadPool:
    """Daemon threads that wait for jobs. A thread is added only when all the others are busy."""

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Job, threading.Event]] = SimpleQueue()
        self._lock = threading.Lock()
        self._threads = 0
        self._unfinished = 0

    def submit(self, job: Job, done: threading.Event) -> None:
        """Start a job that raises nothing. `done` is set when it has ended."""
        with self._lock:
            self._unfinished += 1
            if self._threads < min(self._unfinished, _MOST_THREADS):
                with suppress(RuntimeError):  # Python 3.12 starts no thread after the main one has ended
                    threading.Thread(target=self._serve, name=_NAME, daemon=True).start()
                    self._threads += 1
        if self._threads:
            self._jobs.put((job, done))
        else:
            self._run(job, done)

    def _serve(self) -> None:
        while True:
            self._run(*self._jobs.get())

    def _run(self, job: Job, done: threading.Event) -> None:
        try:
            job()
        finally:
            with self._lock:
                self._unfinished -= 1
            done.set()


@functools.cache
def _pool(process: int) -> _ThreadPool:  # noqa: ARG001 (a forked child needs threads of its own)
    return _ThreadPool()


def in_own_thread(function: Callable[[], T], stop: Job | None = None) -> T:
    """Call the function in one of our threads, under the caller's deadline, and wait for it.

    A `KeyboardInterrupt` makes its deadline pass, and is raised once it has ended. For a function that does not look
    at the deadline, `stop` asks it to end; that is called again and again after the deadline.
    """
    if threading.current_thread().name == _NAME:
        return function()
    outcome: Future[T] = Future()
    done = threading.Event()

    def job() -> None:
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            outcome.set_result(function())
        except BaseException as error:
            if isinstance(error, TimeLimitReached):  # scipy's factorisations must be freed in the thread that made them
                traceback.clear_frames(error.__traceback__)
            outcome.set_exception(error)

    def wait() -> None:
        while not done.wait(_LISTENING_SECONDS):
            if stop and seconds_left() == 0:
                stop()

    with deadline(None) as own:
        try:
            _pool(os.getpid()).submit(functools.partial(contextvars.copy_context().run, job), done)
            wait()
        finally:
            own.expire()
            if not outcome.cancel():  # it has begun, and works on the caller's objects until it ends
                wait()
    return outcome.result()


def usable_cores() -> int:
    """The number of cores on which this process may run."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(function: Callable[[Item], T], items: Sequence[Item], threads: int | None = None) -> list[T]:
    """`function` of each item, in order, computed on so many threads; by default one per core.

    That pays if the function releases the interpreter's lock. The caller's thread works too, and sees Ctrl-C between
    two items. The others last for this call only, so it works from any thread and after a fork. The first error
    stops them all, and is raised.
    """
    waiting = iter(list(enumerate(items)))
    results: list[Any] = [None] * len(items)
    errors: list[BaseException] = []

    def work() -> None:
        try:
            for place, item in takewhile(lambda _: not errors, waiting):
                results[place] = function(item)
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        with suppress(RuntimeError):  # no more threads can be started, so fewer will do
            for _ in range(min(threads or usable_cores(), len(items)) - 1):
                helper = threading.Thread(target=contextvars.copy_context().run, args=(work,), name="polytri-helper")
                helper.start()
                helpers.append(helper)
        work()
    finally:
        deque(waiting, maxlen=0)  # after an interrupt, this leaves the helpers nothing to begin
        for helper in helpers:
            helper.join()
    if errors:
        del errors[1:]
        raise errors.pop()  # an error refers back to the list, and that cycle would keep large arrays alive
    return results


def runs_in_own_thread(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that solves many small LPs, which then need not change threads one by one."""

    @functools.wraps(function)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> T:
        return in_own_thread(lambda: function(*arguments, **keywords))

    return wrapper
