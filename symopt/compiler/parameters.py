"""One problem with parameters, and its instances at exact values of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import sympy
from sympy.core.assumptions import check_assumptions

from symopt.budget import Budget
from symopt.compiler.entries import stand_ins, symbols_in
from symopt.compiler.inputs import parse_expression, read_expression
from symopt.compiler.limits import check_size, reading_within
from symopt.compiler.notes import float_notes
from symopt.compiler.points import list_names, match_keys
from symopt.compiler.polynomial import Polynomial
from symopt.compiler.printing import describe
from symopt.compiler.problem import Problem
from symopt.compiler.rebuilding import rebuilt
from symopt.compiler.relations import bounded_symbols
from symopt.compiler.scalars import is_long, refuse_special, to_rational, without_floats
from symopt.compiler.symbols import by_name, name_of, natural_order, read_variables
from symopt.compiler.translation import build_problem, read_parts
from symopt.errors import InputError

_FORMS = "a list of dicts, or a dict of equally long sequences"
MAX_PROBLEMS = 100_000  # whose results, with their proofs, take a gigabyte or more


def within_limit(entries: Iterable[Any]) -> list[Any]:
    """One entry for each problem of a call. The iterable may be endless."""
    listed = list(islice(entries, MAX_PROBLEMS + 1))
    if len(listed) > MAX_PROBLEMS:
        raise InputError(
            f"too many problems: the limit is {MAX_PROBLEMS:,} in one call; split them into several"
        )
    return listed


def read_rows(parameters: Any) -> list[Mapping[Any, Any]]:
    """A dict of values for each instance. Columns may be those of a data frame."""
    if hasattr(parameters, "keys"):
        keys = list(parameters.keys())
        columns = [_column(key, parameters[key]) for key in keys]
        if len({len(column) for column in columns}) > 1:
            sizes = ", ".join(f"{len(column)} for {key}" for key, column in zip(keys, columns))
            raise InputError(f"the parameters need equally long sequences, and have {sizes}")
        rows = [dict(zip(keys, values)) for values in zip(*columns)]
    else:
        rows = within_limit(parameters) if isinstance(parameters, Iterable) else [parameters]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"parameters must be {_FORMS}, not {describe(parameters)}")
    for key in (key for row in rows for key in row):
        if not isinstance(key, sympy.Symbol | str):
            raise InputError(f"a parameter must be a Symbol or a name, not {describe(key)}")
    return list(rows)


def _column(key: Any, values: Any) -> list[Any]:
    if np.iterable(values) and not isinstance(values, str | set | frozenset | Mapping):
        return within_limit(values)
    raise InputError(
        f"the parameter {key} needs a sequence of values, not {describe(values)}; give {_FORMS}"
    )


class Family:
    """A problem that is parsed once. Its instances have the same variables, whatever cancels."""

    def __init__(
        self,
        f: Any,
        constraints: Any,
        bounds: Any,
        variables: Any,
        rows: Sequence[Mapping[Any, Any]],
        budget: Budget,
        sense: str | None = None,
    ) -> None:
        keys = list(dict.fromkeys(key for row in rows for key in row))
        names = set(map(name_of, keys))
        with reading_within(budget):
            listed = read_variables(variables)
            self._goal, self._conditions = read_parts(
                f, constraints, bounds, listed, budget, keys, sense
            )
            first: tuple[sympy.Symbol, ...] = ()
            if isinstance(self._goal, Polynomial):
                first, self._goal = self._goal.variables, self._goal.as_expr()
            seen = {*first, *bounded_symbols(bounds)}
            seen |= symbols_in([self._goal, *self._conditions])
            seen -= set(stand_ins(seen).values())  # which text beside them is written in
            given = {name_of(key): key for key in keys if not isinstance(key, str)}
            known = {name: sympy.Symbol(name) for name in names} | given | by_name(seen)
            in_bounds: set[sympy.Symbol] = set()

            def read_end(end: Any) -> Any:
                end = parse_expression(end, None, known.values()) if isinstance(end, str) else end
                in_bounds.update(getattr(end, "free_symbols", ()))
                return end

            self._bounds = _map_ends(read_end, bounds)
        self._parameters = natural_order(s for s in seen | in_bounds if name_of(s) in names)
        for name in sorted(names - {p.name for p in self._parameters}):
            if all(name in map(name_of, row) for row in rows):
                raise InputError(f"the parameter {name} is not in the problem; check the spelling")
        if both := names.intersection(map(name_of, listed or ())):
            raise InputError(f"{min(both)} is both a parameter and a variable; choose one")
        ordered = [*first, *natural_order(seen - set(first))]
        self._variables = listed or [s for s in ordered if name_of(s) not in names] or None

    def instance(self, row: Mapping[Any, Any], sense: str, budget: Budget) -> Problem:
        given = match_keys(row, self._parameters, "parameter")
        if missing := [p for p in self._parameters if p not in given]:
            raise InputError(f"the parameter {list_names(missing)} has no value")
        written = {p: _read_value(p, value) for p, value in given.items()}
        values = {p: without_floats(value) for p, value in written.items()}
        floats = [f for value in written.values() for f in value.atoms(sympy.Float)]

        def put(node: Any) -> Any:
            if not isinstance(node, sympy.Basic) or not node.has(*values):
                return node
            floats.extend(node.atoms(sympy.Float))
            return _substituted(node, values)

        with reading_within(budget):
            goal, conditions = put(self._goal), list(map(put, self._conditions))
            bounds = _map_ends(put, self._bounds)
        problem = build_problem(
            goal, conditions, bounds=bounds, variables=self._variables, sense=sense, budget=budget
        )
        notes = float_notes([f for f in floats if is_long(to_rational(f))])
        return replace(problem, notes=(*notes, *problem.notes))


def _read_value(parameter: sympy.Symbol, value: Any) -> sympy.Expr:
    """An infinite one can open a bound."""
    number = read_expression(value)
    if number.free_symbols:
        raise InputError(f"the value {describe(number)} of {parameter.name} is not a number")
    if number not in (sympy.oo, -sympy.oo):
        refuse_special(number)
    if check_assumptions(without_floats(number), parameter) is False:
        raise InputError(
            f"the value {describe(value)} contradicts the assumptions on {parameter.name}"
        )
    return number


def _substituted(node: Any, values: Mapping[sympy.Symbol, sympy.Expr]) -> Any:
    """Floats become exact first, or they would round the values that they meet."""
    if not node.args:
        return values[node] if node in values else without_floats(node)
    parts = [_substituted(part, values) for part in node.args]
    if all(new is old for new, old in zip(parts, node.args)):
        return node
    if node.is_Pow and parts[1].is_Rational:  # SymPy would compute a power of any size
        sizes = (max(abs(c.p), c.q).bit_length() - 1 for c in parts[0].atoms(sympy.Rational))
        check_size(1, bits=int(abs(parts[1]) * max(sizes, default=0)))
    return rebuilt(node, parts)


def _map_ends(function: Any, bounds: Any) -> Any:
    if isinstance(bounds, Mapping):
        return {key: _map_ends(function, pair) for key, pair in bounds.items()}
    holds_objects = isinstance(bounds, np.ndarray) and bounds.dtype == object and bounds.ndim
    if holds_objects or isinstance(bounds, list | tuple | sympy.Tuple):
        return [_map_ends(function, part) for part in bounds]
    return function(bounds)
