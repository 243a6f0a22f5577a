"""Reading all the texts of one call together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sympy import And, Basic, Eq, Expr, Symbol

from symopt.compiler.connectives import connected
from symopt.compiler.rebuilding import replaced
from symopt.compiler.symbols import read_variables
from symopt.compiler.text import layout, strays
from symopt.compiler.text.arithmetic import Arithmetic
from symopt.compiler.text.cases import without_cases
from symopt.compiler.text.census import TokenCounts, count_words, key_of
from symopt.compiler.text.encoding import plain
from symopt.compiler.text.grammar import Parser
from symopt.compiler.text.limits import MAX_CHARACTERS, MAX_SIGNS
from symopt.compiler.text.logic import Branch, assemble, leaves, split_logic
from symopt.compiler.text.long_sums import LongSum, read_long_sum
from symopt.compiler.text.names import Names
from symopt.compiler.text.sections import split_sections
from symopt.compiler.text.sets import named_members, without_sets
from symopt.compiler.text.source import Source
from symopt.compiler.text.summation import without_sums
from symopt.compiler.text.tokens import tokenize
from symopt.compiler.text.vocabulary import Tag, Token
from symopt.errors import InputError, ParseError


def parse_problem(
    objective: str | None,
    constraints: Sequence[str] = (),
    variables: Sequence[Symbol | str] | None = None,
    known: Iterable[Symbol | str] = (),
    *,
    sense: str | None = None,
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
    sense
        If "minimize" or "maximize", the objective may be a whole problem: "min x s.t. x >= 0".

    Examples
    --------
    >>> parse_problem("x² + 0.5xy", ["0 <= y <= 1"])
    (x**2 + x*y/2, [0 <= y, y <= 1])
    """
    formula = None if objective is None else _source(objective, "objective")
    return _read(formula, _sources(constraints, "constraint"), _declared(variables, known), sense)


def parse_for_expansion(
    objective: str | None,
    constraints: Sequence[str] = (),
    variables: Sequence[Symbol | str] | None = None,
    known: Iterable[Symbol | str] = (),
    *,
    sense: str | None = None,
) -> tuple[Expr | LongSum | None, list[Basic]]:
    """Like `parse_problem`, but a long sum of monomials comes as its terms, which is faster."""
    formula = None if objective is None else _source(objective, "objective")
    conditions = _sources(constraints, "constraint")
    return _read(formula, conditions, _declared(variables, known), sense, as_terms=True)


def parse_claim(
    claim: str,
    given: Sequence[str] = (),
    variables: Sequence[Symbol | str] | None = None,
    known: Iterable[Symbol | str] = (),
) -> tuple[Basic, list[Basic]]:
    """Read a claim and its hypotheses. A claim of several relations is their `And`.

    >>> parse_claim("a^2 + b^2 >= 2ab", ["a, b > 0"])
    (a**2 + b**2 >= 2*a*b, [a > 0, b > 0])
    """
    goal, conditions = _source(claim, "claim"), _sources(given, "hypothesis")
    claimed, relations = _read(goal, conditions, _declared(variables, known), "prove")
    if not claimed:
        raise ParseError("The claim is empty. Give a relation, such as x^2 + 1 >= 2x.")
    return connected(And, *claimed), relations


