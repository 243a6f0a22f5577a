"""Reading all the texts of one call together."""

from collections.abc import Iterable, Sequence

from sympy import And, Basic, Expr, Symbol

from symopt.compiler.text import layout
from symopt.compiler.text.arithmetic import Arithmetic
from symopt.compiler.text.encoding import unify_lines
from symopt.compiler.text.grammar import Parser
from symopt.compiler.text.limits import MAX_CHARACTERS
from symopt.compiler.text.names import Names
from symopt.compiler.text.relations import spell_out
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import tokenize
from symopt.errors import InputError, ParseError


def parse_problem(
    objective: str | None,
    constraints: Sequence[str] = (),
    variables: Sequence[Symbol | str] | None = None,
    known: Iterable[Symbol] = (),
) -> tuple[Expr | None, list[Basic]]:
    """Read an objective and its constraints into unexpanded SymPy, with exact decimals.

    Parameters
    ----------
    objective
        A formula, or None if only the constraints are text.
    constraints
        Texts that each hold any number of relations.
    variables, known
        Names that are never split into letters. One that is given as a Symbol is read as that
        very Symbol; `known` is for those of the parts of a problem that are SymPy already.

    Examples
    --------
    >>> parse_problem("x² + 0.5xy", ["0 <= y <= 1"])
    (x**2 + x*y/2, [0 <= y, y <= 1])
    """
    formula = None if objective is None else _source(objective, "objective")
    expression, groups = _read(formula, _sources(constraints, "constraint"), variables, known)
    return expression, [relation for group in groups for relation in group]


def parse_claim(
    claim: str,
    given: Sequence[str] = (),
    variables: Sequence[Symbol | str] | None = None,
    known: Iterable[Symbol] = (),
) -> tuple[Basic, list[Basic]]:
    """Read a claim and its hypotheses. A claim of several relations is their `And`.

    >>> parse_claim("a^2 + b^2 >= 2ab", ["a, b > 0"])
    (a**2 + b**2 >= 2*a*b, [a > 0, b > 0])
    """
    sources = [_source(claim, "claim"), *_sources(given, "hypothesis")]
    _, (claimed, *groups) = _read(None, sources, variables, known, claims=1)
    if not claimed:
        raise ParseError("The claim is empty. Give a relation, such as x^2 + 1 >= 2x.")
    statement = claimed[0] if len(claimed) == 1 else And(*claimed)
    return statement, [relation for group in groups for relation in group]


def _read(
    formula: Source | None,
    lists: Sequence[Source],
    variables: Sequence[Symbol | str] | None,
    known: Iterable[Symbol],
    claims: int = 0,
) -> tuple[Expr | None, list[list[Basic]]]:
    if sum(len(source.text) for source in (formula, *lists) if source) > MAX_CHARACTERS:
        raise ParseError(
            f"The text is too long; the limit is {MAX_CHARACTERS:,} characters. "
            "Build a problem of this size with Polynomial.from_terms."
        )
    tokens = {formula: layout.formula(formula, tokenize(formula))} if formula else {}
    tokens |= {source: layout.relations(source, tokenize(source)) for source in lists}
    texts, goals = list(tokens.values()), 1 if formula else claims
    names = Names(texts[:goals], texts[goals:], _declared(variables, known))
    arithmetic = Arithmetic()
    parsers = {source: Parser(source, tokens[source], names, arithmetic) for source in tokens}
    try:
        expression = parsers[formula].formula() if formula else None
        return expression, [spell_out(source, parsers[source].chains()) for source in lists]
    except RecursionError:
        # The limit on nesting cannot know how much of the stack the caller has used.
        raise ParseError("The formula is nested too deeply. Multiply out some brackets.") from None


def _source(text: object, role: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"The {role} must be text, not {type(text).__name__}.")
    return Source(unify_lines(text), role)


def _sources(texts: Sequence[str], role: str) -> list[Source]:
    texts = [texts] if isinstance(texts, str) else list(texts)
    if len(texts) == 1:
        return [_source(texts[0], role)]
    return [_source(text, f"{role} {number}") for number, text in enumerate(texts, 1)]


def _declared(
    variables: Sequence[Symbol | str] | None, known: Iterable[Symbol]
) -> dict[str, Symbol]:
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    listed = [] if variables is None else list(variables)
    declared: dict[str, Symbol] = {}
    for symbol in (*known, *(v for v in listed if not isinstance(v, str))):
        if not getattr(symbol, "is_symbol", False):
            raise InputError(f"A variable must be a Symbol or a name, not {symbol!r}.")
        if declared.setdefault(symbol.name, symbol) != symbol:
            raise InputError(
                f"Two different symbols are named '{symbol.name}', so text cannot tell them "
                "apart. Create the symbol once, with its assumptions, and use it throughout."
            )
    return {name: Symbol(name) for name in listed if isinstance(name, str)} | declared
