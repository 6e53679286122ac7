"""One SCIP solve: common settings, progress, Ctrl-C, and exceptions from callbacks."""

import functools
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from polytri.errors import InputError
from polytri.mip.settings import Settings

F = TypeVar("F", bound=Callable[..., Any])

_PROGRESS_SECONDS = 3
_STATUSES = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "inforunbd": "infeasible",  # the power is bounded below
    "timelimit": "time_limit",
    "userinterrupt": "interrupted",
}


@functools.cache
def _threads(process: int) -> ThreadPoolExecutor:  # noqa: ARG001 (a forked child needs threads of its own)
    """Threads must be reused: SCIP crashes in the 64th thread of a process that solves a nonlinear model."""
    return ThreadPoolExecutor(max_workers=32, thread_name_prefix="scip")


class Clock:
    """The time of a whole call to `solve`, over all of its SCIP solves."""

    def __init__(self, settings: Settings) -> None:
        self._started = self._reported = time.monotonic()
        self._limit = math.inf if settings.time_limit is None else settings.time_limit
        self._progress = settings.progress

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds until the time limit."""
        return max(self._limit - self.elapsed, 0.0)

    def report(self, message: Callable[[], str]) -> None:
        """Pass on a line of progress, unless the last one is recent."""
        if self._progress and time.monotonic() - self._reported >= _PROGRESS_SECONDS:
            self._reported = time.monotonic()
            self._progress(f"{self.elapsed:6.1f} s  {message()}")


def guarded(**fallback: Any) -> Callable[[F], F]:
    """For callbacks of a plugin with a `run`: an exception stops the solve and reaches the caller."""

    def decorate(callback: F) -> F:
        @functools.wraps(callback)
        def wrapper(plugin: Any, *arguments: Any) -> Any:
            try:
                return callback(plugin, *arguments)
            except BaseException as error:
                plugin.run.fail(error)
                return fallback

        return cast(F, wrapper)

    return decorate


class _Progress(pyscipopt.Eventhdlr):
    def __init__(self, run: "Run") -> None:
        self.run = run

    @guarded()
    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.LPSOLVED, self)

    @guarded()
    def eventexec(self, _: Any) -> None:
        self.run.clock.report(self.run.describe)


class Run:
    """A SCIP model. All methods get the same settings."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.settings, self.clock = settings, clock
        self.user_cuts = self.cut_nonzeros = 0
        self._error: BaseException | None = None
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setParams({"misc/catchctrlc": False, "timing/clocktype": 2})
        if not settings.presolve:
            scip.setPresolve(SCIP_PARAMSETTING.OFF)
        if not settings.solver_cuts:
            scip.setSeparating(SCIP_PARAMSETTING.OFF)
        if settings.progress:
            scip.includeEventhdlr(_Progress(self), "progress", "reports progress")

    def fail(self, error: BaseException) -> None:
        """Stop the solve; `optimise` then raises the error."""
        self._error = self._error or error
        self._interrupt()

    def _interrupt(self) -> None:
        with suppress(Exception):  # SCIP refuses in a few brief stages; `optimise` asks again
            self.scip.interruptSolve()

    def describe(self) -> str:
        """The state of the search."""
        best = f"{self.scip.getPrimalbound():.4f}" if self.scip.getNSols() else "none yet"
        return f"{self.scip.getNTotalNodes():,} nodes, best {best}, bound {max(self.scip.getDualbound(), 0):.4f} MW"

    def optimise(self) -> str:
        """Solve, and return our name for the status. SCIP runs in a thread, so that Ctrl-C is heard at once."""
        self.scip.setParam("limits/time", min(self.clock.left, 1e20))
        for name, value in self.settings.scip_parameters.items():
            try:
                self.scip.setParam(name, value)
            except (LookupError, ValueError, TypeError):
                raise InputError(
                    f"SCIP has no parameter {name} that takes {value!r}; see its list of parameters"
                ) from None
        done, interrupted = threading.Event(), False

        def work() -> None:
            try:
                self.scip.optimizeNogil()
            except BaseException as error:
                self._error = self._error or error
            finally:
                done.set()

        _threads(os.getpid()).submit(work)
        while not done.is_set():
            try:
                if not done.wait(0.1) and (interrupted or self._error):
                    self._interrupt()
            except KeyboardInterrupt:
                interrupted = True
            except BaseException as error:  # raised by another signal's handler
                self.fail(error)
        if self._error:
            raise self._error
        return "interrupted" if interrupted else _STATUSES.get(self.scip.getStatus(), "limit")
