"""The command line. The solvers load inside the commands, so that --help is instant."""

from collections.abc import Sequence

from symopt.cli.outcome import Exit

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv`, by default the process's own, and return the exit code."""
    try:
        from symopt.cli import entry
    except KeyboardInterrupt:  # before `entry` could take charge of it
        return int(Exit.INTERRUPTED)
    return entry.main(argv)
