"""Runs the notebooks, and stores their outputs without widget state: python notebooks/refresh.py [names]"""

import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    client = NotebookClient(
        nbformat.read(path, 4), timeout=300, store_widget_state=False, record_timing=False, coalesce_streams=True
    )
    with tempfile.TemporaryDirectory() as folder:
        notebook = client.execute(cwd=folder)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # A progress bar has gone by the end, and a widget leaves its picture.
            for output in cell.outputs:
                if "text" in output:
                    output.text = "\n".join(line.rpartition("\r")[2] for line in output.text.split("\n"))
                output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    nbformat.write(notebook, path)
    print(path.name, f"{path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(Path(__file__).parent.glob("*.ipynb")):
        refresh(path)
