"""The adapter between a screen and anywidget, which all the widgets share."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import anywidget
import traitlets as t

from ..export.bundle import SCRIPT, STYLE
from ..plots.graph import figure_of
from ..plots.matrix import plot_matrix
from ..plots.style import rendered
from ..search.record import Record
from ..views import reprs, words
from . import traits
from .controller import PANE_PATIENCE, log
from .jobs import Job
from .screen import Screen


class View(anywidget.AnyWidget):
    # As text: given a path, anywidget watches the file and so keeps closed widgets alive.
    _esm, _css = SCRIPT, STYLE
    _component = t.Unicode().tag(sync=True)

    result = traits.Result(read_only=False)
    selection = traits.Selection()
    focused = traits.Text(allow_none=True).tag(sync=True)
    labels = traits.Text().tag(sync=True)
    graph_layout = traits.Text().tag(sync=True)

    # Set by the browser.
    _selected = traits.Text(allow_none=True).tag(sync=True)
    _order = traits.Count().tag(sync=True)
    _show_all = traits.Flag().tag(sync=True)
    _moved = traits.Mapping(allow_none=True).tag(sync=True)
    _query = traits.Mapping(allow_none=True).tag(sync=True)
    _split = traits.Text(allow_none=True).tag(sync=True)

    _shows = traits.payload(t.Unicode)
    _matrix = traits.payload()
    _scene = traits.payload()
    _evidence = traits.payload()
    _tests = traits.payload()
    _applied = traits.payload()
    _activity = traits.payload()

    def __init__(self, screen: Screen, **others: Any) -> None:
        self.screen = screen
        self._shared = {name: trait for name, trait in self.traits().items() if isinstance(trait, traits.Shared)}
        with screen.source.lock:
            screen.listen(self._refresh)
            try:
                self._catch_up()
                super().__init__(**others)
            except BaseException:
                self.close()
                raise
        self.on_msg(self._on_message)

    def _refresh(self) -> None:
        """Bring the traits up to the screen. An observer that fails keeps no other from being told."""
        screen, payloads = self.screen, {}
        with self.hold_sync():
            with screen.controller.reporting():
                payloads = screen.payloads()
            for name, payload in payloads.items():
                if payload is not getattr(self, name):
                    setattr(self, name, payload)
            for trait in self._shared.values():
                with screen.controller.reporting():
                    trait.announce(self)
            self._activity = screen.activity()

    def _catch_up(self) -> None:
        """No browser may be there to ask for the panels, as when a notebook is run from a script."""
        self._refresh()
        self.screen.controller.work(PANE_PATIENCE, [Job.PANE])

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Assignments inside are checked together at the end, and are then all made or all refused."""
        screen = self.screen
        with screen.source.lock, self.hold_sync():
            if screen.held is not None:
                yield
                return
            from_browser = bool(self._property_lock)
            with screen.source.changing():
                changes: dict[str, Any] = {}
                screen.held = changes
                try:
                    with super().hold_trait_notifications():
                        yield
                finally:
                    screen.held = None
                screen.apply(changes, from_browser=from_browser)
                # As with any trait, an error in one of its own observers reaches whoever assigned it.
                for name in [name for name in changes if name in self._shared]:
                    self._shared[name].announce(self)
            if not from_browser:
                self._catch_up()

    def set_state(self, sync_data: dict[str, Any]) -> None:
        with self.screen.source.lock:
            with self.screen.controller.reporting(refusals=True):
                super().set_state(sync_data)
            # A control whose value was not taken goes back, and any error is shown.
            self.send_state(
                [name for name in sync_data.keys() & self._shared if getattr(self, name) != sync_data[name]]
            )
            if self.screen.controller.error is not None:
                self._refresh()

    def _on_message(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Every request is answered, which is how the browser knows that a kernel is there."""
        answer, controller = None, self.screen.controller
        with controller.changing(), controller.reporting(refusals=True):
            if message["do"] == "tick":
                controller.tick()
            elif message["do"] == "resync":
                self.send_state([name for name in self.keys if name not in ("_esm", "_css")])
            else:
                controller.error = None
                answer = self.screen.request(message, buffers)
        # Not "id": ipykernel 7.4 keeps an entry for each message that has one, until a reply names it.
        self.send({"ticket": message.get("ticket"), "answer": answer})

    def _picture(self, record: Record) -> bytes:
        if self.screen.shows == "matrix":
            return rendered(lambda: plot_matrix(record, None, managed=False).figure, "png", 80, quiet=True)
        return rendered(lambda: figure_of(self._scene, words.figure_title(record)), "png", 100, quiet=True)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """With a picture and a summary, for GitHub, PDF and notebooks opened without a kernel."""
        bundle: Any = super()._repr_mimebundle_(**kwargs)
        with self.screen.source.lock:
            if (record := self.screen.controller.state.record) is not None:
                bundle[0]["text/plain"] = reprs.text(record)
                try:
                    bundle[0]["image/png"] = base64.b64encode(self._picture(record)).decode()
                except Exception:
                    log.exception("The widget is shown without its static picture.")
        return bundle

    def __repr__(self) -> str:
        record = self.screen.controller.state.record
        return f"<{type(self).__name__}: {words.status_line(record) if record else 'no result'}>"

    def close(self) -> None:
        """Close the widget and free what it holds."""
        if hasattr(self, "screen"):
            with self.screen.source.lock:
                self.screen.close(self._refresh)
        # The layout is a widget too, and would stay registered for ever.
        if self.comm is not None:
            self.layout.close()
        super().close()
