"""Execute the notebooks that are named, or all of them, and store their outputs small."""

import base64
import io
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

HERE = Path(__file__).parent


def with_palette(png):
    """A third of the size, and enough for line drawings."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    stored = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(stored, "PNG", optimize=True)
    return base64.b64encode(stored.getvalue()).decode()


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": HERE}}).execute()
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", ()):
                output.data["image/png"] = with_palette(output.data["image/png"])
    notebook.metadata.language_info = {"name": "python"}  # versions would clutter every diff
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in sys.argv[1:] or sorted(HERE.glob("*.ipynb")):
        refresh(path)
