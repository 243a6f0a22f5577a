"""Clearing denominators: from a problem to a polynomial task, by steps that the checker replays."""

from dataclasses import dataclass

from symopt.algebra.objectives import Objective
from symopt.checker.polynomials import Rational, Terms, constant, scale
from symopt.checker.refutations import System
from symopt.checker.statement import Statement
from symopt.checker.systems import excess, feasible_system
from symopt.engine.refuting import Refuter, is_accepted
from symopt.engine.tasks import Context, Task
from symopt.sos import Proof

_SIGN_SHAPES = 3  # a sign only lowers the degree, so it is not worth a long search
_SIGN_ENTRIES = 5000


@dataclass(frozen=True)
class Reduction:
    """`signs` is the certificate's part of that name."""

    task: Task
    signs: tuple[Proof | None, ...]


def _quick_refutation(system: System, free: int, context: Context) -> Proof | None:
    refuter = Refuter(system, free, context, "of a denominator's sign")
    del refuter.orders[_SIGN_SHAPES:]
    return refuter.attempt(_SIGN_ENTRIES)


def reduce_to_task(
    statement: Statement, squares: tuple[tuple[Rational, Terms], ...], context: Context
) -> Reduction:
    """A denominator whose sign cannot be proved is multiplied by itself."""
    free = len(statement.variables)
    signs: list[int] = []
    proofs: list[Proof | None] = []
    implied = []
    for divisor in statement.divisors:
        system, found, entry = feasible_system(statement, signs), 0, None
        for sign in (1, -1):
            if proof := _quick_refutation(
                system.assuming((scale(divisor, -sign), ">")), free, context
            ):
                found, entry = sign, {"sign": "+" if sign > 0 else "-", "refutation": proof}
                break
        # Where the constraints already keep a divisor from zero, a proof need not mention it.
        plain = (
            found
            and not statement.integers
            and not any(c.function.over for c in statement.constraints)
        )
        if plain:
            rest = system.assuming((scale(divisor, -found), ">="))
            # No certificate holds this proof, and yet `attained` can rest on it.
            if (proof := _quick_refutation(rest, free, context)) and is_accepted(rest, proof):
                implied.append(len(system.conditions))
        signs.append(found)
        proofs.append(entry)

    system, function = feasible_system(statement, signs), excess(statement, {})
    conditions = [
        (constant(1), ">") if i in implied else c for i, c in enumerate(system.conditions)
    ]
    objective = Objective.of(statement, function, signs)
    first, factors = len(conditions) - len(signs), []
    for i, sign in enumerate(signs):
        power = function.over.count(i)
        factors += [first + i] * (power if sign else (power + 1) // 2)
    system = System(system.count, tuple(conditions), system.integers)
    sense = -1 if statement.task == "maximize" else 1
    return Reduction(Task(system, objective, free, squares, tuple(factors), sense), tuple(proofs))
