"""What Ctrl-C does to a solve that can return its best state so far.

One press ends that solve, and a second press soon after stops the program. In a batch of ours, one press stops all.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

SECOND_PRESS_SECONDS = 5

_IN_BATCH: ContextVar[bool] = ContextVar("in_batch", default=False)
_last_press: tuple[object, float] = (None, -math.inf)


@contextmanager
def batch() -> Iterator[None]:
    """In this block an interrupted solve raises `KeyboardInterrupt`, so that no unfinished result is used."""
    token = _IN_BATCH.set(True)
    try:
        yield
    finally:
        _IN_BATCH.reset(token)


def despite_one_press(finish: Callable[[], T]) -> tuple[T, bool]:
    """For a last step that saves long work: after one Ctrl-C it starts again. Its result, and whether it had to."""
    try:
        return finish(), False
    except KeyboardInterrupt:
        return finish(), True


def note_press(caller: object) -> None:
    """Raise `KeyboardInterrupt` if this press should stop the caller too. Otherwise say how to stop it."""
    global _last_press
    (last_caller, last_time), now = _last_press, time.monotonic()
    _last_press = caller, now
    if _IN_BATCH.get() or (caller is last_caller and now - last_time < SECOND_PRESS_SECONDS):
        raise KeyboardInterrupt
    message = f"Ctrl-C ended this solve; press it again within {SECOND_PRESS_SECONDS} s to stop the program"
    warnings.warn(message, RuntimeWarning, stacklevel=3)
