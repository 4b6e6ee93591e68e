"""The one owner of an explorer's inputs, result, selection and jobs. Linked views share it, and its lock."""

import logging
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from IPython.core.getipython import get_ipython

from .._steps import Steps, finish
from ..result import Structure, record_of
from ..search import robustness
from ..search.batches import Test
from ..search.finding import Finding, Parts, kind_of
from ..search.kinds import FindingKind
from ..search.options import SearchOptions
from ..search.record import Record
from ..search.searches import search
from ..search.size import check_size
from .inputs import Inputs
from .jobs import FOREGROUND, Job, Jobs
from .ribbon import Ribbon

log = logging.getLogger("mvwidget")
#: Seconds of work between two looks at the browser's messages.
SLICE, BACKGROUND_SLICE = 0.08, 0.02
#: Seconds that a cell waits for a search, and then for the panels, before leaving the rest to the widget.
PATIENCE, PANE_PATIENCE = 6.0, 0.5
#: In front of a user, it waits only so long if the pairs are known and can be drawn.
GLANCE = 0.3
_MOST_RIBBONS = 32


@dataclass(frozen=True)
class State:
    #: None where results are only shown.
    inputs: Inputs | None = None
    result: Structure | None = None
    #: The inputs that `result` is for.
    answered: Inputs | None = None
    #: What is drawn: the result's record, or that of a search under way. And the inputs that it is for.
    record: Record | None = None
    drawn_for: Inputs | None = None
    selected: Test | None = None
    selection: Finding | None = None
    focused: str | None = None
    stability: Mapping[str, float] = field(default_factory=dict)
    ribbon: Ribbon | None = None

    def selecting(self, test: Test | None) -> "State":
        return replace(self, selected=test, selection=self.record.finding(test) if self.record and test else None)

    @property
    def partial(self) -> bool:
        """Whether what is drawn is right for the inputs as far as it goes, though the search has not ended."""
        return self.stale and self.drawn_for is self.inputs

    @property
    def stale(self) -> bool:
        return self.inputs is not None and self.inputs.analysis is not None and self.inputs is not self.answered


