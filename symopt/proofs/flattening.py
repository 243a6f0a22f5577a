"""A checked proof without cases as one identity, in the user's own variables and conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from symopt.checker.polynomials import (
    Rational,
    Terms,
    add_product,
    multiply,
    product,
    scale,
    variable,
)
from symopt.checker.refutations import System, negation, read_lemmas, read_terms
from symopt.proofs.identities import weighted_squares
from symopt.proofs.nodes import ProofStep, Rule
from symopt.proofs.refutations import Restriction, Substitution

Square = tuple[Rational, Terms, tuple[int, ...]]  # weight * base**2 * the conditions so numbered


class NoIdentity(Exception):
    """The message says why not."""


@dataclass(frozen=True)
class FlatIdentity:
    """The `squares`, and the `multiples` of the equalities so numbered, sum to zero."""

    squares: list[Square]
    multiples: list[tuple[int, Terms]]

    def split(self, number: int) -> tuple[list[Square], "FlatIdentity"]:
        """What multiplies a condition, and the rest."""
        if any(f.count(number) > 1 for *_, f in self.squares) or any(
            i == number for i, _ in self.multiples
        ):
            raise NoIdentity("a lemma enters it more than once")
        own = [
            (w, b, tuple(i for i in f if i != number)) for w, b, f in self.squares if number in f
        ]
        return own, FlatIdentity([s for s in self.squares if number not in s[2]], self.multiples)

    def times(self, squares: Sequence[Square], conditions: dict[int, Terms]) -> "FlatIdentity":
        total: Terms = {}
        for weight, base, factors in squares if self.multiples else ():
            add_product(
                total, scale(base, weight), product([base, *(conditions[i] for i in factors)])
            )
        return FlatIdentity(
            [(v * w, multiply(a, b), f + g) for v, a, f in self.squares for w, b, g in squares],
            [(i, multiply(q, total)) for i, q in self.multiples],
        )


class _Flattener:
    def __init__(self, system: System) -> None:
        self.conditions = {k: p for k, (p, _) in enumerate(system.conditions)}
        self._fresh = count(len(self.conditions))

    def _lemmas(self, rule: Rule, step: ProofStep, numbers: list[int]) -> FlatIdentity:
        """From A p = B, and C p + D = 0, follows C B + A D = 0."""
        proved = []
        for (p, relation), proof in read_lemmas(step.system, rule):
            claim, own, opposite = (
                (step.restored(p), relation),
                next(self._fresh),
                next(self._fresh),
            )
            self.conditions |= {own: claim[0], opposite: negation(*claim)[0]}
            proved.append(
                (own, opposite, proof, step.assuming(negation(*claim)), [*numbers, opposite])
            )
            step, numbers = step.assuming(claim), [*numbers, own]
        total = self.flatten(rule["then"], step, numbers)
        for own, opposite, proof, inside, known in reversed(proved):
            users, rest = total.split(own)
            if users:
                weights, sides = self.flatten(proof, inside, known).split(opposite)
                a, b = sides.times(users, self.conditions), rest.times(weights, self.conditions)
                total = FlatIdentity(a.squares + b.squares, a.multiples + b.multiples)
        return total

    def flatten(self, rule: Rule, step: ProofStep, numbers: list[int]) -> FlatIdentity:
        if rule["rule"] == "substitute":
            return self.flatten(rule["then"], Substitution.inside(rule, step), numbers)
        if rule["rule"] == "restrict":
            kept = [numbers[k] for k in rule["conditions"]]
            return self.flatten(rule["then"], Restriction.inside(rule, step), kept)
        if rule["rule"] == "lemmas":
            return self._lemmas(rule, step, numbers)
        if rule["rule"] != "identity":
            raise NoIdentity("it goes by cases")
        squares = [
            (weight, step.restored(base), tuple(numbers[i] for i in factors))
            for factors, sums in read_terms(rule["terms"], step.system)
            for weight, base in weighted_squares(sums)
            if weight and base
        ]
        return FlatIdentity(squares, [(numbers[i], step.read(q)) for i, q in rule["cofactors"]])


def flatten(system: System, rule: Rule) -> FlatIdentity:
    """Raises `NoIdentity`."""
    step = ProofStep((), system.conditions, [variable(i) for i in range(system.count)])
    return _Flattener(system).flatten(rule, step, list(range(len(system.conditions))))
