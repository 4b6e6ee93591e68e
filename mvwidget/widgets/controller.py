"""The one owner of an explorer's inputs, result, selection and jobs. Linked views share it, and its lock.

The inputs are the data and the options. A search of them makes a record, of which `Structure` is the public face. A
search is a generator (`Steps`) that runs as a job, a slice at a time, so what is drawn can lag behind the inputs. The
dial is α or C, and the ribbon shows the ranges of the dial over which the findings stay the same.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from IPython.core.getipython import get_ipython

from .._steps import Steps, finish
from ..result import Structure, record_of
from ..search import robustness
from ..search.analysis import Analysis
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
#: Seconds of work between two looks at the browser's messages: while the user waits, and while they do not.
SLICE = 0.08
BACKGROUND_SLICE = 0.02
#: The kernel is idle until the browser asks for the next slice. Where that takes long, as with a distant server, a
#: slice lasts this many times the wait, up to so many seconds.
_SLICE_PER_WAIT, _LONGEST_SLICE = 3, 0.4
#: Seconds that a cell waits for a search, and then for the panels, before leaving the rest to the widget.
PATIENCE = 6.0
PANE_PATIENCE = 0.5
#: Seconds after which a cell that a user is watching stops waiting, as soon as the pairs are known and can be drawn.
GLANCE = 0.3
#: Ribbons are kept for this many earlier settings.
_MOST_RIBBONS = 32
#: One ribbon serves every position of the dial, so it is filed under its settings with the dial at this one.
_FILING_DIAL = 0.05


@dataclass(frozen=True)
class State:
    """All that the widgets show at one moment. It is replaced as a whole, so a change that fails is easily undone."""

    #: None where results are only shown.
    inputs: Inputs | None = None
    result: Structure | None = None
    #: The inputs that `result` is for.
    answered: Inputs | None = None
    #: What is drawn: the result's record, or that of a search under way.
    record: Record | None = None
    #: The inputs that `record` is for.
    drawn_for: Inputs | None = None
    #: The selected test, and the same as users see it.
    selected: Test | None = None
    selection: Finding | None = None
    #: The name of the variable whose partners are shown.
    focused: str | None = None
    #: The share of subsamples in which each finding recurs, by its key. It is empty until that is checked.
    stability: Mapping[str, float] = field(default_factory=dict)
    ribbon: Ribbon | None = None

    def selecting(self, test: Test | None) -> "State":
        """Return this state with another test selected, or with none."""
        selection = self.record.finding(test) if self.record and test else None
        return replace(self, selected=test, selection=selection)

    @property
    def partial(self) -> bool:
        """Say whether what is drawn is right for the inputs as far as it goes, though the search has not ended."""
        return self.stale and self.drawn_for is self.inputs

    @property
    def stale(self) -> bool:
        """Say whether there are data whose search with the current options has not ended."""
        return self.inputs is not None and self.inputs.analysis is not None and self.inputs is not self.answered


class Controller:
    """The state and the jobs that change it. Change it only inside `changing`.

    Its listeners are called after each change, and read `state`, `error` and `jobs`.
    """

    def __init__(self, inputs: Inputs | None = None, lock: "threading.RLock | None" = None) -> None:
        # JupyterLab may deliver the browser's messages on a thread beside the cells'.
        self.lock = lock or threading.RLock()
        self.state = State(inputs)
        self.jobs = Jobs(self._job_failed)
        self.error: Exception | None = None
        self.listeners: list[Callable[[], None]] = []
        #: How many calls of `changing` are open, one inside the other.
        self._depth = 0
        #: While a search is under way, the state from before it, whose selection is to be carried over.
        self._before_search: State | None = None
        self._ribbons: dict[SearchOptions, Ribbon] = {}
        #: When the last slice ended, if it left the user waiting for more.
        self._idle_since: float | None = None

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Hold the lock during a change, and tell the listeners when the outermost change has ended."""
        with self.lock:
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth:
                    self._tell_listeners()

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Put the state back if the block raises, and cancel any search that the block has started.

        If an earlier search was under way and the inputs are the same, the state stays, as it holds that search's work.
        """
        before = self.state
        try:
            yield
        except Exception:
            if self.state.inputs is not before.inputs:
                self.state, self.error = before, None
                self.jobs.cancel(Job.SEARCH, Job.RIBBON)
            elif not before.stale:
                self.state = before
            raise

    def _tell_listeners(self) -> None:
        error_before = self.error
        self._call_listeners()
        if self.error is not error_before:
            # A listener has failed, and those that came before it have not shown its error yet.
            self._call_listeners()

    def _call_listeners(self) -> None:
        for listener in list(self.listeners):
            with self.reporting():
                listener()

    @contextmanager
    def reporting(self, *, refusals: bool = False) -> Iterator[None]:
        """Catch an exception that no cell could show, log it, and keep it as `error` for the widgets to show.

        With `refusals`, bad input is to be expected in the block, and is logged as information only.
        """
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
        """Take new inputs, and search them for up to `seconds`. The browser's ticks do the rest."""
        if inputs is not self.inputs:
            self.state = replace(self.state, inputs=inputs)
            self.resume(seconds)

    def resume(self, seconds: float) -> None:
        """Clear any error and, if the result is out of date, start the search and run it for up to `seconds`."""
        self.error = None
        if not self.state.stale:
            return
        self.jobs.cancel(Job.STABILITY)
        self.jobs.start(Job.SEARCH, self._searching(self.inputs))
        self.jobs.advance(min(seconds, GLANCE), [Job.SEARCH])
        if seconds > GLANCE:
            self.jobs.advance(seconds - GLANCE, [Job.SEARCH], until=lambda: self.state.partial and _is_watched())

    def stop(self) -> None:
        """Cancel every job but those of the panels."""
        self.jobs.cancel(*FOREGROUND, Job.RIBBON)
        self._idle_since = None

    def tick(self) -> None:
        """Do one slice of work. The ribbon gets its turn only when the user is waiting for nothing."""
        if self.jobs.busy:
            wait = 0.0 if self._idle_since is None else time.monotonic() - self._idle_since
            self.jobs.advance(min(max(SLICE, _SLICE_PER_WAIT * wait), _LONGEST_SLICE), (Job.PANE, *FOREGROUND))
        else:
            self.jobs.advance(BACKGROUND_SLICE, (Job.PANE, Job.RIBBON))
        self._idle_since = time.monotonic() if self.jobs.busy else None

    def work(self, seconds: float, kinds: Collection[Job]) -> None:
        """Run the jobs of some kinds for up to `seconds`, and then tell the listeners."""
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
        """Search the inputs, and draw each batch of tests as it ends.

        Then find any target's drivers, take the result, and start on its ribbon.
        """
        settings = inputs.settings()
        analysis = inputs.analysis
        assert analysis is not None
        ribbons = self._recent_ribbons(analysis)
        filed_under = settings.at(_FILING_DIAL)
        if filed_under not in ribbons:
            yield from check_size(analysis, settings)
            ribbons[filed_under] = Ribbon(analysis, settings)
        record = yield from search(analysis, settings, on_batch=lambda so_far: self._draw(so_far, inputs))
        if settings.target is not None:
            # Every view of the record needs them, and would otherwise block while it works them out.
            drivers = yield from record.questions.drivers(settings, record.batches)
            record = replace(record, known_drivers=drivers)

        ribbon = ribbons[filed_under]
        ribbon.focus(record)
        if ribbon is not self.state.ribbon or Job.RIBBON not in self.jobs:
            self.jobs.start(Job.RIBBON, ribbon.fill())
        self._draw(record, inputs)
        self._ribbons = ribbons
        self.state = replace(self.state, result=Structure(record), answered=inputs, ribbon=ribbon)

    def _recent_ribbons(self, analysis: Analysis) -> dict[SearchOptions, Ribbon]:
        """Return the latest ribbons of this analysis, in a new dict."""
        items = [(settings, ribbon) for settings, ribbon in self._ribbons.items() if ribbon.analysis is analysis]
        return dict(items[-_MOST_RIBBONS:])

    def show(self, result: Structure | None) -> None:
        """Show a result that was found elsewhere, or nothing."""
        self._draw(None if result is None else record_of(result), None)
        self.state = replace(self.state, result=result)

    def _draw(self, record: Record | None, inputs: Inputs | None) -> None:
        """Make a record the one that is drawn, and carry the selection and the focus over to it."""
        before = self.state
        selected = None
        focused = None
        if record is not None:
            origin = self._before_search or before
            selected = _carried_selection(origin, record)
            # The selected tuple may come in a later batch, so it is remembered until the search ends.
            self._before_search = None if record.finished else origin
            focused = _carried_focus(before, record)
        self.jobs.cancel(Job.STABILITY)
        self.state = replace(before, record=record, drawn_for=inputs, focused=focused, stability={}).selecting(selected)

    def _drawn_record(self) -> Record:
        if self.state.record is None:
            raise ValueError("There is no result to select from. Give the widget data first.")
        return self.state.record

    def select(self, selection: Any) -> None:
        """Select a tuple by its names or as a `Finding`, once the search has ended. None clears the selection."""
        if selection is None:
            self.click(None)
            return
        self.settle()
        self.click(self._drawn_record().parts_of(selection), kind_of(selection))

    def click(self, parts: Parts | None, kind: FindingKind | None = None) -> None:
        """Select a tuple by its variables' positions in what is drawn, without waiting for any search under way."""
        test = None
        if parts is not None:
            record = self._drawn_record()
            last_position = max(max(member) for member in parts)
            # A click can arrive after the data have been replaced by a narrower table.
            if last_position < len(record.names):
                test = finish(record.examined(parts, kind))
        self._before_search = None
        self.state = self.state.selecting(test)

    def focus(self, name: Any) -> None:
        """Focus the named variable, or none. A name that is not drawn is looked up once the search has ended."""
        focused = None
        if name is not None:
            if self.state.record is None or name not in self.state.record.names:
                self.settle()
            record = self._drawn_record()
            focused = record.names[record.index_of("focused", name)]
        self.state = replace(self.state, focused=focused)

    def check_stability(self) -> None:
        """Start the job that finds how often each drawn finding recurs in subsamples of the rows."""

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


