"""``python -m benchmarks [name ...]`` prints the tables of docs/benchmarks.md."""

import os
import sys
from importlib import import_module

NAMES = (
    "quartics",
    "classics",
    "critical",
    "trust_dense",
    "trust_large",
    "trust_proofs",
    "chain",
    "univariate",
    "univariate_tables",
    "tensor_rank_one",
    "tensor_proofs",
    "tensor_peaks",
    "tensor_tables",
)

if __name__ == "__main__":
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # before NumPy loads
    for name in sys.argv[1:] or NAMES:
        if name not in NAMES:
            sys.exit(f"there is no benchmark {name!r}; choose among {', '.join(NAMES)}")
        import_module(f"benchmarks.{name}").main()
