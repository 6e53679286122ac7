"""One SCIP solve: common settings, progress, the deadline, and exceptions from callbacks."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

from polytri.errors import InputError, TimeLimitReached
from polytri.plumbing.clock import Clock
from polytri.plumbing.deadline import Deadline, deadline
from polytri.plumbing.threads import in_own_thread
from polytri.settings import Settings

F = TypeVar("F", bound=Callable[..., Any])

_QUIET = {
    "lp/presolving": False,
    "constraints/nonlinear/tightenlpfeastol": False,
    "propagating/obbt/freq": -1,
}
"""The LP solver writes to the terminal, whatever SCIP's verbosity, when its own presolving loses accuracy and when it
is asked for a tolerance under 1e-10. These settings avoid both, without touching the program's streams. SCIP's
tightening by LPs needs such a tolerance: with a looser one it cuts off optima, and `minlp` is no slower without it."""

_STATUSES = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "inforunbd": "infeasible",  # the power is bounded below
    "timelimit": "time_limit",
    "userinterrupt": "time_limit",  # we interrupt SCIP when the deadline has passed
}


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
        self.run.report()


class Run:
    """A SCIP model. All methods get the same settings."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.settings, self.clock = settings, clock
        self.cuts: list[Any] = []
        """Records of the junction cuts that were added, for `Solution.cuts`."""
        self._error: BaseException | None = None
        self._end: Deadline | None = None
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setParams({"misc/catchctrlc": False, "timing/clocktype": 2, **_QUIET})
        if settings.gap is not None:
            scip.setParam("limits/gap", min(settings.gap, 1e20))
        if not settings.presolve:
            scip.setPresolve(SCIP_PARAMSETTING.OFF)
        if not settings.solver_cuts:
            scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.includeEventhdlr(_Progress(self), "progress", "reports progress")

    def fail(self, error: BaseException) -> None:
        """Stop the solve; `optimise` then raises the error."""
        self._error = self._error or error
        self._interrupt()
        if self._end:
            self._end.expire()

    def _interrupt(self) -> None:
        with suppress(Exception):  # SCIP refuses in a few brief stages, so it is asked again after the deadline
            self.scip.interruptSolve()

    def report(self) -> None:
        """Tell the clock how the search stands."""
        best = self.scip.getPrimalbound() if self.scip.getNSols() else None
        self.clock.report_search(f"{self.scip.getNTotalNodes():,} nodes", best, max(self.scip.getDualbound(), 0.0))

    def optimise(self) -> str:
        """Solve, and return our name for the status."""
        self.scip.setParam("limits/time", min(self.clock.left, 1e20))
        self._apply_user_parameters()
        with deadline(None) as self._end:
            in_own_thread(self._solve, stop=self._interrupt)
        if isinstance(self._error, TimeLimitReached):
            return "time_limit"
        if self._error:
            raise self._error
        return _STATUSES.get(self.scip.getStatus(), "limit")

    def _apply_user_parameters(self) -> None:
        for name, value in self.settings.scip_parameters.items():
            try:
                self.scip.setParam(name, value)
            except (LookupError, ValueError, TypeError, OverflowError):
                raise InputError(
                    f"SCIP has no parameter {name} that takes {value!r}; see its list of parameters"
                ) from None

    def _solve(self) -> None:
        try:
            self.scip.optimizeNogil()
        except Exception as error:  # that of a callback comes first, as it is the cause
            self._error = self._error or error
