"""Whether two statements pose the same problem."""

from collections import Counter
from typing import Any

from .polynomials import Terms
from .statement import Quotient, Statement


def _normal_form(statement: Statement) -> Any:
    """Variables go by their names, and one that occurs nowhere changes nothing."""
    if (function := statement.elementary) is not None:
        ends = set(function.lows), set(function.highs)
        return statement.task, statement.variables, function.formula, ends
    labels = [(name, -1) for name in statement.variables]
    labels += [("", k) for k in range(len(statement.constants))]
    occurring: set[int] = set()

    def signed(p: Terms) -> tuple[int, frozenset[Any]]:
        """A sign, and the polynomial that is the same for p and -p."""
        occurring.update(*p)
        named = {tuple(sorted(labels[i] for i in m)): c for m, c in p.items()}
        sign = -1 if named and named[min(named)] < 0 else 1
        return sign, frozenset((m, sign * c) for m, c in named.items())

    divisors = [signed(d) for d in statement.divisors]

    def quotient(f: Quotient, relation: str) -> Any:
        sign, numerator = signed(f.numerator)
        below: Counter[frozenset[Any]] = Counter()
        for i, power in Counter(f.over).items():
            sign *= divisors[i][0] ** power
            below[divisors[i][1]] += power
        matters = numerator and not relation.endswith(" =")
        return relation, sign if matters else 0, numerator, frozenset(below.items())

    objective = quotient(statement.objective, statement.task)
    constraints = {quotient(c.function, f"given {c.relation}") for c in statement.constraints}
    integers = {labels[i] for i in occurring.intersection(statement.integers)}
    return objective, constraints, integers, {d for _, d in divisors}, statement.constants


def same_problem(first: Statement, second: Statement) -> bool:
    """Up to the order of variables and constraints, and the two sides of an equation."""
    return first == second or _normal_form(first) == _normal_form(second)
