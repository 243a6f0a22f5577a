"""`python -m symopt`, the same as the `symopt` command."""

import sys

from symopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
