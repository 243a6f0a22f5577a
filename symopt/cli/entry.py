"""Running a command, and turning whatever happens into output and an exit code."""

import json
import sys
import traceback
from collections.abc import Sequence

from symopt.cli.arguments import parse_arguments
from symopt.cli.outcome import Exit, Outcome
from symopt.cli.terminal import write
from symopt.errors import SymoptError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv`, by default the process's own, and return the exit code."""
    argv = sys.argv[1:] if argv is None else list(argv)
    try:
        outcome = _run(argv)
    except SystemExit:  # argparse has printed the help
        return int(Exit.SUCCESS)
    except (SymoptError, OSError) as error:
        outcome = Outcome(Exit.BAD_INPUT, "", {}, error)
    except KeyboardInterrupt:
        outcome = Outcome(Exit.INTERRUPTED, "", {}, InterruptedError("Interrupted."))
    except MemoryError:
        outcome = Outcome(Exit.UNDECIDED, "", {}, MemoryError("The problem needs more memory."))
    except Exception as error:
        write(traceback.format_exc(), sys.stderr)
        outcome = Outcome(Exit.INTERNAL_ERROR, "", {}, RuntimeError(f"A bug in symopt: {error!r}"))
    # The arguments themselves may be at fault, so the parsed options cannot be asked.
    return int(_show(outcome, as_json="--json" in argv))


def _run(argv: Sequence[str]) -> Outcome:
    options = parse_arguments(argv)
    if options.version:
        return _version()
    from symopt.cli.commands import COMMANDS

    return COMMANDS[options.command](options)


def _version() -> Outcome:
    from importlib import metadata

    try:
        version = metadata.version("symopt-toolkit")
    except metadata.PackageNotFoundError:
        version = "(not installed)"
    return Outcome(Exit.SUCCESS, f"symopt {version}", {"version": version})


def _show(outcome: Outcome, *, as_json: bool) -> Exit:
    code, text, data, error = outcome
    if as_json:
        if error is not None:
            data = data | {"error": {"type": type(error).__name__, "message": _message(error)}}
        text, error = json.dumps(data, indent=2), None
    failure = write(text, sys.stdout)
    if error is not None:
        write(f"symopt: {_message(error)}", sys.stderr)
    if failure is not None:
        write(f"symopt: Cannot write the output: {_message(failure)}", sys.stderr)
        return Exit.BAD_INPUT
    return code


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
