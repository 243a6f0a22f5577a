"""Hypothesis, kept from writing to the user's folder and from reading the user's modules."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from symopt.theorems.strategies import hypothesis_strategies

_LOCK = threading.Lock()
_UNDO = ExitStack()
_searches = 0


def _swap(module: Any, name: str, value: object) -> None:
    """These are private to Hypothesis, so a version may lack them."""
    if hasattr(module, name):
        _UNDO.callback(setattr, module, name, getattr(module, name))
        setattr(module, name, value)


def _isolate() -> None:
    if not os.environ.get("HYPOTHESIS_STORAGE_DIRECTORY"):
        home = _UNDO.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
        _swap(sys.modules["hypothesis.configuration"], "__hypothesis_home_directory", Path(home))
    # It draws numbers from the source of whatever is imported, so a seed would not fix a search.
    providers = sys.modules.get("hypothesis.internal.conjecture.providers")
    if providers and hasattr(providers, "Constants") and hasattr(providers, "CONSTANTS_CACHE"):
        none = providers.Constants()
        _swap(providers, "_get_local_constants", lambda: none)
        providers.CONSTANTS_CACHE.cache.clear()
        _UNDO.callback(lambda: providers.CONSTANTS_CACHE.cache.clear())


@contextmanager
def isolated() -> Iterator[None]:
    """The settings are global, so the first search makes them and the last one undoes them."""
    global _searches
    hypothesis_strategies()
    try:
        with _LOCK:
            _searches += 1
            if _searches == 1:
                _isolate()
        yield
    finally:
        with _LOCK:
            _searches -= 1
            if not _searches:
                _UNDO.close()
