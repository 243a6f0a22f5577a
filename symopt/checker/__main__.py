"""``python -m symopt.checker proof.json`` exits with 0 if valid, 1 if not, 2 if unreadable."""

import argparse
import sys

from symopt.checker.verification import read_file, verify_data
from symopt.errors import CertificateError


def main() -> int:
    parser = argparse.ArgumentParser("python -m symopt.checker", description="Check a certificate.")
    parser.add_argument("path", help="the certificate, a JSON file")
    try:
        verification = verify_data(read_file(parser.parse_args().path))
    except CertificateError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    encoding = sys.stdout.encoding
    print(str(verification).encode(encoding, "backslashreplace").decode(encoding))
    return 0 if verification else 1


if __name__ == "__main__":
    sys.exit(main())
