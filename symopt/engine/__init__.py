"""The loop of search, relaxation, refinement and proof, and the reformulations that feed it."""

from symopt.engine.deciding import decide
from symopt.engine.forms import form_lower_bound
from symopt.engine.solving import conclude, solve
from symopt.engine.tasks import Context, Task

__all__ = ["Context", "Task", "conclude", "decide", "form_lower_bound", "solve"]
