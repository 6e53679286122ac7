"""One deadline for a whole call.

A public function that takes a time limit opens `deadline(seconds)`. Everything that it calls, however deep,
can then ask for `seconds_left()`, and every loop that can run long calls `check_deadline`.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from polytri.errors import TimeLimitReached

_END: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Allow the block this many seconds, or what is left of an enclosing deadline if that is less.

    The deadline holds in the current thread. Another thread sees it if it runs in `contextvars.copy_context()`.
    """
    own_end = math.inf if seconds is None else time.monotonic() + seconds
    token = _END.set(min(own_end, _END.get()))
    try:
        yield
    finally:
        _END.reset(token)


def seconds_left() -> float:
    """The time until the deadline: 0 once it has passed, and infinite if there is none."""
    return max(_END.get() - time.monotonic(), 0.0)


def check_deadline(activity: str) -> None:
    """Raise `TimeLimitReached` if the deadline has passed. `activity` is a phrase such as "listing vertices"."""
    if time.monotonic() >= _END.get():
        raise TimeLimitReached(f"the time limit was reached while {activity}")
