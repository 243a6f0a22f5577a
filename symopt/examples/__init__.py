"""Named problems from the literature, with reference answers.

>>> example = get("Q38")
>>> example.variables, float(example.printed_optimum), round(float(example.optimum), 1)
((x, y, z), -102.236381, -17733.9)
"""

from symopt.examples.catalogue import Example, get, names

__all__ = ["Example", "get", "names"]
