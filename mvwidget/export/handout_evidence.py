"""The plots and the intervals of a handout, which all its stages share.

A stage is the result for one structure over one stretch of the slider. A handout can have thousands of tests that a
reader may select, so the work is counted, and goes to the tests that are added first. Its unit is about a nanosecond.
"""

from typing import Any

from .._steps import Progress, Steps
from ..search import intervals
from ..search.batches import Test
from ..search.record import Record
from ..stats.kernels import cost
from ..views import aggregate_exhibits, evidence, exhibits

#: The most work for all the intervals, and for all the plots that are made from counts and quartiles.
_INTERVAL_WORK, _PLOT_WORK = 4e9, 3e9
#: Pairs on the same rows share most of their intervals' work. Each after the first takes about this part of its own.
_SHARED_PAIR_WORK = 0.15
#: The work of one plot, of each value that goes into it, and of the scores of one member.
_WORK_A_PLOT, _WORK_A_VALUE, _WORK_A_SCORE = 3e6, 200, 1e7


class HandoutEvidence:
    """Gathers the evidence for the tests of stage after stage. Its plots show rows only if `include_data`."""

    def __init__(self, include_data: bool) -> None:
        #: The exhibits of each test, by `_chart_key`.
        self.exhibits: dict[str, list[exhibits.Exhibit]] = {}
        self._include_data = include_data
        self._intervals: dict[tuple[str, float], intervals.Interval | None] = {}
        self._interval_work_left = _INTERVAL_WORK
        self._plot_work_left = _PLOT_WORK

    def add(self, stage: Record, tests: list[Test]) -> Steps[None]:
        """Gather the evidence for a stage's tests, which come with the most wanted first."""
        for test in tests:
            key = _chart_key(stage, test)
            if key not in self.exhibits:
                self.exhibits[key] = yield from self._exhibits_of(stage, test)
                yield Progress(1, "Drawing the handout")
        affordable = []
        has_plain_pair = False
        for test in tests:
            if evidence.interval_key(test) in self._intervals:
                continue
            work = intervals.work_of(stage, test)
            is_plain_pair = test.batch is stage.pairs and not stage.table.has_gaps and stage.held_test(test) is None
            if is_plain_pair and has_plain_pair:
                work *= _SHARED_PAIR_WORK
            if work <= self._interval_work_left:
                has_plain_pair |= is_plain_pair
                self._interval_work_left -= work
                affordable.append(test)
        found = yield from intervals.of_tests(stage, affordable)
        self._intervals.update(zip(map(evidence.interval_key, affordable), found, strict=True))

    def about(self, stage: Record, test: Test) -> dict[str, Any]:
        """Return the words about a test, with the interval of its strength if that has been found."""
        return evidence.about(stage, test, self._intervals.get(evidence.interval_key(test)))

    def _exhibits_of(self, stage: Record, test: Test) -> Steps[list[exhibits.Exhibit]]:
        """Return a test's pictures. A pair is first split by any variable that explains it or was held fixed for it."""
        by, up = evidence.first_split(stage, test), stage.settings.target
        if self._include_data:
            shown = []
            if by is not None:
                split = yield from evidence.split(stage, test, by, up)
                shown.append(split["exhibit"])
            return shown + (yield from exhibits.of_test(stage, test, up))
        work = _plot_work(stage, test)
        # The test that the handout opens with has its plot however long the table is.
        if work <= self._plot_work_left or not self.exhibits:
            self._plot_work_left -= work
            return (yield from aggregate_exhibits.of_test(stage, test, up, by))
        # These need no pass over the rows.
        return [exhibits.of_lags(stage, test)] if test.batch.kind.is_lagged else exhibits.of_driver(stage, test)


def _plot_work(stage: Record, test: Test) -> float:
    """Return the rough work of a test's plots from counts and quartiles."""
    work = _WORK_A_PLOT + _WORK_A_VALUE * stage.n_samples * sum(map(len, test.parts))
    if stage.table.has_gaps:
        work += cost.OWN_TABLE
    if len(test.parts) > exhibits.MOST_AXES or not exhibits.are_plain(stage, test.parts):
        work += _WORK_A_SCORE * len(test.parts)
    return work


def _chart_key(stage: Record, test: Test) -> str:
    """Return the name under which a test's charts are kept. That is its key, which all structures share.

    But Direct holds other variables fixed in a lagged test, which can change its lag. So that has charts of its own.
    """
    structure = stage.settings.structure
    return f"{structure} {test.key}" if test.batch.kind.is_lagged and structure == "direct" else test.key
