"""Hypothesis, kept from writing to the user's folder."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory

from symopt.theorems.strategies import hypothesis_strategies

_LOCK = threading.Lock()
_UNDO = ExitStack()
_searches = 0


def _isolate() -> None:
    from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

    if not os.environ.get("HYPOTHESIS_STORAGE_DIRECTORY"):
        before = storage_directory(intent_to_write=False)  # a path in older versions
        set_hypothesis_home_dir(_UNDO.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))
        _UNDO.callback(set_hypothesis_home_dir, getattr(before, "path", before))


@contextmanager
def isolated() -> Iterator[None]:
    """The setting is global, so the first search makes it and the last one undoes it."""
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
