"""The explorer's screen, which adds menus, uploads and exports to the picture and the panels of a plain `Screen`.

A payload is plain data for the browser to draw. The inputs are the data and the options, and to commit new ones starts
a search. An expression is Python source that stands for the data in copied code.
"""

from collections.abc import Callable, Mapping
from typing import Any

from .._steps import Steps
from ..data.io import files
from ..data.io.reading import check_size
from ..export.code import as_code
from ..export.files import exported
from ..export.handout import HandoutOptions
from ..search.options import SearchOptions
from ..views import panels, status
from . import menus
from .advising import Applied
from .column_edits import options_after_edit
from .controller import SLICE, Controller
from .jobs import Job
from .screen import Screen

_MOST_UPLOAD_BYTES = 200_000_000


class ExplorerScreen(Screen):
    """What the explorer shows, and what its buttons do. `send` sends a message with binary buffers to the browser."""

    def __init__(self, controller: Controller, own: Mapping[str, Any], send: Callable[..., None]) -> None:
        super().__init__(controller, ("graph", "matrix", "summary", "evidence"), own)
        self._send = send
        #: The pieces of a file that have arrived so far.
        self._upload = bytearray()
        #: The expression of the data that were chosen in the widget itself, from which there is a way back.
        self._chosen_expression = ""
        self._applied = Applied()

    def payloads(self) -> dict[str, Any]:
        """Return a plain screen's payloads and the explorer's own, by trait. Each is None until there is anything to
        show.
        """
        state, inputs = self.controller.state, self.controller.inputs
        return super().payloads() | {
            "_ribbon": state.ribbon and state.ribbon.payload(),
            "_columns": inputs.analysis and panels.columns(inputs.analysis.table, inputs.options["target"]),
            "_deeper": state.record and panels.deeper(state.record),
            "_details": state.record and status.details(state.record),
            "_menus": menus.payload(inputs.options)
            | {
                "takesTarget": inputs.options["time"] is None,
                "takesLags": inputs.options["time"] is not None,
                "gallery": inputs.expression == self._chosen_expression,
                "undo": self._applied.latest(inputs),
            },
        }

    def request(self, message: Mapping[str, Any], buffers: list[memoryview]) -> Any:
        """Do what the browser asks, and return the answer. The messages are `Request` in js/src/types.ts."""
        controller, inputs = self.controller, self.controller.inputs
        match message["do"]:
            case "stop":
                controller.stop()
            case "resume":
                controller.resume(SLICE)
            case "psi":
                controller.commit(inputs.changed(psi=menus.PSIS[message["name"]]), SLICE)
            case "column":
                options = options_after_edit(inputs, message["name"], message["edit"])
                controller.commit(inputs.changed(**options), SLICE)
            case "advice":
                offered = controller.state.record.advice if controller.state.record else ()
                # A click can arrive after its advice has gone, and then it does nothing.
                for advice in offered:
                    if advice.kind == message["kind"]:
                        controller.commit(self._applied.apply(advice, inputs), SLICE)
            case "undo":
                controller.commit(self._applied.undo(inputs), SLICE)
            case "example":
                return self._open(*menus.example(message["name"]))
            case "upload":
                return self._receive(message["name"], message["size"], message["start"], buffers[0])
            case "stability":
                controller.check_stability()
            case "export":
                steps = self._exporting(message["ticket"], message["format"], message["includeData"])
                controller.jobs.start(Job.EXPORT, steps)
            case "code":
                return self.code()
        return super().request(message, buffers)

    def _open(self, data: Any, expression: str, options: Mapping[str, Any]) -> bool:
        """Explore data that were chosen in the widget. Return True, which tells the browser that they were taken."""
        self.controller.commit(self.controller.inputs.with_data(data, expression, **options), SLICE)
        self._chosen_expression = expression
        return True

    def _receive(self, name: str, size: int, start: int, piece: memoryview) -> bool:
        """Take the piece of a file that begins at byte `start`, and open the file once all `size` bytes are there.

        A file comes in pieces, since servers limit the size of a message. True asks the browser to go on.
        """
        check_size(name, size, _MOST_UPLOAD_BYTES)
        self._upload[start:] = piece
        if len(self._upload) >= size:
            raw, self._upload = bytes(self._upload), bytearray()
            self._open(files.read_bytes(name, raw), repr(name), {})
        return True

    def _exporting(self, ticket: str, form: str, include_data: bool) -> Steps[None]:
        """Make a file in the format `form`, and send it as a download to the browser that asked with this ticket."""
        record = self.controller.state.record
        if record is None:
            raise ValueError("There is nothing to save yet. Wait for the search to end.")
        options = HandoutOptions(include_data, picture=self.shows)
        content = yield from exported(record, form, options, self.look, self.graph.drawing, self.shows == "matrix")
        self._send({"download": f"dependence.{form}", "for": ticket}, [content])

    def code(self) -> str:
        """Return Python source that makes this explorer again. It has the seed only if the result depends on that."""
        inputs = self.controller.inputs
        names = (*SearchOptions.defaults(), "labels", "graph_layout", "picture")
        options = {name: self.value(name) for name in names}
        options.update(inputs.options)
        if inputs.is_random:
            options["rng"] = inputs.seed
        return as_code(inputs.expression, options, self.value("selection"), self.value("focused"))
