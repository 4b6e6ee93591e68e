import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter, MarkdownExporter

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_runs_and_has_a_question_a_picture_and_an_exercise(path, tmp_path):
    notebook = NotebookClient(nbformat.read(path, 4), timeout=300).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any("Warning" in output.get("text", "") for output in outputs)
    assert re.search(r"\*\*.*\?\*\*", notebook.cells[0].source)
    assert any("## Exercise" in cell.source for cell in notebook.cells)


def test_a_converted_notebook_shows_the_static_picture(tmp_path):
    cell = nbformat.v4.new_code_cell("import mvwidget as mv\nmv.explore(mv.examples.quine())")
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), store_widget_state=False).execute(cwd=tmp_path)
    assert "Age × Lrn" in notebook.cells[0].outputs[0].data["text/plain"]
    assert "data:image/png;base64," in HTMLExporter().from_notebook_node(notebook)[0]
    assert "![png]" in MarkdownExporter().from_notebook_node(notebook)[0]


def test_a_figure_is_drawn_once_wherever_it_stands_in_a_cell(tmp_path):
    start = "import mvwidget as mv\nresult = mv.detect(mv.examples.quine())\n"
    sources = [start + "result.plot_evidence()", "result.plot_evidence();", "result.plot()"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    for cell in NotebookClient(notebook).execute(cwd=tmp_path).cells:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1


def test_a_notebook_run_with_no_browser_saves_the_panels(tmp_path):
    sources = [
        "import mvwidget as mv\nw = mv.explore(mv.examples.quine())\nmv.DependogramView(w)",
        "w.selection = ('Eth', 'Days')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    (saved,) = NotebookClient(notebook).execute(cwd=tmp_path).metadata.widgets.values()
    states = {model["state"].get("_component"): model["state"] for model in saved["state"].values()}
    assert states["explorer"]["_evidence"]["title"] == "Eth × Days"
    assert states["explorer"]["_evidence"]["exhibits"]
    assert states["dependogram"]["_tests"]["rows"]
