"""The `polytri` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from polytri import __version__
from polytri.cli import facets, network, plot, polyhedra, solve
from polytri.cli.common import Parser, say
from polytri.errors import DataWarning, InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 an answer, 1 a rejected certificate or a failed engine, 2 bad input, 130 Ctrl-C."""
    parser = Parser(prog="polytri", description="Exact polyhedra and branch-and-cut for piecewise-linear gas models.")
    parser.add_argument("--version", action="version", version=f"polytri {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (polyhedra, facets, solve, network, plot):
        module.register(commands)
    options = parser.parse_args(arguments)
    sys.set_int_max_str_digits(0)  # exact answers can be long
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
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
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code
