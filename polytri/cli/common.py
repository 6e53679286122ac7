"""What the commands share."""

import argparse
import json
import math
import os
import re
import sys
import textwrap
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TextIO

Options = argparse.Namespace
Commands = Any


class Parser(argparse.ArgumentParser):
    """Reports a bad argument in one line."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see `{self.prog} --help`\n")


class OneFile(argparse.Action):
    """The action of a `-o` that writes one file. argparse would keep only the last of several, without a word."""

    def __call__(self, parser: argparse.ArgumentParser, options: Options, path: Any, flag: str | None = None) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} is given twice, but this command saves in one form; keep one")
        setattr(options, self.dest, path)


def add_command(
    commands: Commands, run: Callable[[Options], int | None], *, as_json: bool = True, example: str = ""
) -> Parser:
    """A subcommand with the function's name and docstring.

    Its help ends with `example`: commands, one per line, that run in any empty folder.
    """
    parser: Parser = commands.add_parser(
        run.__name__,
        help=run.__doc__,
        description=textwrap.fill(run.__doc__ or "", 78),
        epilog="example:\n" + textwrap.indent(example, "  "),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    if as_json:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")
    return parser


def say(message: str) -> None:
    """Diagnostics go to standard error. If its reader has gone, the work goes on without them."""
    try:
        print(message, file=sys.stderr, flush=True)
    except BrokenPipeError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send all further output on a closed pipe nowhere, so that it causes no second error at exit."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def print_json(data: object) -> None:
    """Print the command's answer as JSON."""
    print(json.dumps(data, allow_nan=False))


def print_answer(options: Options, data: object, text: object) -> None:
    """Print the command's answer: as `data` if `--json` is given, and otherwise as `text`."""
    if options.json:
        print_json(data)
    else:
        print(text)


def amount(text: str) -> float:
    """A finite number, 0 or more."""
    with suppress(ValueError):
        if 0 <= (value := float(text)) < math.inf:
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def whole(text: str) -> int:
    """A whole number, 0 or more; 5e6 will do."""
    if not (value := amount(text)).is_integer():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)


def grid(text: str) -> tuple[int, ...]:
    """Sizes such as 8x20."""
    if not re.fullmatch(r"\d{1,9}([xX×]\d{1,9})+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a grid such as 8x20 or 3x3x7")
    return tuple(map(int, re.split("[xX×]", text)))
