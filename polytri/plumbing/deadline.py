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


class Deadline:
    """A moment, which holds together with the deadline around it."""

    def __init__(self, moment: float, outer: "Deadline | None" = None) -> None:
        self._moment, self._outer = moment, outer

    @property
    def moment(self) -> float:
        """The first of the two, on the monotonic clock."""
        return min(self._moment, self._outer.moment) if self._outer else self._moment

    @property
    def was_cut_short(self) -> bool:
        """Whether `expire` was called on this deadline itself."""
        return self._moment == -math.inf

    def expire(self) -> None:
        """Let it pass now. Any thread may call this."""
        self._moment = -math.inf


_END: ContextVar[Deadline] = ContextVar("deadline", default=Deadline(math.inf))  # noqa: B039 (it never expires)


@contextmanager
def deadline(seconds: float | None) -> Iterator[Deadline]:
    """Allow the block this many seconds, or what is left of an enclosing deadline if that is less.

    The deadline holds in the current thread. Another thread sees it if it runs in `contextvars.copy_context()`.
    """
    own = Deadline(math.inf if seconds is None else time.monotonic() + seconds, _END.get())
    token = _END.set(own)
    try:
        yield own
    finally:
        _END.reset(token)


def seconds_left() -> float:
    """The time until the deadline: 0 once it has passed, and infinite if there is none."""
    return max(_END.get().moment - time.monotonic(), 0.0)


def check_deadline(activity: str) -> None:
    """Raise `TimeLimitReached` if the deadline has passed. `activity` is a phrase such as "listing vertices"."""
    moment = _END.get().moment
    if time.monotonic() >= moment:
        event = "the work was interrupted" if moment == -math.inf else "the time limit was reached"
        raise TimeLimitReached(f"{event} while {activity}")
