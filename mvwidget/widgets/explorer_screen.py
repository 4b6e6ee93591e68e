"""The explorer's screen: beside the picture and the panels, its menus, uploads and exports."""

from collections.abc import Callable, Mapping
from typing import Any

from .._steps import Steps
from ..data.io import files
from ..data.io.reading import check_size
from ..export.code import as_code
from ..export.files import exported
from ..search.options import SearchOptions
from ..views import panels
from . import menus
from .advising import Applied
from .controller import SLICE, Controller
from .jobs import Job
from .screen import Screen

_MOST_UPLOAD = 200_000_000


class ExplorerScreen(Screen):
    def __init__(self, controller: Controller, own: Mapping[str, Any], send: Callable[..., None]) -> None:
        super().__init__(controller, ("graph", "matrix", "summary", "evidence"), own)
        self._send, self._upload = send, bytearray()
        #: The expression of the data that were chosen in the widget itself, from which there is a way back.
        self._chosen = ""
        self._applied = Applied()

    def payloads(self) -> dict[str, Any]:
        state, inputs = self.controller.state, self.controller.inputs
        return super().payloads() | {
            "_ribbon": state.ribbon and state.ribbon.payload(),
            "_columns": inputs.analysis and panels.columns(inputs.analysis.table, inputs.options["target"]),
            "_deeper": state.record and panels.deeper(state.record),
            "_menus": menus.payload(inputs.options)
            | {
                "takesTarget": inputs.options["time"] is None,
                "gallery": inputs.expression == self._chosen,
                "undo": self._applied.latest(inputs),
            },
        }

    def request(self, message: Mapping[str, Any], buffers: list[memoryview]) -> Any:
        controller, inputs = self.controller, self.controller.inputs
        match message["do"]:
            case "stop":
                controller.stop()
            case "resume":
                controller.resume(SLICE)
            case "psi":
                controller.commit(inputs.changed(psi=menus.PSIS[message["name"]]), SLICE)
            case "column":
                controller.commit(inputs.changed(**inputs.column_edit(message["name"], message["edit"])), SLICE)
            case "advice":
                offered = controller.state.record.advice if controller.state.record else ()
                # A click can be late for what is now shown.
                for advice in (advice for advice in offered if advice.text == message["text"]):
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
        self.controller.commit(self.controller.inputs.with_data(data, expression, **options), SLICE)
        self._chosen = expression
        return True

    def _receive(self, name: str, size: int, start: int, piece: memoryview) -> bool:
        """A file comes in pieces, since servers limit the size of a message."""
        check_size(name, size, _MOST_UPLOAD)
        self._upload[start:] = piece
        if len(self._upload) >= size:
            raw, self._upload = bytes(self._upload), bytearray()
            self._open(files.read_bytes(name, raw), repr(name), {})
        return True

    def _exporting(self, ticket: str, form: str, include_data: bool) -> Steps[None]:
        if (record := self.controller.state.record) is None:
            raise ValueError("There is nothing to save yet. Wait for the search to end.")
        content = yield from exported(record, form, include_data, self.look, self.graph.drawing, self.shows == "matrix")
        self._send({"download": f"dependence.{form}", "for": ticket}, [content])

    def code(self) -> str:
        inputs = self.controller.inputs
        options = {name: self.value(name) for name in (*SearchOptions.defaults(), "labels", "graph_layout", "picture")}
        seed = {"rng": inputs.seed} if inputs.is_random else {}
        return as_code(
            inputs.expression, {**options, **inputs.options, **seed}, self.value("selection"), self.value("focused")
        )
