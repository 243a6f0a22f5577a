"""The command line. The solvers load inside the commands, so that --help is instant."""

import sys
from collections.abc import Sequence

from symopt.cli.outcome import Exit

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv`, by default the process's own, and return the exit code."""
    try:
        if list(sys.argv[1:] if argv is None else argv) in ([], ["-h"], ["--help"]):
            from symopt.cli.arguments import show_help  # a third of the imports of `entry`

            show_help()
            return int(Exit.SUCCESS)
        from symopt.cli import entry
    except KeyboardInterrupt:  # before `entry` could take charge of it
        return int(Exit.INTERRUPTED)
    return entry.main(argv)
