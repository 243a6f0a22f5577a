"""Proved lower bounds, at levels that print well."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from symopt.algebra.dyadics import logarithm
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import Term
from symopt.sos.identities import Proof

# Stands for a level not yet known. It cancels no coefficient, so no term goes missing.
GENERIC_LEVEL = fmpq(1009, 7919)


@dataclass(frozen=True)
class Bound:
    """`proof` refutes the feasible set together with ``objective.below(level)``.

    `terms` are terms of its identity, with all those that hold that last condition. They
    show where the minimizers can be.
    """

    level: Rational
    proof: Proof
    terms: Sequence[Term] = ()


def decimal_below(value: Rational, gap: Rational) -> Rational:
    """A terminating decimal that lies under `value` by between a tenth of `gap` and twice it."""
    step = fmpq(10) ** math.floor(logarithm(gap) * math.log10(2))
    return ((value / step).floor() - 1) * step
