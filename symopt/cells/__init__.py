"""Cylindrical decomposition: it decides any system of polynomial conditions, given time."""

from symopt.cells.decision import Decision, decide_system
from symopt.cells.infima import Infimum, InfimumSearch
from symopt.cells.minimizers import Minimizers, minimizers

__all__ = ["Decision", "Infimum", "InfimumSearch", "Minimizers", "decide_system", "minimizers"]
