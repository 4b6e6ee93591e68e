"""The graph, the dependogram and the evidence, each as a widget of its own."""

from typing import Any

import traitlets as t

from ..plots import dependogram, evidence
from ..plots.style import rendered
from ..result import Structure
from ..views.panels import BARS
from .base import FIRST_QUERY, View


class Component(View):
    def __init__(self, source: Structure | View | None = None, **traits: Any) -> None:
        """Show a result of `detect`, or follow an explorer's `result` and share its `selection`."""
        for name in traits.keys() - {"labels", "graph_layout", "layout"}:
            raise TypeError(f"Unknown option {name!r}. A component takes labels, graph_layout and layout.")
        self._links: list[Any] = []
        self._source: View | None = None
        self._following = False
        super().__init__(
            _component=self._draws[0], _query=FIRST_QUERY if "dependogram" in self._draws else None, **traits
        )
        if isinstance(source, View):
            self._source = source
            self._links = [t.dlink((source, name), (self, name)) for name in ("result", "selection")]
        else:
            self.result = source

    @t.observe("selection")
    def _share_selection(self, change: Any) -> None:
        # When a new result comes, the selection is the source's to settle.
        if self._links and self._source is not None and not self._following and self._source.selection != change.new:
            self._source.selection = change.new

    @t.validate("result")
    def _check_result(self, proposal: Any) -> Any:
        if proposal.value is not None and not isinstance(proposal.value, Structure):
            raise TypeError(f"Pass a result of mv.detect or an explorer, not {type(proposal.value).__name__}.")
        return proposal.value

    @t.observe("result")
    def _result_changed(self, change: Any) -> None:
        self._following = True
        try:
            self._show(change.new)
        finally:
            self._following = False

    def close(self) -> None:
        for link in getattr(self, "_links", ()):
            link.unlink()
        self._links, self._source = [], None
        super().close()


class GraphView(Component):
    """The dependence graph. Traits: `result`, `selection`, `labels` and `graph_layout`."""

    _draws = ("graph",)


class DependogramView(Component):
    """The dependogram and the table of all tests. Traits: `result` and `selection`."""

    _draws = ("dependogram",)

    def _picture(self, result: Structure) -> bytes:
        return rendered(dependogram.plot_dependogram(result, None, BARS, managed=False).figure, "png", 100)


class EvidenceView(Component):
    """The data behind the selected finding. Traits: `result` and `selection`."""

    _draws = ("evidence",)

    def _picture(self, result: Structure) -> bytes:
        return rendered(evidence.plot_evidence(result, self.selection, managed=False), "png", 80)
