"""Real signals, sent to child processes at moments that the children announce."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import symopt as so

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
WATCHDOG = 120

PRELUDE = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits none
def announce(): print("now", file=sys.stderr, flush=True)
"""
COMMAND = "\nfrom symopt.cli import main\nsys.exit(main())"
# Stands for a search that has found points, and polls the clock for as long as it may.
ENDLESS_SEARCH = """
from symopt.methods.hierarchy import Certifier
def climb(certifier, order):
    announce()
    while True:
        certifier._context.budget.check()
        time.sleep(0.01)
Certifier.certify_cheaply = climb
"""
SLOW_IMPORT = """
class Finder:
    def find_spec(self, name, *_):
        if name == "symopt.cli.commands":
            announce()
            time.sleep(1000)
sys.meta_path.insert(0, Finder())
"""
# Never returns to the interpreter, like a long call to FLINT.
STUCK_CALL = """
import itertools, symopt.questions
def stuck(*_, **__):
    announce()
    sum(itertools.repeat(1))
symopt.questions.minimize = stuck
"""
ENDLESS_SCS = """
import cvxpy, numpy, scs
from symopt.conic.calls import solve_quietly
solve = scs.SCS.solve
scs.SCS.solve = lambda *a, **k: announce() or solve(*a, **k)
x, cost = cvxpy.Variable((20, 20), PSD=True), numpy.random.default_rng(0).normal(size=(20, 20))
problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.trace(cost @ x)), [cvxpy.diag(x) == 1])
try:
    solve_quietly(problem, "SCS", {"eps_abs": 0.0, "eps_rel": 0.0, "max_iters": 10**9})
except KeyboardInterrupt:
    sys.exit(42)
"""


@contextmanager
def announced(program, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", PRELUDE + program, *arguments]
    with subprocess.Popen(command, text=True, **pipes) as child:
        try:
            assert child.stderr.readline() == "now\n"
            yield child
        finally:
            child.kill()


def interrupt(child):
    child.send_signal(signal.SIGINT)
    output, errors = child.communicate(timeout=WATCHDOG)
    assert "Traceback" not in errors
    return child.returncode, output, errors


def test_the_bounds_so_far_are_printed_and_saved(tmp_path):
    path = tmp_path / "proof.json"
    arguments = ["x^4 + y^4 - 4xy + 1", "--time-limit", "1000", "--json", "--certificate", path]
    with announced(ENDLESS_SEARCH + COMMAND, "minimize", *arguments) as child:
        code, output, _ = interrupt(child)
    record = json.loads(output)
    assert (code, record["interrupted"], record["message"]) == (130, True, "interrupted")
    assert (record["status"], record["upper"]) == ("undecided", "-1")
    assert {"x": "1", "y": "1"} in record["points"]
    assert so.verify(path)


def test_the_report_in_words_does_not_blame_the_clock():
    with announced(ENDLESS_SEARCH + COMMAND, "minimize", "x^4 + y^4 - 4xy + 1") as child:
        code, output, _ = interrupt(child)
    assert code == 130
    assert "Interrupted" in output and "-1" in output and "time_limit" not in output


def test_during_imports():
    with announced(SLOW_IMPORT + COMMAND, "minimize", "x^2") as child:
        assert interrupt(child) == (130, "", "symopt: Interrupted.\n")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it waits for the call")
def test_a_second_one_ends_even_a_call_that_never_returns():
    with announced(STUCK_CALL + COMMAND, "minimize", "x^2") as child:
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        child.send_signal(signal.SIGINT)
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        assert interrupt(child) == (-signal.SIGINT, "", "")


def test_scs_does_not_swallow_it():
    with announced(ENDLESS_SCS) as child:
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        assert interrupt(child)[0] == 42
