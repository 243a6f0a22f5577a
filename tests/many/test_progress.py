import io
import re
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import symopt as so
from symopt.cli import commands, entry, main
from symopt.progress import Meter, announce, showing


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def visible(self):
        line = ""
        for part in self.getvalue().split("\r"):
            line = part + line[len(part) :]
        return line.strip()


@pytest.fixture
def terminal(monkeypatch):
    """To be called in the test, since pytest replaces stderr after the fixtures."""

    def attach():
        monkeypatch.setattr(sys, "stderr", Terminal())
        return sys.stderr

    return attach


def wait_for(text, screen):
    give_up = time.monotonic() + 30
    while text not in screen.getvalue():
        assert time.monotonic() < give_up
        time.sleep(0.01)


def test_the_line_has_count_time_and_estimate(terminal):
    screen = terminal()
    with showing(Meter("job", "things", 4000), True) as meter:
        meter.done = 1000
        wait_for("1000/4000", screen)
    assert re.search(r"job: +25%.* 1000/4000 \[\d+:\d+<\d+:\d+, .* things/s", screen.visible())


def test_tqdm_is_loaded_only_for_progress():
    code = "import sys, symopt; symopt.minimize_many(['x^2']); assert 'tqdm' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda **o: so.minimize("x^2", **o), "minimize: "),
        (lambda **o: so.maximize("-x^2", **o), "maximize: "),
        (lambda **o: so.prove("x^2 >= 0", **o), "prove: "),
        (lambda **o: so.critical_points("x^2", **o), "critical_points: "),
        (lambda **o: so.minimize_many(["x^2", "x +"], **o), "2/2"),
        (lambda **o: so.tensor.peaks(np.zeros((5, 15)), basis="entries", **o), "5/5"),
        (lambda **o: so.theorems.get("qi.proposition_2").search(max_examples=1, **o), "1/1"),
    ],
)
def test_progress_goes_to_stderr_only_when_asked(capsys, call, words):
    call()
    assert capsys.readouterr() == ("", "")
    call(progress=True)
    output, errors = capsys.readouterr()
    assert not output and words in errors


def test_a_terminal_ticks_within_a_step_and_is_erased(terminal):
    screen = terminal()
    with pytest.raises(KeyError), showing(Meter("job"), True, erase=True):
        announce("a long step " + "x" * 200)
        wait_for("a long step", screen)
        raise KeyError
    assert not screen.visible()
    assert "symopt progress" not in [thread.name for thread in threading.enumerate()]


def test_steps_show_no_unchecked_values():
    with showing(Meter("job"), True) as meter:
        so.minimize("x^4 + y^4 - 4xy + x", certify=False)
    assert meter.step == "after search: 1 best point(s)"


def test_the_command_line_waits_before_it_shows_progress(terminal, monkeypatch):
    screen, minimize = terminal(), commands.questions.minimize
    monkeypatch.setattr(entry, "_PATIENCE", 1000)
    assert main(["minimize", "x^2"]) == 0 and not screen.getvalue()

    def slow(*arguments, **options):
        wait_for("elapsed", screen)
        return minimize(*arguments, **options)

    monkeypatch.setattr(entry, "_PATIENCE", 0.01)
    assert main(["minimize", "x^4 + y^4 - xy", "--no-progress"]) == 0 and not screen.getvalue()
    monkeypatch.setattr(commands.questions, "minimize", slow)
    assert main(["minimize", "x^2"]) == 0 and not screen.visible()


def test_off_a_terminal_the_command_line_must_be_asked(capsys, monkeypatch):
    monkeypatch.setattr(entry, "_PATIENCE", 0)
    main(["minimize", "x^2"])
    quiet = capsys.readouterr()
    main(["minimize", "x^2", "--progress"])
    loud = capsys.readouterr()
    assert not quiet.err and loud.out == quiet.out and "minimize: 00:00 elapsed" in loud.err
