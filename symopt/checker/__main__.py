"""``python -m symopt.checker proof.json`` exits with 0 if valid, 1 if not, 2 if unreadable."""

import argparse
import sys

from symopt.checker.verification import read_file, verify_data
from symopt.checker.work import read_effort
from symopt.errors import SymoptError


def main() -> int:
    parser = argparse.ArgumentParser("python -m symopt.checker", description="Check a certificate.")
    parser.add_argument("path", help="the certificate, a JSON file")
    parser.add_argument("--effort", default="1", help="multiplies the limit on work (default: 1)")
    options = parser.parse_args()
    try:
        verification = verify_data(read_file(options.path), effort=read_effort(options.effort))
    except SymoptError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    encoding = sys.stdout.encoding
    print(str(verification).encode(encoding, "backslashreplace").decode(encoding))
    return 0 if verification else 1


if __name__ == "__main__":
    sys.exit(main())
