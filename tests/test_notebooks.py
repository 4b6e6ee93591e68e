import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbconvert import HTMLExporter, MarkdownExporter

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
#: These lessons run simulations or search a wide table.
SLOW_LESSONS = ("4-", "7-", "8-", "10-")
TO_RUN = [
    pytest.param(path, marks=pytest.mark.slow) if path.name.startswith(SLOW_LESSONS) else path for path in NOTEBOOKS
]
#: What each says in its text, and then in its answer. They are checked in the notebook's own names.
CLAIMS = {
    "quickstart": [
        "w.result.explained().set_index('variables').given[[('island', 'body_mass_g')]].item() == ('species',)",
        "'doi:10.1515' in open('penguins.html').read()",
        "{('bill_length_mm', 'sex'), ('bill_depth_mm', 'sex')} <= {f.variables for f in within.findings}",
    ],
    "1": ["[f.order for f in noisy.findings] == [3]", "[f.order for f in five.findings] == [5]"],
    "2": [
        "np.isclose(statistic, mv.multivariance({'x': x, 'y': y})) and abs(np.corrcoef(x, y)[0, 1]) < 1e-12",
        "pvalue > 0.05 and 0.8 < shuffled.mean() < 1.3",
        "np.isclose(tests[-1].statistic, 10 * statistic) and (tests[0].rejected, tests[-1].rejected) == (False, True)",
        "np.allclose(squared, [0, 6 * np.corrcoef(x, other)[0, 1] ** 2])",
    ],
    "3": [
        "[sum(f.order == 3 for f in result.findings) for result in (full, clustered)] == [27, 1]",
        "('X3', 'X4', 'X5', 'X11', 'X12') in of_five",
    ],
    "4": [
        "study.rate[:3].between(0.78, 1).all() and (study.rate[3:] < 0.13).all()",
        "{0.005 < s.alpha_range[0] < s.alpha_range[1] < 0.05 for s in stages if s.findings[-1].order == 3} == {True}",
        "round(chance, 2) == 0.19",
    ],
    "5": [
        "berkeley.explained()[['variables', 'given']].values.tolist() == [[('Admit', 'Gender'), ('Dept',)]]",
        "[f.direction for r in (overall, within) for f in r.findings if f.variables == pair] == [-1, 1]",
        "[name for name, p in pvalues.items() if p < 0.05] == ['A']",
        "rates.loc['A'].round(2).tolist() == [0.82, 0.62]",
        "mv.detect(admissions, counts='Freq', target='Admit').findings[-1].kind == 'interaction'",
    ],
    "6": [
        "('Class', 'Sex', 'Survived') in [f.variables for f in w.result.findings if f.kind == 'interaction']",
        "pvalues[0] > 0.05 and pvalues[1] < 0.001",
    ],
    "7": [
        "mv.detect(pair).findings[0].pvalue < 1e-4 and mv.detect(pair).advice[0].options['time'] is True",
        "alarms.loc[400, 'plain test'] > 0.9 and alarms['plain test'].is_monotonic_increasing",
        "(alarms['with time=True'] <= 0.14).all()",
        "p_together < 0.001 < 0.05 < p_delayed",
    ],
    "8": [
        "tails.rate.iloc[2] < 0.3 and tails.rate.iloc[5] > 0.8 and tails.rate.iloc[8] > 0.8",
        "sizes.rate.iloc[8] < 0.5 and sizes.rate.iloc[11] > 0.9",
        "rates['one pair', 10] > 0.9 and rates['parity', 1] > 0.8 and rates['parity', 10] < 0.2",
    ],
    "10": [
        "correlations.rank(ascending=False)[found].min() > 100 and found == ['gene 137', 'gene 802']",
        "scores.min() < -10 and 4.5 < scores.abs().nlargest(2).iloc[1] < 5",
        "(selector.drivers_.adjusted_pvalue / selector.drivers_.pvalue > 1e6).all()",
        "len(few.drivers_) == 0 and named.pvalue < 0.005",
    ],
    "9": [
        "not mv.detect(spending, time='quarter').findings",
        "[(f.variables, f.lag, f.direction) for f in result.findings] == [(('consumption', 'invest'), 1, 1)]",
        "[(f.variables, f.lag, f.direction) for f in seen.findings] == [(('barometer', 'rain'), 1, -1)]",
        "{'pressure → rain', 'pressure → barometer', 'barometer → rain'} == set(map(str, full.findings))",
        "{'pressure → rain', 'pressure → barometer'} == set(map(str, direct.findings))",
    ],
}


