"""From a problem to its result, by the general methods and any that a caller puts first."""

from symopt.solving.answers import certify_bound, decide, optimize
from symopt.solving.general import GENERAL

__all__ = ["GENERAL", "certify_bound", "decide", "optimize"]
