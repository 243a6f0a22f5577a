"""Results as frozen data, and the one place that runs the checker and assigns a status."""

from symopt.results.trace import Step, Trace

__all__ = ["Step", "Trace"]
