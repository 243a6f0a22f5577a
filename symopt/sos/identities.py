"""Writing identities in the certificate's format."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from symopt.algebra.ideals import Ideal
from symopt.checker.notation import write_polynomial
from symopt.checker.polynomials import Rational, Terms, add_product, constant, scale
from symopt.checker.refutations import System, Term
from symopt.checker.squares import SumOfSquares

Proof: TypeAlias = dict[str, Any]


def multiple(factors: tuple[int, ...], weight: Rational) -> Term:
    """A nonnegative number times a product of conditions."""
    return factors, SumOfSquares.plain([(weight, constant(1))])


def write_identity(system: System, terms: Sequence[Term], ideal: Ideal | None = None) -> Proof:
    """The rule for terms that sum to zero modulo `ideal`, which supplies the cofactors."""
    total: Terms = {}
    for factors, squares in terms if ideal else ():
        add_product(total, system.factor(factors), squares.expand())
    cofactors = ideal.divide(total)[1] if ideal else {}
    return {
        "rule": "identity",
        "terms": [{"factors": list(f), "squares": s.write()} for f, s in terms if s.basis],
        "cofactors": [[i, write_polynomial(scale(q, -1))] for i, q in cofactors.items()],
    }
