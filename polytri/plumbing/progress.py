"""Signs of life: one progress bar for any job that takes more than a few seconds.

Code that may run long opens a `task` and updates it, which costs no more than setting an attribute. Tasks nest.
A background thread draws the open ones as a single tqdm bar, so that the bar also moves while compiled code
runs. Nothing is drawn, and tqdm is not even imported, for a short job or when standard error is redirected.
"""

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from polytri.plumbing.deadline import check_deadline

T = TypeVar("T")

DELAY = 2.0
"""Seconds before the bar appears."""

_REDRAW_SECONDS = 0.25
_COUNTED = "{desc}: {percentage:3.0f}%|{bar:12}| {n:,}/{total:,}{unit} [{elapsed}{postfix}]"
_UNCOUNTED = "{desc} [{elapsed}{postfix}]"

_wanted = os.environ.get("POLYTRI_PROGRESS", "1") != "0"


@dataclass(eq=False)
class Task:
    """A piece of work, as the bar shows it. Any thread may update it."""

    activity: str
    """A phrase such as "listing vertices"."""
    total: int | None = None
    unit: str = ""
    done: int = 0
    note: str = ""
    """The state of the work, such as "1,200 facets"."""


_OPEN: ContextVar[list[Task] | None] = ContextVar("tasks", default=None)


def show_progress(wanted: bool) -> bool:
    """Turn progress bars on or off for this process. They are on unless the environment variable POLYTRI_PROGRESS is 0.

    Parameters
    ----------
    wanted : bool
        Whether long jobs shall show one.

    Returns
    -------
    bool
        The setting that held before.

    Examples
    --------
    >>> before = show_progress(False)
    >>> show_progress(before)
    False
    """
    global _wanted
    before, _wanted = _wanted, bool(wanted)
    return before


@contextmanager
def task(activity: str, total: int | None = None, unit: str = "") -> Iterator[Task]:
    """Show this work in the bar for as long as the block runs."""
    current = Task(activity, total, unit)
    with ExitStack() as at_end:
        if (tasks := _OPEN.get()) is None:  # the outermost task makes the list, and has it drawn if someone is watching
            tasks = []
            at_end.callback(_OPEN.reset, _OPEN.set(tasks))
            if _wanted and _is_watched():
                at_end.enter_context(_drawn(tasks))
        tasks.append(current)
        at_end.callback(tasks.remove, current)
        yield current


def tracked(items: Iterable[T], work: Task) -> Iterator[T]:
    """The items. Each one counts as a step of the task, and is preceded by a look at the deadline."""
    if work.total is None and isinstance(items, Sized):
        work.total = len(items)
    for item in items:
        check_deadline(work.activity)
        yield item
        work.done += 1


def _is_watched() -> bool:
    """Whether standard error is a terminal or a Jupyter notebook."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False


@contextmanager
def _drawn(tasks: list[Task]) -> Iterator[None]:
    """While the block runs, a thread draws the tasks that are open."""
    finished = threading.Event()
    painter = threading.Thread(target=_paint, args=(tasks, finished), name="polytri-progress", daemon=True)
    try:
        with suppress(RuntimeError):  # the interpreter is shutting down
            painter.start()
        yield
    finally:
        finished.set()
        if painter.is_alive():
            painter.join()


def _paint(tasks: list[Task], finished: threading.Event) -> None:
    """Draw the bar from `DELAY` seconds on, and wipe it when the work is finished."""
    started = time.time()
    if finished.wait(DELAY):
        return
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # tqdm would otherwise leave a thread behind

    with suppress(OSError, ValueError), Bar(bar_format="{desc}", leave=False, dynamic_ncols=True) as bar:
        bar.start_t = started
        while not finished.is_set():
            if shown := list(tasks):
                counted = next((work for work in shown if work.total), None)
                innermost = shown[-1]
                leading = counted or shown[0]
                details = [innermost.activity if innermost is not leading else "", innermost.note or leading.note]
                bar.bar_format = _COUNTED if counted else _UNCOUNTED
                bar.desc = leading.activity
                bar.n, bar.total, bar.unit = leading.done, leading.total, f" {leading.unit}".rstrip()
                bar.set_postfix_str(": ".join(filter(None, details)))
            finished.wait(_REDRAW_SECONDS)
