"""The papers' statements, to check on an example or to hunt a counterexample for."""

from symopt.theorems import strategies
from symopt.theorems.catalogue import get, names
from symopt.theorems.findings import Finding
from symopt.theorems.statements import Theorem

__all__ = ["Finding", "Theorem", "get", "names", "strategies"]
