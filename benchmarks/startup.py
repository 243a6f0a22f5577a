"""Starting up.

Each row is the median wall time of whole processes, run in turns with the others, with bytecode
cached. The net time leaves out that of an interpreter that does nothing. The aim is under a tenth
of the time that importing CVXPY takes. The numerical libraries load with the first problem.
"""

import os
import statistics
import subprocess
import sys
import time

from benchmarks.measuring import print_table

ROUNDS = 15
BARE, PEER = "`pass`", "`import cvxpy`"
ARGUMENTS = {
    BARE: ("-c", "pass"),
    "`import symopt`": ("-c", "import symopt"),
    "`symopt --help`": ("-m", "symopt", "--help"),
    PEER: ("-c", "import cvxpy"),
}


def wall_seconds(arguments: tuple[str, ...]) -> float:
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL, env=env)
    return time.perf_counter() - start


def main() -> None:
    rounds = [list(map(wall_seconds, ARGUMENTS.values())) for _ in range(1 + ROUNDS)]
    whole = dict(zip(ARGUMENTS, map(statistics.median, zip(*rounds[1:]))))  # after a warm-up
    net = {name: seconds - whole[BARE] for name, seconds in whole.items()}

    def cells(times: dict[str, float], name: str) -> tuple[int, str]:
        return round(1e3 * times[name]), f"{times[name] / times[PEER]:.1%}"

    print_table(
        "Time to start",
        ["Process", "Whole, ms", "Share of CVXPY's", "Net, ms", "Share of CVXPY's"],
        ([name, *cells(whole, name), *cells(net, name)] for name in ARGUMENTS),
    )
