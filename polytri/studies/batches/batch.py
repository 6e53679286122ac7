"""Many cases of one function, with one progress bar, each stored as it finishes."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

from polytri.errors import InputError
from polytri.plumbing.interruption import batch
from polytri.plumbing.progress import task
from polytri.studies.batches.processes import Workers, on_processes
from polytri.studies.batches.store import Store
from polytri.studies.table import Record

CaseFunction = Callable[..., Record]

_CASES_AHEAD = 4
"""Per worker. Cases are made only when their turn is near, as thousands of large ones would fill the memory."""

_LISTENING_SECONDS = 0.5
"""On Windows, Ctrl-C does not end a wait, so no wait is longer than this."""


class WorkersLost(ChildProcessError):
    """The workers or their scheduler went away during a batch. `finished` holds the results up to then."""

    finished: Any = None


@dataclass(frozen=True)
class Batch:
    """Where cases run, and where their results are kept."""

    activity: str
    jobs: int = 1
    """The number of processes. With 1, the cases run in this one."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then take the place of the processes."""
    store: Store | None = None

    def run(self, function: CaseFunction, cases: Iterable[Record], total: int | None = None) -> list[Record]:
        """`function(**case)` for each case, in order. Those that the store has are not computed again."""
        results: dict[int, Record] = {}
        keys: dict[int, str] = {}

        def waiting() -> Iterator[tuple[int, Record]]:
            for index, case in enumerate(cases):
                if self.store:
                    keys[index] = self.store.key(case)
                    if (found := self.store.get(keys[index])) is not None:
                        results[index] = found
                        work.done += 1
                        continue
                yield index, case

        with batch(), task(self.activity, total, "cases") as work, closing(self._computed(function, waiting())) as done:
            try:
                for index, record in done:
                    results[index] = self.store.put(keys[index], record) if self.store else record
                    work.done += 1
            except ChildProcessError as reason:
                lost = WorkersLost(f"after {len(results):,} finished cases, {reason}")
                lost.finished = results
                raise lost from None
        return [results[index] for index in range(len(results))]

    def _computed(
        self, function: CaseFunction, cases: Iterator[tuple[int, Record]]
    ) -> Generator[tuple[int, Record], None, None]:
        """Each case's number and its result, as they finish."""
        if self.scheduler is None and self.jobs <= 1:
            yield from ((index, function(**case)) for index, case in cases)
            return
        with self._workers(function) as workers:
            running: dict[futures.Future[Record], int] = {}
            while True:
                for index, case in islice(cases, _CASES_AHEAD * workers.size - len(running)):
                    running[workers.submit(case)] = index
                if not running:
                    return
                finished, _ = futures.wait(running, _LISTENING_SECONDS, futures.FIRST_COMPLETED)
                for future in sorted(finished, key=_has_failed):  # save what we can
                    yield running.pop(future), future.result()

    def _workers(self, function: CaseFunction) -> AbstractContextManager[Workers]:
        if self.scheduler is None:
            return on_processes(function, self.jobs)
        try:
            from polytri.studies.batches.cluster import on_cluster
        except ImportError:
            raise InputError("--scheduler needs Dask; install the extra `dask`") from None
        return on_cluster(function, self.scheduler)


def _has_failed(future: "futures.Future[Record]") -> bool:
    return future.cancelled() or future.exception() is not None
