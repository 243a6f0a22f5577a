"""Finding a command's formula: in the argument, in a file, or on standard input."""

import os
import re
import sys
from argparse import Namespace

from symopt.cli.terminal import write
from symopt.compiler.text import MAX_BYTES, decode, parse_claim, parse_problem
from symopt.errors import InputError, ParseError

_FILE_NAME = re.compile(r"[^\s^*+()]*[^\W\d]\w*\.[a-zA-Z]{2,5}")


def read_formula(options: Namespace) -> str:
    """Return the text that the options point to."""
    if "-" in (options.text, options.file):
        return _read_standard_input()
    path = options.file if options.text is None else _as_path(options.text, options)
    if path is None:
        return str(options.text)
    target = options.certificate
    try:
        with open(path, "rb") as file:
            if target and os.path.exists(target) and os.path.samefile(path, target):
                raise InputError(f"The certificate would overwrite {path}. Choose another path.")
            return decode(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"Cannot read '{path}': {error.strerror}.") from None


def _as_path(argument: str, options: Namespace) -> str | None:
    """Return the argument if it is meant as a file. A formula wins over a file of its name."""
    exists = os.path.exists(argument)
    if not exists and not (len(argument) < 256 and _FILE_NAME.fullmatch(argument)):
        return None
    parse = parse_claim if options.command == "prove" else parse_problem
    try:
        parse(argument, variables=options.variables)
    except ParseError:
        return argument
    if os.path.isfile(argument):
        write(f"symopt: Reading '{argument}' as a formula; use --file for the file.", sys.stderr)
    return None


def _read_standard_input() -> str:
    if sys.stdin is None:
        raise InputError("Standard input is closed. Give the formula as an argument.")
    if sys.stdin.isatty():
        write("Type the formula, then Ctrl-D (on Windows, Ctrl-Z and Enter).", sys.stderr)
    if not hasattr(sys.stdin, "buffer"):  # a caller of main() has put text in its place
        return sys.stdin.read(MAX_BYTES)
    return decode(sys.stdin.buffer.read(MAX_BYTES + 1))
