"""Auxiliary variables in floats, at many points at once, by their definitions."""

from collections.abc import Callable, Iterator

import numpy as np

from symopt.algebra.dyadics import to_float
from symopt.algebra.lifting import Lifting
from symopt.checker.polynomials import evaluate, product
from symopt.checker.roots import Root
from symopt.checker.statement import Constraint, Definition, Predicate
from symopt.compiler import FloatMap
from symopt.local.scaled_problem import Array

_EDGE = 1e-14  # a search that leaves a domain gets the value at its edge, and a finite slope
_LARGEST_EXPONENT, _TINY = 300, 1e-300


def _inside(a: Array) -> Array:
    return np.clip(a, _EDGE - 1, 1 - _EDGE)


# Each gives the value and the derivative.
FUNCTIONS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "exp": lambda a: (y := np.exp(np.minimum(a, _LARGEST_EXPONENT)), y),
    "log": lambda a: (np.log(np.maximum(a, _TINY)), 1 / np.where(a > _TINY, a, _EDGE)),
    "sin": lambda a: (np.sin(a), np.cos(a)),
    "cos": lambda a: (np.cos(a), -np.sin(a)),
    "tan": lambda a: (y := np.tan(a), 1 + y * y),
    "asin": lambda a: (np.arcsin(np.clip(a, -1, 1)), (1 - _inside(a) ** 2) ** -0.5),
    "acos": lambda a: (np.arccos(np.clip(a, -1, 1)), -((1 - _inside(a) ** 2) ** -0.5)),
    "atan": lambda a: (np.arctan(a), 1 / (1 + a * a)),
    "sinh": lambda a: (np.sinh(a), np.cosh(a)),
    "cosh": lambda a: (np.cosh(a), np.sinh(a)),
    "tanh": lambda a: (y := np.tanh(a), 1 - y * y),
    "value": lambda a: (a, np.ones_like(a)),
    "abs": lambda a: (np.abs(a), np.sign(a)),
    "sign": lambda a: (np.sign(a), np.zeros_like(a)),
}


def _holds(test: Predicate, values: Iterator[Array]) -> Array:
    if isinstance(test, Constraint):
        compare = {"=": np.equal, ">=": np.greater_equal, ">": np.greater}[test.relation]
        return np.asarray(compare(next(values), 0))
    combine = np.all if test.kind == "and" else np.any
    return np.asarray(combine([_holds(part, values) for part in test.parts], axis=0))


def _defined(definition: Definition, inputs: Array) -> tuple[Array, Array]:
    """From the values of its functions, by rows: the value, and its derivative by each."""
    name, rows = definition.name, np.arange(len(inputs))[:, None]
    if name == "root":
        power = 1 / definition.order
        return np.maximum(inputs[0], 0) ** power, power * np.maximum(inputs, _EDGE) ** (power - 1)
    if name in FUNCTIONS:
        value, slope = FUNCTIONS[name](inputs[0])
        return value, slope[None]
    if definition.test is not None:
        choice = np.where(_holds(definition.test, iter(inputs[2:])), 0, 1)
    else:
        choice = inputs.argmin(axis=0) if name == "min" else inputs.argmax(axis=0)
    taken = rows == choice
    return np.where(taken, inputs, 0).sum(axis=0), taken.astype(float)


def _as_float(root: Root) -> float:
    low, high = root.low, root.high
    rises = evaluate(root.polynomial, [high]) > 0
    while to_float(high - low) > 1e-17 * abs(to_float(high)) + 1e-300:
        middle = (low + high) / 2
        is_past = (evaluate(root.polynomial, [middle]) > 0) == rises
        low, high = (low, middle) if is_past else (middle, high)
    return to_float(high)


class Evaluator:
    """Definitions that are equally deeply nested share one evaluation of their polynomials."""

    def __init__(self, lifting: Lifting) -> None:
        statement, self._size = lifting.statement, lifting.size
        self._start = np.zeros(statement.count)
        for i, root in enumerate(statement.constants, statement.free):
            self._start[i] = _as_float(root)
        depths: dict[int, int] = {}
        layers: dict[int, dict[int, Definition]] = {}
        for i, definition in lifting.definitions.items():
            if definition.name == "pi":
                self._start[i] = np.pi
                continue
            depths[i] = 1 + max((depths.get(j, 0) for j in lifting.inputs[i]), default=0)
            layers.setdefault(depths[i], {})[i] = definition
        self._layers = []
        for _, layer in sorted(layers.items()):
            functions = [f for definition in layer.values() for f in definition.functions()]
            parts = [
                p
                for f in functions
                for p in (f.numerator, product(statement.divisors[k] for k in f.over))
            ]
            self._layers.append((layer, FloatMap(parts, statement.count)))

    def __call__(self, x: Array, *, slopes: bool = False) -> tuple[Array, Array]:
        """All coordinates for each row of `x`; and with `slopes`, their gradients."""
        z = np.tile(self._start, (len(x), 1))
        z[:, : self._size] = x
        dz = np.tile(np.eye(len(self._start), self._size * slopes), (len(x), 1, 1))
        for layer, parts in self._layers:
            sides, at = parts.value(z), 0
            values = sides[:, ::2] / sides[:, 1::2]
            if slopes:
                rates = parts.jacobian(z) @ dz
                rates = (rates[:, ::2] - values[..., None] * rates[:, 1::2]) / sides[:, 1::2, None]
            for i, definition in layer.items():
                own = slice(at, at := at + len(definition.functions()))
                z[:, i], factors = _defined(definition, values[:, own].T)
                if slopes:
                    dz[:, i] = np.einsum("fk,kfn->kn", factors, rates[:, own])
        return z, dz
