"""What Ctrl-C does to a search that can return its best answer so far.

The first press is a time limit that is reached at once. It raises nothing, so it cannot be lost in a library's code or
leave a solver half updated, and the searches need no code for it beside that for their deadline. A second press soon
after stops the program. In a batch of ours, one press stops all.
"""

import math
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from polytri.errors import TimeLimitReached
from polytri.plumbing.deadline import Deadline, deadline

SECOND_PRESS_SECONDS = 5

_IN_BATCH: ContextVar[bool] = ContextVar("in_batch", default=False)
_ENDED_BY_PRESS: ContextVar[Deadline | None] = ContextVar("ended_by_press", default=None)
_last_press: tuple[object, float] = (None, -math.inf)


@contextmanager
def batch() -> Iterator[None]:
    """In this block an interrupted solve raises `KeyboardInterrupt`, so that no unfinished result is used."""
    token = _IN_BATCH.set(True)
    try:
        yield
    finally:
        _IN_BATCH.reset(token)


@contextmanager
def ctrl_c_as_deadline() -> Iterator[Deadline]:
    """In this block the first Ctrl-C only lets a deadline pass, whose `was_cut_short` then tells of the press.

    Work that never looks at the deadline runs to its end. A block that has no answer for a time limit ends in
    `KeyboardInterrupt` after all. Each such block inside another takes one more press.
    """
    handler = signal.getsignal(signal.SIGINT)
    with deadline(None) as own, ExitStack() as at_end:
        at_end.callback(_ENDED_BY_PRESS.reset, _ENDED_BY_PRESS.set(own))
        if callable(handler) and threading.current_thread() is threading.main_thread():
            at_end.callback(signal.signal, signal.SIGINT, handler)
            signal.signal(signal.SIGINT, partial(_call_and_take_press, own, handler))
        try:
            yield own
        except TimeLimitReached:
            if own.was_cut_short:
                raise KeyboardInterrupt from None
            raise


def call_users_function(function: Callable[..., Any], *arguments: Any) -> None:
    """Call a function that the user gave us. If it raises `KeyboardInterrupt`, that counts as a press."""
    _call_and_take_press(_ENDED_BY_PRESS.get(), function, *arguments)


def _call_and_take_press(end: Deadline | None, function: Callable[..., Any], *arguments: Any) -> None:
    """Turn the function's `KeyboardInterrupt` into the passing of `end`, unless an earlier press has done that."""
    try:
        function(*arguments)
    except KeyboardInterrupt:
        if end is None or end.was_cut_short:
            raise
        end.expire()


def note_press(caller: object) -> None:
    """Raise `KeyboardInterrupt` if this press should stop the caller too. Otherwise say how to stop it."""
    global _last_press
    (last_caller, last_time), now = _last_press, time.monotonic()
    _last_press = caller, now
    if _IN_BATCH.get() or (caller is last_caller and now - last_time < SECOND_PRESS_SECONDS):
        raise KeyboardInterrupt
    message = f"Ctrl-C ended this solve; press it again within {SECOND_PRESS_SECONDS} s to stop the program"
    warnings.warn(message, RuntimeWarning, stacklevel=3)
