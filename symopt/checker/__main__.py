"""The checker as a command. It exits with 0: valid, 1: invalid, 2: unreadable, 3: not checked."""

import argparse
import sys

from .notation import Unreadable
from .verification import read_file, verify_data
from .work import read_effort


def main() -> int:
    parser = argparse.ArgumentParser(f"python -m {__package__}", description="Check a certificate.")
    parser.add_argument("path", help="the certificate, a JSON file")
    parser.add_argument("--effort", default="1", help="multiplies the limit on work (default: 1)")
    options = parser.parse_args()
    try:
        verification = verify_data(read_file(options.path), effort=read_effort(options.effort))
    except (Unreadable, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    encoding = sys.stdout.encoding
    print(str(verification).encode(encoding, "backslashreplace").decode(encoding))
    return 0 if verification else 1 if verification.checked else 3


if __name__ == "__main__":
    sys.exit(main())
