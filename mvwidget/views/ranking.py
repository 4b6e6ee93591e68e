"""The first few tests of a search in some order, found without sorting the millions that it may have.

A record is the frozen result of one search. It holds batches, each of which is the tests of one order, as arrays with
a row for each tuple. A `Test` is a batch and a row. A finding is a test that is significant and strong enough.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._steps import Steps
from .._types import Floats, Ints
from ..search.batches import Batch, Test
from ..search.record import Record

#: A function that returns the rows of a batch that may be chosen.
RowChooser = Callable[[Batch], Ints]

#: Strengths are at most 1, so adding this puts every significant test above all others, which can be strong by chance.
_SIGNIFICANCE_BONUS = 2
#: `actors` counts a variable's distinct values in this many of the first rows.
_ROWS_FOR_COUNTING = 2000


class Bar(NamedTuple):
    """One bar of the dependogram, which draws each test's statistic beside its critical value."""

    test: Test
    #: It is NaN for a tester of the user's own, and infinite if no statistic would be significant.
    critical: float


class _Place(NamedTuple):
    """A test's place in a ranking. Places compare field by field, and the smallest comes first."""

    value: float
    pvalue: float
    negated_statistic: float
    batch_number: int
    row: int


def _kth_smallest(values: Floats, k: int) -> float:
    """Return the k-th smallest value, counting from 1, or the largest if there are fewer than k."""
    if k == 1:
        return float(values.min())
    smallest = np.partition(values, min(k, len(values)) - 1)[:k]
    return float(smallest.max())


def ranked(
    batches: Sequence[Batch], sort: str, descending: bool, count: int, among: RowChooser | None = None
) -> list[Test]:
    """Return the first `count` tests in the order of the column `sort`, which is one of `finding.COLUMNS`.

    Ties go to the smaller p-value, and then to the larger statistic. By strength, every significant test counts as
    stronger than any other. `among` limits the rows that may be chosen.
    """
    places = []
    for batch_number, batch in enumerate(batches):
        rows = np.arange(len(batch)) if among is None else among(batch)
        if not len(rows):
            continue
        statistic = batch.outcomes.statistic[rows]
        pvalue = batch.outcomes.pvalue[rows]
        values = batch.columns[sort][rows]
        if sort == "strength":
            values = values + _SIGNIFICANCE_BONUS * batch.significant[rows]
        if descending:
            values = -values
        for k in _first_positions(values, pvalue, statistic, count).tolist():
            places.append(_Place(values[k], pvalue[k], -statistic[k], batch_number, int(rows[k])))
    return [Test(batches[place.batch_number], place.row) for place in sorted(places)[:count]]


def _first_positions(values: Floats, pvalue: Floats, statistic: Floats, count: int) -> Ints:
    """Return the positions of the `count` smallest values, in order, with ties broken as `ranked` describes."""
    cutoff = _kth_smallest(values, count)
    # Most adjusted p-values tie at 1, and sorting all of those would be slow. So the ties are thinned first.
    tied = values == cutoff
    best_of_tied = tied & (pvalue <= _kth_smallest(pvalue[tied], count))
    shortlist = np.flatnonzero((values < cutoff) | best_of_tied)
    # The last key of lexsort is the one that counts most.
    order = np.lexsort((-statistic[shortlist], pvalue[shortlist], values[shortlist]))
    return shortlist[order[:count]]


def strongest(batches: Sequence[Batch], count: int) -> list[Test]:
    """Return up to `count` findings of these batches, the strongest first."""
    return ranked(batches, "strength", descending=True, count=count, among=lambda batch: batch.found)


def strongest_holding(batches: Sequence[Batch], count: int) -> list[Test]:
    """Return up to `count` findings of these batches that hold over the whole search, the strongest first."""
    return ranked(batches, "strength", descending=True, count=count, among=lambda batch: np.flatnonzero(batch.holds))


def bars(record: Record, count: int, among: RowChooser | None = None) -> Steps[list[Bar]]:
    """Return the bars of the dependogram: the `count` most significant tests, grouped by order.

    Critical values can take time, so this is a generator that yields its progress before it returns.
    """
    # The consistent estimator compares each statistic with C·N^(1−β), and makes no use of p-values.
    uses_c = record.settings.how.uses_c
    if uses_c:
        top = ranked(record.batches, "statistic", descending=True, count=count, among=among)
    else:
        top = ranked(record.batches, "adjusted_pvalue", descending=False, count=count, among=among)
    result = []
    for batch in sorted(record.batches, key=lambda batch: batch.order):
        tests = [test for test in top if test.batch is batch]
        if not tests:
            continue
        if uses_c:
            critical = np.array([record.consistent_critical(test) for test in tests])
        else:
            rows = [test.row for test in tests]
            critical = yield from record.questions.critical_values(record.settings, batch, rows)
        for test, value in zip(tests, critical, strict=True):
            held = record.held_test(test)
            result.append(Bar(test, float(value) if held is None else held.critical(record.settings.alpha)))
    return result


def featured(batches: Sequence[Batch]) -> Test:
    """Return the most significant finding of the highest order or, if nothing was found, the most significant test."""
    with_findings = [batch for batch in batches if len(batch.found)]
    if not with_findings:
        return ranked(batches, "adjusted_pvalue", descending=False, count=1)[0]
    top_order = max(batch.order for batch in with_findings)
    highest = [batch for batch in with_findings if batch.order == top_order]
    return ranked(highest, "adjusted_pvalue", descending=False, count=1, among=lambda batch: batch.found)[0]


def actors(record: Record, test: Test) -> list[int]:
    """Return the variables of a test of a further kind, such as an interaction, in the order of its words and picture.

    A target is left out, and of the others those with more distinct values come first. With no target in the test,
    the order is the test's own.
    """

    def n_distinct(index: int) -> int:
        values = record.table.variables[index].columns[0].values
        return len(np.unique(values[:_ROWS_FOR_COUNTING]))

    variables = [i for (i,) in test.parts]
    if not test.batch.kind.is_on_target:
        return variables
    others = [i for i in variables if record.names[i] != record.settings.target]
    return sorted(others, key=n_distinct, reverse=True)