def _carried_selection(before: State, record: Record) -> Test | None:
    """Return the new record's test of the tuple that was selected before, or None if the selection lapses.

    It lapses if the tuple was a finding and no longer is, or was tested by the search and no longer is. A tuple that
    the user had tested alone is tested again.
    """
    if before.record is None or before.selected is None:
        return None
    parts = record.parts_named(before.selection)
    if not parts:
        return None
    if before.record.has(before.selected):
        test = record.test_of(parts, before.selected.batch.kind)
    else:
        test = finish(record.examined(parts))
    if test is not None and before.selected.is_finding and not test.is_finding:
        return None
    return test


def _carried_focus(before: State, record: Record) -> str | None:
    """Return the variable to focus in a new record: its target if that is new, or else the one focused before."""
    target = record.settings.target
    old_target = before.record.settings.target if before.record else None
    if target is not None and target != old_target:
        return target
    return before.focused if before.focused in record.names else None


def _is_watched() -> bool:
    """Say whether the cell was run from a notebook's page, whose browser can go on with the work.

    The sign of that is that the cell may ask for input, which it may not when a script runs the notebook.
    """
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None or not hasattr(kernel, "get_parent"):
        return False
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def is_refusal(error: Exception) -> bool:
    """Say whether an exception is of a kind with which the package answers bad input."""
    return isinstance(error, ValueError | TypeError | ImportError | OSError)


def _log(error: Exception, refusals: bool) -> None:
    """Log an exception as an error or, if it is a refusal and `refusals` are expected, as information."""
    level = logging.INFO if refusals and is_refusal(error) else logging.ERROR
    log.log(level, "%s", error, exc_info=error)
