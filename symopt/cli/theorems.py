"""The catalogue of statements, as the command line shows it."""

from textwrap import fill, shorten

from symopt.cli.outcome import Exit, Outcome
from symopt.theorems import Theorem, get, names
from symopt.theorems.catalogue import PAPERS

_WIDTH = 100


def _record(entry: Theorem) -> dict[str, object]:
    fields = ("name", "statement", "source", "arguments")
    return {field: getattr(entry, field) for field in fields}


def show_theorems(name: str | None) -> Outcome:
    """One entry in full; or a line for each, of one paper or of all."""
    if name is not None and name not in PAPERS:
        entry = get(name)
        text = "\n".join(fill(line, _WIDTH) for line in str(entry).splitlines())
        return Outcome(Exit.SUCCESS, text, _record(entry))
    entries = [get(each) for each in names(name)]
    left = max(len(entry.name) for entry in entries) + 2
    lines = (
        entry.name.ljust(left) + shorten(entry.statement, _WIDTH - left, placeholder=" ...")
        for entry in entries
    )
    return Outcome(Exit.SUCCESS, "\n".join(lines), {"theorems": list(map(_record, entries))})
