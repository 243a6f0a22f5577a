"""The part of a certificate that settles the denominators' signs, before any other."""

from dataclasses import dataclass

from symopt.checker.polynomials import scale
from symopt.checker.statement import Statement
from symopt.checker.systems import feasible_system
from symopt.proofs.nodes import Refutation, Rule, Scope


@dataclass(frozen=True)
class DivisorSigns:
    """For each divisor 1 or -1 with a refutation of the opposite, or 0 if its sign is not known."""

    signs: tuple[int, ...] = ()
    proofs: tuple[Refutation | None, ...] = ()

    def extended(self, sign: int, proof: Refutation | None) -> "DivisorSigns":
        return DivisorSigns((*self.signs, sign), (*self.proofs, proof))

    def write(self, statement: Statement) -> list[Rule | None]:
        entries: list[Rule | None] = []
        for k, (sign, proof) in enumerate(zip(self.signs, self.proofs)):
            system = feasible_system(statement, self.signs[:k])
            scope = Scope.of(system.assuming((scale(statement.divisors[k], -sign), ">")))
            side = "+" if sign > 0 else "-"
            entries.append({"sign": side, "refutation": proof.write(scope)} if proof else None)
        return entries