@pytest.fixture(scope="module")
def kernel():
    """One kernel for all notebooks, since its start and its imports take longer than most lessons."""
    manager = AsyncKernelManager()
    run_sync(manager.start_kernel)(extra_arguments=["--HistoryManager.hist_file=:memory:"])
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.fixture
def execute(kernel, tmp_path):
    """Run a notebook in an empty folder, with no names left from the one before."""

    def execute(notebook, **options):
        notebook.cells.insert(0, nbformat.v4.new_code_cell(f"%reset -f\n__import__('os').chdir({str(tmp_path)!r})"))
        client = NotebookClient(notebook, km=kernel, timeout=300, **options)
        try:
            client.execute()
        finally:
            client.kc.stop_channels()
        del notebook.cells[0]
        return notebook

    return execute


@pytest.mark.parametrize("path", TO_RUN, ids=lambda path: path.stem)
def test_a_lesson_and_its_answer_run_and_bear_out_what_they_say(path, execute):
    notebook = nbformat.read(path, 4)
    assert re.search(r"\*\*.*\?\*\*", notebook.cells[0].source)
    (answer,) = re.findall(
        r"## Exercise.*<details>.*```python\n(.*)```\s*</details>", notebook.cells[-1].source, re.DOTALL
    )
    claims = CLAIMS[path.stem.partition("-")[0]]
    notebook.cells += map(nbformat.v4.new_code_cell, [answer, f"print([c for c in {claims!r} if not eval(c)])"])
    execute(notebook)
    assert notebook.cells[-1].outputs[0].text == "[]\n"
    assert not any(output.get("name") == "stderr" for cell in notebook.cells for output in cell.get("outputs", ()))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_stores_its_pictures_and_no_widget_state(path):
    text, cells = path.read_text(), nbformat.read(path, 4).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert ('"image/png"' in text, "jupyter.widget" in text, len(text.encode()) < 400_000) == (True, False, True)


def test_a_converted_notebook_shows_the_static_picture(execute):
    cell = nbformat.v4.new_code_cell("import mvwidget as mv\nmv.explore(mv.examples.quine())")
    notebook = execute(nbformat.v4.new_notebook(cells=[cell]), store_widget_state=False)
    assert "Age × Lrn" in notebook.cells[0].outputs[0].data["text/plain"]
    assert "data:image/png;base64," in HTMLExporter().from_notebook_node(notebook)[0]
    assert "![png]" in MarkdownExporter().from_notebook_node(notebook)[0]


def test_a_figure_is_drawn_once_wherever_it_stands_in_a_cell(tmp_path):
    """The kernel is new, since the first figure is the one that sets up matplotlib."""
    start = "import mvwidget as mv\nresult = mv.detect(mv.examples.quine())\n"
    sources = [start + "result.plot_evidence()", "result.plot_evidence();", "result.plot()"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    for cell in NotebookClient(notebook).execute(cwd=tmp_path).cells:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1


def test_a_notebook_run_with_no_browser_saves_the_panels(execute):
    sources = [
        "import mvwidget as mv\nw = mv.explore(mv.examples.quine())\nmv.DependogramView(w)",
        "w.selection = ('Eth', 'Days')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    (saved,) = execute(notebook).metadata.widgets.values()
    states = {model["state"].get("_component"): model["state"] for model in saved["state"].values()}
    assert states["explorer"]["_evidence"]["title"] == "Eth × Days"
    assert states["explorer"]["_evidence"]["exhibits"]
    assert states["dependogram"]["_tests"]["rows"]
