"""From a statement to the polynomial systems that a proof must refute."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from .polynomials import Terms, add, constant, multiply, product, scale, variable
from .refutations import Condition, System
from .roots import Root
from .statement import Constraint, Quotient, Statement
from .work import spend, spend_on_product


def conditions_of(root: Root, index: int) -> list[Condition]:
    """Three conditions that leave the variable `index` the root's one value."""
    spend_on_product(root.polynomial, {})
    return [
        ({(index,) * len(m): c for m, c in root.polynomial.items()}, "="),
        (add(variable(index), constant(root.low), -1), ">"),
        (add(constant(root.high), variable(index), -1), ">"),
    ]


def with_root(system: System, root: Root) -> System:
    """The system with one more variable, which stands for `root`."""
    return replace(system, count=system.count + 1).assuming(*conditions_of(root, system.count))


def all_constraints(statement: Statement) -> list[Constraint]:
    """The user's constraints, then those of the constants."""
    roots = enumerate(statement.constants, len(statement.variables))
    own = [Constraint(Quotient(p), r) for i, root in roots for p, r in conditions_of(root, i)]
    return [*statement.constraints, *own]


def orientation(statement: Statement, function: Quotient, signs: Sequence[int]) -> Terms:
    """A polynomial with the sign of the function's denominator.

    `signs` holds 1 or -1 for the first divisors, or 0 where the sign is not known.
    """
    spend(len(function.over) / 8)
    odd = sorted(i for i, times in Counter(function.over).items() if times % 2)
    known = {i: constant(signs[i]) for i in odd if i < len(signs) and signs[i]}
    return product(known.get(i, statement.divisors[i]) for i in odd)


def cleared(statement: Statement, function: Quotient, signs: Sequence[int]) -> Terms:
    """A polynomial with the sign of `function`."""
    return multiply(function.numerator, orientation(statement, function, signs))


def feasible_system(statement: Statement, signs: Sequence[int]) -> System:
    """What every feasible point satisfies, once the first divisors are known to have `signs`."""
    spend(10 * (len(statement.constraints) + len(statement.constants)))
    conditions = [
        (
            c.function.numerator if c.relation == "=" else cleared(statement, c.function, signs),
            c.relation,
        )
        for c in all_constraints(statement)
    ]
    for d, s in zip(statement.divisors, signs, strict=False):
        conditions.append((scale(d, s) if s else multiply(d, d), ">"))
    return System(statement.count, tuple(conditions), statement.integers)


def excess(statement: Statement, level: Terms) -> Quotient:
    """By how much the objective is worse than `level`."""
    objective = statement.objective
    denominator = product(statement.divisors[i] for i in objective.over)
    difference = add(objective.numerator, multiply(level, denominator), -1)
    sense = -1 if statement.task == "maximize" else 1
    return Quotient(scale(difference, sense), objective.over)
