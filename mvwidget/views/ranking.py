"""The top rows of a search's tests, however many there are."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._steps import Steps
from .._types import Floats, Ints
from ..search.batches import Batch, Test
from ..search.record import Record


class Bar(NamedTuple):
    test: Test
    #: NaN for a tester of the user's own; infinite if no statistic would do.
    critical: float


def _kth(values: Floats, k: int) -> float:
    return float(values.min() if k == 1 else np.partition(values, min(k, len(values)) - 1)[:k].max())


def ranked(
    batches: Sequence[Batch], sort: str, descending: bool, count: int, among: Callable[[Batch], Ints] | None = None
) -> list[Test]:
    """The first `count` tests by one of `finding.COLUMNS`, with ties going to the more significant.

    `among` gives the rows of a batch that may be chosen.
    """
    best = []
    for number, batch in enumerate(batches):
        some = np.arange(len(batch)) if among is None else among(batch)
        if not len(some):
            continue
        statistic, pvalue, column = (batch.columns[name][some] for name in ("statistic", "pvalue", sort))
        if sort == "strength":  # a test that is not significant can be strong by chance
            column = column + 2 * batch.significant[some]
        column = -column if descending else column
        cutoff = _kth(column, count)
        # Most adjusted p-values tie at 1, and sorting all of those would be slow.
        tied = column == cutoff
        rows = np.flatnonzero((column < cutoff) | (tied & (pvalue <= _kth(pvalue[tied], count))))
        rows = rows[np.lexsort((-statistic[rows], pvalue[rows], column[rows]))[:count]]
        best += [(column[row], pvalue[row], -statistic[row], number, int(some[row])) for row in rows.tolist()]
    return [Test(batches[number], row) for *_, number, row in sorted(best)[:count]]


def strongest(batches: Sequence[Batch], count: int) -> list[Test]:
    return ranked(batches, "strength", True, count, lambda batch: batch.found)


def bars(record: Record, count: int, among: Callable[[Batch], Ints] | None = None) -> Steps[list[Bar]]:
    """The dependogram: the most significant tests, grouped by order."""
    settings, result = record.settings, []
    uses_c = settings.how.uses_c
    top = ranked(record.batches, "statistic" if uses_c else "adjusted_pvalue", uses_c, count, among)
    for batch in sorted(record.batches, key=lambda batch: batch.order):
        if rows := [test.row for test in top if test.batch is batch]:
            if uses_c:
                critical = np.array([record.consistent_critical(Test(batch, row)) for row in rows])
            else:
                critical = yield from record.questions.critical_values(settings, batch, rows)
            result += [Bar(Test(batch, row), float(value)) for row, value in zip(rows, critical, strict=True)]
    return result


def featured(batches: Sequence[Batch]) -> Test:
    """The most significant finding of the highest order, or else the closest miss."""
    with_findings = [batch for batch in batches if len(batch.found)]
    top = max((batch.order for batch in with_findings), default=0)
    return ranked([batch for batch in with_findings if batch.order == top] or batches, "adjusted_pvalue", False, 1)[0]


def actors(record: Record, test: Test) -> list[int]:
    """Return the variables of a test of a further kind, in the order in which its words and its picture take them.

    A target is left out, and of the others those with more distinct values come first. With no target in the test,
    the order is the test's own.
    """
    if not test.batch.kind.is_on_target:
        return [i for (i,) in test.parts]
    variables = record.table.variables
    others = [i for (i,) in test.parts if record.names[i] != record.settings.target]
    return sorted(others, key=lambda i: -len(np.unique(variables[i].columns[0].values[:2000])))
