"""The rules that show a point to exist."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from symopt.algebra.implication import Implication
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.rings import terms_in
from symopt.checker.notation import read_number, read_polynomial, write_number, write_polynomial
from symopt.checker.polynomials import Rational, Terms
from symopt.compiler import to_sympy
from symopt.compiler.coefficients import terms_to_expr
from symopt.display.documents import Piece, listed
from symopt.display.formulas import typeset
from symopt.display.points import assignments
from symopt.proofs.explaining import explain_witness, fresh_symbol
from symopt.proofs.nodes import Rule, WitnessRule

_SHOWN_PARTS = 4


def _at(numbers: Sequence[str], variables: Sequence[sympy.Expr]) -> list[Piece]:
    pairs = zip(variables, map(to_sympy, map(read_number, numbers)))
    return assignments({v: c for v, c in pairs if v.is_symbol})


@dataclass(frozen=True)
class PointWitness(WitnessRule, rule="point"):
    coordinates: Sequence[Rational]

    def write(self) -> Rule:
        return {"rule": "point", "coordinates": [write_number(c) for c in self.coordinates]}

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        point = _at(rule["coordinates"], variables)
        return ["Take ", *point, ". Exact arithmetic shows that it is feasible"]


@dataclass(frozen=True)
class BoxWitness(WitnessRule, rule="box"):
    """A solution of `equations` in the `unknowns`, at which the `implied` equations hold too."""

    centre: Sequence[Rational]
    radius: Rational
    unknowns: Sequence[int]
    equations: Sequence[Terms]
    inverse: Sequence[Sequence[Rational]]
    implied: Sequence[Implication] = ()

    def write(self) -> Rule:
        implied = [
            {
                "polynomial": write_polynomial(reason.polynomial),
                "unit": write_polynomial(reason.unit),
                "cofactors": [write_polynomial(q) for q in reason.cofactors],
            }
            for reason in self.implied
        ]
        return {
            "rule": "box",
            "centre": [write_number(c) for c in self.centre],
            "radius": write_number(self.radius),
            "unknowns": list(self.unknowns),
            "equations": [write_polynomial(p) for p in self.equations],
            "inverse": [[write_number(x) for x in row] for row in self.inverse],
        } | ({"implied": implied} if implied else {})

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        test = ". Krawczyk's test, a fixed-point argument, shows that it holds a feasible point"
        return ["Take a box around ", *_at(rule["centre"], variables), test]


@dataclass(frozen=True)
class CurveWitness(WitnessRule, rule="curve"):
    """``coordinates / denominator`` for large t: polynomials in `root` (variable 0) and t (1)."""

    coordinates: Sequence[Terms]
    denominator: Terms
    root: RealRoot

    def write(self) -> Rule:
        return {
            "rule": "curve",
            "coordinates": [write_polynomial(p) for p in self.coordinates],
            "denominator": write_polynomial(self.denominator),
        } | ({} if self.root.is_rational else {"root": self.root.as_checker_root().write()})

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        alpha, t = fresh_symbol(variables, "α"), fresh_symbol(variables, "t")

        def read(data: Any) -> sympy.Expr:
            return terms_to_expr(read_polynomial(data, 2), (alpha, t))

        below = read(rule["denominator"])
        point = {v: read(p) / below for v, p in zip(variables, rule["coordinates"]) if v.is_symbol}
        if "root" not in rule:
            point = {v: c.subs(alpha, 0) for v, c in point.items()}
        pieces = ["Take ", *assignments(point)]
        if any(c.has(alpha) for c in point.values()):
            root = rule["root"]
            low, high = (typeset(to_sympy(read_number(root[end]))) for end in ("low", "high"))
            pieces += [
                ", where ",
                typeset(alpha),
                " is a root of ",
                typeset(read(root["polynomial"])),
            ]
            pieces += [" between ", low, " and ", high]
        if any(c.has(t) for c in point.values()):
            pieces += [", for any large enough integer ", typeset(t)]
        return [*pieces, ". Exact signs show that this point is feasible"]


def exact_witness(point: AlgebraicPoint) -> PointWitness | CurveWitness:
    """An irrational point is a curve that stands still."""
    if point.rational is not None:
        return PointWitness(point.rational)
    plain = point.in_a_coordinate()
    below, *above = (terms_in(p, 0) for p in (plain.denominator, *plain.numerators))
    # A narrow interval spares the checker most of its bisections.
    return CurveWitness(above, below, plain.root.refine(64 + 2 * plain.root.degree))


@dataclass(frozen=True)
class ImageWitness(WitnessRule, rule="image"):
    """The values of the polynomials `old` at another witness."""

    old: Sequence[Terms]
    inner: WitnessRule

    def write(self) -> Rule:
        old = [write_polynomial(p) for p in self.old]
        return {"rule": "image", "old": old, "of": self.inner.write()}

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        new = [fresh_symbol(variables, f"u{k}") for k in range(1, len(rule["old"]) + 1)]
        old = (terms_to_expr(read_polynomial(p, len(new)), new) for p in rule["old"])
        images = assignments({v: p for v, p in zip(variables, old) if v.is_symbol})
        return ["Write ", *images, ". ", *explain_witness(rule["of"], new)]


@dataclass(frozen=True)
class ProductWitness(WitnessRule, rule="product"):
    """For each part: its variables, its witness, and a level for its share of the objective."""

    parts: Sequence[tuple[Sequence[int], WitnessRule, Rational]]

    def write(self) -> Rule:
        parts = [
            {"variables": list(variables), "level": write_number(level), "witness": inner.write()}
            for variables, inner, level in self.parts
        ]
        return {"rule": "product", "parts": parts}

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        pieces: list[Piece] = ["The variables fall into parts that no condition joins. "]
        for part in rule["parts"][:_SHOWN_PARTS]:
            own = [variables[i] for i in part["variables"]]
            names = listed([typeset(v)] for v in own)
            pieces += [*explain_witness(part["witness"], own), " as far as ", *names, " go. "]
        others = "The other parts are alike. " * (len(rule["parts"]) > _SHOWN_PARTS)
        return [*pieces, f"{others}Together they show that a point is feasible"]
