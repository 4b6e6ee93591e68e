"""The parts of a screen. Each keeps a payload for the browser, and works it out again when its inputs change.

A payload is plain data to draw, and a record is the outcome of a search. The screen calls each pane's `follow` after
every change, with the current inputs, and sends on what that returns.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .._steps import Steps
from ..search.batches import Test
from ..search.intervals import Interval
from ..search.record import Record
from ..views import evidence, exhibits, target
from ..views.drawing import Drawing, Scene
from ..views.scene import GraphOptions, scene_of
from .jobs import Job, Jobs

#: The evidence pane keeps the plots of this many tests.
_MOST_CACHED = 32


class Pane:
    """A payload that takes time, and so comes from a job. `view` makes it from a record and the other inputs."""

    def __init__(self, view: Callable[..., Steps[Any]]) -> None:
        self.payload: Any = None
        self._view = view
        self._inputs: tuple[Any, ...] = ()
        self._jobs: Jobs | None = None

    def follow(self, jobs: Jobs, record: Record | None, *inputs: Any) -> Any:
        """Return the latest payload. If the inputs have changed, start the job that will replace it."""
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
    """A payload that is quick enough to be made at once, from the record alone."""

    def __init__(self, view: Callable[[Record], Any]) -> None:
        self._view = view
        self._record: Record | None = None
        self._payload: Any = None

    def follow(self, record: Record | None) -> Any:
        """Return the record's payload, or None if there is no record."""
        if record is not self._record:
            self._payload = None if record is None else self._view(record)
            self._record = record
        return self._payload


class EvidencePane(Pane):
    """The facts and the exhibits, which are captioned rows of plots, for the selected test."""

    def __init__(self) -> None:
        super().__init__(self._gather)
        #: The exhibits of the rows and of the null, by a test's key and the variable that goes upwards, oldest first.
        self._cache: dict[tuple[str, str | None], tuple[list[exhibits.Exhibit], list[exhibits.Exhibit]]] = {}
        #: The intervals of the strengths, by `evidence.interval_key`.
        self._intervals: dict[tuple[str, float], Interval | None] = {}
        #: What the cached exhibits depend on besides: the analysed table, the target, and how lags are tested.
        self._cached_for: object = None

    def _gather(
        self,
        record: Record,
        selected: Test | None,
        stability: Mapping[str, float],
        split_by: str | None,
        focused: str | None,
    ) -> Steps[Any]:
        """Make the payload for the selected test or, with none selected, for the one that the record opens with.

        `split_by` names a third variable within whose values the pair is shown again. With "" there is no split, and
        with None one is chosen. The target or else the `focused` variable goes upwards, if it is among those tested.
        """
        settings = record.settings
        holds_leaders_fixed = settings.lags > 0 and settings.structure == "direct"
        source = (record.questions, settings.target, settings.lags, holds_leaders_fixed)
        if source != self._cached_for:
            self._cached_for = source
            self._cache = {}
            self._intervals = {}
        cache, intervals = self._cache, self._intervals
        test = selected or evidence.opening(record)
        variables = record.finding(test).variables
        upwards = next((name for name in (settings.target, focused) if name in variables), None)

        splitters = evidence.splitters(record, test)
        if split_by is None:
            split_by = evidence.first_split(record, test)
        interval_key = evidence.interval_key(test)
        about = evidence.about(record, test, intervals.get(interval_key)) | {
            "key": test.key,
            "canRecur": test.is_finding and target.driver_in(record, test) is None,
            "stability": evidence.stability(stability.get(test.key)),
            "splitters": splitters,
            "split": None,
        }
        if split_by is not None and split_by in splitters:
            about["split"] = yield from evidence.split(record, test, split_by, upwards)

        cache_key = (test.key, upwards)
        if cache_key not in cache:
            of_rows = yield from exhibits.of_rows(record, test, upwards)
            # The plots of the rows are shown meanwhile, since the null distribution takes longer.
            self.payload = about | {"exhibits": exhibits.with_driver(record, test, of_rows, [])}
            of_null = yield from exhibits.of_null(record, test)
            cache[cache_key] = of_rows, of_null
            if len(cache) > _MOST_CACHED:
                oldest = next(iter(cache))
                del cache[oldest]
        # A driver's curve changes with α, so it is not cached.
        payload = about | {"exhibits": exhibits.with_driver(record, test, *cache[cache_key])}
        if interval_key not in intervals:
            self.payload = payload
            # A pane's job comes before a search's, which must not wait for this. Its result starts the pane again.
            steps = evidence.interval_of(record, test)
            while self._jobs is not None and Job.SEARCH not in self._jobs:
                try:
                    yield next(steps)
                except StopIteration as end:
                    intervals[interval_key] = end.value
                    return payload | evidence.about(record, test, end.value)
        return payload


class _GraphInputs(NamedTuple):
    record: Record
    look: GraphOptions
    #: Where the user has put nodes, by their ids.
    moved: Mapping[str, Sequence[float]] | None


class GraphPane:
    """The graph's scene, which is made at once. Its `drawing` keeps the nodes' places from one record to the next."""

    def __init__(self) -> None:
        #: Setting it to None has the graph laid out again.
        self.drawing: Drawing | None = None
        self._inputs: _GraphInputs | None = None
        self._scene: Scene | None = None
        #: The record that the drawing was laid out for.
        self._laid_out: Record | None = None

    def keeps_layout(self, record: Record, look: GraphOptions) -> bool:
        """Say whether `follow` would draw this record on the present layout."""
        if self.drawing is None or (self.drawing.names, self.drawing.layout) != (record.names, look.layout):
            return False
        if self._inputs is not None and self._inputs.moved:
            return True
        # Unless the user has moved a node, a layout of a search's first findings gives way when it finds more.
        first = self._laid_out
        is_outgrown = (
            first is not None
            and not first.finished
            and record.settings == first.settings
            and record.n_holding != first.n_holding
        )
        # It also gives way when lags are turned on or off, since arrows need room and may join other variables.
        has_other_lines = first is not None and bool(first.settings.lags) != bool(record.settings.lags)
        # So it does when a target's drivers take the place of its pairs, or give it back.
        has_other_target = first is not None and target.position(first) != target.position(record)
        return not (is_outgrown or has_other_lines or has_other_target)

    def follow(self, record: Record, look: GraphOptions, moved: Mapping[str, Sequence[float]] | None) -> Scene | None:
        """Return the scene, which is made again only if its inputs have changed or the layout cannot be kept."""
        if self.drawing is None or not self.keeps_layout(record, look):
            self.drawing = Drawing(record.names, look.layout)
            self._inputs = None
            self._laid_out = record
        inputs = _GraphInputs(record, look, moved)
        if inputs != self._inputs:
            if moved and self._inputs is not None and moved != self._inputs.moved:
                self.drawing.move(moved)
            self._inputs = inputs
            self._scene = scene_of(record, look, self.drawing, moved)
        return self._scene