class Controller:
    """Change it only inside `changing`. Its listeners read `state`, `error` and `jobs`."""

    def __init__(self, inputs: Inputs | None = None, lock: "threading.RLock | None" = None) -> None:
        # JupyterLab may deliver the browser's messages on a thread beside the cells'.
        self.lock = lock or threading.RLock()
        self.state, self.jobs = State(inputs), Jobs(self._job_failed)
        self.error: Exception | None = None
        self.listeners: list[Callable[[], None]] = []
        self._depth = 0
        self._wanted: State | None = None
        self._ribbons: dict[SearchOptions, Ribbon] = {}

    @contextmanager
    def changing(self) -> Iterator[None]:
        """One change at a time. The listeners are told when it is whole."""
        with self.lock:
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth:
                    self._tell()

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        before = self.state
        try:
            yield
        except Exception:
            if self.state.inputs is not before.inputs:
                self.state, self.error = before, None
                self.jobs.cancel(Job.SEARCH, Job.RIBBON)
            raise

    def _tell(self) -> None:
        error = self.error
        for listener in list(self.listeners):
            with self.reporting():
                listener()
        # Those who came before a listener that failed have not shown it yet.
        for listener in list(self.listeners) if self.error is not error else ():
            with self.reporting():
                listener()

    @contextmanager
    def reporting(self, *, refusals: bool = False) -> Iterator[None]:
        """Where no cell could show an exception, log it and show it in the widgets."""
        try:
            yield
        except Exception as error:
            self.error = error
            _log(error, refusals)

    def _job_failed(self, job: Job, error: Exception) -> None:
        _log(error, refusals=job is not Job.PANE)
        if job is not Job.RIBBON:  # a ribbon that cannot be finished stays marked as not computed
            self.error = error

    @property
    def inputs(self) -> Inputs:
        assert self.state.inputs is not None
        return self.state.inputs

    def commit(self, inputs: Inputs, seconds: float) -> None:
        """Take new inputs, and search for as long as the caller can wait."""
        if inputs is not self.inputs:
            self.state = replace(self.state, inputs=inputs)
            self.resume(seconds)

    def resume(self, seconds: float) -> None:
        self.error = None
        if self.state.stale:
            self.jobs.cancel(Job.STABILITY)
            self.jobs.start(Job.SEARCH, self._searching(self.inputs))
            self.jobs.advance(min(seconds, GLANCE), [Job.SEARCH])
            if seconds > GLANCE:
                self.jobs.advance(seconds - GLANCE, [Job.SEARCH], until=lambda: self.state.partial and _is_watched())

    def stop(self) -> None:
        self.jobs.cancel(*FOREGROUND, Job.RIBBON)

    def tick(self) -> None:
        seconds, kinds = (
            (SLICE, (Job.PANE, *FOREGROUND)) if self.jobs.busy else (BACKGROUND_SLICE, (Job.PANE, Job.RIBBON))
        )
        self.jobs.advance(seconds, kinds)

    def work(self, seconds: float, kinds: Collection[Job]) -> None:
        with self.changing():
            self.jobs.advance(seconds, kinds)

    def settle(self) -> None:
        """Finish the search, however long it takes, or raise its error."""
        if not self.state.stale:
            return
        with self.changing():
            if self.state.stale:
                self.error = None
                self.jobs.cancel(Job.SEARCH)
                try:
                    finish(self._searching(self.inputs), bar=True)
                except Exception as error:
                    self.error = error
                    raise

    def _searching(self, inputs: Inputs) -> Steps[None]:
        analysis, settings = inputs.analysis, inputs.settings()
        assert analysis is not None
        # One ribbon serves every position of the dial, so it is filed under a fixed one.
        ribbons = dict([item for item in self._ribbons.items() if item[1].analysis is analysis][-_MOST_RIBBONS:])
        if (filed := settings.at(0.05)) not in ribbons:
            yield from check_size(analysis, settings)
            ribbons[filed] = Ribbon(analysis, settings)
        record = yield from search(analysis, settings, on_batch=lambda so_far: self._draw(so_far, inputs))
        (ribbon := ribbons[filed]).focus(record)
        if ribbon is not self.state.ribbon or Job.RIBBON not in self.jobs:
            self.jobs.start(Job.RIBBON, ribbon.fill())
        self._draw(record, inputs)
        self._ribbons, self.state = (
            ribbons,
            replace(self.state, result=Structure(record), answered=inputs, ribbon=ribbon),
        )

    def show(self, result: Structure | None) -> None:
        self._draw(None if result is None else record_of(result), None)
        self.state = replace(self.state, result=result)

    def _draw(self, record: Record | None, inputs: Inputs | None) -> None:
        before, selected = self.state, None
        if record is not None and record.finished:
            selected, self._wanted = _followed(self._wanted or before, record), None
        elif record is not None:
            # Its tuple may come in a later batch, so the selection is remembered until the search ends.
            self._wanted = self._wanted or before
            selected = _followed(self._wanted, record)
        focused = before.focused if record and before.focused in record.names else None
        if record and record.settings.target not in (None, before.record and before.record.settings.target):
            focused = record.settings.target
        self.jobs.cancel(Job.STABILITY)
        self.state = replace(before, record=record, drawn_for=inputs, focused=focused, stability={}).selecting(selected)

    def _shown(self) -> Record:
        if self.state.record is None:
            raise ValueError("There is no result to select from. Give the widget data first.")
        return self.state.record

    def select(self, selection: Any) -> None:
        """By name, in the result for the current inputs."""
        if selection is not None:
            self.settle()
        self.click(None if selection is None else self._shown().parts_of(selection), kind_of(selection))

    def click(self, parts: Parts | None, kind: FindingKind | None = None) -> None:
        """By position, in what is shown, without waiting for any search under way."""
        fits = parts is not None and max(map(max, parts)) < len(self._shown().names)  # a click can be late for new data
        self._wanted = None
        self.state = self.state.selecting(finish(self._shown().examined(parts, kind)) if parts and fits else None)

    def focus(self, name: Any) -> None:
        if name is not None and not (self.state.record and name in self.state.record.names):
            self.settle()
        focused = None if name is None else self._shown().names[self._shown().index_of("focused", name)]
        self.state = replace(self.state, focused=focused)

    def check_stability(self) -> None:
        def subsampling(record: Record) -> Steps[None]:
            shares = yield from robustness.stability(record, np.random.default_rng(record.seed))
            stability = dict(zip((test.key for test in record.found), shares.tolist(), strict=True))
            self.state = replace(self.state, stability=stability)

        if self.state.record is not None:
            self.jobs.start(Job.STABILITY, subsampling(self.state.record))

    def free(self) -> None:
        """Stop, and empty the caches. What is shown stays."""
        self.stop()
        self._ribbons = {}
        for inputs in (self.state.inputs, self.state.answered):
            if inputs is not None and inputs.analysis is not None:
                inputs.analysis.clear()


def _followed(before: State, record: Record) -> Test | None:
    """The selection follows its tuple, unless that was a finding or a test of the search and no longer is."""
    if not (before.record and before.selected and (parts := record.parts_named(before.selection))):
        return None
    test = (
        record.test_of(parts, before.selected.batch.kind)
        if before.record.has(before.selected)
        else finish(record.examined(parts))
    )
    return None if test and before.selected.is_finding and not test.is_finding else test


def _is_watched() -> bool:
    """Whether the cell was run from a notebook's page, which can go on with the work. A script's cannot take input."""
    kernel = getattr(get_ipython(), "kernel", None)
    return (
        kernel is not None
        and hasattr(kernel, "get_parent")
        and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    )


def is_refusal(error: Exception) -> bool:
    """Whether it is of a kind with which the package answers bad input."""
    return isinstance(error, ValueError | TypeError | ImportError | OSError)


def _log(error: Exception, refusals: bool) -> None:
    log.log(logging.INFO if refusals and is_refusal(error) else logging.ERROR, "%s", error, exc_info=error)
