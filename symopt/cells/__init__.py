"""Cylindrical decomposition: it decides any system of polynomial conditions, given time."""

from symopt.cells.decision import Decision, decide_system
from symopt.cells.infima import Infimum, infimum
from symopt.cells.minimizers import Minimizers, minimizers

__all__ = ["Decision", "Infimum", "Minimizers", "decide_system", "infimum", "minimizers"]
