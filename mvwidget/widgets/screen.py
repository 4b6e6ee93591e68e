"""What one widget shows of a controller, and what its changes mean.

A trait is an attribute of a Jupyter widget that can be observed, and kept in step with the browser. Each widget hands
the reading and writing of its traits, by name, to its screen, which is plain Python. Traits that begin with an
underscore are for the browser, and not for users.

The controller owns what linked widgets share: the inputs (data and options), the selection, and the record, which is
the outcome of a search. Users see a record as a result, of the class `Structure`. A screen adds the traits that are one
widget's own. Its panes turn all of that into payloads, which are plain data for the browser to draw. A pane's `follow`
returns its payload, and makes it again if the arguments have changed.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .._checks import check_choice
from ..result import Structure
from ..search.finding import from_key
from ..search.options import GROUPS
from ..search.record import Record
from ..views import driver_panel, matrix, panels, summary, thumbnails
from ..views.isolation import isolated
from ..views.scene import GraphOptions
from .controller import PATIENCE, SLICE, Controller, is_refusal
from .inputs import snapshot
from .panes import EvidencePane, GraphPane, InstantPane, Pane

#: The names of the options of `detect`.
_OPTIONS = frozenset(GROUPS)
#: The traits that say how the graph looks, each with its field of `GraphOptions`. `_order` limits it to findings of
#: that many members, unless it is 0, and `_show_all` draws even those that are left out of a crowded graph.
_GRAPH_TRAITS = {"labels": "labels", "graph_layout": "layout", "_order": "order", "_show_all": "show_all"}
#: The traits that are a screen's own, and not shared with linked ones, with their defaults.
_OWN = {trait: GraphOptions.defaults()[name] for trait, name in _GRAPH_TRAITS.items()} | {
    "picture": "auto",
    "_moved": None,  # the positions of the nodes that the user has dragged
    "_query": None,  # what the browser asks to see in the table of tests
    "_split": None,  # the variable by which the selected pair's chart is split
}
#: The traits whose values are sent along with each picture, as `_applied`. If Python later stops answering, the
#: browser sets its controls back to these, so that they match the picture.
_APPLIED = (*_GRAPH_TRAITS, "picture", "focused", "_selected", "_query", "_split")

#: A mark for "not yet set", where None is a possible value.
_NOTHING = object()


class Screen:
    """One widget's view of a controller.

    `draws` names its parts, such as "graph", "matrix", "summary" and "evidence", and `own` has the first values of any
    of its own traits.
    """

    def __init__(self, controller: Controller, draws: Collection[str], own: Mapping[str, Any]) -> None:
        #: The controller that this screen shares with any linked ones.
        self.source = controller
        self.draws = draws
        self.own: dict[str, Any] = _OWN | dict(own)
        _check(self.own)
        #: The widget collects changes here during `hold_trait_notifications`, and then passes them to `apply`.
        self.held: dict[str, Any] | None = None

        self.graph = GraphPane()
        self._matrix = InstantPane(matrix.payload)
        self._summary = InstantPane(summary.payload)
        self._drivers = InstantPane(driver_panel.payload)
        self._thumbnails = Pane(thumbnails.plots)
        self._evidence = EvidencePane()
        self._tests = Pane(panels.tests)

        # Take a graph widget that is linked to an explorer. Assigning to its `result` must not change the explorer, so
        # the graph detaches: it shows that result by a private controller. It follows the explorer again as soon as
        # the explorer's result is another than at the moment of detaching.
        self._private = Controller(lock=controller.lock)
        self._result_when_detached: object = _NOTHING
        #: The table that was drawn last, and the picture that suits it.
        self._data: object = _NOTHING
        self._opens_on = "graph"

    @property
    def controller(self) -> Controller:
        """Return the controller to show: the shared one, unless this screen is detached from it."""
        is_detached = self.source.state.result is self._result_when_detached
        return self._private if is_detached else self.source

    @property
    def look(self) -> GraphOptions:
        return _graph_options(self.own)

    @property
    def shows(self) -> str:
        """Return which picture is shown: "graph", "matrix", or "" if the screen has neither."""
        offered = [name for name in ("graph", "matrix") if name in self.draws]
        if not offered:
            return ""
        chosen = self._opens_on if self.own["picture"] == "auto" else self.own["picture"]
        return chosen if chosen in offered else offered[0]

    def listen(self, listener: Callable[[], None]) -> None:
        """Have a function called after each change of either controller."""
        for controller in (self.source, self._private):
            controller.listeners.append(listener)

    def close(self, listener: Callable[[], None]) -> None:
        """Remove the listener, cancel the panes' jobs, and free the cached evidence."""
        for controller in (self.source, self._private):
            controller.listeners = [other for other in controller.listeners if other != listener]
        for pane in (self._evidence, self._tests, self._thumbnails):
            pane.cancel()
        self._evidence = EvidencePane()

    def value(self, name: str) -> Any:
        """Return a trait's value: the screen's own, an option of `detect`, or a field of the controller's state."""
        if name in self.own:
            return self.own[name]
        if name in _OPTIONS:
            # Return a copy. Otherwise, editing a list in place would change the option without a new search.
            return snapshot(self.controller.inputs.options[name])
        state = self.controller.state
        if name == "_selected":
            return None if state.selected is None else state.selected.key
        return getattr(state, name)

    def apply(self, changes: Mapping[str, Any], *, from_browser: bool) -> None:
        """Make all of the changes, or raise and make none."""
        own = self.own | {name: value for name, value in changes.items() if name in _OWN}
        _check(own)
        with self._all_or_nothing():
            self._change_inputs(changes, from_browser=from_browser)
            if "result" in changes:
                self._show_result(changes["result"])
            if "selection" in changes:
                self.controller.select(changes["selection"])
            if "_selected" in changes:
                self._click(changes["_selected"])
            if "focused" in changes:
                self.controller.focus(changes["focused"])
        # The variable that the evidence is split by was chosen for the earlier selection.
        if ("selection" in changes or "_selected" in changes) and "_split" not in changes:
            own["_split"] = None
        self.own = own

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Put both controllers back if the block raises, and undo any detaching from the shared one."""
        result_when_detached = self._result_when_detached
        try:
            with self.source.all_or_nothing(), self._private.all_or_nothing():
                yield
        except Exception:
            self._result_when_detached = result_when_detached
            raise

    def _change_inputs(self, changes: Mapping[str, Any], *, from_browser: bool) -> None:
        """Hand any new data and options of `detect` to the controller, which starts to search them.

        The call waits for the search for up to `SLICE` seconds if the change came from the browser, and `PATIENCE`
        seconds if it came from a cell. The rest is done in the background.
        """
        options = {name: changes[name] for name in changes.keys() & _OPTIONS}
        if "data" in changes:
            # The expression is the source that stands for the data in exported code.
            data, expression = changes["data"]
            inputs = self.controller.inputs.with_data(data, expression, **options)
        elif options:
            inputs = self.controller.inputs.changed(**options)
        else:
            return
        if from_browser:
            # Controls change one at a time, so a clash between two is let through, and shown as the search's error.
            self.controller.commit(inputs, SLICE)
        else:
            inputs.settings()  # This raises if two options clash.
            self.controller.commit(inputs, PATIENCE)

    def _click(self, key: str | None) -> None:
        """Select the test with the key that the browser has sent, or clear the selection."""
        if key:
            parts, kind = from_key(key)
            self.controller.click(parts, kind)
        else:
            self.controller.click(None)

    def _show_result(self, result: Any) -> None:
        """Show an assigned result. A screen that is linked to an explorer first detaches from it."""
        if result is not None and not isinstance(result, Structure):
            raise TypeError(f"Pass a result of mv.detect or an explorer, not {type(result).__name__}.")
        if result is not self.controller.state.result:
            has_explorer = self.source.state.inputs is not None  # Only an explorer has data and options to search.
            if has_explorer:
                self._result_when_detached = self.source.state.result
            self.controller.show(result)

    def request(self, message: Mapping[str, Any], buffers: list[memoryview]) -> Any:
        """Do what the browser asks, and return the answer, if any. The messages are `Request` in js/src/types.ts.

        Here that is only "arrange", which has the graph laid out afresh. The explorer's screen extends this with
        requests that have answers, or that come with bytes in `buffers`.
        """
        if message["do"] == "arrange":
            self.graph.drawing = None

    def payloads(self) -> dict[str, Any]:
        """Return all that is drawn, by trait. Slow parts are started as jobs, and keep their last payload meanwhile."""
        state, jobs = self.controller.state, self.controller.jobs
        shown: dict[str, Any] = {}
        # `drawn_for` holds the inputs that the record was made from, and their `source` is the user's table.
        if state.record and state.drawn_for and self._data is not state.drawn_for.source:
            # Each table opens on the picture that suits it, and no slider changes that.
            self._opens_on = "matrix" if matrix.suits(state.record) else "graph"
            self._data = state.drawn_for.source
            self.graph.drawing = None
        if self.shows:
            shown["_shows"] = self.shows
            shown["_matrix"] = self._matrix.follow(state.record)
            shown["_scene"] = self._scene(state.record) if state.record and self.shows == "graph" else None
        if "summary" in self.draws:
            shown["_summary"] = self._summary.follow(state.record)
            shown["_drivers"] = self._drivers.follow(state.record)
            shown["_thumbnails"] = self._thumbnails.follow(jobs, state.record, state.focused)
        if "evidence" in self.draws:
            shown["_evidence"] = self._evidence.follow(
                jobs, state.record, state.selected, state.stability, self.own["_split"], state.focused
            )
        if self.own["_query"]:
            shown["_tests"] = self._tests.follow(jobs, state.record, self.own["_query"])
        if state.record:
            # The scene is left out, since matplotlib draws it too, and its names each stand alone.
            shown |= isolated(state.record, {name: payload for name, payload in shown.items() if name != "_scene"})
        # If Python stops answering, the controls fall back on what the picture was drawn with.
        settings = vars(state.record.settings) if state.record and state.inputs else {}
        return shown | {"_applied": settings | {name: self.value(name) for name in _APPLIED}}

    def _scene(self, record: Record) -> Any:
        """Return the graph's scene, after dropping any own traits that no longer apply.

        A new layout forgets the nodes that the user moved, and a filter on an order with no lines is lifted.
        """
        if not self.graph.keeps_layout(record, self.look):
            self.own["_moved"] = None
        if not any(batch.order == self.own["_order"] and batch.holds.any() for batch in record.batches):
            self.own["_order"] = 0
        return self.graph.follow(record, self.look, self.own["_moved"])

    def activity(self) -> dict[str, Any]:
        """Describe, for the browser, the work under way, whether the picture is out of date, and any error.

        A "stale" picture is also "partial" if it shows the first results of the search that is running. An error that
        refuses bad input is given by its message alone, and any other also by its type.
        """
        controller = self.controller
        error = controller.error
        if error is None:
            text = ""
        elif is_refusal(error):
            text = str(error)
        else:
            text = f"{type(error).__name__}: {error}"
        return controller.jobs.state() | {
            "stale": controller.state.stale,
            "partial": controller.state.partial,
            "error": text,
        }


def _check(own: Mapping[str, Any]) -> None:
    """Raise if any of a screen's own options has a bad value."""
    _graph_options(own)
    check_choice("picture", own["picture"], ("auto", "graph", "matrix"))


def _graph_options(own: Mapping[str, Any]) -> GraphOptions:
    """Return the graph's options from a screen's own traits. Making them checks them."""
    return GraphOptions(**{name: own[trait] for trait, name in _GRAPH_TRAITS.items()})
