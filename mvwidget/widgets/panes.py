"""The parts of a screen. Each keeps a payload for the browser, and works it out again when its inputs change."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._steps import Steps
from ..search.batches import Test
from ..search.record import Record
from ..views import evidence, exhibits
from ..views.drawing import Drawing, Scene
from ..views.scene import GraphOptions, scene_of
from .jobs import Job, Jobs


class Pane:
    """A payload that takes time, and so comes from a job. `view` takes a record and the other inputs."""

    def __init__(self, view: Callable[..., Steps[Any]]) -> None:
        self.payload: Any = None
        self._view = view
        self._inputs: tuple[Any, ...] = ()
        self._jobs: Jobs | None = None

    def follow(self, jobs: Jobs, record: Record | None, *inputs: Any) -> Any:
        if (record, *inputs) != self._inputs:
            self.cancel()
            self._inputs, self._jobs = (record, *inputs), jobs
            if record is None:
                self.payload = None
            else:
                jobs.start(Job.PANE, self._run(), self)
        return self.payload

    def cancel(self) -> None:
        if self._jobs is not None:
            self._jobs.cancel(Job.PANE, owner=self)

    def _run(self) -> Steps[None]:
        try:
            self.payload = yield from self._view(*self._inputs)
        except KeyboardInterrupt:
            self._inputs = ()  # so that it starts again
            raise


class InstantPane:
    """A payload that is quick enough to come with the record itself."""

    def __init__(self, view: Callable[[Record], Any]) -> None:
        self._view = view
        self._known: tuple[Record | None, Any] = None, None

    def follow(self, record: Record | None) -> Any:
        if record is not self._known[0]:
            self._known = record, record and self._view(record)
        return self._known[1]


class EvidencePane(Pane):
    def __init__(self) -> None:
        super().__init__(self._gather)
        self._source: object = None
        self._known: dict[tuple[str, str | None], list[exhibits.Exhibit]] = {}

    def _gather(
        self,
        record: Record,
        selected: Test | None,
        stability: Mapping[str, float],
        by: str | None,
        focused: str | None,
    ) -> Steps[Any]:
        if (source := (record.questions, record.settings.target)) != self._source:
            self._source, self._known = source, {}
        test = selected or evidence.opening(record)
        key, known = test.key, self._known
        up = focused if focused in record.finding(test).variables else None
        splitters, by = evidence.splitters(record, test), evidence.first_split(record, test) if by is None else by
        about = evidence.about(record, test) | {
            "key": key,
            "stability": stability.get(key),
            "splitters": splitters,
            "split": (yield from evidence.split(record, test, by, up)) if by is not None and by in splitters else None,
        }
        if (key, up) not in known:
            shown = yield from exhibits.of_rows(record, test, up)
            self.payload = about | {"exhibits": shown}  # the rows first, since the null distribution takes longer
            known[key, up] = shown + (yield from exhibits.of_null(record, test))
            if len(known) > 32:
                known.pop(next(iter(known)))
        return about | {"exhibits": known[key, up]}


class GraphPane:
    """The graph is drawn at once, on a layout that outlives any one result."""

    def __init__(self) -> None:
        self.drawing: Drawing | None = None
        self._inputs: tuple[Any, ...] = ()
        self._scene: Scene | None = None
        self._laid_out: Record | None = None

    def keeps_layout(self, record: Record, look: GraphOptions) -> bool:
        if self.drawing is None or (self.drawing.names, self.drawing.layout) != (record.names, look.layout):
            return False
        # A layout of the first batches gives way to that of the whole search, unless the user has moved a node.
        first = self._laid_out
        is_outgrown = (
            first is not None
            and not first.finished
            and record.settings == first.settings
            and record.n_found != first.n_found
        )
        return not is_outgrown or bool(self._inputs and self._inputs[2])

    def follow(self, record: Record, look: GraphOptions, moved: Mapping[str, Sequence[float]] | None) -> Scene | None:
        if self.drawing is None or not self.keeps_layout(record, look):
            self.drawing, self._inputs, self._laid_out = Drawing(record.names, look.layout), (), record
        if (record, look, moved) != self._inputs:
            if moved and self._inputs and moved != self._inputs[2]:
                self.drawing.move(moved)
            self._inputs = record, look, moved
            self._scene = scene_of(record, look, self.drawing, moved)
        return self._scene
