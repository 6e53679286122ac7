"""The `polytri` command."""

import gc
import sys
import warnings
from collections.abc import Sequence

from polytri import __version__
from polytri.cli import example, facets, network, plot, polyhedra, proofs, shortage, solve, sweep, table
from polytri.cli.common import Parser, discard, say
from polytri.errors import DataWarning, InputError
from polytri.exact.numerals import all_digits
from polytri.plumbing.progress import show_progress

_USING_SCIP = (solve.__name__, sweep.__name__, proofs.__name__, table.__name__)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 an answer, 1 a rejected certificate, a failed engine or no memory, 2 bad input, 130 Ctrl-C."""
    parser = Parser(prog="polytri", description="Exact polyhedra and branch-and-cut for piecewise-linear gas models.")
    parser.add_argument("--version", action="version", version=f"polytri {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (example, polyhedra, facets, solve, sweep, proofs, network, plot, table):
        module.register(commands)
    options = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    showed_progress = show_progress(False) if options.quiet else None
    try:
        if options.run.__module__ in _USING_SCIP and shortage.address_limit():
            shortage.hush_scip()
        with all_digits(), warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.filterwarnings("ignore", "Ctrl-C")  # this advice is for a loop of solves in a user's program
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            code: int = options.run(options) or 0
        sys.stdout.flush()
    except (InputError, ChildProcessError) as error:
        say(f"polytri: error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        say("polytri: interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        discard(sys.stdout)
        return 0
    except Exception as error:
        if not shortage.is_out_of_memory(error):
            raise
    else:
        return code
    finally:
        if showed_progress:
            show_progress(True)
    gc.collect()  # now that the traceback is gone, this frees the failed work
    say(f"polytri: out of memory: {shortage.advice()}")
    return 1
