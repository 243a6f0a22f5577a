"""The top-level verbs: each recognises a problem's structure and hands it to a method."""

from symopt.questions.claims import prove
from symopt.questions.optima import maximize, minimize
from symopt.questions.verifying import verify

__all__ = ["maximize", "minimize", "prove", "verify"]
