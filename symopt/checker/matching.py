"""Whether two statements pose the same problem."""

from collections import Counter
from functools import cache
from typing import Any

from .polynomials import Terms
from .statement import Constraint, Predicate, Quotient, Statement


def _normal_form(statement: Statement, numbers: dict[Any, int]) -> Any:
    """Variables go by their names, and one that occurs nowhere changes nothing.

    Auxiliaries go by their definitions, which `numbers` numbers alike for both statements.
    """
    if (function := statement.elementary) is not None:
        ends = set(function.lows), set(function.highs)
        return statement.task, statement.variables, function.formula, ends
    labels = dict(enumerate((name, -1) for name in statement.variables))
    labels |= {i: ("", i - statement.free) for i in range(statement.free, statement.count)}
    occurring: set[int] = set()

    def signed(p: Terms) -> tuple[int, frozenset[Any]]:
        """A sign, and the polynomial that is the same for p and -p."""
        occurring.update(*p)
        named = {tuple(sorted(labels[i] for i in m)): c for m, c in p.items()}
        sign = -1 if named and named[min(named)] < 0 else 1
        return sign, frozenset((m, sign * c) for m, c in named.items())

    @cache
    def divisor(index: int) -> tuple[int, frozenset[Any]]:
        return signed(statement.divisors[index])

    def quotient(f: Quotient, has_sign: bool = True) -> Any:
        sign, numerator = signed(f.numerator)
        below: Counter[frozenset[Any]] = Counter()
        for i, power in Counter(f.over).items():
            sign *= divisor(i)[0] ** power
            below[divisor(i)[1]] += power
        return sign if numerator and has_sign else 0, numerator, frozenset(below.items())

    def predicate(p: Predicate | None) -> Any:
        if isinstance(p, Constraint):
            return p.relation, quotient(p.function, p.relation != "=")
        return p and (p.kind, frozenset(map(predicate, p.parts)))

    defined: Counter[Any] = Counter()
    for index, d in enumerate(statement.auxiliaries, len(statement.variables)):
        gather = frozenset if d.name in ("min", "max") else tuple
        arguments = gather(quotient(f, d.name != "abs") for f in d.arguments)
        key = d.name, d.order, arguments, predicate(d.test)
        defined[key] += 1  # a repeated definition gets its own label, or terms would collide
        labels[index] = "", -2 - numbers.setdefault((key, defined[key]), len(numbers))
    objective = quotient(statement.objective, statement.task != "prove =")
    goal = statement.task, objective, predicate(statement.goal)
    constraints = {*map(predicate, statement.constraints), *map(predicate, statement.junctions)}
    divisors = {divisor(i)[1] for i in range(len(statement.divisors))}
    integers = {labels[i] for i in occurring.intersection(statement.integers)}
    return goal, constraints, integers, divisors, defined, statement.constants


def same_problem(first: Statement, second: Statement) -> bool:
    """Up to the order of variables, constraints and definitions, and the sides of an equation."""
    numbers: dict[Any, int] = {}
    return first == second or _normal_form(first, numbers) == _normal_form(second, numbers)
