"""Sums of squares and moments: relaxations, extraction of points, and rounding to exact proofs."""

from symopt.sos.identities import Proof, multiple, write_identity
from symopt.sos.layout import Shape, equalities_ideal, is_form
from symopt.sos.levels import GENERIC_LEVEL, Bound, decimal_below
from symopt.sos.near_optimum import Setting, bound_at_minimizers, bound_by_zooming, find_cushion
from symopt.sos.one_minimizer import bound_at_origin
from symopt.sos.refutation import conclude, find_refutation, refute_at_sight
from symopt.sos.relaxation import Relaxation, relax
from symopt.sos.sparsity import SignSymmetry, chordal_cliques, merged_cliques
from symopt.sos.zeros import Zero

__all__ = [
    "GENERIC_LEVEL",
    "Bound",
    "Proof",
    "Relaxation",
    "Setting",
    "Shape",
    "SignSymmetry",
    "Zero",
    "bound_at_minimizers",
    "bound_at_origin",
    "bound_by_zooming",
    "chordal_cliques",
    "conclude",
    "decimal_below",
    "equalities_ideal",
    "find_cushion",
    "find_refutation",
    "is_form",
    "merged_cliques",
    "multiple",
    "refute_at_sight",
    "relax",
    "write_identity",
]
