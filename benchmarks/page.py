"""docs/benchmarks.md: a section for each group, between a head and a list of machines."""

import ast
import os
import re
from collections.abc import Sequence
from pathlib import Path

FOLDER = Path(__file__).parent
PATH = FOLDER.parent / "docs" / "benchmarks.md"
FOLDED_ROWS = 10  # a longer table opens on a click, so that the page stays short
HEAD = """\
# Benchmarks

`make bench` measures everything here and writes this page; `make bench ONLY=name` does one section.

Unless a section says otherwise, times are CPU seconds with one BLAS thread, after imports and a
warm-up. Each covers the whole job, for symopt from the SymPy expression to the checked proof. A
ratio is the peer's time over symopt's, so one below 1 is a loss. On a shared machine, times vary by
about a third from run to run. The [hardware and versions](#hardware-and-versions) are at the end.
"""
_SECTION = re.compile(r"(?ms)^<!-- group (\w+): ([^\n]*) -->$.*?^<!-- end -->\n")


def groups() -> dict[str, str]:
    """The docstring of each module with a `main`. None is imported, as its peers may be absent."""
    trees = {path.stem: ast.parse(path.read_bytes()) for path in sorted(FOLDER.glob("[!_]*.py"))}
    return {
        name: ast.get_docstring(tree) or name
        for name, tree in trees.items()
        if any(isinstance(node, ast.FunctionDef) and node.name == "main" for node in tree.body)
    }


def _table(title: str, lines: Sequence[str]) -> str:
    table, rows = "\n".join(lines), len(lines) - 2
    if rows > FOLDED_ROWS:
        return f"<details><summary>{title} ({rows} rows)</summary>\n\n{table}\n\n</details>"
    return f"{title}:\n\n{table}"


def section(name: str, doc: str, tables: Sequence[tuple[str, Sequence[str]]], machine: str) -> str:
    heading, _, method = doc.partition("\n\n")
    parts = [
        f"<!-- group {name}: {machine} -->\n## {' '.join(heading.split()).rstrip('.')} (`{name}`)",
        method,
        *(_table(*table) for table in tables),
        "<!-- end -->\n",
    ]
    return "\n\n".join(filter(None, parts))


def replace_section(name: str, text: str) -> None:
    """The other groups keep their sections, and the page is never left half written."""
    old = PATH.read_text(encoding="utf-8") if PATH.exists() else ""
    found = {match[1]: match for match in _SECTION.finditer(old + text)}  # the last one wins
    sections = [found[group] for group in groups() if group in found]
    machines: dict[str, list[str]] = {}
    for match in sections:
        machines.setdefault(match[2], []).append(f"`{match[1]}`")
    foot = "## Hardware and versions\n\n" + "".join(
        f"- {', '.join(names) if len(machines) > 1 else 'Every section'}: {machine}.\n"
        for machine, names in machines.items()
    )
    draft = PATH.with_name(f".{name}.{os.getpid()}.tmp")
    try:
        draft.write_text("\n".join([HEAD, *(m[0] for m in sections), foot]), encoding="utf-8")
        draft.replace(PATH)
    finally:
        draft.unlink(missing_ok=True)
