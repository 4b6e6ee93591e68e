"""The one owner of an explorer's inputs, result, selection and jobs. Linked views share it, and its lock."""

import logging
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._steps import Steps, finish
from ..result import Structure, record_of
from ..search import robustness
from ..search.batches import Test
from ..search.finding import Finding, Parts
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


@dataclass(frozen=True)
class State:
    #: None where results are only shown.
    inputs: Inputs | None = None
    result: Structure | None = None
    #: The inputs that `result` is for.
    answered: Inputs | None = None
    selected: Test | None = None
    stability: Mapping[Parts, float] = field(default_factory=dict)
    ribbon: Ribbon | None = None

    @property
    def record(self) -> Record | None:
        return None if self.result is None else record_of(self.result)

    @property
    def selection(self) -> Finding | None:
        return self.record.finding(self.selected) if self.record and self.selected else None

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
            self.jobs.advance(seconds, [Job.SEARCH])

    def stop(self) -> None:
        self.jobs.cancel(*FOREGROUND, Job.RIBBON)

    def tick(self) -> None:
        seconds, kinds = (SLICE, FOREGROUND) if self.jobs.busy else (BACKGROUND_SLICE, (Job.PANE, Job.RIBBON))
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
        ribbons = {filed: ribbon for filed, ribbon in self._ribbons.items() if ribbon.analysis is analysis}
        if (filed := settings.at(0.05)) not in ribbons:
            yield from check_size(analysis, settings)
            ribbons[filed] = Ribbon(analysis, settings)
        record, ribbon = (yield from search(analysis, settings)), ribbons[filed]
        ribbon.focus(record)
        if ribbon is not self.state.ribbon or Job.RIBBON not in self.jobs:
            self.jobs.start(Job.RIBBON, ribbon.fill())
        self._ribbons = ribbons
        self.show(Structure(record), answered=inputs, ribbon=ribbon)

    def show(self, result: Structure | None, **also: Any) -> None:
        """The selection follows its tuple, unless that was a finding and no longer is."""
        before, selected = self.state, None
        if result and before.selected and (parts := record_of(result).parts_named(before.selection)):
            selected = record_of(result).test_of(parts)
            if selected and before.selected.significant and not selected.significant:
                selected = None
        self.jobs.cancel(Job.STABILITY)
        self.state = replace(before, result=result, selected=selected, stability={}, **also)

    def select(self, selection: Any) -> None:
        """By name, in the result for the current inputs."""
        selected = None
        if selection is not None:
            self.settle()
            if self.state.record is None:
                raise ValueError("There is no result to select from. Give the widget data first.")
            selected = self.state.record.locate(selection)
        self.state = replace(self.state, selected=selected)

    def click(self, parts: Parts | None) -> None:
        """By position, in what is shown, without waiting for any search under way."""
        record = self.state.record
        self.state = replace(self.state, selected=record.test_of(parts) if record and parts else None)

    def check_stability(self) -> None:
        def subsampling(record: Record) -> Steps[None]:
            shares = yield from robustness.stability(record, np.random.default_rng(record.analysis.seed))
            stability = dict(zip((test.parts for test in record.found), shares.tolist(), strict=True))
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


def is_refusal(error: Exception) -> bool:
    """Whether it is of a kind with which the package answers bad input."""
    return isinstance(error, ValueError | TypeError | ImportError | OSError)


def _log(error: Exception, refusals: bool) -> None:
    log.log(logging.INFO if refusals and is_refusal(error) else logging.ERROR, "%s", error, exc_info=error)
