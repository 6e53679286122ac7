"""The `polytri` command."""

import sys
import warnings
from collections.abc import Sequence

from polytri import __version__
from polytri.cli import example, facets, network, plot, polyhedra, solve, table
from polytri.cli.common import Parser, discard, say
from polytri.errors import DataWarning, InputError
from polytri.exact.numerals import all_digits
from polytri.progress import show_progress


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 an answer, 1 a rejected certificate or a failed engine, 2 bad input, 130 Ctrl-C."""
    parser = Parser(prog="polytri", description="Exact polyhedra and branch-and-cut for piecewise-linear gas models.")
    parser.add_argument("--version", action="version", version=f"polytri {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (example, polyhedra, facets, solve, network, plot, table):
        module.register(commands)
    options = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    showed_progress = show_progress(False) if options.quiet else None
    try:
        with all_digits(), warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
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
    finally:
        if showed_progress:
            show_progress(True)
    return code
