"""Workers on a Dask cluster. They must have polytri, but the scheduler needs nothing of ours."""

import importlib
import inspect
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import distributed

from polytri.errors import InputError
from polytri.studies.batches.processes import Workers
from polytri.studies.table import Record

_LEAST_WORKERS = 64
"""Cases are submitted for at least so many, as a cluster may grow with its load."""


def connected(address: str) -> distributed.Client:
    """A client of the scheduler at this address."""
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}; check --scheduler") from None


@contextmanager
def on_cluster(function: Callable[..., Record], address: str) -> Iterator[Workers]:
    """The cluster's workers, which import the function by its name. A main script counts as a module."""
    name, module = function.__name__, function.__module__
    if module == "__main__":
        module = Path(inspect.getfile(function)).stem

    def call(pickled: bytes) -> Any:  # a local function travels by value, so the scheduler imports nothing
        importlib.import_module("polytri").show_progress(False)
        return getattr(importlib.import_module(module), name)(**pickle.loads(pickled))

    with connected(address) as client:
        executor = client.get_executor(pure=False)
        size = max(sum(client.nthreads().values()), _LEAST_WORKERS)
        try:
            yield Workers(size, lambda case: executor.submit(call, pickle.dumps(case)))  # Dask would search a case
        except distributed.KilledWorker:
            raise ChildProcessError("a case killed its workers, perhaps for lack of memory; see their logs") from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise ChildProcessError(f"the Dask scheduler at {address} was lost; start it again") from None
            raise