def _read(
    goal: Source | None,
    conditions: list[Source],
    declared: dict[str, Symbol | None],
    task: str | None,
    as_terms: bool = False,
) -> tuple[Any, list[Basic]]:
    """Return the objective, or for "prove" the claim's relations, and the other relations."""
    _check_size([source.text for source in (goal, *conditions) if source])
    conditions = [replace(source, text=plain(source.text)) for source in conditions]
    goal, domain = goal and replace(goal, text=plain(goal.text)), None
    if goal and task:
        goal, sections, domain = split_sections(goal, task, declared)
        conditions = [*([domain] if domain else []), *sections, *conditions]
    goal, conditions = (
        goal and without_cases(without_sums(goal)),
        [without_cases(without_sums(c)) if c is not domain else c for c in conditions],
    )
    formula = None if task == "prove" else goal
    lists = [goal, *conditions] if goal and not formula else conditions
    heading, written = layout.formula(formula, tokenize(formula)) if formula else (None, [])
    tokens = {formula: written} if formula else {}
    try:
        trees = {s: split_logic(s, layout.relations(s, tokenize(s))) for s in lists}
    except RecursionError:
        raise ParseError("The conditions are nested too deeply. Simplify them.") from None
    if domain and isinstance(trees[domain], Branch):
        raise domain.error(domain.span[0], "Alternatives cannot stand here", "Put them after s.t.")
    parts = {leaf.source: leaf for tree in trees.values() for leaf in leaves(tree)}
    claimed = [leaf.source for leaf in leaves(trees[goal])] if goal and not formula else []
    lists = list(parts)
    tokens |= {source: leaf.tokens for source, leaf in parts.items()}
    mentioned = [
        *count_words([tokens[domain]] if domain else []),
        *([heading.text] if heading else []),
    ]
    over = named_members(tokens[domain]) if domain else []
    if domain and over and all(t.kind is Tag.NAME or t.text in "(,;)" for t in tokens[domain]):
        tokens[domain] = []
    for source in tokens:
        strays.check_labels(source, tokens[source])
    census = TokenCounts(list(tokens.values()), declared, written)
    integers: dict[str, tuple[Source, Token]] = {}
    for source in lists:
        spelt_out, whole = without_sets(source, tokens[source], census)
        tokens[source] = layout.without_headings(spelt_out, census)
        integers |= {key_of(token.text): (source, token) for token in whole}
        if whole and not parts[source].is_certain:
            raise source.error(
                whole[0].start, "A variable cannot be whole in one case only", "Say it on its own."
            )
        if whole and source in claimed:
            raise source.error(
                whole[0].start,
                "A claim cannot be that a number is whole",
                "Give it as a hypothesis.",
            )
    texts, goals = list(tokens.values()), 1 if formula else len(claimed)
    symbols = {
        name: symbol or (Symbol(name, integer=True) if key_of(name) in integers else Symbol(name))
        for name, symbol in declared.items()
    }
    variables = [token.text for token in (*over, *(token for _, token in integers.values()))]
    names = Names(texts[:goals], texts[goals:], symbols, variables, integers)
    strays.check_factors(tokens, lists, names)
    arithmetic = Arithmetic()

    def parser(source: Source) -> Parser:
        return Parser(source, tokens[source], names, arithmetic)

    try:
        objective = None
        if formula:
            as_terms = as_terms and not (heading and census.occurs(heading.text))
            long_sum = read_long_sum(formula, tokens[formula], names) if as_terms else None
            objective = long_sum or parser(formula).formula()
        read = {
            source: assemble(tree, lambda leaf: parser(leaf.source).conditions())
            for source, tree in trees.items()
        }
    except RecursionError:
        # The limit on nesting cannot know how much of the stack the caller has used.
        raise ParseError("The formula is nested too deeply. Multiply out some brackets.") from None
    if domain and (name := names.first_outside(mentioned)):  # a parameter, as in \min_x (x - a)^2
        raise domain.error(
            domain.span[0],
            f"'{name}' is not among these variables",
            f"Write a value in place of {name}, or list it here.",
        )
    strays.check_twins(tokens, names, heading)
    for source, token in integers.values():
        _check_integer(source, token, names.find(token.text))
    relations = [relation for source in conditions for relation in read[source]]
    if formula and heading and isinstance(objective, Expr):
        strays.check_calls({source: tokens[source] for source in lists}, heading)
        relations = _with_heading(formula, heading, objective, relations, names)
    return (read[goal] if goal and not formula else objective), relations


def _check_integer(source: Source, token: Token, symbol: Symbol | None) -> None:
    if symbol is None:
        raise source.error(
            token.start,
            f"'{token.text}' occurs nowhere else",
            "Check the spelling. For the entries of a vector, write x in Z^n.",
        )
    if not symbol.is_integer:
        raise source.error(
            token.start,
            f"'{token.text}' is given as a Symbol that is no integer",
            f"Create it as Symbol('{symbol.name}', integer=True).",
        )


def _with_heading(
    source: Source, heading: Token, objective: Expr, relations: list[Basic], names: Names
) -> list[Basic]:
    """In "z = x + y s.t. z >= 3", z is the objective. If declared, it stays a variable."""
    if (symbol := names.find(heading.text)) is None:
        return relations
    if objective.has(symbol):
        raise source.error(
            heading.start,
            "Expected a formula, but this is a relation",
            "Give the function alone, and the constraints separately.",
        )
    if names.is_declared(heading.text) or symbol.is_integer:
        return [*relations, Eq(symbol, objective, evaluate=False)]
    return [replaced(relation, {symbol: objective}) for relation in relations]


def _check_size(texts: Sequence[str]) -> None:
    remedy = "Build a problem of this size with Polynomial.from_terms."
    if sum(map(len, texts)) > MAX_CHARACTERS:
        raise ParseError(
            f"The text is too long; the limit is {MAX_CHARACTERS:,} characters. {remedy}"
        )
    if sum(text.count(sign) for text in texts for sign in "+-−") > MAX_SIGNS:
        raise ParseError(
            f"The text is too long; the limit is {MAX_SIGNS:,} signs + and -. {remedy}"
        )


def _source(text: object, role: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"The {role} must be text, not {type(text).__name__}.")
    return Source(text, role)


def _sources(texts: Sequence[str], role: str) -> list[Source]:
    texts = [texts] if isinstance(texts, str) else list(texts)
    if len(texts) == 1:
        return [_source(texts[0], role)]
    return [_source(text, f"{role} {number}") for number, text in enumerate(texts, 1)]


def _declared(
    variables: Sequence[Symbol | str] | None, known: Iterable[Symbol | str]
) -> dict[str, Symbol | None]:
    """Map each name to its Symbol, or to None if only the name is given."""
    entries = [*known, *(read_variables(variables) or [])]
    declared: dict[str, Symbol] = {}
    for symbol in (entry for entry in entries if not isinstance(entry, str)):
        if declared.setdefault(symbol.name, symbol) != symbol:
            raise InputError(
                f"Two different symbols are named '{symbol.name}', so text cannot tell them "
                "apart. Create the symbol once, with its assumptions, and use it throughout."
            )
    return {**{name: None for name in entries if isinstance(name, str)}, **declared}
