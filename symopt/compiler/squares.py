"""Squares that can be seen in an objective before it is expanded. They need no search."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from symopt.checker.polynomials import Rational, Terms, constant, product
from symopt.checker.statement import Quotient
from symopt.compiler.expansion import Expander, rational_value


def find_squares(
    expr: Any, sign: Rational, over: Sequence[int], expander: Expander
) -> Iterator[tuple[Rational, Terms]]:
    """(weight, base) for each summand of ``sign * expr`` that is ``weight * base**2``.

    The bases are for the numerator, if the objective is `over` the square of some divisors.
    """
    half = Counter({i: times // 2 for i, times in Counter(over).items()})
    if 2 * half.total() < len(over):
        return
    pending = [(expr, sign, Quotient(constant(1)))]
    while pending:
        expander.budget.check()
        node, weight, base = pending.pop()
        if node.is_Add:
            pending += [(summand, weight, base) for summand in reversed(node.args)]
            continue
        number, exponents = _factors(node, expander)
        odd = [factor for factor, k in exponents.items() if k % 2]
        weight *= number
        if odd and not (len(odd) == 1 and odd[0].is_Add and exponents[odd[0]] == 1):
            continue
        if not odd and weight <= 0:
            continue
        for factor, k in exponents.items():
            base = expander.multiply(base, expander.power(expander.expand(factor), k // 2))
        if odd:
            pending.append((odd[0], weight, base))
        elif (any(base.numerator) or base.over) and Counter(base.over) <= half:
            rest = (expander.divisors[i] for i in (half - Counter(base.over)).elements())
            yield weight, product([base.numerator, *rest]) if over else base.numerator


def _factors(expr: Any, expander: Expander) -> tuple[Rational, Counter[Any]]:
    """A product as a rational, and its other factors with their positive exponents."""
    number, exponents = constant(1)[()], Counter[Any]()
    pending = [(expr, 1)]
    while pending:
        node, k = pending.pop()
        if node.is_Mul:
            pending += [(factor, k) for factor in node.args]
        elif isinstance(node, sympy.Symbol):
            exponents[node] += k
        elif (value := rational_value(expander.expand(node))) is not None:
            number *= value**k
        elif node.is_Pow and (e := rational_value(expander.expand(node.exp))) and e.q == 1:
            if e > 0:
                pending.append((node.base, k * int(e)))
            else:
                exponents[sympy.Pow(node.base, -1, evaluate=False)] -= k * int(e)
        else:
            exponents[node] += k
    return number, exponents
