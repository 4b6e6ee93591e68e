"""What one widget shows of a controller, and what its changes mean. It is plain Python, and knows traits by name."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from .._checks import check_choice
from ..result import Structure
from ..search.finding import from_key
from ..search.options import GROUPS
from ..search.record import Record
from ..views import matrix, panels, summary, thumbnails
from ..views.scene import GraphOptions
from .controller import PATIENCE, SLICE, Controller, is_refusal
from .inputs import snapshot
from .panes import EvidencePane, GraphPane, InstantPane, Pane

#: The traits that are a screen's own, and not shared with linked ones.
_LOOK = {"labels": "labels", "graph_layout": "layout", "_order": "order", "_show_all": "show_all"}
_OWN = {trait: GraphOptions.defaults()[name] for trait, name in _LOOK.items()} | {
    "picture": "auto",
    "_moved": None,
    "_query": None,
    "_split": None,
}
#: What a control shows when no kernel answers.
_APPLIED = (*_LOOK, "picture", "focused", "_selected", "_query", "_split")

_NOTHING = object()


class Screen:
    def __init__(self, controller: Controller, draws: Collection[str], own: Mapping[str, Any]) -> None:
        self.source, self.draws = controller, draws
        self.own: dict[str, Any] = _OWN | dict(own)
        _check(self.own)
        #: Changes that wait for the end of `hold_trait_notifications`.
        self.held: dict[str, Any] | None = None
        self.graph, self._evidence, self._tests = GraphPane(), EvidencePane(), Pane(panels.tests)
        self._thumbnails, self._summary, self._matrix = (
            Pane(thumbnails.plots),
            InstantPane(summary.payload),
            InstantPane(matrix.payload),
        )
        # A linked view that is handed a result of its own shows that, until its explorer has a new one.
        self._aside, self._left_at = Controller(lock=controller.lock), _NOTHING
        self._data: object = _NOTHING
        self._opens_on = "graph"

    @property
    def controller(self) -> Controller:
        return self._aside if self.source.state.result is self._left_at else self.source

    @property
    def look(self) -> GraphOptions:
        return _look(self.own)

    @property
    def shows(self) -> str:
        """Which picture: "graph" or "matrix"."""
        offered = [name for name in ("graph", "matrix") if name in self.draws]
        chosen = self._opens_on if self.own["picture"] == "auto" else self.own["picture"]
        return chosen if chosen in offered else "".join(offered)

    def listen(self, listener: Callable[[], None]) -> None:
        for controller in (self.source, self._aside):
            controller.listeners.append(listener)

    def close(self, listener: Callable[[], None]) -> None:
        for controller in (self.source, self._aside):
            controller.listeners = [other for other in controller.listeners if other != listener]
        for pane in (self._evidence, self._tests, self._thumbnails):
            pane.cancel()
        self._evidence = EvidencePane()

    def value(self, name: str) -> Any:
        if name in self.own:
            return self.own[name]
        if name in GROUPS:
            # A copy, so that an edit in place cannot part the trait from the result.
            return snapshot(self.controller.inputs.options[name])
        state = self.controller.state
        if name == "_selected":
            return state.selected and state.selected.key
        return getattr(state, name)

    def apply(self, changes: Mapping[str, Any], *, from_browser: bool) -> None:
        """Make all of the changes, or raise and make none."""
        own, controller = self.own | {name: changes[name] for name in changes.keys() & _OWN}, self.controller
        _check(own)
        with controller.all_or_nothing():
            if (options := {name: changes[name] for name in changes.keys() & GROUPS}) or "data" in changes:
                inputs = controller.inputs
                inputs = (
                    inputs.with_data(*changes["data"], **options) if "data" in changes else inputs.changed(**options)
                )
                # Controls change one at a time, so there a clash between two stays, with its error beside it.
                if not from_browser:
                    inputs.settings()
                controller.commit(inputs, SLICE if from_browser else PATIENCE)
            if "result" in changes:
                self._show(changes["result"])
            if "selection" in changes:
                self.controller.select(changes["selection"])
            if "_selected" in changes:
                self.controller.click(*(from_key(changes["_selected"]) if changes["_selected"] else (None,)))
            if "focused" in changes:
                self.controller.focus(changes["focused"])
        self.own = own | (
            {"_split": None} if changes.keys() & {"selection", "_selected"} and "_split" not in changes else {}
        )

    def _show(self, result: Any) -> None:
        if result is not None and not isinstance(result, Structure):
            raise TypeError(f"Pass a result of mv.detect or an explorer, not {type(result).__name__}.")
        if result is not self.controller.state.result:
            if self.source.state.inputs is not None:
                self._left_at = self.source.state.result
            self.controller.show(result)

    def request(self, message: Mapping[str, Any], buffers: list[memoryview]) -> Any:
        """Do what the browser asks, and return the answer. The messages are `Request` in js/src/types.ts."""
        if message["do"] == "arrange":
            self.graph.drawing = None

    def payloads(self) -> dict[str, Any]:
        """All that is drawn, by trait. Slow parts are started as jobs, and keep their last payload meanwhile."""
        state, jobs = self.controller.state, self.controller.jobs
        shown: dict[str, Any] = {}
        if state.record and state.drawn_for and self._data is not state.drawn_for.source:
            # Each table opens on the picture that suits it, and no slider changes that.
            self._opens_on = "matrix" if matrix.suits(state.record) else "graph"
            self._data, self.graph.drawing = state.drawn_for.source, None
        if self.shows:
            shown["_shows"], shown["_matrix"] = self.shows, self._matrix.follow(state.record)
            shown["_scene"] = self._scene(state.record) if state.record and self.shows == "graph" else None
        if "summary" in self.draws:
            shown["_summary"] = self._summary.follow(state.record)
            shown["_thumbnails"] = self._thumbnails.follow(jobs, state.record, state.focused)
        if "evidence" in self.draws:
            about = state.selected, state.stability, self.own["_split"], state.focused
            shown["_evidence"] = self._evidence.follow(jobs, state.record, *about)
        if self.own["_query"]:
            shown["_tests"] = self._tests.follow(jobs, state.record, self.own["_query"])
        # With no kernel answering, the controls fall back on what the picture was drawn with.
        settings = vars(state.record.settings) if state.record and state.inputs else {}
        return shown | {"_applied": settings | {name: self.value(name) for name in _APPLIED}}

    def _scene(self, record: Record) -> Any:
        if not self.graph.keeps_layout(record, self.look):
            self.own["_moved"] = None
        if not any(batch.order == self.own["_order"] and len(batch.found) for batch in record.batches):
            self.own["_order"] = 0
        return self.graph.follow(record, self.look, self.own["_moved"])

    def activity(self) -> dict[str, Any]:
        controller, text = self.controller, ""
        if (error := controller.error) is not None:
            text = str(error) if is_refusal(error) else f"{type(error).__name__}: {error}"
        return controller.jobs.state() | {
            "stale": controller.state.stale,
            "partial": controller.state.partial,
            "error": text,
        }


def _check(own: Mapping[str, Any]) -> None:
    _look(own)
    check_choice("picture", own["picture"], ("auto", "graph", "matrix"))


def _look(own: Mapping[str, Any]) -> GraphOptions:
    return GraphOptions(**{name: own[trait] for trait, name in _LOOK.items()})
