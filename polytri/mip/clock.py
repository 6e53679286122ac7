"""The time limit and the progress reports of one call to `solve`."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from polytri.deadline import deadline, seconds_left
from polytri.mip.settings import Settings
from polytri.progress import Task, task

_LINE_SECONDS = 3.0
"""The least time between two calls of the user's `progress` function."""

_NOTE_SECONDS = 0.2
"""The least time between two changes of the progress bar's note."""


class Clock:
    """Measures the time since it was made, and passes reports on to the bar and the `progress` setting."""

    def __init__(self, settings: Settings) -> None:
        self._started = self._last_line = self._last_note = time.monotonic()
        self._limit = math.inf if settings.time_limit is None else settings.time_limit
        self._progress = settings.progress
        self._task = Task("solving")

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
        """Make the time limit the block's deadline, and show the reports made in it in the progress bar."""
        with deadline(self.left), task(activity) as self._task:
            yield

    def report(self, message: Callable[[], str]) -> None:
        """Say how the search stands. The message is only composed if a report is due."""
        now = time.monotonic()
        if now - self._last_note >= _NOTE_SECONDS:
            self._last_note = now
            self._task.note = message()
        if self._progress and now - self._last_line >= _LINE_SECONDS:
            self._last_line = now
            self._progress(f"{self.elapsed:6.1f} s  {message()}")
