"""A refutation in steps: each case, and the identity or the box that ends it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy

from symopt.checker.enclosures import ball_arithmetic, rational_hull
from symopt.checker.formulas import read_formula
from symopt.checker.notation import read_polynomial, read_polynomials
from symopt.checker.polynomials import Terms, compose, variable
from symopt.checker.refutations import Condition, System, branches, read_terms, vanishing
from symopt.compiler import to_sympy
from symopt.compiler.coefficients import terms_to_expr
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.display.formulas import Formula, joined, relation, typeset
from symopt.results.expansions import weighted_squares
from symopt.results.reports import number_text

Rule = dict[str, Any]
_SHOWN_TERMS = 6
_SHOWN_STEPS = 20
_SHOWN_CUTS = 8
_LONG_COEFFICIENT = 10**6
_LONG_PROOF = 100_000  # characters of JSON, beyond which an identity is not expanded for display


def is_long(rule: Rule) -> bool:
    return len(json.dumps(rule)) > _LONG_PROOF


def square(weight: sympy.Expr, base: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """A weight and a square, whose base has coprime whole coefficients, or else is near 1."""
    unit, base = base.as_content_primitive()
    largest = max(map(abs, base.as_coefficients_dict().values()))
    if largest > _LONG_COEFFICIENT:
        unit, base = unit * largest, base / largest
    return weight * unit**2, base**2


def _product(*factors: sympy.Expr) -> Formula:
    return typeset(sympy.Mul(*(f for f in factors if f != 1), evaluate=False))


def _summand(*factors: sympy.Expr) -> Formula:
    """A lone condition keeps its brackets, so that the reader sees it as one term."""
    formula, lone = _product(*factors), [f for f in factors if f != 1]
    if len(lone) == 1 and (lone[0].is_Add or lone[0].could_extract_minus_sign()):
        latex = formula.latex and rf"\left({formula.latex}\right)"
        return formula._replace(text=f"({formula.text})", latex=latex)
    return formula


def displayed(
    text: str, left: tuple[sympy.Expr, ...], terms: list[tuple[sympy.Expr, ...]]
) -> Paragraph:
    """The equation of a product with a sum of products, a term on each line."""
    shown = [_summand(*term) for term in terms[:_SHOWN_TERMS]] or [typeset(sympy.S.Zero)]
    lines = [_product(*left)]
    lines += [joined(("+", "+") if k else ("=", "="), term) for k, term in enumerate(shown)]
    if len(terms) > _SHOWN_TERMS:
        lines.append(Formula("+ ...", r"+ \cdots", True, True))
        text += f" (abridged to {_SHOWN_TERMS} of its {len(terms)} terms)"
    return Paragraph([text + ":"], lines)


@dataclass(frozen=True)
class _Place:
    """A node of the proof. `system` and `new`, the proof's variables, are in the user's."""

    symbols: tuple[sympy.Expr, ...]
    system: System
    new: list[Terms]
    label: str = ""

    def expression(self, p: Terms) -> sympy.Expr:
        return terms_to_expr(p, self.symbols)

    def condition(self, condition: Condition) -> list[Piece]:
        p, sign = condition
        return [relation(self.expression(p), sign, 0)]

    def steps(self, rule: Rule) -> Iterator[Paragraph]:
        if rule["rule"] == "substitute":
            new = read_polynomials(rule["new"], self.system.count, "")
            yield from replace(self, new=[compose(p, self.new) for p in new]).steps(rule["then"])
        elif rule["rule"] == "identity":
            yield from self._identity(rule)
        elif rule["rule"] == "interval":
            condition = self.condition(self.system.conditions[rule["condition"]])
            box = "The linear conditions confine the point to a box. Interval arithmetic shows "
            yield say(box, "that ", *condition, " is false all over it: a contradiction.")
        else:
            yield from self._cases(rule)

    def _cases(self, rule: Rule) -> Iterator[Paragraph]:
        cases = [((compose(p, self.new), r), then) for (p, r), then in branches(self.system, rule)]
        why = "An integer meets" if rule["rule"] == "integer" else "Every point meets"
        options = listed(self.condition(condition) for condition, _ in cases)
        yield say(f"{why} one of these conditions: ", *options, ".")
        for k, (condition, then) in enumerate(cases, 1):
            label = f"{self.label}.{k}".lstrip(".")
            case = replace(self, system=self.system.assuming(condition), label=label)
            steps = case.steps(then)
            first = next(steps)
            heading = [f"Case {label}: ", *self.condition(condition), ". "]
            yield first._replace(pieces=[*heading, *first.pieces])
            yield from steps

    def _identity(self, rule: Rule) -> Iterator[Paragraph]:
        if ({}, ">") in self.system.conditions:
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
            (factors, replace(squares, basis=[compose(b, self.new) for b in squares.basis]))
            for factors, squares in read_terms(rule["terms"], self.system)
        ]
        known = [self.expression(p) for p, _ in self.system.conditions]
        products = [
            (*square(to_sympy(weight), self.expression(base)), *(known[i] for i in factors))
            for factors, squares in terms
            for weight, base in weighted_squares(squares)
            if weight and base
        ]
        for i, cofactor in rule["cofactors"]:
            q = compose(read_polynomial(cofactor, self.system.count), self.new)
            products.append((self.expression(q), known[i]))
        zeros = vanishing(self.system, terms)
        text = "By the conditions, none of the following terms is negative"
        if "then" not in rule and any(p.keys() == {()} for p in zeros):
            text += ", and one is positive. Yet they add up to zero, which is a contradiction"
            yield displayed(text, (sympy.S.Zero,), products)
            return
        yield displayed(f"{text}. They add up to zero, so each is zero", (sympy.S.Zero,), products)
        equations = [(p, "=") for p in zeros]
        hence = ["Hence ", *listed(map(self.condition, equations)), "."]
        if "then" in rule:
            yield say(*hence)
            yield from replace(self, system=self.system.assuming(*equations)).steps(rule["then"])
        else:
            yield say(
                *hence,
                " But all the conditions are strict, so they hold near the point too, and no "
                "nonzero polynomial vanishes on an open set: a contradiction.",
            )


def contradiction(symbols: tuple[sympy.Expr, ...], system: System, rule: Rule) -> list[Paragraph]:
    """Why no point meets the conditions of `system`, by the checked refutation `rule`."""
    start = _Place(symbols, system, [variable(i) for i in range(system.count)])
    steps = list(islice(start.steps(rule), _SHOWN_STEPS + 1))
    if len(steps) > _SHOWN_STEPS:
        steps[-1] = say("The remaining cases end alike; the certificate has them all (abridged).")
    conditions = listed(map(start.condition, system.conditions))
    return [say("Then that point satisfies ", *conditions, "."), *steps]


def roughly(constant: Any, bits: int) -> str:
    """Six digits of an elementary constant that the checker enclosed at that precision."""
    with ball_arithmetic(bits := max(bits, 30), 0):
        low, high = rational_hull(constant, bits)
    return number_text(sympy.Float(0 if low <= 0 <= high else to_sympy(low), 6))


def covering(rule: Rule) -> list[Paragraph]:
    """The same for an elementary function."""
    if rule["rule"] == "ends":
        return [say("The ends of the interval leave no room for it.")]
    cuts = ([roughly(read_formula(cut), rule["bits"])] for cut in rule["cuts"])
    apart = (
        "Each cut is taken on its own. Where a condition or the excess cancels exactly at a cut, "
        "the sign of its slope gives its sign in the cell. "
    ) * (rule["rule"] == "open_cover")
    cells = len(rule["cuts"]) - 1
    return [
        say(
            f"The certificate covers the interval with {cells} cell{'s' * (cells > 1)}, ",
            "cut at about ",
            *listed(cuts, _SHOWN_CUTS),
            ".",
        ),
        say(
            f"On all cells, Taylor's theorem up to order {rule['order']} encloses the function. ",
            f"The arithmetic is in balls of {rule['bits']} bits, which take in every rounding. ",
            f"{apart}No enclosure leaves room for such a point.",
        ),
    ]
