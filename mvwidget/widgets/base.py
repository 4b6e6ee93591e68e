"""The adapter between a screen and anywidget, which all the widgets share.

A trait is an attribute of a Jupyter widget that can be observed, and kept in step with the browser. A record is the
frozen result of one search.

A `Controller` owns the state, and a `Screen` is what one widget shows of it. The widget itself holds nothing. An
assignment to a shared trait (see traits.py) goes to the screen, and after each change the controller has every widget
refresh its traits. A payload is a trait that only carries plain data for the browser to draw.
"""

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
from ..views import reprs, status
from . import traits
from .controller import PANE_PATIENCE, log
from .jobs import Job
from .screen import Screen


class View(anywidget.AnyWidget):
    """A widget that shows one screen. `_component` tells the browser which kind to build."""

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
        """Bring the traits up to date with the screen. An observer that fails keeps no other from being told."""
        screen = self.screen
        payloads: dict[str, Any] = {}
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
        """Refresh, and work briefly on the slow panels, since a notebook run by a script has no browser to ask."""
        self._refresh()
        self.screen.controller.work(PANE_PATIENCE, [Job.PANE])

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Collect the assignments made inside, and at the end make all of them or refuse all of them.

        Every assignment to a shared trait passes through here, as do the browser's changes.
        """
        screen = self.screen
        with screen.source.lock, self.hold_sync():
            if screen.held is not None:
                # An outer call is collecting already, and will apply these changes with its own.
                yield
                return
            # ipywidgets keeps the browser's values in `_property_lock` while it assigns them.
            from_browser = bool(self._property_lock)
            with screen.source.changing():
                changes: dict[str, Any] = {}
                screen.held = changes
                try:
                    with super().hold_trait_notifications():
                        yield
                    for name in changes.keys() & self._shared.keys():
                        changes[name] = self._shared[name].checked(self, changes[name])
                finally:
                    screen.held = None
                screen.apply(changes, from_browser=from_browser)
                # As with any trait, an error in one of its own observers reaches whoever assigned it.
                for name in changes:
                    if name in self._shared:
                        self._shared[name].announce(self)
            if not from_browser:
                self._catch_up()

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Take the traits that the browser has changed. An error is shown in the widget, and is not raised."""
        with self.screen.source.lock:
            with self.screen.controller.reporting(refusals=True):
                super().set_state(sync_data)
            # A control whose value was not taken goes back, and any error is shown.
            refused = [name for name in sync_data.keys() & self._shared if getattr(self, name) != sync_data[name]]
            self.send_state(refused)
            if self.screen.controller.error is not None:
                self._refresh()

    def _on_message(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Carry out a request from the browser. Each is answered, which is how the browser knows that a kernel is
        there.

        "tick" asks for a slice of pending work, and "resync" for all the traits again. The screen handles the rest.
        """
        controller = self.screen.controller
        answer = None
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
        """Return a PNG of what the widget shows."""
        if self.screen.shows == "matrix":
            return rendered(lambda: plot_matrix(record, None, managed=False).figure, "png", dpi=80, quiet=True)
        return rendered(lambda: figure_of(self._scene, status.figure_title(record)), "png", dpi=100, quiet=True)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """Add a picture and a summary to the display, for GitHub, PDF and notebooks opened without a kernel."""
        bundle: Any = super()._repr_mimebundle_(**kwargs)
        by_mime_type = bundle[0]
        with self.screen.source.lock:
            record = self.screen.controller.state.record
            if record is not None:
                by_mime_type["text/plain"] = reprs.text(record)
                try:
                    by_mime_type["image/png"] = base64.b64encode(self._picture(record)).decode()
                except Exception:
                    log.exception("The widget is shown without its static picture.")
        return bundle

    def __repr__(self) -> str:
        record = self.screen.controller.state.record
        return f"<{type(self).__name__}: {status.status_line(record) if record else 'no result'}>"

    def close(self) -> None:
        """Close the widget and free what it holds."""
        if hasattr(self, "screen"):
            with self.screen.source.lock:
                self.screen.close(self._refresh)
        # The layout is a widget too, and would stay registered for ever.
        if self.comm is not None:
            self.layout.close()
        super().close()
