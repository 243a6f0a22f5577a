"""Making a long call that cannot be interrupted in a process that can be ended."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from symopt.budget import Budget

Answer = TypeVar("Answer")

_POLL = 0.05  # seconds
# Not multiprocessing: forking is unsafe beside threads, and spawning runs the user's script again.
_PROGRAM = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
answer, sys.stdout = sys.stdout.buffer, sys.stderr
pickle.dump(function(*arguments), answer)
"""


def call_apart(budget: Budget, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """``function(*arguments)``, given up at the deadline or on Ctrl-C. All must be picklable.

    If no other process gives the answer, this one makes the call, and so meets any error itself.
    """
    budget.check()
    failures = (OSError, EOFError, pickle.UnpicklingError)
    with suppress(*failures), tempfile.TemporaryFile() as job, tempfile.TemporaryFile() as reply:
        pickle.dump(list(map(os.fspath, sys.path)), job)
        pickle.dump((function, arguments), job)
        job.seek(0)
        # -P: the working directory must not shadow the modules that the program imports first.
        command = [sys.executable or "", "-P", "-c", _PROGRAM]
        child = subprocess.Popen(command, stdin=job, stdout=reply, stderr=subprocess.DEVNULL)
        try:
            while child.poll() is None:
                budget.check()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL)
        finally:
            child.kill()
            child.wait()
        reply.seek(0)
        answer: Answer = pickle.load(reply)
        return answer
    budget.check()
    return function(*arguments)
