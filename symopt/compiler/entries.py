"""Entries such as x[1] and X[0, 1] as variables. While a problem is read, Symbols stand in."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from symopt.compiler.aggregates import explicit, nodes
from symopt.compiler.printing import describe
from symopt.errors import InputError

Entry = sympy.Indexed | MatrixElement


def stand_ins(parts: Iterable[Any]) -> dict[Any, sympy.Symbol]:
    """For each entry in the parts, the Symbol of the same name and assumptions."""
    found: dict[sympy.Symbol, Any] = {}
    for entry in {node for node in nodes(parts, Entry) if isinstance(node, Entry)}:
        if not all(index.is_Integer for index in entry.indices):
            raise InputError(f"{describe(entry)} needs whole numbers as indices; substitute them")
        facts = entry.base.assumptions0 if isinstance(entry, sympy.Indexed) else {}
        if found.setdefault(sympy.Symbol(str(entry), **facts), entry) != entry:
            raise InputError(
                f"two different variables have the same name {entry}; "
                "create their base once and use it throughout"
            )
    return {entry: symbol for symbol, entry in found.items()}


def symbols_in(parts: Iterable[Any]) -> set[Any]:
    """The free Symbols and the entries, but not the x of x[1]."""
    parts = [part for part in parts if isinstance(part, sympy.Basic)]
    entries = stand_ins(parts)
    free = {s for part in parts for s in part.free_symbols if isinstance(s, sympy.Symbol)}
    if not entries:
        return free
    outer = (node for node in nodes(parts, Entry) if not isinstance(node, Entry))
    return {*entries, *free.intersection(a for node in outer for a in (node, *node.args))}


def spread(values: Mapping[Any, Any]) -> dict[Any, Any]:
    """With the value of a whole MatrixSymbol given to its entries, one by one."""
    single: dict[Any, Any] = {}
    for key, value in values.items():
        if isinstance(key, sympy.MatrixSymbol):
            entries, numbers = list(explicit(key)), np.array(value, dtype=object).ravel()
            if len(numbers) != len(entries):
                raise InputError(f"{key} needs {len(entries)} values, and has {len(numbers)}")
            single |= dict(zip(entries, numbers))
    return single | coordinates(values)


def spread_bounds(bounds: Mapping[Any, Any], entries: Iterable[Any]) -> dict[Any, Any]:
    """With the pair of a MatrixSymbol or an IndexedBase given to those `entries` that have none."""
    owners = {e: e.base if isinstance(e, sympy.Indexed) else e.parent for e in entries}
    shared = {entry: bounds[owner] for entry, owner in owners.items() if owner in bounds}
    return shared | {key: pair for key, pair in bounds.items() if key not in owners.values()}


def coordinates(point: Mapping[Any, Any]) -> dict[Any, Any]:
    """The point without the whole matrices that repeat its entries."""
    return {k: v for k, v in point.items() if not isinstance(k, sympy.MatrixSymbol)}


def as_point(variables: Sequence[Any], values: Iterable[Any]) -> dict[Any, Any]:
    """A dict for ``subs``, which also has each MatrixSymbol whose entries are all variables."""
    point = dict(zip(variables, values))
    for whole in dict.fromkeys(v.parent for v in point if isinstance(v, MatrixElement)):
        if all(entry in point for entry in explicit(whole)):
            point[whole] = explicit(whole).xreplace(point)
    return point
