"""The certificate format and its check. It needs only the standard library.

A sceptic reads, in order: polynomials, roots, statement, squares, refutations, witnesses,
systems and claims; and for functions that are no polynomials, which alone need python-flint:
formulas, enclosures and coverings. The other files read and write text, or limit the work.
"""

from symopt.checker.verification import Verification, read_file, verify_data

__all__ = ["Verification", "read_file", "verify_data"]
