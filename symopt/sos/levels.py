"""Proved lower bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from symopt.checker.polynomials import Rational
from symopt.checker.refutations import Term
from symopt.proofs import Identity

# A generic stand-in for the unknown bound, so that no coefficient cancels by accident.
GENERIC_LEVEL = fmpq(1009, 7919)


@dataclass(frozen=True)
class Bound:
    """`proof` refutes the feasible set together with ``objective.below(level)``.

    `terms` are terms of its identity, with all those that hold that last condition. They
    show where the minimizers can be.
    """

    level: Rational
    proof: Identity
    terms: Sequence[Term] = ()
