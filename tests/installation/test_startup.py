"""Starting loads no numerical library. benchmarks/startup.py has the times."""

import subprocess
import sys
from pathlib import Path

import pytest

# What the interpreter had loaded before, such as an editable install's finder, is not ours.
PROBE = """
import sys
before = set(sys.modules)
{}
loaded = {{name.partition(".")[0] for name in set(sys.modules) - before}}
sys.stderr.write(" ".join(sorted(loaded - sys.stdlib_module_names)))
"""


@pytest.mark.parametrize(
    "code",
    [
        "import symopt; dir(symopt), symopt.__version__, symopt.InputError",
        "from symopt.cli import main; main(['--help'])",
        "from symopt.cli import main; main(['minimize', '--help'])",
    ],
)
def test_only_the_standard_library_is_loaded(code):
    command = [sys.executable, "-c", PROBE.format(code)]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert (run.returncode, run.stderr) == (0, "symopt")
