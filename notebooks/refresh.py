"""Runs the notebooks, and stores their outputs without widget state: python notebooks/refresh.py [names]"""

import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    client = NotebookClient(nbformat.read(path, 4), timeout=300, store_widget_state=False, record_timing=False)
    with tempfile.TemporaryDirectory() as folder:
        notebook = client.execute(cwd=folder)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # A progress bar has gone by the end, and a widget leaves its picture.
            cell.outputs = [output for output in cell.outputs if "\r" not in output.get("text", "")]
            for output in cell.outputs:
                output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)
    print(path.name, f"{path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(Path(__file__).parent.glob("*.ipynb")):
        refresh(path)
