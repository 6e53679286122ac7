"""The time limit, the progress reports and the history of one call to `solve`."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from polytri.plumbing.deadline import deadline, seconds_left
from polytri.plumbing.interruption import call_users_function
from polytri.plumbing.progress import Task, task

_LINE_SECONDS = 3.0
"""The least time between two calls of the user's `progress` function."""

_NOTE_SECONDS = 0.2
"""The least time between two changes of the progress bar's note."""

_NOTABLE_RISE = 0.001
"""A history leaves out rises of the bound by less than this share."""


class Milestone(NamedTuple):
    """How a search stood after so many seconds: the best power so far in MW, if there was a state, and the bound."""

    seconds: float
    best: float | None
    bound: float


class Clock:
    """Measures the time since it was made, and passes reports on to the bar and to the user's `progress` function."""

    def __init__(self, limit: float | None = None, progress: Callable[[str], None] | None = None) -> None:
        self._started = self._last_line = self._last_note = time.monotonic()
        self._limit = math.inf if limit is None else limit
        self._progress = progress
        self._task = Task("solving")
        self.history: list[Milestone] = []
        """That of the search that is `running`."""

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds until the time limit, or until an enclosing deadline if that comes first."""
        return min(max(self._limit - self.elapsed, 0.0), seconds_left())

    @contextmanager
    def running(self, activity: str) -> Iterator[None]:
        """Make the time limit the block's deadline, start a new history, and show the block's reports in the bar."""
        self.history = []
        with deadline(self.left), task(activity) as self._task:
            yield

    def report(self, message: Callable[[], str]) -> None:
        """Say what is going on. The message is only composed if a report is due."""
        now = time.monotonic()
        if now - self._last_note >= _NOTE_SECONDS:
            self._last_note = now
            self._task.note = message()
        if self._progress and now - self._last_line >= _LINE_SECONDS:
            self._last_line = now
            call_users_function(self._progress, f"{self.elapsed:6.1f} s  {message()}")

    def report_search(self, work: str, best: float | None, bound: float) -> None:
        """Say how the search stands, and add that to the history if it is news."""
        last = self.history[-1] if self.history else Milestone(0.0, None, 0.0)
        if best != last.best or (1 + _NOTABLE_RISE) * last.bound < bound < math.inf:
            self.history.append(Milestone(self.elapsed, best, bound))
        self.report(lambda: f"{work}, best {'none yet' if best is None else f'{best:.4f}'}, bound {bound:.4f} MW")


def summed(histories: Sequence[Sequence[Milestone]]) -> tuple[Milestone, ...]:
    """The history of a whole, from those of its independent parts."""
    latest = [Milestone(0.0, None, 0.0)] * len(histories)
    events = [(milestone, part) for part, history in enumerate(histories) for milestone in history]
    whole = []
    for milestone, part in sorted(events, key=lambda event: event[0].seconds):
        latest[part] = milestone
        powers = [own.best for own in latest if own.best is not None]
        best = sum(powers) if len(powers) == len(latest) else None
        whole.append(Milestone(milestone.seconds, best, sum(own.bound for own in latest)))
    return tuple(whole)
