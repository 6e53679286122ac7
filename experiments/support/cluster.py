"""Sending the experiments' scripts to the workers of a Dask cluster, which have only polytri.

This module itself travels by value, so that the scheduler needs nothing of ours.
"""

import importlib
import multiprocessing
import shutil
import sys
from pathlib import Path
from typing import Any

import cloudpickle
import distributed

from polytri.studies.batches.cluster import connected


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


def send_scripts(address: str, folder: Path) -> None:
    """Let the workers of the scheduler at this address import the modules in the folder."""
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    with connected(address) as client:
        client.register_plugin(_Scripts(folder))
