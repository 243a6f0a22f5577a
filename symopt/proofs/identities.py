"""The rule on which sums of squares rest: nonnegative terms that add up to zero."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import sympy
from flint import fmpq

from symopt.algebra.ideals import Ideal
from symopt.algebra.quadratics import combined, completed_squares
from symopt.checker.notation import write_polynomial
from symopt.checker.polynomials import Rational, Terms, add, add_product, constant, scale
from symopt.checker.refutations import Condition, System, Term, negation, read_terms, vanishing
from symopt.checker.squares import SumOfSquares
from symopt.compiler import to_sympy
from symopt.display.documents import Paragraph, listed, say
from symopt.proofs.explaining import displayed, is_long, square
from symopt.proofs.nodes import ALWAYS, ProofStep, Refutation, Rule, Scope
from symopt.proofs.refutations import Restriction

Lemma: TypeAlias = tuple[Condition, Refutation]

_MAX_ELIMINATION = 10  # exact LDL' gives the fewest squares, but its numbers swell with the size


def multiple(factors: tuple[int, ...], weight: Rational) -> Term:
    """A nonnegative number times a product of conditions."""
    return factors, SumOfSquares.plain([(weight, constant(1))])


def weighted_squares(s: SumOfSquares) -> Iterator[tuple[Rational, Terms]]:
    size, rows = len(s.basis), s.cholesky
    if rows and size <= _MAX_ELIMINATION:
        gram = [
            [
                s.weight * (sum(a * b for a, b in zip(rows[i], rows[j])) + s.rest.get((i, j), 0))
                for j in range(i + 1)
            ]
            for i in range(size)
        ]
        yield from completed_squares(s.basis, gram) or ()
        return
    for j in range(len(rows)):
        yield s.weight, combined(s.basis, {i: rows[i][j] for i in range(j, size)})
    for (i, j), value in s.rest.items():
        if i != j:
            yield s.weight * abs(value), add(s.basis[i], s.basis[j], 1 if value > 0 else -1)
    yield from zip(s.margins(), s.basis)


@dataclass(frozen=True)
class Identity(Refutation, rule="identity"):
    """The `terms` and the `cofactors` times equalities sum to zero. Their numbers are `system`'s.

    `then` refutes what is left once each term is known to vanish.
    """

    system: System
    terms: Sequence[Term]
    cofactors: Mapping[int, Terms] = field(default_factory=dict)
    then: Refutation | None = None

    @classmethod
    def modulo(cls, system: System, terms: Sequence[Term], ideal: Ideal) -> "Identity":
        """For terms that sum to zero modulo the equalities' `ideal`, which has the cofactors."""
        total: Terms = {}
        for factors, squares in terms if ideal else ():
            add_product(total, system.factor(factors), squares.expand())
        cofactors = ideal.divide(total)[1] if ideal else {}
        return cls(system, terms, {i: scale(q, -1) for i, q in cofactors.items()})

    def _needs_open_set(self) -> bool:
        return all(relation == ">" for _, relation in self.system.conditions) and not any(
            p.keys() == {()} for p in vanishing(self.system, list(self.terms))
        )

    def write(self, scope: Scope) -> Rule:
        conditions, terms = self.system.conditions, [(f, s) for f, s in self.terms if s.basis]
        used = {i for factors, _ in terms for i in factors if conditions[i] != ALWAYS}
        if self.then is None and not scope.is_open and self._needs_open_set():
            kept = [(conditions[i], conditions[i]) for i in sorted(used)]
            return Restriction(range(scope.count), kept, self).write(scope)
        numbers = {i: scope.number(conditions[i]) for i in (*used, *self.cofactors)}
        rule: Rule = {
            "rule": "identity",
            "terms": [
                {"factors": [numbers[i] for i in factors if i in used], "squares": squares.write()}
                for factors, squares in terms
            ],
            "cofactors": [[numbers[i], write_polynomial(q)] for i, q in self.cofactors.items()],
        }
        if self.then is not None:
            zeros = ((p, "=") for p in vanishing(self.system, terms))
            rule["then"] = self.then.write(scope.assuming(*zeros))
        return rule

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        if ({}, ">") in step.conditions:
            yield say("But 0 > 0 is false: expanding that condition leaves no term.")
            return
        if is_long(rule):
            yield say(
                "Sums of squares times the conditions, with multiples of the equations, add up to "
                "zero. No term is negative, so each must vanish, and the certificate shows that "
                "this is impossible. The identity is too long to show."
            )
            return
        terms = [
            (factors, replace(squares, basis=list(map(step.restored, squares.basis))))
            for factors, squares in read_terms(rule["terms"], step.system)
        ]
        known = [step.expression(p) for p, _ in step.conditions]
        products = [
            (*square(to_sympy(weight), step.expression(base)), *(known[i] for i in factors))
            for factors, squares in terms
            for weight, base in weighted_squares(squares)
            if weight and base
        ]
        products += [(step.expression(step.read(q)), known[i]) for i, q in rule["cofactors"]]
        zeros = vanishing(step.system, terms)
        text = "By the conditions, none of the following terms is negative"
        if "then" not in rule and any(p.keys() == {()} for p in zeros):
            text += ", and one is positive. Yet they add up to zero, which is a contradiction"
            yield displayed(text, (sympy.S.Zero,), products)
            return
        yield displayed(f"{text}. They add up to zero, so each is zero", (sympy.S.Zero,), products)
        equations = [(p, "=") for p in zeros]
        hence = ["Hence ", *listed(map(step.phrase, equations)), "."]
        if "then" in rule:
            yield say(*hence)
            yield from step.assuming(*equations).steps(rule["then"])
        else:
            yield say(
                *hence,
                " But all the conditions are strict, so they hold near the point too, and no "
                "nonzero polynomial vanishes on an open set: a contradiction.",
            )


def nonnegative(
    p: Terms,
    known: Sequence[Condition],
    terms: Sequence[Term],
    cofactors: Mapping[int, Terms] | None = None,
) -> Lemma:
    """That `p` >= 0, as it is the sum of the terms and cofactors, which number `known` from 1."""
    system = System(0, (negation(p, ">="), *known))
    return (p, ">="), Identity(system, [multiple((0,), fmpq(1)), *terms], cofactors or {})
