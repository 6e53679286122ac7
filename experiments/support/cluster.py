"""Running cases on a Dask cluster whose workers have polytri, but not these scripts.

The scripts' source is sent to each worker, which then imports a case's function as any other.
This module itself travels by value, so it imports nothing from `support`.
"""

import importlib
import multiprocessing
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import cloudpickle
import distributed

import polytri


class _Scripts(distributed.WorkerPlugin):
    """Makes the scripts importable on every worker, also on one that joins later."""

    name = "polytri-experiments"

    def __init__(self, folder: Path) -> None:
        self.sources = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.py")}

    def setup(self, worker: Any) -> None:
        folder = Path(worker.local_directory, self.name)
        for name in self.sources:  # an earlier run may have sent other versions
            sys.modules.pop(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."), None)
        shutil.rmtree(folder, ignore_errors=True)
        for name, source in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)
        if str(folder) not in sys.path:
            sys.path.insert(0, str(folder))
        importlib.invalidate_caches()
        multiprocessing.current_process().daemon = False  # a daemon may not start the processes that measure memory
        polytri.show_progress(False)


def on_cluster(
    address: str, module: str, function: str, cases: Mapping[int, Mapping[str, Any]]
) -> Iterator[tuple[int, Any]]:
    """Each case's number and its result, as they finish."""

    def call(case: Mapping[str, Any]) -> Any:  # a local function travels by value, so the scheduler imports nothing
        return getattr(importlib.import_module(module), function)(**case)

    try:
        client = distributed.Client(address)
    except (OSError, ValueError):
        raise polytri.InputError(f"no Dask scheduler answers at {address}; check --scheduler") from None
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    with client:
        client.register_plugin(_Scripts(Path(__file__).resolve().parents[1]))
        running = {client.submit(call, case, pure=False): index for index, case in cases.items()}
        yield from ((running[future], future.result()) for future in distributed.as_completed(running))
