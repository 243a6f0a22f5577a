"""The command line. The solvers load inside the commands, so that --help is instant."""

from symopt.cli.entry import main

__all__ = ["main"]
