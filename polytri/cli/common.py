"""What the commands share."""

import argparse
import json
import math
import re
import sys
from collections.abc import Callable
from typing import Any, NoReturn

Options = argparse.Namespace
Commands = Any


class Parser(argparse.ArgumentParser):
    """Reports a bad argument in one line."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see `{self.prog} --help`\n")


def add_command(commands: Commands, run: Callable[[Options], int | None], *, as_json: bool = True) -> Parser:
    """A subcommand with the function's name and docstring."""
    parser: Parser = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
    parser.set_defaults(run=run)
    if as_json:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def say(message: str) -> None:
    """Progress and diagnostics go to standard error."""
    print(message, file=sys.stderr, flush=True)


def print_json(data: object) -> None:
    """The command's answer."""
    print(json.dumps(data, allow_nan=False))


def amount(text: str) -> float:
    """A finite number, 0 or more."""
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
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
