"""The clock of a proof's search, which Ctrl-C runs out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from polytri.errors import TimeLimitReached
from polytri.plumbing.clock import Clock
from polytri.plumbing.deadline import deadline
from polytri.plumbing.interruption import despite_one_press

T = TypeVar("T")


class ProofClock(Clock):
    """A search that is cut short still proves some bound. So Ctrl-C is like a time limit that is reached at once."""

    is_interrupted = False

    @contextmanager
    def searching(self) -> Iterator[None]:
        """A block that the deadline or Ctrl-C ends without an error. After Ctrl-C, later ones get no time."""
        try:
            with deadline(0 if self.is_interrupted else None):
                yield
        except TimeLimitReached:
            pass
        except KeyboardInterrupt:
            self.is_interrupted = True

    def finish(self, work: Callable[[], T]) -> T:
        """The result of work without which the search would be lost. After one Ctrl-C it starts again."""
        result, was_pressed = despite_one_press(work)
        self.is_interrupted |= was_pressed
        return result
