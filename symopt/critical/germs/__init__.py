"""The kind of a point without constraints, however degenerate it is."""

from symopt.critical.germs.classification import classify_germ, classify_jet
from symopt.critical.germs.jets import Shift

__all__ = ["Shift", "classify_germ", "classify_jet"]
