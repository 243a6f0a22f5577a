"""The certificate format and its check. It needs only the standard library, and nothing of
symopt outside this folder.

A sceptic reads, in order: polynomials, roots, statement, squares, refutations, witnesses,
systems and claims; and for functions that are no polynomials, which alone need python-flint:
formulas, enclosures and coverings. The other files read and write text, limit the work, or
compare problems.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .verification import Verification, read_file, verify_data

__all__ = ["Verification", "read_file", "verify_data"]


def __getattr__(name: str) -> Any:
    """On first use, since the command line imports `precision` before it can afford FLINT."""
    if name in __all__:
        return getattr(import_module(".verification", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
