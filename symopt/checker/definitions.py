"""What the definition of an auxiliary variable says of it, in polynomial conditions."""

from .polynomials import Terms, add, constant, multiply, product, rational, scale, variable
from .statement import Constraint, Definition, Junction, Predicate, Quotient, Statement
from .work import spend_on_monomials

# The one rational point of each function's graph.
RATIONAL_POINTS = dict.fromkeys(["sin", "tan", "asin", "atan", "sinh", "tanh"], (0, 0)) | {
    "exp": (0, 1),
    "cos": (0, 1),
    "cosh": (0, 1),
    "log": (1, 0),
    "acos": (1, 0),
}


def _compared(
    statement: Statement, p: Terms, f: Quotient, relation: str, sign: int = 1
) -> Constraint:
    """``sign * (p - f) relation 0``."""
    below = product(statement.divisors[i] for i in f.over)
    return Constraint(
        Quotient(scale(add(multiply(p, below), f.numerator, -1), sign), f.over), relation
    )


def _is(y: Terms, value: int) -> Constraint:
    return Constraint(Quotient(add(y, constant(-value))), "=")


def meaning(statement: Statement, index: int, definition: Definition) -> list[Predicate]:
    """These hold just if an algebraic definition does. For any other, they give its domain."""
    y, name, arguments = variable(index), definition.name, definition.arguments
    if name in ("abs", "min", "max"):
        if name == "abs":
            arguments += (Quotient(scale(arguments[0].numerator, -1), arguments[0].over),)
        sign = -1 if name == "min" else 1
        touches = Junction("or", tuple(_compared(statement, y, f, "=", sign) for f in arguments))
        return [*(_compared(statement, y, f, ">=", sign) for f in arguments), touches]
    if name == "value":
        return [_compared(statement, y, arguments[0], "=")]
    if name == "root":
        spend_on_monomials(definition.order)
        power: Terms = {(index,) * definition.order: rational(1)}
        return [_compared(statement, power, arguments[0], "="), Constraint(Quotient(y), ">=")]
    if name == "sign":
        tests = (
            _compared(statement, {}, arguments[0], r, s)
            for r, s in ((">", 1), ("=", -1), (">", -1))
        )
        return [
            Junction("or", tuple(Junction("and", (t, _is(y, k))) for k, t in enumerate(tests, -1)))
        ]
    if (test := definition.test) is not None:
        branches = zip((test, test.negated()), (_compared(statement, y, f, "=") for f in arguments))
        return [Junction("or", tuple(Junction("and", branch) for branch in branches))]
    if name in ("asin", "acos"):
        return [_compared(statement, constant(s), arguments[0], ">=", s) for s in (1, -1)]
    return [Constraint(arguments[0], ">")] if name == "log" else []


def consequences(statement: Statement) -> list[Constraint]:
    """What is true of transcendental functions wherever they are defined, and is polynomial."""
    known, sines = list[Constraint](), list[tuple[Definition, Terms]]()
    numbered = list(enumerate(statement.auxiliaries, len(statement.variables)))
    for index, definition in numbered:
        y = variable(index)
        if definition.name == "exp":
            known.append(Constraint(Quotient(y), ">"))
        elif definition.name in ("sin", "cos"):
            rest = add(constant(1), multiply(y, y), -1)
            known += [Constraint(Quotient(add(constant(1), y, s)), ">=") for s in (1, -1)]
            sines += [(definition, rest)] * (definition.name == "sin")
    for index, definition in numbered:
        for sine, rest in sines if definition.name == "cos" else ():
            spend_on_monomials(len(sine.arguments[0].numerator))
            if sine.arguments == definition.arguments:
                known.append(Constraint(Quotient(add(rest, {(index, index): rational(-1)})), "="))
    return known
