"""Each layer imports only from those before it, inside functions and for typing too."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from mvwidget.search.record import Record

ROOT = Path(__file__).parent.parent
LAYERS = [
    "mvwidget._*",
    *(f"mvwidget.{name}" for name in ("data.io", "data", "stats.distances", "stats.kernels", "stats.nulls", "stats")),
    *(f"mvwidget.{name}" for name in ("psi", "search", "views", "plots", "export", "result", "detect", "examples")),
    "mvwidget.studies",
    "mvwidget.selection",
    "mvwidget.widgets",
    "mvwidget",
    "tests",
    "benchmarks",
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("mvwidget", "tests", "benchmarks")
    for path in (ROOT / folder).rglob("*.py")
}


def layer(module):
    if module.startswith("mvwidget._"):
        return 0
    name = max((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), key=len)
    assert name != "mvwidget" or module == name, f"{module} is in no layer"
    return LAYERS.index(name)


def imports(source, package):
    """Our own modules that the source imports, each with the name that is taken from it."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names if base in FILES else ():
                yield (f"{base}.{alias.name}", "") if f"{base}.{alias.name}" in FILES else (base, alias.name)


IMPORTS = {
    module: set(imports(path.read_text(encoding="utf-8"), ".".join(path.relative_to(ROOT).parts[:-1])))
    for module, path in FILES.items()
}


def test_imports_inside_functions_and_for_typing_are_seen():
    source = "if TYPE_CHECKING:\n    from ..result import Structure\ndef f():\n    from .. import studies"
    assert set(imports(source, "mvwidget.views")) == {("mvwidget.result", "Structure"), ("mvwidget.studies", "")}


def test_no_layer_imports_from_a_later_one():
    assert [(module, other) for module in IMPORTS for other, _ in IMPORTS[module] if layer(other) > layer(module)] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: {other for other, _ in taken} for module, taken in IMPORTS.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


@pytest.mark.parametrize("folder", ["mvwidget", "benchmarks"])
def test_no_module_imports_an_underscored_name(folder):
    own = (module for module in IMPORTS if module.startswith(folder))
    assert [(module, name) for module in own for _, name in IMPORTS[module] if re.match("_[^_]", name)] == []


def test_views_plots_and_exports_cannot_reach_the_caches():
    """They have a record and its `questions`. Only the search layer and the widgets may have the `Analysis`."""
    offenders = []
    for module, taken in IMPORTS.items():
        if not module.startswith(("mvwidget.views", "mvwidget.plots", "mvwidget.export")):
            continue
        for other, name in taken:
            takes_whole_module = other == "mvwidget.search.questions" and not name
            if other == "mvwidget.search.analysis" or name in ("Analysis", "analysis_of") or takes_whole_module:
                offenders.append((module, other, name))
    assert offenders == []


def test_a_record_has_no_analysis():
    assert "analysis" not in {*dir(Record), *Record.__annotations__}
