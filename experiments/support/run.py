"""The command line, the output folder and the provenance of one experiment."""

import argparse
import json
import os
import platform
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polytri
from polytri import markup
from polytri.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "results"
Record = dict[str, Any]

_PACKAGES = ("python-flint", "pycddlib", "PyNormaliz", "highspy", "PySCIPOpt", "numpy", "matplotlib")


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that every script takes."""
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--quick", action="store_true", help="a small version, by default into results/quick")
    options.add_argument("--out", type=Path, help="the output folder (default: results)")
    options.add_argument("--seed", type=int, default=0, help="the seed of every random choice (default: 0)")
    return options


def progress(message: str) -> None:
    """Progress goes to standard error."""
    print(message, file=sys.stderr, flush=True)


def machine() -> Record:
    """The hardware and the system, without anything that identifies the host."""
    processor = platform.processor()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.split(":", 1)[1].strip() for line in lines if line.startswith("model name"))
    return {"system": platform.system(), "architecture": platform.machine(), "cpu": processor, "cores": os.cpu_count()}


def versions() -> Record:
    """Python's and those of the installed packages that results depend on."""
    found = {"python": platform.python_version(), "polytri": polytri.__version__}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


class Run:
    """One run of the experiment `name`. Everything it writes is atomic and listed in `name.meta.json`."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        self.name, self.options = name, options
        self.out: Path = options.out or (RESULTS / "quick" if options.quick else RESULTS)
        self._meta = self.out / f"{name}.meta.json"
        self._files: list[str] = []
        if options.quick and self._meta.exists() and not json.loads(self._meta.read_text())["quick"]:
            raise polytri.InputError(f"{self._meta}: a full run is stored here; give the quick run another --out")
        try:
            self.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise polytri.InputError(f"{self.out}: cannot make the folder ({error.strerror}); change --out") from None

    def path(self, file: str) -> Path:
        """Where to write `file`. The provenance is recorded first, so no result is ever without it."""
        self._files = sorted({*self._files, file})
        settings = {
            key: value for key, value in vars(self.options).items() if key not in ("out", "scheduler", "gaslib")
        }
        meta = {"experiment": self.name, **settings, "files": self._files, "versions": versions(), "machine": machine()}
        write_atomically(self._meta, json.dumps(meta, indent=1) + "\n")
        return self.out / file

    def data(self, name: str, records: Sequence[Mapping[str, Any]]) -> None:
        """Write `name.csv`."""
        write_atomically(self.path(f"{name}.csv"), markup.csv_table(*_columns(records)))

    def table(self, name: str, records: Sequence[Mapping[str, Any]], notes: Sequence[str]) -> None:
        """Write a table as CSV and, with its notes, as Markdown and LaTeX; and print it."""
        header, rows = _columns(records)
        self.data(name, records)
        write_atomically(self.path(f"{name}.md"), "\n\n".join([markup.markdown_table(header, rows), *notes]) + "\n")
        latex = [markup.latex_table(header, rows), *map(markup.latex_text, notes)]
        write_atomically(self.path(f"{name}.tex"), "\n\n".join(latex) + "\n")
        print("", markup.text_table(header, rows), "", *notes, sep="\n")

    def figure(self, name: str, figure: "Figure") -> None:
        """Write `name.png`."""
        from polytri.plots import save

        save(figure, self.path(f"{name}.png"))


def _columns(records: Sequence[Mapping[str, Any]]) -> tuple[list[str], list[list[Any]]]:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.5g}"
        return "" if value is None else value

    header = list(dict.fromkeys(key for record in records for key in record))
    return header, [[cell(record.get(key)) for key in header] for record in records]


def launch(main: Callable[[], None]) -> None:
    """Run a script: bad input is exit 2 with one message, and Ctrl-C is no traceback."""
    try:
        main()
    except polytri.InputError as error:
        progress(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        progress("interrupted; a sweep resumes from its finished cases when you run it again")
        sys.exit(130)
