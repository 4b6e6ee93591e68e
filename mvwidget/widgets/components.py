"""The graph, the matrix, the dependogram and the evidence, each as a widget of its own.

A trait is an attribute of a widget that can be observed. A record is the frozen result of one search.
"""

from typing import Any

from ..plots import dependogram, evidence
from ..plots.style import rendered
from ..result import Structure
from ..search.record import Record
from ..views.panels import BARS, FIRST_QUERY
from .base import View
from .controller import Controller
from .screen import Screen


class Component(View):
    """A widget with one picture or panel, which each subclass names in `_draws`."""

    _draws = ""

    def __init__(self, source: Structure | View | None = None, **traits: Any) -> None:
        """Show a result of `detect`, or follow an explorer's `result` and share its `selection`."""
        unknown = traits.keys() - {"labels", "graph_layout", "layout"}
        if unknown:
            raise TypeError(f"Unknown option {unknown.pop()!r}. A component takes labels, graph_layout and layout.")
        # `layout` is for ipywidgets, and the other options are the screen's own.
        own = {name: traits.pop(name) for name in traits.keys() - {"layout"}}
        own["_query"] = FIRST_QUERY if self._draws == "dependogram" else None
        controller = source.screen.controller if isinstance(source, View) else Controller()
        screen = Screen(controller, [self._draws], own)
        if not isinstance(source, View):
            screen.apply({"result": source}, from_browser=False)
        super().__init__(screen, _component=self._draws, **traits)


class GraphView(Component):
    """The dependence graph. Traits: `result`, `selection`, `focused`, `labels` and `graph_layout`."""

    _draws = "graph"


class MatrixView(Component):
    """Every pair's strength and direction. Traits: `result`, `selection` and `focused`."""

    _draws = "matrix"


class DependogramView(Component):
    """The dependogram and the table of all tests. Traits: `result` and `selection`."""

    _draws = "dependogram"

    def _picture(self, record: Record) -> bytes:
        return rendered(
            lambda: dependogram.plot_dependogram(record, None, BARS, managed=False).figure, "png", dpi=100, quiet=True
        )


class EvidenceView(Component):
    """The data behind the selected finding. Traits: `result` and `selection`."""

    _draws = "evidence"

    def _picture(self, record: Record) -> bytes:
        return rendered(
            lambda: evidence.plot_evidence(record, self.selection, managed=False), "png", dpi=80, quiet=True
        )
