"""The notebooks run, and their exercises tell right answers from wrong ones."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def kernel():
    """One kernel for all notebooks, since imports cost more than the lessons do."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


@each_notebook
def test_runs_and_marks_its_exercises(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    exercises = [cell for cell in notebook.cells if "solution" in cell.metadata]
    assert len(exercises) >= 2
    expected = [(cell, "not answered yet") for cell in exercises]
    for cell in exercises:
        for key, mark in [("solution", "right"), ("mistake", "wrong")]:
            source = cell.source.replace("answer = None", f"answer = {cell.metadata[key]}")
            notebook.cells.append(nbformat.v4.new_code_cell(source))
            expected.append((notebook.cells[-1], mark))
    reset = f"%reset -f\nimport sys\nsys.path.insert(0, {str(ROOT)!r})\ndel sys"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(reset))

    client = NotebookClient(
        notebook, km=kernel, timeout=120, resources={"metadata": {"path": str(path.parent)}}
    )
    try:
        client.execute()
    finally:
        if client.kc is not None:
            client.kc.stop_channels()

    for cell, mark in expected:
        assert "".join(output.text for output in cell.outputs).strip() == mark, cell.source


@each_notebook
def test_is_stored_small_and_with_clean_outputs(path):
    assert path.stat().st_size < 150_000
    assert not re.search(r'/(tmp|home|work|opt|usr)/|"stderr"', path.read_text(encoding="utf-8"))
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    for cell in notebook.cells:
        assert "execution" not in cell.metadata
        if cell.cell_type == "code":
            assert cell.execution_count is not None
