"""A command that runs out of memory says so in one line."""

import errno
import os
import subprocess
import sys

import pytest

import polytri

LIMITED = """
import resource, sys
import polytri.solving.api
from polytri.cli import main
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 150 * 2**20, resource.RLIM_INFINITY))
sys.exit(main(["solve", "--pipe-grid", "80x120", "--no-tighten", "--time-limit", "20"]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_solve_under_ulimit():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run([sys.executable, "-c", LIMITED], capture_output=True, text=True, env=environment)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert line.startswith("polytri: out of memory: `ulimit -v` allows")


def failing(error):
    def read_system(_):
        raise error

    return read_system


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "no room"),
        ImportError("libscip.so: failed to map segment from shared object"),
        RuntimeError("can't start new thread"),
    ],
    ids=lambda error: type(error).__name__,
)
def test_each_way_of_reporting_it(error, cli, monkeypatch):
    monkeypatch.setattr(polytri, "read_system", failing(error))
    result = cli("separate", "j.json", "--point", "x.json")
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert "out of memory" in result.err


def test_other_errors_are_not_blamed_on_memory(cli, monkeypatch):
    monkeypatch.setattr(polytri, "read_system", failing(ImportError("no module named flint")))
    with pytest.raises(ImportError):
        cli("separate", "j.json", "--point", "x.json")
