"""The kind of a point without constraints, however degenerate it is."""

from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.classification import Signs, classify_germ, classify_jet, signs_of
from symopt.critical.germs.jets import Jet, Shift
from symopt.critical.germs.series import Substitution

__all__ = [
    "Arc",
    "Jet",
    "Shift",
    "Signs",
    "Substitution",
    "classify_germ",
    "classify_jet",
    "signs_of",
]
