"""The rules about transcendental functions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy

from symopt.checker.angles import addition_formulas
from symopt.checker.balls import BallBox
from symopt.checker.notation import read_number, read_polynomial, write_number, write_polynomial
from symopt.checker.polynomials import Rational, Terms, scale, variable
from symopt.checker.refutations import Condition
from symopt.compiler import to_sympy
from symopt.compiler.coefficients import terms_to_expr
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.display.formulas import typeset
from symopt.display.points import assignments
from symopt.proofs.explaining import fresh_symbol
from symopt.proofs.nodes import ProofStep, Refutation, Rule, Scope, WitnessRule
from symopt.proofs.witnesses import CurveWitness

Angle = tuple[int, int, int]  # the variables of its cosine and sine, and its sign in a sum
_SHOWN_DIGITS = 15


@dataclass(frozen=True)
class RangeTest(Refutation, rule="range"):
    """The `condition` on functions is false while `low` and `high` bound their argument."""

    condition: Condition
    bits: int
    low: Condition | None = None
    high: Condition | None = None

    def write(self, scope: Scope) -> Rule:
        parts = {"condition": self.condition, "low": self.low, "high": self.high}
        numbers = {name: scope.number(part) for name, part in parts.items() if part}
        return {"rule": "range", "bits": self.bits, **numbers}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        ends = listed(step.phrase(step.conditions[rule[e]]) for e in ("low", "high") if e in rule)
        where = [" wherever ", *ends] if ends else []
        condition = step.phrase(step.conditions[rule["condition"]])
        yield say("Ball arithmetic shows that ", *condition, " is false", *where, ".")


def _formulas(left: Sequence[Angle], right: Sequence[Angle], quarters: int) -> list[Condition]:
    one, other = (
        [(variable(c), scale(variable(s), sign)) for c, s, sign in side] for side in (left, right)
    )
    return addition_formulas(one, other, quarters)


@dataclass(frozen=True)
class AngleSum(Refutation, rule="angles"):
    """The `left` angles less the `right` ones are `quarters` turns, by the equalities.

    `then` may use the `formulas` that follow.
    """

    left: Sequence[Angle]
    right: Sequence[Angle]
    quarters: int
    cofactors: Sequence[tuple[Terms, Rational]]
    then: Refutation | None = None

    @property
    def formulas(self) -> list[Condition]:
        return _formulas(self.left, self.right, self.quarters)

    def before(self, then: Refutation) -> "AngleSum":
        return replace(self, then=then)

    def write(self, scope: Scope) -> Rule:
        assert self.then is not None
        return {
            "rule": "angles",
            "left": [[c, s, str(sign)] for c, s, sign in self.left],
            "right": [[c, s, str(sign)] for c, s, sign in self.right],
            "quarters": str(self.quarters),
            "cofactors": [[scope.number((p, "=")), write_number(w)] for p, w in self.cofactors],
            "then": self.then.write(scope.assuming(*self.formulas)),
        }

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        left, right = (
            [(c, s, int(read_number(sign))) for c, s, sign in rule[side]]
            for side in ("left", "right")
        )
        formulas = _formulas(left, right, int(read_number(rule["quarters"])))
        known = [(step.restored(p), relation) for p, relation in formulas]
        yield say("The addition formulas give ", *listed(map(step.phrase, known)), ".")
        yield from step.assuming(*known).steps(rule["then"])


@dataclass(frozen=True)
class BallCurve(CurveWitness, rule="ball"):
    """Its polynomials are in the coordinates of the point `start`, and then in t."""

    start: "BallWitness"

    def write(self) -> Rule:
        plain = super().write()
        curve = {part: plain[part] for part in ("coordinates", "denominator")}
        return self.start.write() | {"curve": curve}

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        return BallWitness.explain(rule, variables)


@dataclass(frozen=True)
class BallWitness(WitnessRule, rule="ball"):
    """A point on graphs, in a box."""

    box: BallBox

    def write(self) -> Rule:
        return {
            "rule": "ball",
            "bits": self.box.bits,
            "centre": [write_number(c) for c in self.box.centre],
            "radii": [write_number(r) for r in self.box.radii],
            "equations": [write_polynomial(p) for p in self.box.equations.polynomials],
        }

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        sides = zip(variables, map(read_number, rule["centre"]), map(read_number, rule["radii"]))
        own = {v: (to_sympy(c), r) for v, c, r in sides if v.is_symbol}
        point = assignments({v: c.evalf(_SHOWN_DIGITS) if r else c for v, (c, r) in own.items()})
        if "curve" in rule:
            t, curve = fresh_symbol(variables, "t"), rule["curve"]
            below, *above = (
                terms_to_expr(read_polynomial(p, len(variables) + 1), (*variables, t))
                for p in (curve["denominator"], *curve["coordinates"])
            )
            moved = {v: p / below for v, p in zip(variables, above) if v.is_symbol}
            moved = {v: sympy.cancel(p) for v, p in moved.items()}
            ending = (
                ", for any large enough integer ",
                typeset(t),
                ". Signs show that it is feasible",
            )
            return ["From a point at about ", *point, ", go to ", *assignments(moved), *ending]
        if not any(r for _, r in own.values()):
            return ["Take ", *point, ". Ball arithmetic shows that it is feasible"]
        test = ". Krawczyk's test, in ball arithmetic, shows that it holds a feasible point"
        return ["Take a box around ", *point, test]
