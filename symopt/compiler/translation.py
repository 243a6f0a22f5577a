"""From a user's objective or claim, constraints and bounds to a `Problem`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq

from symopt.budget import Budget
from symopt.checker.polynomials import Terms, scale
from symopt.checker.statement import Constraint, Quotient, Statement
from symopt.compiler.arithmetic import leading_coefficient, renumber, support
from symopt.compiler.elementary import NoInterval
from symopt.compiler.expansion import NotPolynomial
from symopt.compiler.inputs import read_expression, unwrap
from symopt.compiler.limits import reading_within
from symopt.compiler.notes import FALSE_NOTE, assumption_notes
from symopt.compiler.one_variable import is_black_box, on_interval
from symopt.compiler.polynomial import Polynomial, from_long_sum, from_poly
from symopt.compiler.printing import describe
from symopt.compiler.problem import Problem
from symopt.compiler.quotients import QuotientExpander, Radical
from symopt.compiler.rebuilding import replaced
from symopt.compiler.relations import bounded_symbols, flatten, read_bounds, settle_infinite, sides
from symopt.compiler.squares import find_squares
from symopt.compiler.symbols import (
    choose_variables,
    leftover_parameters,
    natural_order,
    read_assumptions,
    read_variables,
)
from symopt.compiler.text import LongSum, parse_claim, parse_for_expansion, parse_problem
from symopt.errors import InputError


def build_problem(
    f: Any,
    constraints: Any = (),
    *,
    bounds: Any = None,
    variables: Any = None,
    sense: str = "minimize",
    budget: Budget | None = None,
) -> Problem:
    """Read an optimization problem, exactly.

    Parameters
    ----------
    f
        A polynomial or rational function: SymPy, text, a `Polynomial` or a number. In one
        variable, between ends that linear constraints or bounds give, also an elementary
        function or a Python callable; the statement is then `elementary`.
    constraints
        Relations or texts, alone, in a list, or joined by ``&``.
    bounds
        A dict from variables to pairs (low, high), a list of pairs or an array of shape (n, 2)
        in the order of the variables, one pair for all, or a `scipy.optimize.Bounds`. An end
        that is None or infinite is no bound.
    variables
        Symbols or names, in order. By default, all symbols in natural name order.
    sense
        "minimize" or "maximize".

    Examples
    --------
    >>> x = sympy.Symbol("x", positive=True)
    >>> problem = build_problem(x + sympy.sqrt(8) / x)
    >>> problem.constraints, problem.constants
    ((x > 0,), (sqrt(2),))
    >>> problem.to_expr(problem.statement.objective.numerator)
    x**2 + 2*sqrt(2)
    >>> build_problem(sympy.sin(x), [x <= sympy.pi]).statement.elementary
    Elementary(formula=('sin', ('x',)), lows=((0, True),), highs=((('pi',), False),))
    """
    if sense not in ("minimize", "maximize"):
        raise InputError(f'sense must be "minimize" or "maximize", not {describe(sense)}')
    budget = budget or Budget.start()
    with reading_within(budget):
        listed = read_variables(variables)
        goal, conditions = read_parts(f, constraints, bounds, listed, budget, sense=sense)
        return _translate(sense, goal, conditions, bounds, listed, budget)


def read_parts(
    f: Any,
    constraints: Any,
    bounds: Any,
    listed: Any,
    budget: Budget,
    names: Sequence[Any] = (),
    sense: str | None = None,
) -> tuple[Any, list[Any]]:
    """The objective and the relations, with text parsed. Text may use these `names` or Symbols."""
    goal = from_poly(unwrap(f), budget)
    if not isinstance(goal, str | Polynomial) and not is_black_box(goal):
        goal = read_expression(goal)
    conditions = list(flatten(() if constraints is None else constraints))
    if texts := _texts([goal, *conditions]):
        # A name that has bounds is a variable, even if it is e.
        named = [*(bounds if isinstance(bounds, Mapping) else ()), *names]
        known = [*_symbols_in([goal, *conditions, *named]), *_texts(named)]
        text = texts.pop(0) if isinstance(goal, str) else None
        parse = parse_problem if names else parse_for_expansion  # values go into SymPy's form
        parsed, relations = parse(text, texts, listed, known, sense=sense)
        goal = goal if text is None else parsed
        conditions = _merge(conditions, relations)
        if isinstance(goal, LongSum):
            goal = from_long_sum(goal, _symbols_in([*conditions, *bounded_symbols(bounds)]))
    return goal, conditions


def build_claim(
    claim: Any, given: Any = (), *, variables: Any = None, budget: Budget | None = None
) -> Problem:
    """Read a relation to be proved wherever the hypotheses `given` hold.

    Examples
    --------
    >>> x, y = sympy.symbols("x y")
    >>> problem = build_claim(2 * x * y <= x**2 + y**2)
    >>> problem.statement.task, problem.objective
    ('prove >=', x**2 - 2*x*y + y**2)
    """
    budget = budget or Budget.start()
    with reading_within(budget):
        listed = read_variables(variables)
        goal = _single(claim)
        conditions = list(flatten(() if given is None else given))
        if texts := _texts([goal, *conditions]):
            known = _symbols_in([goal, *conditions])
            if isinstance(goal, str):
                parsed, relations = parse_claim(goal, texts[1:], listed, known)
                goal = _single(parsed)
            else:
                relations = parse_problem(None, texts, listed, known)[1]
            conditions = _merge(conditions, relations)
        return _translate("prove", goal, conditions, None, listed, budget)


def _single(claim: Any) -> Any:
    parts = list(flatten(claim))
    if len(parts) != 1:
        raise InputError(f"a claim must be one relation, not {len(parts)}; prove each on its own")
    return parts[0]


def _texts(inputs: Iterable[Any]) -> list[str]:
    return [entry for entry in inputs if isinstance(entry, str)]


def _symbols_in(inputs: Iterable[Any]) -> list[sympy.Symbol]:
    """The symbols that names in accompanying text should stand for."""
    found: set[sympy.Symbol] = set()
    for entry in inputs:
        if isinstance(entry, Polynomial):
            found.update(entry.variables, entry.parameters)
        elif isinstance(entry, sympy.Basic):
            found.update(s for s in entry.free_symbols if isinstance(s, sympy.Symbol))
    return natural_order(found)


def _merge(conditions: Sequence[Any], parsed: Sequence[Any]) -> list[Any]:
    """The conditions with the parsed relations in place of the texts.

    One text may hold several relations; then they all go where the first text stood.
    Those that came with the objective go first if there is no such text.
    """
    places = [i for i, entry in enumerate(conditions) if isinstance(entry, str)]
    if not places:
        return [*parsed, *conditions]
    merged = [() if isinstance(entry, str) else entry for entry in conditions]
    for place, relations in zip(places, parsed if len(parsed) == len(places) else [parsed]):
        merged[place] = relations
    return list(flatten(merged))


def _translate(
    sense: str, goal: Any, conditions: list[Any], bounds: Any, listed: Any, budget: Budget
) -> Problem:
    if isinstance(bounds, Iterator):
        bounds = list(bounds)  # it may be read twice
    parts = (sense, goal, conditions, bounds, listed, budget)
    if is_black_box(goal):
        cause, remedy = "a Python callable cannot be read", "give a polynomial in SymPy or as text"
    else:
        try:
            return _as_polynomials(*parts)
        except NotPolynomial as error:
            cause, remedy = error.args
        plain = [_without_even_moduli(part) for part in (goal, *conditions)]
        if any(new is not old for new, old in zip(plain, (goal, *conditions))):
            return _translate(sense, plain[0], plain[1:], bounds, listed, budget)
    try:
        return on_interval(*parts)
    except NoInterval as obstacle:
        raise InputError(
            f"{cause}, so the problem needs one variable on a bounded interval, such as "
            f"0 <= x <= 1, but {obstacle}. Otherwise, {remedy}"
        ) from None


def _without_even_moduli(part: Any) -> Any:
    """|p|^2 as p^2: SymPy writes a squared norm so, not knowing that the variables are real."""
    if not isinstance(part, sympy.Basic):
        return part
    plain = {
        power: sympy.Pow(power.base.args[0], power.exp, evaluate=False)
        for power in part.atoms(sympy.Pow)
        if isinstance(power.base, sympy.Abs)
        and power.exp.is_Integer
        and power.exp.p % 2 == 0
        and power.base.args[0].is_polynomial()
    }
    return replaced(part, plain) if plain else part


def _as_polynomials(
    sense: str, goal: Any, conditions: list[Any], bounds: Any, listed: Any, budget: Budget
) -> Problem:
    draft = _Draft(sense, goal, conditions, bounds, listed, QuotientExpander(budget))
    radicals: list[Radical] = sorted(draft.expander.radicals, key=lambda r: (-r[1], r[0]))
    if radicals != list(draft.expander.radicals):
        # Met in this order, sqrt(2) is the square of 2**(1/4), and sqrt(6) is sqrt(2)*sqrt(3).
        draft = _Draft(sense, goal, conditions, bounds, listed, QuotientExpander(budget, radicals))
    return draft.finish()


class _Draft:
    """A problem expanded in generators that are numbered as they were met."""

    def __init__(
        self,
        sense: str,
        goal: Any,
        conditions: Sequence[Any],
        bounds: Any,
        listed: Sequence[Any] | None,
        expander: QuotientExpander,
    ) -> None:
        self.expander = expander
        self.conditions: list[Any] = []
        self.constraints: list[Constraint] = []
        self.squares: list[tuple[Any, Terms]] = []
        self.notes: list[str] = []
        if not isinstance(goal, Polynomial):
            expander.foresee(*(sides(goal)[:2] if sense == "prove" else [goal]))
        for condition in conditions:
            expander.foresee(*sides(condition)[:2])
        self._read_goal(sense, goal)
        for condition in conditions:
            self._constrain(condition)
        self.variables = self._choose_variables(listed, bounds)
        for relation in read_bounds(bounds, self.variables):
            self._constrain(relation)
        self.integers = self._honour_assumptions()

    def _read_goal(self, sense: str, goal: Any) -> None:
        self.task, self.goal = sense, goal
        if sense == "prove":
            self.goal = self._settle(goal)
            claim = self._compare(self.goal)
            self.task, self.objective = f"prove {claim.relation}", claim.function
            greater, smaller, kind = sides(self.goal)
            summands = [] if kind == "!=" else [(greater, 1), (smaller, -1)]
        elif isinstance(goal, Polynomial):
            self.objective = self.expander.read_terms(goal._terms, goal.variables)
            self.notes += goal.notes
            summands = []
        else:
            self.objective = self.expander.cancel(self.expander.read(goal))
            summands = [(goal, 1 if sense == "minimize" else -1)]
        if self.expander.multiplied_sums or self.objective.over:
            for expr, sign in summands:
                self.squares += find_squares(expr, fmpq(sign), self.objective.over, self.expander)

    def _settle(self, relation: Any) -> Any:
        relation, finite_side = settle_infinite(relation)
        if finite_side is not None:  # its symbols and divisors still count
            self.expander.read(finite_side)
        return relation

    def _compare(self, relation: Any) -> Constraint:
        greater, smaller, kind = sides(relation)
        expander = self.expander
        function = expander.cancel(
            expander.subtract(expander.read(greater), expander.read(smaller))
        )
        if kind == "!=":
            return Constraint(expander.power(function, 2), ">")
        return Constraint(function, kind)

    def _constrain(self, relation: Any) -> None:
        if relation is sympy.false and FALSE_NOTE not in self.notes:
            self.notes.append(FALSE_NOTE)
        relation = self._settle(relation)
        if relation is not sympy.true:
            self.conditions.append(relation)
            self.constraints.append(self._compare(relation))

    def _choose_variables(self, listed: Any, bounds: Any) -> tuple[sympy.Symbol, ...]:
        seen = self.expander.symbols + bounded_symbols(bounds)
        if listed is None and isinstance(self.goal, Polynomial):
            own = {*self.goal.variables, *self.goal.parameters}
            listed = [*self.goal.variables, *natural_order(set(seen) - own)]
        variables = choose_variables(listed, seen)
        if leftover := set(self.expander.symbols) - set(variables):
            raise leftover_parameters(natural_order(leftover))
        return variables

    def _honour_assumptions(self) -> tuple[int, ...]:
        integers, signs = [], []
        stated: set[Any] | None = None  # hashing every constraint is worth it only if needed
        for index, symbol in enumerate(self.variables):
            relation, is_integer = read_assumptions(symbol)
            if is_integer:
                integers.append(index)
            if relation is not None:
                signs.append(relation)
                stated = set(self.conditions) if stated is None else stated
                if relation not in stated:
                    self._constrain(relation)
        self.notes += assumption_notes(signs)
        return tuple(integers)

    def finish(self) -> Problem:
        """Renumber, so that the statement does not depend on the order in which parts were met."""
        expander = self.expander
        functions = [self.objective, *(c.function for c in self.constraints)]
        used: list[int] = []
        if expander.constants:
            occurring = support(*(f.numerator for f in functions), *expander.divisors)
            used = [i for i in expander.constants if i in occurring]
            used.sort(key=lambda i: sympy.default_sort_key(expander.generators[i]))
        order = [*map(expander.index, self.variables), *used]
        places = {old: new for new, old in enumerate(order)}

        divisors = [renumber(d, places) for d in expander.divisors]
        flipped = {i for i, d in enumerate(divisors) if leading_coefficient(d) < 0}
        divisors = [scale(d, -1) if i in flipped else d for i, d in enumerate(divisors)]
        ranking = sorted(range(len(divisors)), key=lambda i: sorted(divisors[i].items()))
        ranks = {old: new for new, old in enumerate(ranking)}

        def final(function: Quotient) -> Quotient:
            expander.budget.check()
            numerator = renumber(function.numerator, places)
            if sum(i in flipped for i in function.over) % 2:
                numerator = scale(numerator, -1)
            return Quotient(numerator, tuple(sorted(ranks[i] for i in function.over)))

        statement = Statement(
            self.task,
            tuple(v.name for v in self.variables),
            final(self.objective),
            tuple(Constraint(final(c.function), c.relation) for c in self.constraints),
            self.integers,
            tuple(expander.constants[i].coarsened(expander.budget).as_checker_root() for i in used),
            tuple(divisors[i] for i in ranking),
        )
        # A square's base can hold a constant that has cancelled from the objective.
        squares = [(w, renumber(p, places)) for w, p in self.squares if support(p) <= places.keys()]
        return Problem(
            self.variables,
            statement,
            tuple(_evaluated(expander.generators[i]) for i in used),
            (*expander.notes, *self.notes),
            tuple(squares),
            self.goal,
            tuple(self.conditions),
        )


def _evaluated(constant: sympy.Expr) -> sympy.Expr:
    return constant.func(*constant.args) if constant.is_Pow else constant
