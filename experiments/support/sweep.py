"""An experiment's cases as a batch: stored as they finish, resumable, and optionally parallel."""

import argparse
import functools
import importlib.util
from collections.abc import Callable, Sequence

from polytri.cli.common import say
from polytri.studies.batches.batch import Batch
from polytri.studies.batches.store import Store
from polytri.studies.cases import Runner

from support.run import ROOT, Record, Run

_SCRIPTS = ROOT / "experiments"


def add_options(options: argparse.ArgumentParser) -> None:
    """`--jobs` and `--scheduler`."""
    options.add_argument("--jobs", type=int, default=1, help="cases at once; more than 1 distorts timings")
    options.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers have polytri")


def sweep(run: Run, function: Callable[..., Record], cases: Sequence[Record]) -> list[Record]:
    """`function(**case)` for each case, in order. Each result is stored until the whole script has finished."""
    store = Store(run.cases / function.__name__, [*_SCRIPTS.glob("support/*.py"), *_SCRIPTS.glob(f"{run.script}.py")])
    activity = f"{run.name}: {function.__name__}".replace("_", " ")
    if run.options.scheduler is not None and importlib.util.find_spec("distributed"):  # else the batch asks for Dask
        from support.cluster import send_scripts

        send_scripts(run.options.scheduler, _SCRIPTS)
    records = Batch(activity, run.options.jobs, run.options.scheduler, store).run(function, cases, len(cases))
    if store.reused:
        say(f"{activity}: resumed after {store.reused} of {len(cases)} cases")
    return records


def runner(run: Run) -> Runner:
    """`sweep` in the form that the functions of `polytri.studies` take."""
    return functools.partial(sweep, run)
