"""What all the components share: a result, a selection, and work done in slices."""

import base64
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import anywidget
import traitlets as t

from .._steps import Steps
from ..export.bundle import SCRIPT, STYLE
from ..plots.graph import picture
from ..result import Structure
from ..search.batches import Batch
from ..search.finding import Finding, finding_at, key
from ..views import evidence, panels, words
from ..views.graph import Parts
from ..views.scene import Drawing, GraphOptions, first_shown, scene_of
from .jobs import BACKGROUND, FOREGROUND, Jobs

#: Seconds of work between two looks at the browser's messages.
SLICE, BACKGROUND_SLICE = 0.08, 0.02
FIRST_QUERY = {"sort": "adjusted", "descending": False, "page": 0}


def synced(default: Any = None) -> Any:
    return t.Any(default, allow_none=True).tag(sync=True)


class View(anywidget.AnyWidget):
    # As text: given a path, anywidget watches the file and so keeps closed widgets alive.
    _esm, _css = SCRIPT, STYLE
    _component = synced("")

    result: Any = t.Any(None, allow_none=True)
    selection: Any = t.Any(None, allow_none=True)
    labels = synced("order")
    graph_layout = synced("force")

    # Set by the browser.
    _selected, _moved, _order, _show_all, _query = synced(), synced(), synced(0), synced(False), synced()
    # Drawn by the browser.
    _scene, _evidence, _tests, _activity = synced(), synced(), synced(), synced()

    #: The parts that this component draws.
    _draws: tuple[str, ...] = ()

    def __init__(self, **traits: Any) -> None:
        # JupyterLab may deliver the browser's messages on a thread beside the cells'.
        self._lock, self._depth = threading.RLock(), 0
        self._jobs = Jobs(self._failed)
        self._shown: Structure | None = None
        self._drawing: Drawing | None = None
        self._exhibits: dict[Parts, list[evidence.Exhibit]] = {}
        self._stability: dict[Parts, float] = {}
        self._error, self._stale, self._from_browser = "", False, False
        super().__init__(**traits)
        self.on_msg(self._on_message)
        self._publish_activity()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """One change at a time, sent to the browser in one piece."""
        with self._lock, self.hold_sync():
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth:
                    self._publish_activity()

    def _publish_activity(self) -> None:
        self._activity = self._jobs.state() | {"stale": self._stale, "error": self._error}

    def _failed(self, job: str, error: Exception) -> None:
        # A ribbon that cannot be finished stays marked as not computed.
        if job != "ribbon":
            expected = isinstance(error, ValueError | TypeError | ImportError | OSError)
            self._error = str(error) if expected else f"{type(error).__name__}: {error}"

    @contextmanager
    def _serving_browser(self) -> Iterator[None]:
        with self._changing():
            self._from_browser = True
            try:
                yield
            except Exception as error:
                self._failed("request", error)
            finally:
                self._from_browser = False

    def set_state(self, sync_data: dict[str, Any]) -> None:
        with self._serving_browser():
            super().set_state(sync_data)

    def _on_message(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Every request is answered, which is how the browser knows that a kernel is there."""
        answer = None
        with self._serving_browser():
            if message["do"] == "tick":
                busy = self._jobs.state()["busy"]
                self._jobs.advance(*((SLICE, FOREGROUND) if busy else (BACKGROUND_SLICE, BACKGROUND)))
            else:
                self._error = ""
                answer = self._request(message, buffers)
        self.send({"id": message["id"], "answer": answer})

    def _request(self, message: dict[str, Any], buffers: list[memoryview]) -> Any:
        if message["do"] == "arrange":
            self._drawing = None
            self._draw()

    @t.validate("labels", "graph_layout")
    def _check_look(self, proposal: Any) -> Any:
        GraphOptions(**{"labels" if proposal.trait.name == "labels" else "layout": proposal.value})
        return proposal.value

    @t.validate("selection")
    def _check_selection(self, proposal: Any) -> Finding | None:
        if proposal.value is None:
            return None
        if self.result is None:
            raise ValueError("There is no result to select from. Give the widget data first.")
        batch, row = self.result._locate(proposal.value)
        return finding_at(batch, row, self.result.variables)

    @t.observe("selection")
    def _selection_changed(self, _: Any) -> None:
        with self._changing():
            place = self._place()
            self._selected = None if place is None else key(place[0].parts(place[1]))
            self._start_evidence()

    @t.observe("_selected")
    def _clicked(self, change: Any) -> None:
        if self._shown is not None and self._from_browser:
            names = self._shown.variables
            parts = change.new and [[names[int(i)] for i in part.split(",")] for part in change.new.split("|")]
            self._select(self._shown, parts, keep_insignificant=True)

    def _select(self, result: Structure, parts: Any, *, keep_insignificant: bool) -> None:
        """Select these parts if the result has them, without waiting for any search under way."""
        try:
            batch, row = result._locate(parts, exactly=True) if parts else (None, 0)
        except ValueError:
            batch, row = None, 0
        kept = batch is not None and (keep_insignificant or batch.significant[row])
        with self.cross_validation_lock:
            self.selection = finding_at(batch, row, result.variables) if batch is not None and kept else None

    def _place(self) -> tuple[Batch, int] | None:
        return None if self.selection is None or self._shown is None else self._shown._locate(self.selection)

    def _show(self, result: Structure | None) -> None:
        with self._changing():
            before, place = self._shown, self._place()
            was_finding = place is not None and bool(place[0].significant[place[1]])
            self._shown, self._stability = result, {}
            self._jobs.cancel("stability", "evidence", "tests")
            if result is None:
                self.selection = self._scene = self._evidence = self._tests = None
                return
            if before is None or before._analysis is not result._analysis:
                self._exhibits = {}
            # Linked components follow the result first, so that they know the selection when it comes.
            chosen = self.selection
            self._announce(result)
            self._select(result, chosen, keep_insignificant=not was_finding)
            self._selection_changed(None)
            self._draw()
            self._start_tests(None)

    def _announce(self, result: Structure) -> None:
        """Called when `result` is about to be drawn."""

    @property
    def _look(self) -> GraphOptions:
        return GraphOptions(self.labels, self.graph_layout, self._order, self._show_all)

    @t.observe("labels", "graph_layout", "_order", "_show_all", "_moved")
    def _draw(self, change: Any = None) -> None:
        with self._changing():
            result, drawing = self._shown, self._drawing
            if result is None or "graph" not in self._draws:
                return
            if drawing is None or (drawing.names, drawing.layout) != (result.variables, self.graph_layout):
                self._drawing = drawing = Drawing(result.variables, self.graph_layout)
                self._moved = None
            elif change is not None and change.name == "_moved":
                drawing.move(self._moved or {})
            if not any(batch.order == self._order and len(batch.found) for batch in result._batches):
                self._order = 0
            self._scene = scene_of(result, self._look, drawing, self._moved)

    def _start_evidence(self) -> None:
        if self._shown is not None and "evidence" in self._draws:
            self._jobs.start(
                "evidence",
                self._gather_evidence(self._shown, *(self._place() or first_shown(self._shown, self._look))),
            )

    def _gather_evidence(self, result: Structure, batch: Batch, row: int) -> Steps[None]:
        parts, known = batch.parts(row), self._exhibits
        about = evidence.summary(result, batch, row) | {
            "key": key(parts),
            "stability": self._stability.get(parts),
        }
        if parts not in known:
            shown = yield from evidence.of_data(result._analysis, parts)
            self._evidence = about | {"exhibits": shown}
            null = yield from evidence.of_null(result._analysis, parts, float(batch.outcomes.statistic[row]))
            if len(known) >= 32:
                known.pop(next(iter(known)))
            known[parts] = shown + null
        self._evidence = about | {"exhibits": known[parts]}

    @t.observe("_query")
    def _start_tests(self, _: Any) -> None:
        def gather(result: Structure) -> Steps[None]:
            self._tests = yield from panels.tests(result, self._query)

        with self._changing():
            if self._shown is not None and self._query:
                self._jobs.start("tests", gather(self._shown))

    def _picture(self, result: Structure) -> bytes:
        return picture(self._scene, words.heading(result), "png", dpi=100)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """With a picture and a summary, for GitHub, PDF and notebooks opened without a kernel."""
        bundle: Any = super()._repr_mimebundle_(**kwargs)
        if self._shown is not None:
            bundle[0]["text/plain"] = repr(self._shown)
            bundle[0]["image/png"] = base64.b64encode(self._picture(self._shown)).decode()
        return bundle

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'no result' if self._shown is None else words.status(self._shown)}>"

    def close(self) -> None:
        """Close the widget and free what it holds."""
        if hasattr(self, "_jobs"):
            self._jobs.cancel(*FOREGROUND, *BACKGROUND)
            self._exhibits = {}
            # The layout is a widget too, and would stay registered for ever.
            if self.comm is not None:
                self.layout.close()
        super().close()
