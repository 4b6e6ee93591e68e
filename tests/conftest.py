import gc
import sys

import matplotlib
import pytest

matplotlib.use("Agg")
# jsonschema, which nbformat imports, would take seconds to load this optional checker of IRIs.
sys.modules.setdefault("rfc3987_syntax", None)

#: The longest groups. They start first, so that the workers end together.
LONGEST = (
    "tests/browser",
    "tests/browser/test_hosts.py",
    "tests/test_notebooks.py",
    "tests/stats/test_level.py",
    "tests/stats/test_conditioning.py",
    "tests/widgets/test_state.py",
    "tests/search/test_direct.py",
    "tests/stats/test_measures.py",
    "tests/widgets/test_explorer.py",
)


def group_of(item):
    """A worker takes a whole file, for the sake of its caches, or all the files that share one JupyterLab."""
    file = item.nodeid.partition("::")[0]
    return "tests/browser" if file.startswith("tests/browser/") and file not in LONGEST else file


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    ranks = {group: rank for rank, group in enumerate(LONGEST)}
    items.sort(key=lambda item: ranks.get(group_of(item), len(ranks)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group_of(item)))


def pytest_collection_finish():
    # What has been imported stays to the end, so the garbage collector need not walk through it again and again.
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def _no_figures_left():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
