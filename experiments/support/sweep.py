"""Many cases of one function: stored as they finish, resumable, and optionally parallel."""

import argparse
import hashlib
import json
import math
import multiprocessing
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import suppress
from pathlib import Path

import polytri
from polytri.files import write_atomically

from support.run import ROOT, Record, Run, progress


def add_options(options: argparse.ArgumentParser) -> None:
    """`--jobs` and `--scheduler`."""
    options.add_argument("--jobs", type=int, default=1, help="cases at once; more than 1 distorts timings")
    options.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers have polytri")


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    """The usual average of solver times and node counts."""
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift


def _code_version() -> bytes:
    """A stored case is reused only by the code that computed it."""
    sources = (*Path(polytri.__file__).parent.rglob("*.py"), *(ROOT / "experiments").rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).digest()


def sweep(run: Run, function: Callable[..., Record], cases: Sequence[Record]) -> list[Record]:
    """`function(**case)` for each case, in order. The store is removed once all have finished."""
    store = run.out / ".cases" / f"{run.name}-{function.__name__}"
    store.mkdir(parents=True, exist_ok=True)
    version = _code_version()
    paths = [store / hashlib.sha256(version + json.dumps(case).encode()).hexdigest() for case in cases]
    waiting = {index: case for index, case in enumerate(cases) if not paths[index].exists()}
    if finished := len(cases) - len(waiting):
        progress(f"{run.name}: resuming after {finished} finished cases")
    for count, (index, record) in enumerate(_compute(run.options, function, waiting), finished + 1):
        write_atomically(paths[index], json.dumps(record))
        shown = " ".join(f"{key}={value}" for key, value in cases[index].items() if key != "folder")
        progress(f"{run.name} [{count}/{len(cases)}] {shown}")
    records = [json.loads(path.read_text()) for path in paths]
    shutil.rmtree(store)
    with suppress(OSError):  # another sweep is still using it
        store.parent.rmdir()
    return records


def _compute(
    options: argparse.Namespace, function: Callable[..., Record], cases: dict[int, Record]
) -> Iterator[tuple[int, Record]]:
    if options.scheduler:
        yield from _on_cluster(options.scheduler, function, cases)
    elif options.jobs > 1:
        with futures.ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
            running = {pool.submit(function, **case): index for index, case in cases.items()}
            try:
                yield from ((running[future], future.result()) for future in futures.as_completed(running))
            finally:
                pool.shutdown(cancel_futures=True)
    else:
        yield from ((index, function(**case)) for index, case in cases.items())


def _on_cluster(
    address: str, function: Callable[..., Record], cases: dict[int, Record]
) -> Iterator[tuple[int, Record]]:
    try:
        import cloudpickle
        import distributed

        client = distributed.Client(address)
    except ImportError:
        raise polytri.InputError("--scheduler needs Dask; install the extra `dask`") from None
    except (OSError, ValueError):
        raise polytri.InputError(f"no Dask scheduler answers at {address}; check --scheduler") from None
    cloudpickle.register_pickle_by_value(sys.modules["support"])  # workers have polytri but not these scripts
    with client:
        running = {client.submit(function, **case, pure=False): index for index, case in cases.items()}
        yield from ((running[future], future.result()) for future in distributed.as_completed(running))
