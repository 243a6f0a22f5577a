"""Answers that cannot be changed in place, so that what prints as proved is what was proved."""

from dataclasses import fields
from typing import Any, NoReturn, TypeVar

import numpy as np
import sympy

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    """A dict in all but writing: it prints as one, and ``subs`` takes it."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this is part of an answer and cannot be changed; use .copy()")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def frozen(value: Any) -> Any:
    """Arrays, dicts and SymPy matrices, also within tuples and dicts, as read-only copies."""
    if isinstance(value, np.ndarray) and value.flags.writeable:
        value = value.copy()
        value.flags.writeable = False
    elif isinstance(value, sympy.MatrixBase):
        return value.as_immutable()
    elif isinstance(value, dict):
        return FrozenDict({key: frozen(entry) for key, entry in value.items()})
    elif isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(frozen, value))
    return value


class Frozen:
    """For frozen dataclasses: what the fields hold is `frozen` too."""

    def __post_init__(self: Any) -> None:
        vars(self).update({field.name: frozen(getattr(self, field.name)) for field in fields(self)})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying make arrays writable again.
        vars(self).update(frozen(state))
