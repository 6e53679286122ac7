"""Many cases of one function: stored as they finish, resumable, and optionally parallel."""

import argparse
import functools
import hashlib
import json
import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from pathlib import Path

import polytri
from polytri.cli.common import say
from polytri.files import write_atomically
from polytri.progress import task
from polytri.studies.cases import Runner

from support.run import ROOT, Record, Run


def add_options(options: argparse.ArgumentParser) -> None:
    """`--jobs` and `--scheduler`."""
    options.add_argument("--jobs", type=int, default=1, help="cases at once; more than 1 distorts timings")
    options.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers have polytri")


@functools.cache
def _code_version(script: str) -> bytes:
    """A stored case is reused only by the code that computed it: the package, the support code and the script."""
    sources = [*Path(polytri.__file__).parent.rglob("*.py"), *Path(__file__).parent.glob("*.py")]
    sources += (ROOT / "experiments").glob(f"{script}.py")
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).digest()


def sweep(run: Run, function: Callable[..., Record], cases: Sequence[Record]) -> list[Record]:
    """`function(**case)` for each case, in order. Each result is stored until the whole script has finished."""
    store = run.cases / function.__name__
    store.mkdir(parents=True, exist_ok=True)
    version = _code_version(run.script)
    paths = [store / hashlib.sha256(version + json.dumps(case).encode()).hexdigest() for case in cases]
    waiting = {index: case for index, case in enumerate(cases) if not paths[index].exists()}
    activity = f"{run.name}: {function.__name__}".replace("_", " ")
    if finished := len(cases) - len(waiting):
        say(f"{activity}: resuming after {finished} of {len(cases)} cases")
    with task(activity, len(cases), "cases") as work:
        work.done = finished
        for index, record in _compute(run, function, waiting):
            write_atomically(paths[index], json.dumps(record))
            work.done += 1
    return [json.loads(path.read_text()) for path in paths]


def runner(run: Run) -> Runner:
    """`sweep` in the form that the functions of `polytri.studies` take."""
    return functools.partial(sweep, run)


def _compute(run: Run, function: Callable[..., Record], cases: dict[int, Record]) -> Iterator[tuple[int, Record]]:
    options = run.options
    if options.scheduler:
        yield from _on_cluster(run, function, cases)
    elif options.jobs > 1:
        spawn = multiprocessing.get_context("spawn")
        with futures.ProcessPoolExecutor(options.jobs, spawn, polytri.show_progress, (False,)) as pool:
            running = {pool.submit(function, **case): index for index, case in cases.items()}
            try:
                yield from ((running[future], future.result()) for future in futures.as_completed(running))
            finally:
                pool.shutdown(cancel_futures=True)
    else:
        yield from ((index, function(**case)) for index, case in cases.items())


def _on_cluster(run: Run, function: Callable[..., Record], cases: dict[int, Record]) -> Iterator[tuple[int, Record]]:
    try:
        from support.cluster import on_cluster
    except ImportError:
        raise polytri.InputError("--scheduler needs Dask; install the extra `dask`") from None
    module = run.script if function.__module__ == "__main__" else function.__module__
    return on_cluster(run.options.scheduler, module, function.__name__, cases)
